// Small pieces that every screen is made of.

import { h } from '../lib/dom.js'
import { formatMoment } from '../lib/format.js'
import { button } from './button.js'
import { icon } from './icons.js'

/** @import { Child, Children } from '../lib/dom.js' */
/** @typedef {'neutral' | 'accent' | 'success' | 'warning' | 'danger' | 'plum' | 'teal'} Tone */

/**
 * A screen's heading, which also names the tab.
 * @param {string} title
 * @param {{ back?: [text: string, href: string], badges?: Child, about?: Child, actions?: Child }} [parts]
 */
export function pageHeader(title, { back, badges, about, actions } = {}) {
  document.title = `${title} · Metacore`
  return h('header', { class: 'page-header' },
    h('div', {},
      back && h('a', { class: 'back', href: back[1] }, icon('left'), back[0]),
      h('div', { class: 'row' }, h('h1', {}, title), badges),
      about && h('p', { class: 'muted' }, about)),
    h('div', { class: 'row' }, actions))
}

/** @type {(title: string, about: Child, ...content: Children) => HTMLElement} */
export const section = (title, about, ...content) =>
  h('section', { class: 'section', 'aria-label': title }, h('div', {}, h('h2', {}, title), about && h('p', { class: 'muted' }, about)), content)

/** @type {(text: string, tone?: Tone) => HTMLElement} */
export const badge = (text, tone = 'neutral') => h('span', { class: `badge ${tone}` }, text)

/** @param {string} text */
export const code = (text) => h('code', {}, text)

/** @param {string} text RFC 3339 */
export const moment = (text) => h('time', { datetime: text, title: text }, formatMoment(text))

export const nothing = () => h('span', { class: 'muted' }, '—')

/** @param {[text: string, href: string, current: boolean][]} links */
export function tabs(links) {
  return h('nav', { class: 'tabs', 'aria-label': 'Views' }, links.map(([text, href, current]) => h('a', { href, 'aria-current': current && 'page' }, text)))
}

/**
 * Names and their values. One with no value is left out.
 * @param {[name: string, value: Child][]} pairs
 */
export function facts(pairs) {
  return h('dl', { class: 'facts' }, pairs.map(([name, value]) => value && h('div', {}, h('dt', {}, name), h('dd', {}, value))))
}

/**
 * @param {Child} content
 * @param {string} label What removing it is called.
 * @param {(() => unknown) | false} remove
 */
export function chip(content, label, remove) {
  return h('li', { class: 'chip' }, h('span', {}, content), remove && button('', remove, { look: 'quiet', icon: 'close', label }))
}
