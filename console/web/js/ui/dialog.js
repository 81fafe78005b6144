import { h, uniqueID } from '../lib/dom.js'
import { rememberFocus } from '../lib/focus.js'
import { button } from './button.js'
import { copyable } from './copy.js'
import { form } from './form.js'
import { notice } from './messages.js'

/** @import { Child, Children } from '../lib/dom.js' */
/** @typedef {'narrow' | 'wide' | 'drawer'} Shape */

/**
 * Opens a modal dialog, which is removed when it closes.
 * @param {string} title
 * @param {Child} content
 * @param {{ shape?: Shape, unsaved?: () => boolean, closed?: () => void }} [options] While `unsaved` holds, closing asks first.
 */
export function openDialog(title, content, { shape = 'narrow', unsaved, closed } = {}) {
  const restoreFocus = rememberFocus()
  const heading = h('h2', { id: uniqueID() }, title)
  const element = h('dialog', { class: shape, 'aria-labelledby': heading.id, tabindex: -1 },
    h('header', {}, heading, button('', () => dismiss(), { look: 'quiet', icon: 'close', label: 'Close' })), content)

  function close() {
    if (!element.isConnected) return
    element.close()
    element.remove()
    restoreFocus()
    closed?.()
  }

  function dismiss() {
    if (!unsaved?.()) return close()
    ask('Discard your changes?', h('p', {}, 'They have not been saved.'), { verb: 'Discard', danger: true, run: () => undefined, done: close })
  }

  element.addEventListener('close', close)
  // Left to the browser, a second Escape would close this along with the question about discarding.
  element.addEventListener('keydown', (event) => {
    if (event.key !== 'Escape' || event.defaultPrevented || event.isComposing) return
    event.preventDefault()
    dismiss()
  })
  element.addEventListener('cancel', (event) => {
    // A file input's own cancel bubbles up to here.
    if (event.target !== element) return
    event.preventDefault()
    dismiss()
  })
  document.body.append(element)
  element.showModal()
  focusFirstField(element)
  return { close, dismiss, heading }
}

/** @param {Element} scope */
export function focusFirstField(scope) {
  const first = scope.querySelector(':is(input, select, textarea):not(:disabled, [readonly])')
  if (first instanceof HTMLElement) first.focus()
}

/** Drops every dialog without asking, as when the screen under them goes. */
export function dropDialogs() {
  for (const element of document.querySelectorAll('dialog')) element.remove()
}

/** @type {(...content: Children) => HTMLElement} */
export const dialogBody = (...content) => h('div', { class: 'dialog-body', tabindex: 0 }, content)

/** @type {(...content: Children) => HTMLElement} */
export const dialogFooter = (...content) => h('footer', {}, content)

/** @type {(verb: string, danger?: boolean) => HTMLButtonElement} */
export const submitButton = (verb, danger) => h('button', { class: `button ${danger ? 'destructive' : 'primary'}` }, verb)

/**
 * A dialog that does one thing. It stays open, showing why, if that fails.
 * @template T
 * @param {string} title
 * @param {Child} content
 * @param {object} options
 * @param {string} options.verb
 * @param {() => T | Promise<T>} options.run
 * @param {(result: T) => unknown} [options.done] Called once the dialog has closed.
 * @param {boolean} [options.danger]
 * @param {Shape} [options.shape]
 */
export function ask(title, content, { verb, run, done, danger, shape }) {
  const dialog = openDialog(title, form(submit, dialogBody(content), dialogFooter(button('Cancel', () => dialog.close()), submitButton(verb, danger))), { shape })

  async function submit() {
    const result = await run()
    dialog.close()
    done?.(result)
  }
}

/**
 * @param {string} title
 * @param {[name: string, value: string][]} values
 */
export function showSecret(title, values) {
  const dialog = openDialog(title, [
    dialogBody(notice('warning', 'Copy the secret now. It is not shown again.'), values.map(([name, value]) => copyable(name, value))),
    dialogFooter(button('Done', () => dialog.close(), { look: 'primary' })),
  ], { shape: 'wide' })
}
