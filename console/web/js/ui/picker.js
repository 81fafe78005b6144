import { fill, h, setAttributes, uniqueID } from '../lib/dom.js'
import { asText } from '../lib/json.js'
import { debounced } from '../lib/timing.js'
import { messageOf } from './messages.js'

/** @import { Option } from '../api/types.js' */
/** @import { Control } from './controls.js' */

/**
 * A combobox that asks the server as the user types. Only a choice sets its value, and emptying it clears that.
 * @param {(text: string) => Promise<Option[]>} search
 * @returns {Control}
 */
export function picker(search) {
  const list = h('ul', { id: uniqueID(), role: 'listbox', 'aria-label': 'Matches' })
  const status = h('p', { class: 'muted', role: 'status' })
  // A press on the popup must not take the focus, which would close it.
  const popup = h('div', { class: 'popup', hidden: true, on: { mousedown: (event) => event.preventDefault() } }, list, status)
  const input = h('input', {
    role: 'combobox', autocomplete: 'off', placeholder: 'Search…', 'aria-autocomplete': 'list', 'aria-expanded': 'false', 'aria-controls': list.id,
    on: { click: () => offer(''), input: typed, keydown: pressed, blur: () => choose(chosen) },
  })
  const offerSoon = debounced(() => document.activeElement === input && searching && offer(input.value))
  /** @type {Option | null} */
  let chosen = null
  /** @type {Option[]} */
  let options = []
  let active = -1
  let latest = 0
  let searching = false

  /** @param {string} text */
  async function offer(text) {
    const turn = ++latest
    const [found, problem] = await search(text).then((all) => /** @type {const} */ ([all, '']), (error) => /** @type {const} */ ([null, messageOf(error)]))
    if (turn !== latest) return
    options = found ?? []
    fill(list, options.map((option) => h('li', { id: uniqueID(), role: 'option', on: { click: () => choose(option) } }, option.label || option.value)))
    fill(status, !options.length && (problem || 'Nothing matches.'))
    expand(true)
    highlight(text && options.length ? 0 : -1)
    popup.scrollIntoView({ block: 'nearest' })
  }

  /** @param {boolean} open */
  function expand(open) {
    popup.hidden = !open
    list.hidden = !options.length
    input.ariaExpanded = String(open)
  }

  /** @param {number} index */
  function highlight(index) {
    active = index
    for (const [i, item] of [...list.children].entries()) item.ariaSelected = String(i === index)
    setAttributes(input, { 'aria-activedescendant': list.children[index]?.id })
    list.children[index]?.scrollIntoView({ block: 'nearest' })
  }

  /** @param {Option | null} option */
  function choose(option) {
    latest++
    searching = false
    chosen = option
    input.value = option ? option.label || option.value : ''
    highlight(-1)
    expand(false)
  }

  function typed() {
    if (!input.value) chosen = null
    searching = true
    highlight(-1)
    offerSoon()
  }

  /** @param {KeyboardEvent} event */
  function pressed(event) {
    const open = !popup.hidden
    if (event.key === 'ArrowDown' && !open) void offer('')
    else if (event.key === 'ArrowDown') highlight(Math.min(active + 1, options.length - 1))
    else if (event.key === 'ArrowUp' && open) highlight(Math.max(active - 1, 0))
    else if (event.key === 'Enter' && (open || searching)) choose(options[active] ?? chosen)
    else if (event.key === 'Escape' && open) choose(chosen)
    else return
    event.preventDefault()
  }

  return {
    element: h('div', { class: 'picker' }, input, popup),
    read: () => chosen?.value ?? null,
    write: (value, label = '') => choose(value === null ? null : { value: asText(value), label }),
  }
}
