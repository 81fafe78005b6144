import { h } from '../lib/dom.js'
import { sentence } from '../lib/format.js'
import { icon } from './icons.js'

/** @import { Children } from '../lib/dom.js' */

/** @param {unknown} error */
export const messageOf = (error) => sentence(error instanceof Error ? error.message : String(error))

/**
 * @param {'danger' | 'warning' | 'success'} tone
 * @param {Children} content
 */
export function notice(tone, ...content) {
  return h('div', { class: `notice ${tone}`, role: tone === 'danger' && 'alert' }, icon(tone === 'success' ? 'check' : 'alert'), h('div', {}, content))
}

/** @param {HTMLElement} message */
const announce = (message) => document.getElementById('toasts')?.replaceChildren(message)

export const dropFailure = () => document.querySelector('#toasts .notice')?.remove()

/** @param {string} text */
export function toast(text) {
  const message = h('div', { class: 'toast' }, icon('check'), text)
  announce(message)
  setTimeout(() => message.remove(), 4000)
}

/**
 * Shows a failure until it is dismissed, inside the dialog if one covers the page.
 * @param {unknown} error
 */
export function reportFailure(error) {
  const message = notice('danger', messageOf(error))
  message.append(h('button', { type: 'button', class: 'button quiet square', 'aria-label': 'Dismiss', on: { click: () => message.remove() } }, icon('close')))
  const covering = [...document.querySelectorAll('dialog .dialog-body')].at(-1)
  if (!covering) return announce(message)
  covering.querySelector(':scope > .notice:has(> button)')?.remove()
  covering.prepend(message)
  message.scrollIntoView({ block: 'nearest' })
}
