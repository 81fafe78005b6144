import { download } from '../api/client.js'
import { h } from '../lib/dom.js'
import { ask } from './dialog.js'
import { field, select } from './form.js'

/**
 * @param {string} route
 * @param {string[]} formats
 * @param {URLSearchParams} [shown] The list's query. All its pages are exported.
 */
export function askToExport(route, formats, shown) {
  const format = select(formats.map((value) => ({ value, label: value === 'xlsx' ? 'Excel' : value.toUpperCase() })))
  ask('Export', [h('p', {}, 'The file has every row that matches the search and the filters.'), field('format', 'Format', format)], {
    verb: 'Download',
    run() {
      const query = new URLSearchParams(shown)
      query.delete('page')
      query.delete('per_page')
      query.set('format', format.value)
      return download('GET', route, { query })
    },
  })
}
