import { h } from '../lib/dom.js'
import { icon } from './icons.js'

/** @import { Child } from '../lib/dom.js' */

/**
 * @template T
 * @typedef {object} Column
 * @property {string} label
 * @property {(row: T) => Child} cell
 * @property {string} [sortKey]
 * @property {'number' | 'actions' | 'wrap' | 'prose'} [look] Prose gets the width that is left. The heading of actions is only for screen readers.
 */

/** @typedef {{ key: string | null, descending: boolean, change: (key: string) => void }} Sort */

/**
 * A table that scrolls sideways by itself, so that the page need not.
 * @template T
 * @param {string} label
 * @param {Column<T>[]} columns
 * @param {T[]} rows
 * @param {{ sort?: Sort, open?: (row: T) => void }} [options] `open` is a shortcut for the mouse: give the row a button or a link too.
 */
export function table(label, columns, rows, { sort, open } = {}) {
  /** @type {(row: T) => (event: MouseEvent) => void} */
  const clicked = (row) => (event) => {
    const onControl = event.target instanceof Element && event.target.closest('a, button')
    if (!onControl && getSelection()?.type !== 'Range') open?.(row)
  }
  return h('div', { class: 'scroller', role: 'group', 'aria-label': label, tabindex: 0 },
    h('table', { class: open && 'clickable', 'aria-label': label },
      h('thead', {}, h('tr', {}, columns.map((column) => heading(column, sort)))),
      h('tbody', {}, rows.map((row) => h('tr', { on: open && { click: clicked(row) } }, columns.map(({ cell, look }) => h('td', { class: look }, cell(row))))))))
}

/**
 * @template T
 * @param {Column<T>} column
 * @param {Sort} [sort]
 */
function heading({ label, sortKey, look }, sort) {
  if (!sort || !sortKey) return h('th', { scope: 'col', class: look }, h('span', { class: look === 'actions' && 'unseen' }, label))
  const sorted = sort.key === sortKey
  return h('th', { scope: 'col', class: look, 'aria-sort': sorted && (sort.descending ? 'descending' : 'ascending') },
    h('button', { type: 'button', on: { click: () => sort.change(sortKey) } }, label, sorted && icon(sort.descending ? 'down' : 'up')))
}
