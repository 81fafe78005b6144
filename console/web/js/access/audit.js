import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { capitalize, humanize } from '../lib/format.js'
import { asText, same } from '../lib/json.js'
import { currentRoute, href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { dialogBody, openDialog } from '../ui/dialog.js'
import { askToExport } from '../ui/export.js'
import { listing } from '../ui/listing.js'
import { badge, code, facts, moment, nothing, pageHeader, section, tabs } from '../ui/parts.js'
import { emptyState } from '../ui/region.js'
import { table } from '../ui/table.js'

/** @import { AuditEntry } from '../api/types.js' */
/** @import { JsonObject } from '../lib/json.js' */
/** @import { Filterable } from '../ui/filters.js' */
/** @import { Column } from '../ui/table.js' */

/** @type {Record<string, string>} */
const actors = { user: 'User', app: 'Machine client', addon: 'Addon', system: 'System' }

/** @type {Filterable[]} */
const filterable = [
  { key: 'action', label: 'Action', kind: 'text', placeholder: 'role.assigned' },
  { key: 'actor_type', label: 'Kind of actor', kind: 'text', options: Object.entries(actors).map(([value, label]) => ({ value, label })) },
  { key: 'actor_uid', label: 'Actor ID', kind: 'text' },
  { key: 'target', label: 'Target', kind: 'text' },
  { key: 'target_id', label: 'Target ID', kind: 'text' },
  { key: 'created_at', label: 'Time', kind: 'moment' },
]

/** @param {AbortSignal} signal */
export function auditScreen(signal) {
  const platform = currentRoute().query.get('scope') === 'platform'
  /** @type {ReturnType<typeof listing<AuditEntry>>} */
  const list = listing({
    label: 'Audit log', route: '/audit', filterable, signal, open: openEntry,
    columns: [
      { label: 'Time', sortKey: 'created_at', cell: (entry) => moment(entry.created_at) },
      { label: 'Action', sortKey: 'action', cell: (entry) => [actionBadge(entry), entry.count > 1 && h('span', { class: 'muted' }, ` × ${entry.count}`)] },
      { label: 'Actor', sortKey: 'actor_type', cell: ({ actor_type: type, actor_uid: id }) => (id === session.me.user_id ? 'You' : [actors[type], ' ', shortID(id)]) },
      { label: 'Target', sortKey: 'target', cell: ({ target, target_id: id }) => (target ? [target, ' ', shortID(id)] : nothing()) },
      { label: 'Details', look: 'actions', cell: (entry) => button('', () => openEntry(entry), { look: 'quiet', icon: 'right', label: `Open ${entry.action}` }) },
    ],
    empty: () => emptyState('history', 'Nothing has been recorded yet', 'Changes to roles, addons, clients and audited records appear here.'),
    tools: session.may('audit.export') && button('Export', () => askToExport('/audit/export', ['csv', 'json'], list.query), { icon: 'download' }),
  })
  return [
    pageHeader('Audit log', { about: 'Who did what, and when.' }),
    session.isOperator && tabs([['This tenant', href(['audit']), !platform], ['Platform', href(['audit'], { scope: 'platform' }), platform]]),
    list.element,
  ]
}

/**
 * UUIDs made at about the same time differ only at their end.
 * @param {string} [id]
 */
function shortID(id) {
  return id && h('code', { class: 'muted', title: id }, /^[\da-f-]{36}$/.test(id) ? `…${id.slice(-8)}` : id)
}

/** @param {AuditEntry} entry */
function actionBadge({ action }) {
  if (/denied|refused|failed|undeclared/.test(action)) return badge(action, 'danger')
  if (/deleted|revoked|uninstalled|purged|removed|suspended|disabled|unassigned/.test(action)) return badge(action, 'warning')
  return badge(action, /created|installed|published/.test(action) ? 'success' : 'neutral')
}

/** @param {AuditEntry} entry */
function openEntry(entry) {
  const { old_values: before, new_values: after, details = {} } = entry
  const fields = Object.keys({ ...before, ...after }).filter((name) => !same(before?.[name], after?.[name]))
  openDialog(entry.action, dialogBody(
    facts([
      ['Time', code(entry.created_at)],
      [actors[entry.actor_type] ?? capitalize(entry.actor_type), entry.actor_uid && code(entry.actor_uid)],
      ['Client', entry.app_id && code(entry.app_id)],
      ['Target', entry.target],
      ['Target ID', entry.target_id && code(entry.target_id)],
      ['Times', entry.count > 1 && entry.count],
      ...Object.entries(details).map(([name, value]) => /** @type {[string, string]} */ ([humanize(name), value])),
    ]),
    fields.length > 0 && section(before && after ? 'Changes' : 'Values', null,
      table('Values', [{ label: 'Field', cell: code }, ...valueColumn('Before', before), ...valueColumn('After', after)], fields)),
  ), { shape: 'drawer' })
}

/**
 * @param {string} label
 * @param {JsonObject} [values]
 * @returns {Column<string>[]} None if the entry has no such values.
 */
function valueColumn(label, values) {
  if (!values) return []
  /** @param {string} name */
  function cell(name) {
    const lines = [values?.[name]].flat().map(asText).filter(Boolean)
    return lines.length ? lines.map((line) => h('p', {}, line)) : nothing()
  }
  return [{ label, look: 'wrap', cell }]
}
