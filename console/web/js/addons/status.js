import { call } from '../api/client.js'
import { h } from '../lib/dom.js'
import { badge, code, nothing } from '../ui/parts.js'
import { table } from '../ui/table.js'

/** @import { Addon, Capability, Installation } from '../api/types.js' */
/** @typedef {{ addon: Addon, installation?: Installation }} Entry An addon of the catalogue, and what this tenant has of it. */

/** @returns {Promise<Entry[]>} */
export async function loadEntries() {
  /** @type {[Addon[], Installation[]]} */
  const [addons, installations] = await Promise.all([call('GET', '/addons'), call('GET', '/modules')])
  return addons.map((addon) => ({ addon, installation: installations.find(({ key }) => key === addon.key) }))
}

/** @param {Entry} entry */
export const isInstalled = ({ installation }) => installation !== undefined && installation.status !== 'deleted'

/** @param {Entry} entry */
export const hasFailed = ({ addon, installation }) => addon.status === 'error' || installation?.status === 'error'

/** @param {Entry} entry */
export function statusBadge(entry) {
  if (hasFailed(entry)) return badge('Error', 'danger')
  if (entry.addon.status === 'migrating') return badge('Migrating', 'warning')
  switch (entry.installation?.status) {
    case 'enabled':
      return badge('Enabled', 'success')
    case 'disabled':
      return badge('Disabled', 'warning')
    case 'deleted':
      return badge('Uninstalled, data kept')
    default:
      return badge('Not installed')
  }
}

/** @type {Record<string, string | undefined>} */
const meanings = {
  'db:read': 'Read a table', 'db:write': 'Write to a table', 'db:delete': 'Delete rows for good',
  'http:fetch': 'Call a server', 'event:emit': 'Send events', 'event:subscribe': 'Receive events',
}

/**
 * @param {Capability[]} capabilities
 * @param {Capability[]} [before] Those of the published version. The others are marked as new.
 */
export function capabilityTable(capabilities, before) {
  if (!capabilities.length) return h('p', { class: 'muted' }, 'It asks for nothing beyond its own tables.')
  /** @param {Capability} capability */
  const isNew = ({ kind, target }) => before !== undefined && !before.some((old) => old.kind === kind && old.target === target)
  return table('Capabilities', [
    { label: 'May', cell: (capability) => [h('span', {}, meanings[capability.kind] ?? capability.kind), isNew(capability) && badge('New', 'warning')] },
    { label: 'Target', look: 'wrap', cell: ({ target }) => code(target) },
    { label: 'Reason', look: 'wrap', cell: ({ reason }) => reason || nothing() },
  ], capabilities)
}
