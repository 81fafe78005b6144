import { referenceLabel } from '../api/model.js'
import { asText } from '../lib/json.js'
import { controlFor } from '../ui/controls.js'
import { field } from '../ui/form.js'
import { inputFor } from './inputs.js'

/** @import { Model } from '../api/model.js' */
/** @import { FieldDef, Row } from '../api/types.js' */

/**
 * The controls of a record's or an action's fields, and what the user has changed in them.
 * A field counts as changed only if its control reads otherwise than when it was filled, so
 * what a control cannot hold, such as microseconds, is never written back.
 * @param {FieldDef[]} definitions
 * @param {Model} [model]
 * @param {Row} [record] Without one, fields start at their defaults.
 */
export function createEditor(definitions, model, record) {
  const fields = definitions.map((definition) => {
    const input = inputFor(definition, model)
    const control = controlFor({ ...input, multiline: input.multiline || asText(record?.[definition.key]).includes('\n') })
    return { key: definition.key, control, element: field(definition.key, definition.label, control.element, definition), filled: '' }
  })

  /** @param {typeof fields[number]} entry */
  function isChanged({ control, filled }) {
    try {
      return JSON.stringify(control.read()) !== filled
    } catch {
      return true
    }
  }

  /**
   * @param {Row} row
   * @param {typeof fields} entries
   */
  function write(row, entries) {
    for (const entry of entries) {
      entry.control.write(row[entry.key] ?? null, referenceLabel(row, entry.key))
      entry.filled = JSON.stringify(entry.control.read())
    }
  }

  /** @type {(entries: typeof fields) => Row} */
  const read = (entries) => Object.fromEntries(entries.map(({ key, control }) => [key, control.read()]))

  write(record ?? Object.fromEntries(definitions.map(({ key, defaultValue = null }) => [key, defaultValue])), fields)
  return {
    elements: fields.map(({ element }) => element),
    isChanged: () => fields.some(isChanged),
    changes: () => read(fields.filter(isChanged)),
    /** Leaves out what is empty, so that the server's defaults apply. */
    given: () => Object.fromEntries(Object.entries(read(fields)).filter(([, value]) => value !== null && value !== '')),
    /** @param {Row} row */
    reset: (row) => write(row, fields),
    /** @param {Row} row A newer version, which goes into the fields that the user has left alone. */
    rebase: (row) => write(row, fields.filter((entry) => !isChanged(entry))),
  }
}

/**
 * The fields of a model's form that the caller can write. Forms leave out JSON columns, which an operator needs too.
 * @param {Model} model
 * @param {'Create' | 'Update'} body
 * @returns {FieldDef[]}
 */
export function writableFields(model, body) {
  const { properties = {}, required = [] } = model.schema(body)
  const listed = model.modal.fields.filter(({ key, hidden, readonly }) => required.includes(key) || (!hidden && !readonly))
  const unlisted = Object.entries(properties)
    .filter(([key, { type }]) => (!type || required.includes(key)) && !model.modal.fields.some((each) => each.key === key))
    .map(([key, { title = key }]) => ({ key, label: title, type: 'text', required: required.includes(key) }))
  return [...listed, ...unlisted].filter(({ key }) => properties[key] && !properties[key].readOnly)
}
