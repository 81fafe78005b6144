import { session } from '../api/session.js'
import { fill, h } from '../lib/dom.js'
import { rememberFocus } from '../lib/focus.js'
import { humanize } from '../lib/format.js'
import { choice, errorsOf } from '../ui/form.js'
import { badge, chip, code } from '../ui/parts.js'
import { covers, resourceOf } from './grants.js'

/** @import { PermissionModule } from '../api/types.js' */

/**
 * A checkbox for each permission, by module. Unticking one that a wildcard covers spells the rest of that wildcard out.
 * @param {string} name The field, for its errors.
 * @param {PermissionModule[]} catalogue
 * @param {string[]} initial
 * @param {{ stale?: string[], readonly?: boolean }} [options]
 */
export function permissionPicker(name, catalogue, initial, { stale = [], readonly = false } = {}) {
  const grants = new Set(initial)
  const keys = catalogue.flatMap(({ permissions }) => permissions.map(({ key }) => key))
  const others = h('ul', { class: 'chips', 'aria-label': 'Wildcards and stale permissions' })
  /** @type {(() => void)[]} */
  const updates = []

  /** @param {string} key */
  const isGranted = (key) => [...grants].some((grant) => covers(grant, key))

  /** @type {(key: string, on: boolean) => void} */
  function toggle(key, on) {
    const affected = [...grants].filter((grant) => (on ? covers(key, grant) && !stale.includes(grant) : covers(grant, key)))
    for (const grant of affected) {
      grants.delete(grant)
      if (!on) keys.filter((each) => covers(grant, each) && !covers(key, each)).forEach((each) => grants.add(each))
    }
    if (on) grants.add(key)
    update()
  }

  /** @type {(key: string, text: string, title: string) => HTMLElement} */
  function checkbox(key, text, title) {
    const input = h('input', { type: 'checkbox', 'aria-label': key, disabled: readonly, on: { change: () => toggle(key, input.checked) } })
    updates.push(() => (input.checked = isGranted(key)))
    return Object.assign(choice(input, text), { title })
  }

  /** @param {PermissionModule} module */
  function group({ module, name: title, disabled, permissions }) {
    // Nobody can hand out one of the kernel's own that they lack.
    const offered = permissions.filter(({ key }) => module !== 'system' || session.may(key) || isGranted(key))
    const tally = h('span', { class: 'muted end' })
    updates.push(() => fill(tally, `${offered.filter(({ key }) => isGranted(key)).length} of ${offered.length}`))
    const rows = [...Map.groupBy(offered, ({ key }) => resourceOf(key))].map(([resource, actions]) =>
      h('div', { class: 'grant-row' },
        h('span', {}, session.modelNamed(resource)?.title ?? humanize(resource.replace(`${module}.`, ''))),
        h('div', { class: 'row' }, actions.sort((a, b) => rank(a.key) - rank(b.key)).map(({ key, description }) => checkbox(key, humanize(key.slice(resource.length + 1)), description)))))
    const all = module !== 'system' && h('div', { class: 'grant-row' }, h('span', {}, 'Everything'), checkbox(`${module}.*`, 'Also what is added later', `${module}.*`))
    return offered.length > 0 && h('details', { class: 'module', open: module !== 'system' || offered.some(({ key }) => isGranted(key)) },
      h('summary', {}, h('strong', {}, title), disabled && badge('Module disabled', 'warning'), tally), rows, all)
  }

  function update() {
    const restoreFocus = rememberFocus()
    for (const each of updates) each()
    fill(others, [...grants].filter((grant) => !keys.includes(grant)).map((grant) =>
      chip([code(grant), stale.includes(grant) && badge('Stale', 'warning')], `Remove ${grant}`, !readonly && (() => {
        grants.delete(grant)
        update()
      }))))
    restoreFocus()
  }

  const addonsFirst = catalogue.toSorted((a, b) => Number(a.module === 'system') - Number(b.module === 'system'))
  const element = errorsOf(name, h('div', { class: 'stack tight' }, others, addonsFirst.map(group)))
  update()
  return { element, read: () => [...grants].sort() }
}

/**
 * Reading comes first, then writing, and an addon's own actions last.
 * @param {string} key
 */
function rank(key) {
  return ['list', 'view', 'read', 'create', 'update', 'delete'].findIndex((action) => key.endsWith(`.${action}`)) + 1 || 9
}
