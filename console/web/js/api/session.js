// Who is signed in, and what they may do. It decides only what is shown: the server checks every call.

import { call, getBare } from './client.js'
import { Model } from './model.js'

/** @import { AllMetadata, Effective, OpenAPI } from './types.js' */

class Session extends EventTarget {
  /** @type {Effective} */
  me = { user_id: '', roles: [], permissions: [], grants: [] }
  /** @type {Map<string, Model>} All the tenant's, also those that the caller cannot use. */
  models = new Map()
  realtime = false
  #latest = 0

  /** Asks again, as after a change to roles or addons, and fires `change`. */
  async load() {
    const turn = ++this.#latest
    /** @type {[Effective, AllMetadata, OpenAPI, { enabled: boolean } | null]} */
    const [me, { tables, modals }, document, realtime] = await Promise.all([
      // Awaited first, so that a bad token is refused only once.
      await call('GET', '/users/me/permissions'),
      call('GET', '/metadata/all'),
      getBare('/openapi.json'),
      /** @type {Promise<{ enabled: boolean }>} */ (call('GET', '/realtime/info')).catch(() => null),
    ])
    if (turn !== this.#latest) return
    this.me = me
    this.models = new Map(Object.entries(tables).map(([name, table]) => [name, new Model(name, table, modals[name], document)]))
    this.realtime = realtime?.enabled ?? false
    this.dispatchEvent(new Event('change'))
  }

  get isOperator() {
    return this.me.roles.includes('platform_owner')
  }

  /** The models that have a screen for this caller. */
  get usableModels() {
    return [...this.models.values()].filter(({ may }) => may.read || may.create)
  }

  /** @param {string} permission */
  may(permission) {
    return this.me.permissions.includes(permission)
  }

  /** @param {string} fullName As in `helpdesk.tickets`. */
  modelNamed(fullName) {
    return this.models.get(fullName) ?? this.models.get(fullName.slice(fullName.indexOf('.') + 1))
  }

  /**
   * The key of the addon that a model belongs to, or `host`.
   * @param {Model} model
   */
  addonOf(model) {
    const held = this.me.permissions.map((key) => key.split('.')).find((parts) => parts.length === 3 && this.modelNamed(`${parts[0]}.${parts[1]}`) === model)
    return held?.[0] ?? 'host'
  }
}

export const session = new Session()
