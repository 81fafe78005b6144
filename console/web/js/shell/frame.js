// The navigation, and the place where a screen is drawn.

import { session } from '../api/session.js'
import { tenant } from '../api/token.js'
import { fill, h } from '../lib/dom.js'
import { humanize } from '../lib/format.js'
import { currentRoute, href } from '../lib/route.js'
import { button } from '../ui/button.js'
import { dropDialogs } from '../ui/dialog.js'
import { icon } from '../ui/icons.js'
import { dropFailure } from '../ui/messages.js'
import { allowedSections, screenAt } from './screens.js'
import { brand } from './sign-in.js'

/** @import { Icon } from '../ui/icons.js' */
/** @typedef {{ title: string, links: { path: string[], title: string, icon: Icon }[] }} Group */

/** @returns {Group[]} */
function groups() {
  const byAddon = Map.groupBy(session.usableModels, (model) => session.addonOf(model))
  /** @type {Group[]} */
  const data = [...byAddon].map(([addon, models]) => ({
    title: addon === 'host' ? 'Application' : humanize(addon),
    links: models.map(({ name, title }) => ({ path: ['data', name], title, icon: 'table' })),
  }))
  const manage = { title: 'Manage', links: allowedSections().map((section) => ({ ...section, path: [section.name] })) }
  return [...data.sort((a, b) => a.title.localeCompare(b.title)), manage].filter(({ links }) => links.length)
}

/** @param {() => void} signOut */
export function createFrame(signOut) {
  const lifetime = new AbortController()
  let screen = new AbortController()
  const main = h('main', { tabindex: -1 })
  const nav = h('nav', { 'aria-label': 'Main' })
  const account = h('div')
  const menu = button('', () => expand(menu.ariaExpanded !== 'true'), { look: 'quiet', icon: 'menu', label: 'Menu' })
  const element = h('div', { class: 'frame' },
    h('button', { class: 'button skip', on: { click: () => main.focus() } }, 'Skip to content'),
    h('header', { class: 'sidebar' },
      h('div', { class: 'masthead' }, brand(), menu),
      nav,
      h('div', { class: 'account' }, account, button('', signOut, { look: 'quiet', icon: 'exit', label: 'Sign out' }))),
    main)

  /** @param {boolean} open Only a narrow screen folds the navigation away. */
  function expand(open) {
    menu.ariaExpanded = String(open)
  }

  function drawNavigation() {
    const here = currentRoute().path
    fill(nav, groups().map(({ title, links }) => [
      h('p', { 'aria-hidden': 'true' }, title),
      h('ul', { 'aria-label': title }, links.map((link) => h('li', {},
        h('a', { href: href(link.path), 'aria-current': link.path.every((part, i) => part === here[i]) && 'page', on: { click: () => expand(false) } },
          icon(link.icon), h('span', {}, link.title))))),
    ]))
    const roles = session.me.roles.map(humanize).join(', ') || 'No role'
    const org = tenant()
    fill(account, h('p', { title: roles }, roles), org && h('p', { class: 'muted', title: org }, `Tenant ${org}`))
  }

  function navigate() {
    const home = groups()[0]?.links[0].path
    if (!currentRoute().path.length && home) history.replaceState(null, '', href(home))
    const arriving = !main.hasChildNodes()
    screen.abort()
    screen = new AbortController()
    dropDialogs()
    dropFailure()
    expand(false)
    drawNavigation()
    fill(main, screenAt(currentRoute().path, screen.signal))
    scrollTo(0, 0)
    if (!arriving) main.focus({ preventScroll: true })
  }

  session.addEventListener('change', drawNavigation, lifetime)
  document.addEventListener('keydown', (event) => {
    const search = main.querySelector('input[type=search]')
    const elsewhere = event.target instanceof Element && event.target.closest('input, select, textarea, dialog')
    if (event.key !== '/' || elsewhere || !(search instanceof HTMLElement)) return
    event.preventDefault()
    search.focus()
  }, lifetime)

  return {
    element,
    navigate,
    destroy() {
      lifetime.abort()
      screen.abort()
    },
  }
}
