// JSON in which a number keeps every digit.

/** @typedef {null | boolean | number | string | Digits | JsonArray | JsonObject} Json */
/** @typedef {Json[]} JsonArray */
/** @typedef {{ [key: string]: Json }} JsonObject */

const { rawJSON } = /** @type {JSON & { rawJSON: (text: string) => object }} */ (JSON)

/** False in a browser that would round what it reads. */
export const keepsDigits = typeof rawJSON === 'function'

/** A number that a float would not give back as it was written. */
export class Digits {
  /** @param {string} text */
  constructor(text) {
    this.text = text
  }

  toString() {
    return this.text
  }

  toJSON() {
    return rawJSON(this.text)
  }
}

/**
 * @param {string} text
 * @returns {Json}
 */
export function parse(text) {
  /** @type {(key: string, value: unknown, context?: { source: string }) => unknown} */
  const revive = (_, value, context) =>
    typeof value === 'number' && context && String(value) !== context.source ? new Digits(context.source) : value
  return JSON.parse(text, revive)
}

/**
 * @param {Json | undefined} value
 * @returns {value is JsonObject}
 */
export function isObject(value) {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Digits)
}

/** @type {(a: unknown, b: unknown) => boolean} */
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b)

/** @param {Json | undefined} value */
export function asText(value) {
  return isObject(value) || Array.isArray(value) ? JSON.stringify(value) : String(value ?? '')
}
