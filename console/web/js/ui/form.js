// Forms, with each of the server's errors beside its field.

import { ApiError } from '../api/client.js'
import { fill, h, setAttributes, uniqueID } from '../lib/dom.js'
import { sentence } from '../lib/format.js'
import { whileBusy } from './button.js'
import { messageOf, notice } from './messages.js'

/** @import { FieldError } from '../api/types.js' */
/** @import { Child, Children, Props } from '../lib/dom.js' */

const controls = 'input, select, textarea'

/**
 * Marks where the errors of a key are shown, and those of the keys under it that have no place of their own.
 * @template {HTMLElement} E
 * @param {string} key
 * @param {E} element
 */
export function errorsOf(key, element) {
  element.dataset.field = key
  element.append(h('p', { class: 'field-error', id: uniqueID() }))
  return element
}

/**
 * @param {string} key
 * @param {string} label
 * @param {HTMLElement} control A control, or something that holds one.
 * @param {{ required?: boolean, hint?: Child }} [options]
 */
export function field(key, label, control, { required, hint } = {}) {
  const input = control.querySelector(controls) ?? control
  const help = hint && h('p', { class: 'hint', id: uniqueID() }, hint)
  const element = errorsOf(key, h('div', { class: 'field' },
    h('label', { for: (input.id = uniqueID()) }, label, required && h('span', { class: 'required', 'aria-hidden': 'true' }, ' *')), control, help))
  setAttributes(input, { 'aria-required': required && 'true', 'aria-describedby': [...element.querySelectorAll(':scope > p')].map((p) => p.id).join(' ') })
  return element
}

/**
 * @param {{ value: string, label: string }[]} options
 * @param {Props} [props]
 */
export function select(options, { value: chosen, ...props } = {}) {
  return h('select', props, options.map(({ value, label }) => h('option', { value, selected: value === chosen }, label)))
}

/** @type {(input: HTMLInputElement, ...text: Children) => HTMLElement} */
export const choice = (input, ...text) => h('label', { class: 'choice' }, input, h('span', {}, text))

/**
 * A problem that the page finds by itself, in the shape of the server's.
 * @type {(key: string, message: string) => ApiError}
 */
export const invalid = (key, message) => new ApiError(0, { errors: { [key]: [{ code: 'invalid', message }] } })

/**
 * @param {() => unknown} submit What it throws is shown in the form.
 * @param {Children} content Its submit button is busy while `submit` runs.
 */
export function form(submit, ...content) {
  const element = h('form', { novalidate: true }, content)
  element.addEventListener('submit', (event) => {
    event.preventDefault()
    void whileBusy(event.submitter ?? element, async () => {
      clearErrors(element)
      try {
        await submit()
      } catch (error) {
        showErrors(element, error)
      }
    })
  })
  element.addEventListener('input', ({ target }) => {
    const edited = target instanceof Element && target.closest('.field')
    if (edited) clearErrors(edited)
  })
  return element
}

/** @param {Element} element */
function clearErrors(element) {
  element.querySelector('.form-error')?.remove()
  for (const text of element.querySelectorAll('.field-error')) fill(text)
  for (const input of element.querySelectorAll('[aria-invalid]')) input.ariaInvalid = null
}

/**
 * @param {HTMLFormElement} element
 * @param {unknown} error
 */
function showErrors(element, error) {
  const problems = Object.entries(error instanceof ApiError ? error.fields : {})
  const places = [.../** @type {NodeListOf<HTMLElement>} */ (element.querySelectorAll('[data-field]'))]
  const unplaced = problems.length ? [] : [messageOf(error)]
  for (const [key, errors] of problems) {
    const text = errors.map(wording).join(' ')
    const place = places.findLast(({ dataset }) => key === dataset.field || key.startsWith(`${dataset.field}.`))
    if (!place) unplaced.push(`${key}: ${text}`)
    place?.querySelector(':scope > .field-error')?.append(text, ' ')
    if (place?.matches('.field')) place.querySelector(controls)?.setAttribute('aria-invalid', 'true')
  }
  if (unplaced.length) {
    const summary = notice('danger', unplaced.map((text) => h('p', {}, text)))
    summary.classList.add('form-error')
    const body = element.querySelector('.dialog-body') ?? element
    body.prepend(summary)
  }
  element.querySelector('.form-error, .field-error:not(:empty)')?.scrollIntoView({ block: 'center' })
  const first = element.querySelector('[aria-invalid]')
  if (first instanceof HTMLElement) first.focus()
}

/** @param {FieldError} error */
function wording({ code, message, params = {} }) {
  const unit = params.kind === 'length' ? ' characters' : ''
  /** @type {Record<string, string | undefined>} */
  const known = {
    required: 'This is required',
    invalid_type: 'This is not a valid value',
    invalid_option: 'This is not one of the options',
    integer: 'Must be a whole number',
    min: `Must be at least ${params.min}${unit}`,
    max: `Must be at most ${params.max}${unit}`,
    regex: 'This is not in the expected format',
    not_found: 'This does not exist',
    duplicate: 'This is already taken',
  }
  return sentence(message ?? known[code] ?? code).replace(/\.?$/, '.')
}
