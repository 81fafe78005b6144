import { keepToken } from '../api/token.js'
import { h } from '../lib/dom.js'
import { submitButton } from '../ui/dialog.js'
import { field, form, invalid } from '../ui/form.js'
import { notice } from '../ui/messages.js'
import { code } from '../ui/parts.js'

/** @import { Children } from '../lib/dom.js' */

export const brand = () => h('span', { class: 'brand' }, h('img', { src: 'icon.svg', alt: '' }), 'Metacore')

/**
 * The page around whatever is shown before there is a session.
 * @param {Children} content
 */
export const gate = (...content) => h('main', { class: 'gate' }, brand(), content)

/**
 * @param {() => void} start Called once there is a token to try.
 * @param {string} [reason] Why the last session ended.
 */
export function signInScreen(start, reason) {
  document.title = 'Sign in · Metacore'
  const input = h('input', { type: 'password', class: 'mono', autocomplete: 'off' })

  function submit() {
    const pasted = input.value.trim().replace(/^Bearer\s+/i, '')
    if (!/^[!-~]+$/.test(pasted)) throw invalid('token', 'Paste a whole token, with no spaces')
    keepToken(pasted)
    start()
  }

  const hint = ['Get one from your application, or from ', code('metacore token'), '. It is kept only in this tab.']
  return gate(h('div', { class: 'card' },
    form(submit, h('h1', {}, 'Sign in'), reason && notice('danger', reason), field('token', 'Access token', input, { hint }), submitButton('Sign in'))))
}
