import { session } from '../api/session.js'
import { h } from '../lib/dom.js'
import { href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { icon } from '../ui/icons.js'
import { pageHeader, section } from '../ui/parts.js'
import { emptyState, region } from '../ui/region.js'
import { openPublish } from './publish.js'
import { isInstalled, loadEntries, statusBadge } from './status.js'

/** @import { Entry } from './status.js' */

export function catalogueScreen() {
  const list = region(loadEntries, (entries) => {
    if (!entries.length) return emptyState('box', 'The catalogue is empty', 'Addons appear here once the operator has published them.')
    return [cards('Installed', entries.filter(isInstalled)), cards('Available', entries.filter((entry) => !isInstalled(entry)))]
  })
  const changed = () => Promise.all([list.refresh(), session.load()])
  const actions = session.isOperator && button('Publish', () => openPublish(changed), { look: 'primary', icon: 'upload' })
  return [pageHeader('Addons', { about: 'What this tenant has installed, and what else the catalogue offers.', actions }), list.element]
}

/**
 * @param {string} title
 * @param {Entry[]} entries
 */
function cards(title, entries) {
  return entries.length > 0 && section(title, null, h('ul', { class: 'cards' }, entries.map(card)))
}

/** @param {Entry} entry */
function card(entry) {
  const { key, name, description, version } = entry.addon
  const own = isInstalled(entry) ? entry.installation?.version : version
  return h('li', { class: 'card addon' },
    h('div', { class: 'row' }, h('span', { class: 'state-icon' }, icon('box')), h('h3', {}, h('a', { href: href(['addons', key]) }, name))),
    h('p', { class: 'muted' }, description),
    h('div', { class: 'row' }, statusBadge(entry), own !== version && h('span', { class: 'badge accent' }, `${version} available`), h('span', { class: 'muted end' }, own)))
}
