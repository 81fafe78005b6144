// A model's rows, and its trash.

import { call } from '../api/client.js'
import { watch } from '../api/live.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { currentRoute } from '../lib/route.js'
import { throttled } from '../lib/timing.js'
import { button } from '../ui/button.js'
import { askToExport } from '../ui/export.js'
import { listing } from '../ui/listing.js'
import { toast } from '../ui/messages.js'
import { emptyState } from '../ui/region.js'
import { actionButtons } from './actions.js'
import { columnsOf } from './cells.js'
import { modelHeader } from './header.js'
import { openImport } from './import.js'
import { filtersOf } from './inputs.js'
import { newRecord, openRecord } from './record.js'

/** @import { Model } from '../api/model.js' */
/** @import { Row } from '../api/types.js' */

/**
 * @param {Model} model
 * @param {AbortSignal} signal
 */
export function recordsScreen(model, signal) {
  const { may, table } = model
  const { query } = currentRoute()
  const inTrash = query.get('trashed') === 'only'
  const refresh = () => void list?.refresh()
  /** @param {Row} row */
  const open = (row) => openRecord(model, model.idOf(row), refresh)

  /** @param {Row} row */
  async function restore(row) {
    await call('POST', `${model.routeOf(model.idOf(row))}/restore`)
    toast('Record restored')
    refresh()
  }

  /** @param {Row} row */
  function rowButton(row) {
    if (inTrash) return button('Restore', () => restore(row), { label: `Restore ${model.labelOf(row)}` })
    return button('', () => open(row), { look: 'quiet', icon: 'right', label: `Open ${model.labelOf(row)}` })
  }

  function empty() {
    if (inTrash) return emptyState('trash', 'The trash is empty', 'Deleted records wait here until they are restored.')
    return emptyState('table', 'No records yet', may.create ? 'Add the first one, or import a file.' : 'They will be listed here.',
      may.create && button('Add a record', () => newRecord(model, refresh), { icon: 'plus' }))
  }

  function exportRows() {
    askToExport(`${model.route}/export`, model.choices('get', '/export', 'format'), list?.query)
  }

  /** @type {ReturnType<typeof listing<Row>> | undefined} */
  const list = !may.read ? undefined : listing({
    label: model.title, route: model.route, signal, empty,
    columns: [...columnsOf(model), { label: 'Actions', look: 'actions', cell: rowButton }],
    filterable: filtersOf(model),
    open: inTrash ? undefined : open,
    placeholder: table.searchPlaceholder,
    perPage: table.defaultPerPage,
    tools: table.canExport && button('Export', exportRows, { icon: 'download' }),
  })

  const live = h('span', { class: 'badge success live', title: 'Rows update as they change', hidden: true }, 'Live')
  if (list && session.realtime) watch(model.name, signal, { changed: throttled(list.refresh, signal), connected: (is) => (live.hidden = !is) })

  const linked = query.get('open')
  if (list && linked !== null) queueMicrotask(() => openRecord(model, linked, refresh))

  const actions = !inTrash && [
    actionButtons(model, refresh),
    may.create && table.canImport && button('Import', () => openImport(model, refresh), { icon: 'upload' }),
    may.create && button('New record', () => newRecord(model, refresh), { look: 'primary', icon: 'plus' }),
  ]
  return [
    modelHeader(model, inTrash ? 'Trash' : 'Records', { badges: live, actions }),
    list?.element ?? emptyState('lock', 'You can add records here', 'Your roles do not let you read them.'),
  ]
}
