// Machine clients, which the API calls apps.

import { apiURL, call, path } from '../api/client.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { capitalize } from '../lib/format.js'
import { same } from '../lib/json.js'
import { button } from '../ui/button.js'
import { ask, showSecret } from '../ui/dialog.js'
import { field, select } from '../ui/form.js'
import { toast } from '../ui/messages.js'
import { badge, code, facts, moment, pageHeader, section } from '../ui/parts.js'
import { emptyState, region } from '../ui/region.js'
import { loadCatalogue } from './grants.js'
import { permissionPicker } from './permissions.js'
import { grantSummary } from './roles.js'

/** @import { App } from '../api/types.js' */
/** @import { Region } from '../ui/region.js' */

const tones = /** @type {const} */ ({ active: 'success', suspended: 'warning', revoked: 'danger' })

export function clientsScreen() {
  /** @returns {Promise<App[]>} */
  const load = () => call('GET', '/apps')
  /** @type {Region} */
  const list = region(load, (apps) => apps.length
    ? h('ul', { class: 'stack' }, apps.map((app) => card(app, list.refresh)))
    : emptyState('key', 'No machine clients yet', 'A client lets a program call the API with permissions of its own.'))
  const actions = session.may('apps.create') && button('New client', () => edit(undefined, list.refresh), { look: 'primary', icon: 'plus' })
  return [pageHeader('Machine clients', { about: 'Programs that sign in with OAuth 2 client credentials.', actions }), list.element]
}

/**
 * @param {App} app
 * @param {() => Promise<void>} changed
 * @returns {HTMLElement}
 */
function card(app, changed) {
  const route = path`/apps/${app.id}`
  /** @param {App['status']} status */
  const setStatus = (status) => call('PATCH', route, { body: { status } }).then(changed).then(() => toast(`${app.name} is ${status}`))

  function rotate() {
    const grace = select([
      { value: '', label: 'Works through the grace period' },
      { value: '1', label: 'Works for one hour' },
      { value: '0', label: 'Stops now, with all its tokens' },
    ])
    ask('Rotate the secret', field('grace_hours', 'The old secret', grace, { hint: 'If it has leaked, stop it now.' }), {
      verb: 'Rotate', run: () => call('POST', `${route}/rotate-secret`, { body: grace.value ? { grace_hours: Number(grace.value) } : {} }), done: reveal,
    })
  }

  function revoke() {
    ask('Revoke this client?', h('p', {}, h('strong', {}, app.name), ' and its tokens stop for good. To pause it, suspend it instead.'), {
      verb: 'Revoke', danger: true, run: () => setStatus('revoked'),
    })
  }

  /** @type {(text: string, run: () => unknown, look?: 'danger') => HTMLElement} */
  const action = (text, run, look) => button(text, run, { look, label: `${text}: ${app.name}` })
  const manageable = session.may('apps.update') && app.status !== 'revoked' && (!app.spans || session.isOperator)
  return h('li', { class: 'card stack' },
    h('div', { class: 'row' },
      h('h2', {}, app.name), badge(capitalize(app.status), tones[app.status]), app.spans && badge('Several tenants', 'accent'),
      manageable && h('div', { class: 'row end' },
        action('Edit', () => edit(app, changed)),
        action('Rotate secret', rotate),
        app.status === 'active' ? action('Suspend', () => setStatus('suspended')) : action('Resume', () => setStatus('active')),
        action('Revoke', revoke, 'danger'))),
    facts([['Client ID', code(app.client_id)], ['Grants', grantSummary(app.permissions)], ['Created', moment(app.created_at)]]))
}

/**
 * @param {App | undefined} app None for a new one.
 * @param {() => unknown} changed
 */
async function edit(app, changed) {
  const name = h('input', { value: app?.name, autocomplete: 'off' })
  const permissions = permissionPicker('permissions', await loadCatalogue(), app?.permissions ?? [])
  const tenants = h('textarea', { rows: 2, class: 'mono', spellcheck: 'false' }, app?.organizations.join('\n'))

  /** @returns {Promise<App>} */
  function save() {
    const organizations = tenants.value.split(/[\s,]+/).filter(Boolean)
    const body = { name: name.value, permissions: permissions.read(), ...(!same(organizations, app?.organizations ?? []) && { organizations }) }
    return app ? call('PATCH', path`/apps/${app.id}`, { body }) : call('POST', '/apps', { body })
  }

  ask(app ? `Edit ${app.name}` : 'New client', [
    field('name', 'Name', name, { required: true }),
    section('Permissions', null, permissions.element),
    session.isOperator && field('organizations', 'Tenants', tenants, { hint: 'The IDs of those that it may act in, one on each line. A new client gets this one by default.' }),
  ], {
    verb: app ? 'Save' : 'Create', shape: 'drawer', run: save,
    done(saved) {
      changed()
      if (app) toast('Client saved')
      else reveal(saved)
    },
  })
}

/** @param {App} app */
function reveal({ name, client_id: id, client_secret: secret = '' }) {
  showSecret(`${name}’s credentials`, [
    ['Client ID', id],
    ['Client secret', secret],
    ['Get a token', `curl "${apiURL}/oauth/token" \\\n  -u "${id}:$CLIENT_SECRET" \\\n  -d grant_type=client_credentials`],
  ])
}
