import { call, path } from '../api/client.js'
import { kindOf } from '../api/model.js'
import { session } from '../api/session.js'

/** @import { Model } from '../api/model.js' */
/** @import { Definition, Option } from '../api/types.js' */
/** @import { Input } from '../ui/controls.js' */

/**
 * What a field or a filter needs of its control.
 * @param {Definition & { placeholder?: string, required?: boolean }} definition
 * @param {Model} [model] Absent for an action's field, which is no column.
 * @returns {Input & { label: string }}
 */
export function inputFor(definition, model) {
  const { key, label, type, options, placeholder } = definition
  const column = model?.columns.get(key)
  return {
    key, label, options, placeholder,
    kind: kindOf(column, type),
    search: searchFor(definition, column && model),
    nullable: [column?.type].flat().includes('null'),
    multiline: type === 'textarea',
  }
}

/**
 * Returns nothing if the rows cannot be listed, so that the user can still type an id.
 * @param {Definition} definition
 * @param {Model} [owner]
 * @returns {((text: string) => Promise<Option[]>) | undefined}
 */
function searchFor({ key, ref, searchEndpoint }, owner) {
  if (searchEndpoint?.startsWith('/')) return (text) => call('GET', searchEndpoint, { query: { search: text } })
  if (!ref || !session.models.get(ref)?.may.pick) return undefined
  const [model, field] = owner ? [owner.name, key] : [ref, 'id']
  return (text) => call('GET', path`/options/${model}`, { query: { field, q: text } })
}

/**
 * The filters that the metadata lists, and one for each column that can have one.
 * @param {Model} model
 */
export function filtersOf(model) {
  const listed = (model.table.filters ?? []).map((filter) => ({ ...filter, key: filter.column ?? filter.key }))
  const derived = model.table.columns.filter(({ key, filterable, ref }) => (filterable || ref) && !listed.some((filter) => filter.key === key))
  return [...listed, ...derived].filter(({ key }) => model.columns.has(key)).map((definition) => inputFor(definition, model))
}
