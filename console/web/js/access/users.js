// The kernel stores no users, so one is looked up by the id that the host gave them.

import { call, path } from '../api/client.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { count } from '../lib/format.js'
import { go } from '../lib/route.js'
import { button } from '../ui/button.js'
import { ask } from '../ui/dialog.js'
import { choice, errorsOf, field, form, invalid, select } from '../ui/form.js'
import { reportFailure, toast } from '../ui/messages.js'
import { code, nothing, pageHeader, section } from '../ui/parts.js'
import { emptyState, region } from '../ui/region.js'
import { table } from '../ui/table.js'
import { loadCatalogue, resourceOf } from './grants.js'
import { loadRoles } from './roles.js'

/** @import { Assignment, Effective, PermissionModule, Role } from '../api/types.js' */

/** @param {HTMLInputElement} input */
function userIn(input) {
  const id = input.value.trim()
  if (!/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id)) throw invalid('user', 'A user’s ID is a UUID')
  return id
}

/** @param {string} [id] */
export function usersScreen(id = session.me.user_id) {
  const isMe = id === session.me.user_id
  const mayAssign = session.may('roles.assign')
  const input = h('input', { class: 'mono', value: id, autocomplete: 'off', spellcheck: 'false' })
  /** @returns {Promise<[Assignment[], Effective]>} */
  const load = () => Promise.all([call('GET', path`/users/${id}/roles`), call('GET', path`/users/${id}/permissions`)])
  const user = region(load, ([assignments, { permissions }]) => [
    section(isMe ? 'Your assigned roles' : 'Assigned roles', 'A user also has the roles that their token names.', assignmentTable(assignments)),
    permissions.length > 0 && section('Permissions', `${count(permissions.length, 'permission')} in all${isMe ? '' : ', without those of their token’s roles'}.`,
      table('Permissions', [
        { label: 'On', cell: ([resource]) => code(resource) },
        { label: 'May', look: 'wrap', cell: ([resource, keys]) => keys.map((key) => key.slice(resource.length + 1)).join(', ') },
      ], [...Map.groupBy(permissions, resourceOf)])),
  ])

  function changed() {
    void user.refresh()
    if (isMe) session.load().catch(reportFailure)
  }

  /** @param {Assignment[]} assignments */
  function assignmentTable(assignments) {
    if (!assignments.length) return emptyState('user', 'No roles assigned', 'Roles that are given here hold in this tenant only.')
    return table('Assigned roles', [
      { label: 'Role', cell: ({ name }) => name },
      { label: 'Modules', cell: ({ modules }) => modules.join(', ') || nothing() },
      { label: 'Actions', look: 'actions', cell: (each) => mayAssign && button('Take away', () => unassign(each), { label: `Take away ${each.name}` }) },
    ], assignments)
  }

  /** @param {Assignment} assignment */
  function unassign({ role_id: role, name }) {
    ask('Take this role away?', h('p', {}, isMe ? 'You lose what ' : 'The user loses what ', h('strong', {}, name), ' grants.'), {
      verb: 'Take away', danger: true, run: () => call('DELETE', path`/users/${id}/roles/${role}`), done: changed,
    })
  }

  async function assign() {
    const [roles, catalogue] = await Promise.all([loadRoles(), loadCatalogue()])
    askToAssign({ roles, catalogue, user: id, done: changed })
  }

  const actions = mayAssign && session.may('roles.list') && button('Give a role', assign, { look: 'primary', icon: 'plus' })
  return [
    pageHeader('Users', { about: 'Users belong to your application. Look one up by the ID in their token.', actions }),
    form(() => go('users', userIn(input)), field('user', 'User ID', h('div', { class: 'lookup' }, input, h('button', { class: 'button' }, 'Look up')))),
    user.element,
  ]
}

/**
 * @param {object} options
 * @param {Role[]} options.roles
 * @param {PermissionModule[]} options.catalogue
 * @param {string} [options.user] Asked for if it is absent.
 * @param {(user: string) => void} options.done
 */
export function askToAssign({ roles, catalogue, user, done }) {
  const input = h('input', { class: 'mono', value: user, readonly: Boolean(user), autocomplete: 'off', spellcheck: 'false' })
  // The tenant's own come first, so that Owner is never given by a slip.
  const offered = roles.toReversed().toSorted((a, b) => Number(a.built_in) - Number(b.built_in))
  const which = select(offered.map(({ id, name }) => ({ value: id, label: name })), { on: { change: showModules } })
  const boxes = catalogue.filter(({ module }) => module !== 'system').map(({ module, name }) => ({ name, box: h('input', { type: 'checkbox', value: module }) }))
  const modules = errorsOf('modules', h('fieldset', { class: 'stack tight' }, h('legend', {}, 'Modules that they may read'), boxes.map(({ name, box }) => choice(box, name))))

  function showModules() {
    const role = offered[which.selectedIndex]
    modules.hidden = !(role.built_in && role.name === 'Member')
  }

  showModules()
  ask('Give a role', [field('user', 'User ID', input), field('role_id', 'Role', which), modules], {
    verb: 'Give role',
    run: () => call('POST', path`/users/${userIn(input)}/roles`, {
      body: { role_id: which.value, modules: boxes.filter(({ box }) => box.checked && !modules.hidden).map(({ box }) => box.value) },
    }),
    done() {
      toast('Role given')
      done(userIn(input))
    },
  })
}
