// The control for each kind of value.

import { h } from '../lib/dom.js'
import { asText, parse } from '../lib/json.js'
import { invalid, select } from './form.js'
import { picker } from './picker.js'

/** @import { Kind } from '../api/model.js' */
/** @import { Option } from '../api/types.js' */
/** @import { Json } from '../lib/json.js' */

/**
 * @typedef {object} Control
 * @property {HTMLElement} element
 * @property {() => Json} read Throws if what was typed is no value.
 * @property {(value: Json, label?: string) => void} write
 */

/**
 * @typedef {object} Input What a control is for.
 * @property {string} key
 * @property {Kind} kind
 * @property {Option[]} [options]
 * @property {(text: string) => Promise<Option[]>} [search]
 * @property {boolean} [nullable]
 * @property {boolean} [multiline]
 * @property {string} [placeholder]
 */

export const yesOrNo = [{ value: 'true', label: 'Yes' }, { value: 'false', label: 'No' }]

/**
 * @param {Input} input
 * @returns {Control}
 */
export function controlFor({ key, kind, options, search, nullable, multiline, placeholder }) {
  if (search) return picker(search)
  if (kind === 'boolean') return nullable ? dropdown(yesOrNo) : checkbox()
  if (options?.length) return dropdown(options)
  if (kind === 'json') return jsonBox(key)
  if (kind === 'date' || kind === 'moment') return calendar(key, kind)
  // A number stays text all the way to the server, so no digit is lost.
  const element = multiline ? h('textarea', { rows: 4, placeholder }) : h('input', { placeholder, autocomplete: 'off', class: kind !== 'text' && 'mono' })
  return {
    element,
    read: () => (kind === 'text' ? element.value : element.value.trim() || null),
    write: (value) => (element.value = asText(value)),
  }
}

/** @returns {Control} */
function checkbox() {
  const element = h('input', { type: 'checkbox' })
  return { element, read: () => element.checked, write: (value) => (element.checked = asText(value) === 'true') }
}

/**
 * @param {Option[]} options
 * @returns {Control}
 */
function dropdown(options) {
  const element = select([{ value: '', label: '—' }, ...options])
  return {
    element,
    read: () => element.value || null,
    write(value) {
      const text = asText(value)
      // A stored value need not be among today's options.
      if (![...element.options].some((option) => option.value === text)) element.append(h('option', { value: text }, text))
      element.value = text
    },
  }
}

/**
 * @param {string} key
 * @returns {Control}
 */
function jsonBox(key) {
  const element = h('textarea', { rows: 5, class: 'mono', spellcheck: 'false' })
  return {
    element,
    read() {
      try {
        return element.value.trim() ? parse(element.value) : null
      } catch {
        throw invalid(key, 'This is not valid JSON')
      }
    },
    write: (value) => (element.value = value === null ? '' : JSON.stringify(value, null, 2)),
  }
}

/**
 * A moment is shown in the reader's zone, to the second.
 * @param {string} key
 * @param {'date' | 'moment'} kind
 * @returns {Control}
 */
function calendar(key, kind) {
  const element = h('input', kind === 'date' ? { type: 'date' } : { type: 'datetime-local', step: 1 })
  return {
    element,
    read() {
      // Half a date reads as none, which would clear the column.
      if (element.validity.badInput) throw invalid(key, 'This date is incomplete')
      if (!element.value) return null
      return kind === 'date' ? element.value : new Date(element.value).toISOString()
    },
    write(value) {
      const at = new Date(asText(value))
      const local = new Date(at.getTime() - at.getTimezoneOffset() * 60_000)
      element.value = kind === 'date' ? asText(value).slice(0, 10) : (local.toJSON()?.slice(0, 19) ?? '')
    },
  }
}
