// Which screens there are, and who gets them.

import { auditScreen } from '../access/audit.js'
import { clientsScreen } from '../access/clients.js'
import { roleScreen } from '../access/role.js'
import { rolesScreen } from '../access/roles.js'
import { usersScreen } from '../access/users.js'
import { addonScreen } from '../addons/addon.js'
import { catalogueScreen } from '../addons/catalogue.js'
import { session } from '../api/session.js'
import { apiScreen } from '../data/api-page.js'
import { recordsScreen } from '../data/records.js'
import { pageHeader } from '../ui/parts.js'
import { emptyState } from '../ui/region.js'

/** @import { Child } from '../lib/dom.js' */
/** @import { Icon } from '../ui/icons.js' */

/**
 * @typedef {object} Section
 * @property {string} name The first segment of its address.
 * @property {string} title
 * @property {Icon} icon
 * @property {string[]} needs Any one of these permissions.
 * @property {(id: string | undefined, signal: AbortSignal) => Child} draw The signal aborts when the screen is left.
 */

/** @type {Section[]} */
const sections = [
  { name: 'addons', title: 'Addons', icon: 'box', needs: ['modules.list'], draw: (key) => (key ? addonScreen(key) : catalogueScreen()) },
  { name: 'roles', title: 'Roles', icon: 'shield', needs: ['roles.list'], draw: (id) => (id ? roleScreen(id) : rolesScreen()) },
  { name: 'users', title: 'Users', icon: 'user', needs: ['roles.list', 'users.list'], draw: usersScreen },
  { name: 'clients', title: 'Machine clients', icon: 'key', needs: ['apps.list'], draw: clientsScreen },
  { name: 'audit', title: 'Audit log', icon: 'history', needs: ['audit.read'], draw: (_, signal) => auditScreen(signal) },
]

export const allowedSections = () => sections.filter(({ needs }) => needs.some((permission) => session.may(permission)))

/**
 * @param {string[]} path
 * @param {AbortSignal} signal
 * @returns {Child}
 */
export function screenAt([first, id, view], signal) {
  const model = first === 'data' && session.usableModels.find(({ name }) => name === id)
  if (model) return view === 'api' ? apiScreen(model) : recordsScreen(model, signal)
  const found = allowedSections().find(({ name }) => name === first)
  if (found) return found.draw(id, signal)
  if (first) return [pageHeader('Not found'), emptyState('search', 'There is no such page', 'It may have been removed, or your roles may not reach it.')]
  return [pageHeader('Welcome'), emptyState('lock', 'Your roles reach nothing yet', ['Ask an administrator to give a role to the user ', session.me.user_id, '.'])]
}
