// A list whose search, filters, sort and page are in the URL, under the API's own names.

import { exchange } from '../api/client.js'
import { fill, h } from '../lib/dom.js'
import { rememberFocus } from '../lib/focus.js'
import { currentRoute, setQuery } from '../lib/route.js'
import { debounced } from '../lib/timing.js'
import { button } from './button.js'
import { askForFilter, filterChips } from './filters.js'
import { select } from './form.js'
import { icon } from './icons.js'
import { emptyState, region } from './region.js'
import { table } from './table.js'

/** @import { PageMeta } from '../api/types.js' */
/** @import { Child } from '../lib/dom.js' */
/** @import { Filterable } from './filters.js' */
/** @import { Column } from './table.js' */
/** @typedef {(change: (query: URLSearchParams) => void) => void} Update */

/** @param {string} name */
const narrows = (name) => name === 'search' || name.startsWith('f_')

/**
 * @template T
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.route
 * @param {Column<T>[]} options.columns
 * @param {Filterable[]} options.filterable
 * @param {() => Child} options.empty Shown when there are no rows and nothing narrows them.
 * @param {AbortSignal} options.signal
 * @param {(row: T) => void} [options.open]
 * @param {string} [options.placeholder]
 * @param {number} [options.perPage]
 * @param {Child} [options.tools]
 */
export function listing({ label, route, columns, filterable, empty, signal, open, placeholder, perPage = 20, tools }) {
  const { query } = currentRoute()
  query.delete('open') // the record in the drawer, which is no part of the list
  const chips = h('ul', { class: 'chips', 'aria-label': 'Filters' })
  const search = h('input', { type: 'search', 'aria-label': 'Search', 'aria-keyshortcuts': '/', placeholder: placeholder ?? 'Search', value: query.get('search') })
  const rows = region(load, draw)

  /**
   * Any change but to the page leads back to the first.
   * @param {(query: URLSearchParams) => void} change
   * @param {'push' | 'replace'} how
   */
  function update(change, how = 'push') {
    query.delete('page')
    change(query)
    setQuery(query, how)
    drawChips()
    void rows.refresh()
  }

  async function load() {
    const asked = new URLSearchParams({ per_page: query.get('per_page') ?? String(perPage) })
    for (const [name, value] of query) if (name !== 'per_page') asked.append(name, value)
    /** @type {{ data: T[], meta: PageMeta }} */
    const { data, meta } = await exchange('GET', route, { query: asked })
    // The same rows under another sort need another heading.
    return { data, meta, asked: String(asked) }
  }

  /** @param {{ data: T[], meta: PageMeta }} page */
  function draw({ data, meta }) {
    if (data.length) {
      const sort = { key: query.get('sortBy'), descending: query.get('order') === 'desc', change: sortBy }
      return [table(label, columns, data, { sort, open }), pager(meta, data.length, update)]
    }
    if (meta.total) return emptyState('table', 'This page is empty', 'The list ends before it.', button('Go to the last page', () => update((q) => q.set('page', String(meta.last_page)))))
    if (![...query.keys()].some(narrows)) return empty()
    return emptyState('search', 'Nothing matches', 'Try other words, or fewer filters.', button('Clear search and filters', clear))
  }

  /**
   * Ascending, then descending, then the default order again.
   * @param {string} key
   */
  function sortBy(key) {
    const order = query.get('sortBy') !== key ? 'asc' : query.get('order') !== 'desc' ? 'desc' : ''
    update((q) => {
      set(q, 'sortBy', order && key)
      set(q, 'order', order)
    })
  }

  function clear() {
    search.value = ''
    update((q) => [...q.keys()].filter(narrows).forEach((name) => q.delete(name)))
  }

  function drawChips() {
    const restoreFocus = rememberFocus()
    fill(chips, filterChips(filterable, query, (name, filter) => update((q) => q.delete(name, filter))))
    restoreFocus()
  }

  search.addEventListener('input', debounced(() => update((q) => set(q, 'search', search.value), 'replace'), signal))
  const addFilter = () => askForFilter(filterable, (name, filter) => update((q) => q.append(name, filter)))
  drawChips()
  return {
    element: h('div', { class: 'stack' },
      h('div', { class: 'toolbar' },
        h('div', { class: 'search' }, icon('search'), search),
        filterable.length > 0 && button('Filter', addFilter, { icon: 'filter' }),
        h('div', { class: 'row end' }, tools)),
      chips, rows.element),
    refresh: rows.refresh,
    /** What the list now shows, for an export. */
    query,
  }
}

/**
 * @param {URLSearchParams} query
 * @param {string} name
 * @param {string} value Empty takes the parameter out.
 */
function set(query, name, value) {
  if (value) query.set(name, value)
  else query.delete(name)
}

/**
 * @param {PageMeta} meta
 * @param {number} shown
 * @param {Update} update
 */
function pager({ page, per_page: size, total, last_page: last }, shown, update) {
  const first = (page - 1) * size + 1
  const sizes = [...new Set([10, 20, 50, 100, 200, size])].sort((a, b) => a - b)
  const perPage = select(sizes.map((n) => ({ value: String(n), label: `${n} per page` })), {
    'aria-label': 'Rows per page', value: String(size), on: { change: () => update((q) => q.set('per_page', perPage.value)) },
  })
  /** @param {number} to */
  const turn = (to) => () => update((q) => q.set('page', String(to)))
  return h('nav', { class: 'pager', 'aria-label': 'Pages' },
    h('p', { class: 'muted' }, `${first.toLocaleString()}–${(first + shown - 1).toLocaleString()} of ${total.toLocaleString()}`),
    perPage,
    button('', turn(page - 1), { icon: 'left', label: 'Previous page', disabled: page <= 1 }),
    button('', turn(page + 1), { icon: 'right', label: 'Next page', disabled: page >= last }))
}
