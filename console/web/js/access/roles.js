import { call } from '../api/client.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { count } from '../lib/format.js'
import { go, href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { badge, code, nothing, pageHeader } from '../ui/parts.js'
import { region } from '../ui/region.js'
import { table } from '../ui/table.js'

/** @import { Role } from '../api/types.js' */

/** @returns {Promise<Role[]>} */
export const loadRoles = () => call('GET', '/roles')

/** @param {Role} role */
export function roleBadges(role) {
  return [
    role.built_in && badge('Built in'),
    role.stale_permissions.length > 0 && badge('Stale permissions', 'warning'),
    role.stale_rules.length > 0 && badge('Stale rules', 'warning'),
    role.disabled_modules.length > 0 && badge('Module disabled', 'warning'),
  ]
}

/** @param {string[]} grants */
export function grantSummary(grants) {
  if (grants.includes('*')) return 'Everything'
  return grants.length === 1 ? code(grants[0]) : count(grants.length, 'permission')
}

export function rolesScreen() {
  const list = region(loadRoles, (roles) => table('Roles', [
    { label: 'Name', look: 'wrap', cell: (role) => h('span', { class: 'row' }, h('a', { href: href(['roles', role.id]) }, role.name), roleBadges(role)) },
    { label: 'Description', cell: ({ description }) => description || nothing() },
    { label: 'Grants', cell: (role) => grantSummary(role.permission_ids) },
    { label: 'Rules', cell: ({ rules }) => (Object.keys(rules).length ? count(Object.keys(rules).length, 'model') : nothing()) },
  ], roles, { open: ({ id }) => go('roles', id) }))
  const actions = session.may('roles.create') && button('New role', () => go('roles', 'new'), { look: 'primary', icon: 'plus' })
  return [pageHeader('Roles', { about: 'What a user may do, and which fields and rows they see.', actions }), list.element]
}
