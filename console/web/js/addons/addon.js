// One addon: its state in this tenant, what can be done about it, and its tables.

import { call, path } from '../api/client.js'
import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { controlFor } from '../ui/controls.js'
import { ask, showSecret } from '../ui/dialog.js'
import { field } from '../ui/form.js'
import { notice, reportFailure, toast } from '../ui/messages.js'
import { code, facts, moment, pageHeader, section } from '../ui/parts.js'
import { emptyState, region } from '../ui/region.js'
import { diagram } from './diagram.js'
import { capabilityTable, hasFailed, isInstalled, loadEntries, statusBadge } from './status.js'
import { askToUninstall } from './uninstall.js'

/** @import { Installation, TableDescription } from '../api/types.js' */
/** @import { Region } from '../ui/region.js' */
/** @import { Entry } from './status.js' */

/** @param {string} key */
export function addonScreen(key) {
  /** @type {[string, string]} */
  const back = ['Addons', href(['addons'])]
  /** @type {Region} */
  const page = region(loadEntries, (entries) => {
    const entry = entries.find(({ addon }) => addon.key === key)
    if (!entry) return [pageHeader('Not found', { back }), emptyState('box', 'There is no such addon', 'It is not in the catalogue.')]
    const { addon, installation } = entry
    const failure = installation?.migrationError ?? addon.migrationError
    return [
      pageHeader(addon.name, { back, badges: statusBadge(entry), about: addon.description, actions: controls(entry, changed) }),
      failure && notice('danger', h('strong', {}, 'A migration failed.'), h('pre', {}, failure), h('p', {}, 'Mend the data and retry, or publish a fixed bundle.')),
      h('div', { class: 'card' }, facts([
        ['Key', code(key)],
        ['Version', isInstalled(entry) ? installation?.version : addon.version],
        ['Tables', addon.tenant_isolation === 'shared' ? 'Shared by tenants' : 'A schema for each tenant'],
        ['Schema', installation && code(installation.schema)],
        ['Installed', installation && isInstalled(entry) && moment(installation.installed_at)],
      ])),
      section('Capabilities', null, capabilityTable(addon.capabilities)),
      section('Tables', null, tables(entry)),
    ]
  })

  // Models and permissions come and go with the addon, and the page is drawn from them.
  const changed = () => session.load().catch(reportFailure).then(page.refresh)
  return page.element
}

/** @param {Entry} entry */
function tables({ addon: { key, name }, installation }) {
  if (installation?.status !== 'enabled') return h('p', { class: 'muted' }, 'They are drawn once the addon is installed and enabled.')
  if (!session.usableModels.some((model) => model.may.read && session.addonOf(model) === key)) {
    return h('p', { class: 'muted' }, 'It has none that your roles let you read.')
  }
  /** @returns {Promise<TableDescription[]>} */
  async function load() {
    /** @type {{ name: string }[]} */
    const models = await call('GET', path`/data/${key}/models`)
    return Promise.all(models.map((model) => /** @type {Promise<TableDescription>} */ (call('GET', path`/data/${key}/models/${model.name}`))))
  }
  return region(load, (described) => diagram(`Tables of ${name}`, described)).element
}

/**
 * @param {Entry} entry
 * @param {() => Promise<void>} changed
 */
function controls(entry, changed) {
  const { addon, installation } = entry
  const route = path`/modules/${addon.key}`
  const installed = isInstalled(entry)
  const [mayInstall, mayConfigure] = [session.may('modules.install'), installed && session.may('modules.configure')]
  const shared = addon.tenant_isolation === 'shared'

  /**
   * A failure can change the status too.
   * @type {(method: string, to: string, body?: object) => Promise<Installation>}
   */
  const send = (method, to, body) => /** @type {Promise<Installation>} */ (call(method, to, { body })).finally(changed)

  /** @type {(body: object, message: string) => () => Promise<void>} */
  const configure = (body, message) => () => send('PATCH', route, body).then(() => toast(message))

  /** @param {Installation} answer */
  function reveal({ secret }) {
    if (secret) showSecret(`${addon.name}’s secret`, [['Installation secret', secret]])
  }

  function install() {
    ask(`Install ${addon.name}`, [h('p', {}, installation ? 'Its data was kept, and comes back.' : 'Its models and permissions are added to this tenant.'), capabilityTable(addon.capabilities)], {
      verb: 'Install', shape: addon.capabilities.length ? 'wide' : 'narrow', run: () => send('POST', '/modules', { key: addon.key }), done: reveal,
    })
  }

  function rotate() {
    ask('Rotate the secret?', h('p', {}, 'The old one stops working at once.'), { verb: 'Rotate', danger: true, run: () => send('POST', `${route}/rotate-secret`), done: reveal })
  }

  function editSettings() {
    const control = controlFor({ key: 'settings', kind: 'json' })
    control.write(installation?.settings ?? {})
    ask(`${addon.name}’s settings`, field('settings', 'Settings', control.element, { hint: 'A JSON object, which replaces the last.' }), {
      verb: 'Save', run: () => send('PATCH', route, { settings: control.read() ?? {} }), done: () => toast('Settings saved'),
    })
  }

  const stuck = hasFailed(entry) || addon.status === 'migrating'
  return [
    mayConfigure && button('Settings', editSettings),
    installed && mayInstall && button('Rotate secret', rotate),
    mayConfigure && installation?.status === 'enabled' && button('Disable', configure({ status: 'disabled' }, `${addon.name} is disabled`)),
    installed && session.may('modules.uninstall') && button('Uninstall', () => askToUninstall(addon, () => changed().then(() => toast(`${addon.name} is uninstalled`))), { look: 'danger' }),
    mayConfigure && installation?.status === 'disabled' && button('Enable', configure({ status: 'enabled' }, `${addon.name} is enabled`), { look: 'primary' }),
    mayConfigure && !shared && installation?.version !== addon.version &&
      button(`Upgrade to ${addon.version}`, configure({ version: addon.version }, `${addon.name} is upgraded`), { look: 'primary' }),
    stuck && mayInstall && (!shared || session.isOperator) &&
      button('Retry migration', () => send('POST', `${route}/retry`).then(() => toast('The migrations have run')), { look: 'primary' }),
    !installed && !stuck && mayInstall && button('Install', install, { look: 'primary' }),
  ]
}
