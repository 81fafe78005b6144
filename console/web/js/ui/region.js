// The loading, error and empty states.

import { ApiError } from '../api/client.js'
import { fill, h } from '../lib/dom.js'
import { rememberFocus } from '../lib/focus.js'
import { button } from './button.js'
import { icon } from './icons.js'
import { messageOf } from './messages.js'

/** @import { Child } from '../lib/dom.js' */
/** @import { Icon } from './icons.js' */
/** @typedef {{ element: HTMLElement, refresh: () => Promise<void> }} Region */

/** @type {(name: Icon, title: string, text: Child, action?: Child) => HTMLElement} */
export const emptyState = (name, title, text, action) =>
  h('div', { class: 'state' }, h('span', { class: 'state-icon' }, icon(name)), h('p', { class: 'state-title' }, title), h('p', { class: 'muted' }, text), action)

export const loadingState = () => h('div', { class: 'loading', role: 'status', 'aria-label': 'Loading' }, h('span'), h('span'), h('span'))

/**
 * @param {unknown} error
 * @param {() => unknown} retry
 */
export function errorState(error, retry) {
  const state = emptyState('alert', 'This could not be loaded', messageOf(error), button('Try again', retry))
  state.role = 'alert'
  return state
}

/**
 * An element that shows what `load` returns. While it is refreshed the old content stays, an
 * answer that a later one has overtaken is dropped, and one that is the same changes nothing.
 * @template T
 * @param {() => Promise<T>} load
 * @param {(data: T) => Child} draw
 * @returns {Region}
 */
export function region(load, draw) {
  const element = h('div', { class: 'stack' }, loadingState())
  let latest = 0
  let shown = ''

  /** @param {Child} content */
  function show(content) {
    const restoreFocus = rememberFocus()
    const scrolled = element.querySelector('.scroller')?.scrollLeft
    fill(element, content)
    if (scrolled) element.querySelector('.scroller')?.scrollTo({ left: scrolled })
    restoreFocus()
  }

  async function refresh() {
    const turn = ++latest
    element.ariaBusy = 'true'
    try {
      const data = await load()
      if (turn !== latest) return
      const text = JSON.stringify(data)
      if (text !== shown) show(draw(data))
      shown = text
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error)
      if (turn !== latest) return
      shown = ''
      show(errorState(error, refresh))
    }
    element.ariaBusy = null
  }

  void refresh()
  return { element, refresh }
}
