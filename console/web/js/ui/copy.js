import { fill, h } from '../lib/dom.js'
import { button } from './button.js'
import { icon } from './icons.js'

/**
 * @param {string} text
 * @param {string} label
 * @param {string} [caption]
 */
export function copyButton(text, label, caption = 'Copy') {
  const element = button(caption, async () => {
    if (!isSecureContext) throw new Error('A page can copy only over HTTPS. Select the text instead.')
    await navigator.clipboard.writeText(text)
    fill(element, icon('check'), 'Copied')
    setTimeout(() => fill(element, icon('copy'), caption), 2000)
  }, { icon: 'copy', label })
  element.ariaLive = 'polite'
  return element
}

/**
 * @param {string} name
 * @param {string} text
 */
export function copyable(name, text) {
  return h('figure', { class: 'copyable', 'aria-label': name },
    h('figcaption', {}, name),
    h('div', {}, h('pre', {}, h('code', {}, text)), copyButton(text, `Copy: ${name}`)))
}
