import { h } from '../lib/dom.js'
import { parse } from '../lib/json.js'
import { token } from './token.js'

/** @import { Failure, PageMeta } from './types.js' */

export const apiURL = location.origin + (document.querySelector('meta[name=api]')?.getAttribute('content') ?? '')

/** Fires `unauthenticated` when the server refuses the token. */
export const apiEvents = new EventTarget()

export class ApiError extends Error {
  /**
   * @param {number} status 0 if the server gave none.
   * @param {Failure} failure
   */
  constructor(status, failure) {
    super(failure.message ?? `The server answered ${status}.`)
    this.status = status
    this.fields = failure.errors ?? {}
    this.report = failure.data
  }
}

/**
 * A tag for paths, which escapes each value as one segment.
 * @param {TemplateStringsArray} parts
 * @param {string[]} values
 */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent))

/**
 * @typedef {object} Options
 * @property {URLSearchParams | Record<string, string>} [query]
 * @property {object} [body] A file or a form goes as it is, and anything else as JSON.
 * @property {string | null} [ifMatch]
 */

/**
 * Throws an ApiError for anything but a success.
 * @param {string} method
 * @param {string} route
 * @param {Options} options
 */
async function send(method, route, { query, body, ifMatch }) {
  const url = new URL(apiURL + route)
  for (const [name, value] of new URLSearchParams(query)) url.searchParams.append(name, value)
  const sent = token()
  const raw = body === undefined || body instanceof Blob || body instanceof FormData
  const response = await fetch(url, {
    method,
    headers: { Authorization: `Bearer ${sent}`, ...(!raw && { 'Content-Type': 'application/json' }), ...(ifMatch && { 'If-Match': ifMatch }) },
    body: raw ? body : JSON.stringify(body),
    // Records do not belong on the disk of whoever looked at them.
    cache: 'no-store',
  }).catch(() => {
    throw new ApiError(0, { message: 'The server cannot be reached.' })
  })
  if (response.ok) return response
  // A proxy may answer with anything.
  const failure = await response.text().then(parse).catch(() => null)
  if (response.status === 401 && sent === token()) apiEvents.dispatchEvent(new Event('unauthenticated'))
  throw new ApiError(response.status, /** @type {Failure} */ (failure ?? {}))
}

/**
 * @template T
 * @param {string} method
 * @param {string} route
 * @param {Options} [options]
 * @returns {Promise<{ data: T, meta: PageMeta, etag: string | null }>}
 */
export async function exchange(method, route, options = {}) {
  const response = await send(method, route, options)
  const { data, meta } = /** @type {{ data: T, meta: PageMeta }} */ (parse(await response.text()))
  // A proxy that compresses marks the tag as weak, which If-Match never accepts.
  return { data, meta, etag: response.headers.get('ETag')?.replace(/^W\//, '') ?? null }
}

/**
 * Returns the answer's `data`.
 * @template T
 * @param {string} method
 * @param {string} route
 * @param {Options} [options]
 * @returns {Promise<T>}
 */
export async function call(method, route, options) {
  return /** @type {T} */ ((await exchange(method, route, options)).data)
}

/**
 * Returns an answer that is outside the envelope.
 * @template T
 * @param {string} route
 * @returns {Promise<T>}
 */
export async function getBare(route) {
  return /** @type {T} */ (parse(await (await send('GET', route, {})).text()))
}

/**
 * Saves the answer as a file. A plain link could not send the token.
 * @param {string} method
 * @param {string} route
 * @param {Options} [options]
 * @param {string} [fallback] The file's name, if the server gives none.
 */
export async function download(method, route, options = {}, fallback = 'download') {
  const response = await send(method, route, options)
  const [, name = fallback] = /filename="?([^";]+)/.exec(response.headers.get('Content-Disposition') ?? '') ?? []
  const url = URL.createObjectURL(await response.blob())
  h('a', { href: url, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(url), 60_000)
}
