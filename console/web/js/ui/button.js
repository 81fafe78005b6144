import { h, setAttributes } from '../lib/dom.js'
import { icon } from './icons.js'
import { reportFailure } from './messages.js'

/** @import { Icon } from './icons.js' */

/**
 * Runs a task unless the button's last one is under way. The button is not `disabled`
 * meanwhile, since that would take the focus from it.
 * @param {HTMLElement} element
 * @param {() => unknown} task
 */
export async function whileBusy(element, task) {
  if (element.hasAttribute('aria-disabled')) return
  setAttributes(element, { 'aria-disabled': 'true' })
  try {
    await task()
  } finally {
    setAttributes(element, { 'aria-disabled': null })
  }
}

/**
 * @param {string} text Empty for an icon alone, which then needs a label.
 * @param {() => unknown} run A failure is shown to the user.
 * @param {{ look?: 'primary' | 'danger' | 'quiet', icon?: Icon, label?: string, disabled?: boolean }} [options]
 */
export function button(text, run, { look, icon: name, label, disabled } = {}) {
  const element = h('button',
    { type: 'button', class: ['button', look, !text && 'square'].filter(Boolean).join(' '), 'aria-label': label, title: !text && label, disabled },
    name && icon(name), text)
  element.addEventListener('click', () => whileBusy(element, run).catch(reportFailure))
  return element
}
