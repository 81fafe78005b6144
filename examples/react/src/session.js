import { useMetadataCache } from '@asteby/metacore-runtime-react'

const key = 'token'

/**
 * Returns this tab's token. One given as `#token=` replaces it, and leaves the address bar.
 * @returns {string | null}
 */
export function currentToken() {
  const given = tokenInAddress()
  if (given) {
    history.replaceState(null, '', location.pathname + location.search)
    store(given)
  }
  return sessionStorage.getItem(key)
}

/** @returns {string | null} */
export function tokenInAddress() {
  return new URLSearchParams(location.hash.slice(1)).get(key)
}

/** @param {string} token */
export function signIn(token) {
  store(token)
  location.reload()
}

export function signOut() {
  forget()
  location.assign('/')
}

/** @param {string} token */
function store(token) {
  forget()
  sessionStorage.setItem(key, token)
}

// The client keeps rows in session storage and metadata in local storage, under
// keys that name no user, and would show them to the next one.
function forget() {
  sessionStorage.clear()
  useMetadataCache.getState().clearAll()
}
