// The screen and its state are in the fragment, as in #/data/tickets?page=2.

/** @typedef {{ path: string[], query: URLSearchParams }} Route */

/** @returns {Route} */
export function currentRoute() {
  const [, path, query] = /^#?([^?]*)\??(.*)$/.exec(location.hash) ?? []
  return { path: path.split('/').filter(Boolean).map(decode), query: new URLSearchParams(query) }
}

/** @param {string} segment */
function decode(segment) {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/**
 * @param {string[]} path
 * @param {URLSearchParams | Record<string, string>} [query]
 */
export function href(path, query) {
  const search = String(new URLSearchParams(query))
  return `#/${path.map(encodeURIComponent).join('/')}${search && '?'}${search}`
}

/** @param {string[]} path */
export function go(...path) {
  location.hash = href(path)
}

/**
 * Changes the query without drawing the screen again.
 * @param {URLSearchParams} query
 * @param {'push' | 'replace'} how Only a push is a step for the Back button.
 */
export function setQuery(query, how) {
  history[`${how}State`](null, '', href(currentRoute().path, query))
}
