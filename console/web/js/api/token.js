// The token lasts as long as the tab. It is never left in the address bar or the history.

const key = `metacore.token:${location.pathname}`

export const token = () => sessionStorage.getItem(key)

/** @param {string} value */
export const keepToken = (value) => sessionStorage.setItem(key, value)

export const forgetToken = () => sessionStorage.removeItem(key)

/** Moves the token of a `#token=…` link into the tab, and reports whether there was one. */
export function takeLinkedToken() {
  const linked = new URLSearchParams(location.hash.slice(1)).get('token')
  if (linked === null || location.hash.startsWith('#/')) return false
  history.replaceState(null, '', '#/')
  keepToken(linked)
  return true
}

/** The tenant that the token names, for display only. A token that is no JWT names none. */
export function tenant() {
  try {
    /** @type {{ org?: string, tenant_id?: string }} */
    const claims = JSON.parse(atob((token() ?? '').split('.')[1].replaceAll('-', '+').replaceAll('_', '/')))
    return claims.org ?? claims.tenant_id
  } catch {
    return undefined
  }
}
