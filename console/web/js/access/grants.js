// Grants, as the server reads them.

import { call } from '../api/client.js'
import { session } from '../api/session.js'
import { humanize } from '../lib/format.js'

/** @import { PermissionModule } from '../api/types.js' */

/**
 * @param {string} grant
 * @param {string} key A permission of the catalogue.
 */
export function covers(grant, key) {
  if (grant.endsWith('*')) return key.startsWith(grant.slice(0, -1))
  if (grant.endsWith('*.read')) return key.startsWith(grant.slice(0, -'*.read'.length)) && key.endsWith('.read') && key.split('.').length === 3
  if (grant.endsWith('.write')) return ['create', 'update', 'write'].some((action) => key === grant.replace(/write$/, action))
  return grant === key
}

/**
 * The catalogue, or for a caller who may not list it, what they hold themselves.
 * @returns {Promise<PermissionModule[]>}
 */
export async function loadCatalogue() {
  if (session.may('roles.list')) return call('GET', '/permissions')
  return [{ module: 'system', name: 'Your permissions', disabled: false, permissions: session.me.permissions.map((key) => ({ key, description: humanize(key) })) }]
}

/** @param {string} key */
export const resourceOf = (key) => key.slice(0, key.lastIndexOf('.'))
