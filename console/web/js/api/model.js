import { asText, isObject } from '../lib/json.js'
import { path } from './client.js'

/** @import { Json } from '../lib/json.js' */
/** @import { ModalMetadata, OpenAPI, Row, Schema, TableMetadata } from './types.js' */

/**
 * A model as this caller has it. The metadata says how to draw it, and the caller's
 * OpenAPI document says what they may do, and what type each column has.
 */
export class Model {
  #document

  /**
   * @param {string} name As it is served: short, or full if another addon holds the short one.
   * @param {TableMetadata} table
   * @param {ModalMetadata} modal
   * @param {OpenAPI} document
   */
  constructor(name, table, modal, document) {
    this.#document = document
    this.name = name
    this.table = table
    this.modal = modal
    this.title = table.title
    this.route = path`/dynamic/${name}`
    /** The columns that identify a record. */
    this.key = this.schema('Partial').required ?? ['id']
    /** Referenced rows have no title, which leaves the model's own columns. */
    this.columns = new Map(Object.entries(this.schema('Partial').properties ?? {}).filter(([, schema]) => schema.title))
    this.may = {
      read: Boolean(this.operation('get', '')),
      create: Boolean(this.operation('post', '')),
      update: Boolean(this.operation('patch', '/{id}')),
      delete: Boolean(this.operation('delete', '/{id}')),
      restore: Boolean(this.operation('post', '/{id}/restore')),
      pick: Boolean(document.paths[`/options/${name}`]),
    }
  }

  /**
   * @param {'Partial' | 'Create' | 'Update'} which
   * @returns {Schema}
   */
  schema(which) {
    return this.#document.components.schemas[`${this.name}.${which}`] ?? {}
  }

  /**
   * @param {string} method
   * @param {string} suffix
   */
  operation(method, suffix) {
    return this.#document.paths[`/dynamic/${this.name}${suffix}`]?.[method]
  }

  /**
   * The values that a parameter takes.
   * @param {string} method
   * @param {string} suffix
   * @param {string} name
   */
  choices(method, suffix, name) {
    return this.operation(method, suffix)?.parameters?.find((parameter) => parameter.name === name)?.schema?.enum?.map(asText) ?? []
  }

  /** @param {Row} row */
  idOf(row) {
    const parts = this.key.map((column) => asText(row[column]))
    return parts.length === 1 ? parts[0] : parts.map((part) => `"${part.replaceAll('"', '""')}"`).join(',')
  }

  /** @param {string} id */
  routeOf(id) {
    return this.route + path`/${id}`
  }

  /** @param {Row} row */
  labelOf(row) {
    const texts = this.table.columns.filter((column) => column.type === 'text').map((column) => column.key)
    const label = ['label', 'name', 'title', 'subject', 'display_name', 'full_name', ...texts].map((key) => row[key]).find((value) => value && typeof value === 'string')
    return asText(label ?? this.idOf(row))
  }
}

/**
 * The label of the row that a column refers to, which comes beside it.
 * @param {Row} row
 * @param {string} column
 */
export function referenceLabel(row, column) {
  const beside = row[`${column}_record`] ?? row[column.replace(/_id$/, '')]
  return isObject(beside) && beside.label != null ? asText(beside.label) : undefined
}

/**
 * Dots in a key reach into the row.
 * @param {Row} row
 * @param {string} key
 */
export function valueAt(row, key) {
  return key.split('.').reduce((value, part) => (isObject(value) ? (value[part] ?? null) : null), /** @type {Json} */ (row))
}

/** @typedef {'text' | 'number' | 'boolean' | 'date' | 'moment' | 'uuid' | 'json'} Kind */

/** @type {Record<string, Kind | undefined>} */
const kinds = {
  integer: 'number', number: 'number', decimal: 'number', currency: 'number', number_range: 'number', boolean: 'boolean', json: 'json',
  uuid: 'uuid', date: 'date', date_range: 'date', 'date-time': 'moment', datetime: 'moment', timestamp: 'moment', timestamptz: 'moment',
}

/**
 * What sort of value something holds: by its column if it has one, and else by the hinted type.
 * @param {Schema | undefined} schema
 * @param {string} [hinted]
 * @returns {Kind}
 */
export function kindOf(schema, hinted = '') {
  if (!schema) return kinds[hinted] ?? 'text'
  return kinds[schema.format ?? ''] ?? kinds[[schema.type ?? 'json'].flat()[0]] ?? 'text'
}
