// Filters are kept as the API spells them: f_<column>=<operator>:<value>.

import { fill, h } from '../lib/dom.js'
import { formatDay } from '../lib/format.js'
import { asText } from '../lib/json.js'
import { controlFor } from './controls.js'
import { ask } from './dialog.js'
import { field, invalid, select } from './form.js'
import { chip } from './parts.js'

/** @import { Control, Input } from './controls.js' */
/** @typedef {Input & { label: string }} Filterable */

/** @type {Record<string, string | undefined>} */
const words = {
  ilike: 'contains', eq: 'is', neq: 'is not', gte: 'is at least', lte: 'is at most', gt: 'is over', lt: 'is under',
  in: 'is one of', not_in: 'is none of', range: 'is between', like: 'matches', has: 'has', null: 'is empty', not_null: 'is not empty',
}
/** @type {Record<string, string | undefined>} */
const wordsForDays = { ...words, eq: 'is on', gte: 'is on or after', lte: 'is on or before' }

/** @param {Filterable | undefined} column */
const isDated = (column) => column?.kind === 'date' || column?.kind === 'moment'

/** @param {string} operator */
const takesValue = (operator) => !operator.endsWith('null')

/** @param {Filterable} column */
function operatorsOf(column) {
  if (isDated(column)) return ['gte', 'lte', 'eq']
  if (column.options?.length || column.search) return ['eq', 'neq']
  if (column.kind === 'number') return ['eq', 'neq', 'gte', 'lte', 'gt', 'lt']
  return column.kind === 'text' ? ['ilike', 'eq', 'neq'] : ['eq', 'neq']
}

/** The names of picked rows, by parameter and filter. After a reload a chip shows the id. */
const pickedLabels = /** @type {Map<string, string>} */ (new Map())

/**
 * @param {Filterable[]} columns
 * @param {(name: string, filter: string) => void} add
 */
export function askForFilter(columns, add) {
  const which = select(columns.map(({ key, label }) => ({ value: key, label })), { on: { change: drawCondition } })
  const condition = h('div', { class: 'stack' })
  /** @type {HTMLSelectElement} */
  let operator
  /** @type {Control} */
  let control

  function drawCondition() {
    const column = columns[which.selectedIndex]
    const wording = isDated(column) ? wordsForDays : words
    control = controlFor({ ...column, key: 'value', kind: isDated(column) ? 'date' : column.kind, nullable: true, multiline: false })
    const value = field('value', 'Value', control.element, { hint: column.kind === 'moment' && 'A whole day, in UTC.' })
    operator = select([...operatorsOf(column), 'null', 'not_null'].map((name) => ({ value: name, label: wording[name] ?? name })), {
      on: { change: () => (value.hidden = !takesValue(operator.value)) },
    })
    fill(condition, field('operator', 'Condition', operator), value)
  }

  function read() {
    if (!takesValue(operator.value)) return operator.value
    const value = asText(control.read())
    if (!value) throw invalid('value', 'This is required')
    const filter = `${operator.value}:${value}`
    const picked = control.element.querySelector('input')?.value
    if (picked) pickedLabels.set(`f_${which.value}=${filter}`, picked)
    return filter
  }

  drawCondition()
  ask('Add a filter', [field('column', 'Column', which), condition], { verb: 'Apply', run: read, done: (filter) => add(`f_${which.value}`, filter) })
}

/**
 * @param {Filterable[]} columns
 * @param {URLSearchParams} query
 * @param {(name: string, filter: string) => void} remove
 */
export function filterChips(columns, query, remove) {
  return [...query].filter(([name]) => name.startsWith('f_')).map(([name, filter]) => {
    const column = columns.find(({ key }) => `f_${key}` === name)
    const [, prefix = '', rest = ''] = /^(\w+)(?::(.*))?$/s.exec(filter) ?? []
    const known = Object.hasOwn(words, prefix.toLowerCase()) && (rest || !takesValue(prefix.toLowerCase()))
    const [operator, value] = known ? [prefix.toLowerCase(), rest] : ['eq', filter]
    const named = pickedLabels.get(`${name}=${filter}`) ?? column?.options?.find((option) => option.value === value)?.label
    const shown = named ?? (isDated(column) && /^[\d-]{10}$/.test(value) ? formatDay(value) : value)
    const text = `${column?.label ?? name.slice(2)} ${(isDated(column) ? wordsForDays : words)[operator]} ${shown}`.trim()
    return chip(text, `Remove filter: ${text}`, () => remove(name, filter))
  })
}
