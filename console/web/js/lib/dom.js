// Elements are built here and nowhere else. A string always becomes text, never markup.

/** @typedef {Node | string | number | false | null | undefined | Children} Child */
/** @typedef {ReadonlyArray<Child>} Children */
/** @typedef {string | number | boolean | null | undefined} AttributeValue `false` and no value leave it out. */
/**
 * @typedef {'accept' | 'alt' | 'autocomplete' | 'autofocus' | 'checked' | 'class' | 'datetime' | 'disabled' | 'download' | 'for'
 *   | 'hidden' | 'href' | 'id' | 'inputmode' | 'novalidate' | 'open' | 'placeholder' | 'readonly' | 'rel' | 'role' | 'rows' | 'scope'
 *   | 'selected' | 'spellcheck' | 'src' | 'step' | 'tabindex' | 'target' | 'title' | 'type' | 'value' | 'name'
 *   | `aria-${string}` | `data-${string}`} AttributeName
 */
/** @typedef {{ [K in keyof HTMLElementEventMap]?: (event: HTMLElementEventMap[K]) => void }} Listeners */
/** @typedef {{ [K in AttributeName]?: AttributeValue } & { on?: Listeners }} Props */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props} [props]
 * @param {Children} children
 */
export function h(tag, { on = {}, ...attributes } = {}, ...children) {
  const element = document.createElement(tag)
  for (const [type, listener] of Object.entries(on)) element.addEventListener(type, /** @type {EventListener} */ (listener))
  setAttributes(element, attributes)
  fill(element, children)
  return element
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, AttributeValue>} attributes
 * @param {Children} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag)
  setAttributes(element, attributes)
  fill(element, children)
  return element
}

/**
 * @param {Element} element
 * @param {Record<string, AttributeValue>} attributes
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) element.removeAttribute(name)
    else element.setAttribute(name, value === true ? '' : String(value))
  }
}

/**
 * Replaces an element's content.
 * @param {Element} element
 * @param {Children} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodes(children))
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function nodes(child) {
  if (child == null || child === false || child === '') return []
  if (child instanceof Node) return [child]
  return typeof child === 'object' ? child.flatMap(nodes) : [String(child)]
}

let lastID = 0

export const uniqueID = () => `e${++lastID}`
