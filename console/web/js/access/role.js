// The role builder.

import { call, path } from '../api/client.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { go, href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { ask, submitButton } from '../ui/dialog.js'
import { field, form } from '../ui/form.js'
import { notice, toast } from '../ui/messages.js'
import { code, pageHeader, section } from '../ui/parts.js'
import { emptyState, region } from '../ui/region.js'
import { loadCatalogue } from './grants.js'
import { permissionPicker } from './permissions.js'
import { loadRoles, roleBadges } from './roles.js'
import { rulesEditor } from './rules.js'
import { askToAssign } from './users.js'

/** @import { PermissionModule, Role } from '../api/types.js' */

/** @type {Role} */
const blank = { id: '', name: '', description: '', permission_ids: [], rules: {}, built_in: false, stale_permissions: [], stale_rules: [], disabled_modules: [] }

/** @type {[string, string]} */
const back = ['Roles', href(['roles'])]

/** @param {string} id A role's, or `new`. */
export function roleScreen(id) {
  return region(() => Promise.all([loadRoles(), loadCatalogue()]), ([roles, catalogue]) => {
    const role = id === 'new' && session.may('roles.create') ? blank : roles.find((each) => each.id === id)
    return role ? builder(role, catalogue) : [pageHeader('Not found', { back }), emptyState('shield', 'There is no such role', 'It may have been deleted.')]
  }).element
}

/**
 * @param {Role} role
 * @param {PermissionModule[]} catalogue
 */
function builder(role, catalogue) {
  const route = path`/roles/${role.id}`
  const readonly = role !== blank && !(session.may('roles.update') && (!role.built_in || session.isOperator))
  const name = h('input', { value: role.name, autocomplete: 'off', readonly: readonly || role.built_in })
  const description = h('input', { value: role.description, autocomplete: 'off', readonly })
  const permissions = permissionPicker('permission_ids', catalogue, role.permission_ids, { stale: role.stale_permissions, readonly })
  const rules = rulesEditor(catalogue, role.rules, { stale: role.stale_rules, readonly })
  const read = () => Object.entries({ name: name.value, description: description.value, permission_ids: permissions.read(), rules: rules.read() })
  const before = read().map(([, value]) => JSON.stringify(value))

  /** @param {string} message */
  async function finish(message) {
    go('roles')
    toast(message)
    await session.load() // the caller may hold this role
  }

  async function save() {
    if (readonly) return
    const body = Object.fromEntries(read().filter(([, value], i) => role === blank || JSON.stringify(value) !== before[i]))
    await (role === blank ? call('POST', '/roles', { body }) : call('PATCH', route, { body }))
    await finish('Role saved')
  }

  function remove() {
    ask('Delete this role?', h('p', {}, 'Everyone who has ', h('strong', {}, role.name), ' loses what it grants.'), {
      verb: 'Delete', danger: true, run: () => call('DELETE', route), done: () => finish('Role deleted'),
    })
  }

  const actions = role !== blank && [
    session.may('roles.assign') && button('Give to a user', () => askToAssign({ roles: [role], catalogue, done: (user) => go('users', user) }), { icon: 'user' }),
    session.may('roles.delete') && !role.built_in && button('Delete', remove, { look: 'danger', icon: 'trash' }),
  ]
  return [
    pageHeader(role.name || 'New role', { back, badges: roleBadges(role), actions, about: role.built_in && 'Only the operator can change a built-in role, and only to narrow it.' }),
    role.stale_permissions.length > 0 && notice('warning', 'This role contains stale permissions. They grant nothing until their addon or model comes back.'),
    role.stale_rules.length > 0 && notice('warning', 'A rule names a model or a column that is gone. It reaches no row until it is mended.'),
    form(save,
      h('div', { class: 'columns' }, field('name', 'Name', name, { required: true }), field('description', 'Description', description)),
      section('Permissions', null, permissions.element),
      section('Rules', ['These narrow what the role grants on a model. As a value, ', code('$user'), ' is the caller’s id, and ', code('null'), ' is none.'], rules.element),
      !readonly && h('div', { class: 'save-bar' }, button('Cancel', () => go('roles')), submitButton('Save role'))),
  ]
}
