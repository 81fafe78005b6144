import { kindOf, referenceLabel, valueAt } from '../api/model.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { formatDay } from '../lib/format.js'
import { asText } from '../lib/json.js'
import { href } from '../lib/route.js'
import { icon } from '../ui/icons.js'
import { badge, code, moment, nothing } from '../ui/parts.js'

/** @import { Model } from '../api/model.js' */
/** @import { Definition, Row } from '../api/types.js' */
/** @import { Tone } from '../ui/parts.js' */
/** @import { Column } from '../ui/table.js' */

/** @type {Record<string, Tone | undefined>} */
const tones = { blue: 'accent', indigo: 'accent', purple: 'accent', green: 'success', yellow: 'warning', amber: 'warning', orange: 'warning', red: 'danger' }

/** @type {Tone[]} These tell options apart without calling one good or bad. */
const plainTones = ['accent', 'plum', 'teal', 'neutral']

/**
 * One value of a record, for reading.
 * @param {Model} model
 * @param {Definition} definition
 * @param {Row} row
 */
export function cell(model, { key, type, options = [], ref }, row) {
  const text = asText(valueAt(row, key))
  if (!text) return nothing()
  if (ref) {
    const label = referenceLabel(row, key)
    return label !== undefined && session.models.get(ref)?.may.read ? h('a', { href: href(['data', ref], { open: text }) }, label || text) : (label ?? code(text))
  }
  const kind = kindOf(model.columns.get(key), type)
  if (kind === 'boolean') return text === 'true' ? h('span', { class: 'yes' }, icon('check'), 'Yes') : h('span', { class: 'muted' }, 'No')
  const index = options.findIndex(({ value }) => value === text)
  if (index >= 0) return badge(options[index].label, tones[options[index].color ?? ''] ?? plainTones[index % plainTones.length])
  if (kind === 'moment') return moment(text)
  if (kind === 'date') return formatDay(text)
  if (kind === 'uuid' || kind === 'json') return code(text)
  return h('span', { title: text.length > 40 && text.slice(0, 1000) }, text)
}

/**
 * @param {Model} model
 * @returns {Column<Row>[]}
 */
export function columnsOf(model) {
  return model.table.columns.filter(({ hidden, visibility }) => !hidden && visibility !== 'modal').map((column) => ({
    label: column.label,
    cell: (row) => cell(model, column, row),
    sortKey: column.sortable && model.columns.has(column.key) ? column.key : undefined,
    look: lookOf(model, column),
  }))
}

/**
 * @param {Model} model
 * @param {Definition} column
 */
function lookOf(model, { key, type, ref, options }) {
  if (type === 'truncate-text') return 'prose'
  return !ref && !options?.length && kindOf(model.columns.get(key), type) === 'number' ? 'number' : undefined
}
