// Signs in, and then draws the screen that the address names.

import { ApiError, apiEvents } from './api/client.js'
import { session } from './api/session.js'
import { forgetToken, takeLinkedToken, token } from './api/token.js'
import { fill } from './lib/dom.js'
import { keepsDigits } from './lib/json.js'
import { createFrame } from './shell/frame.js'
import { gate, signInScreen } from './shell/sign-in.js'
import { dropDialogs } from './ui/dialog.js'
import { emptyState, errorState, loadingState } from './ui/region.js'

const root = /** @type {HTMLElement} */ (document.getElementById('app'))
/** @type {ReturnType<typeof createFrame> | undefined} */
let frame

function leave() {
  dropDialogs()
  frame?.destroy()
  frame = undefined
}

/** @param {string} [reason] */
function signOut(reason) {
  leave()
  forgetToken()
  fill(root, signInScreen(start, reason))
  root.querySelector('input')?.focus()
}

async function start() {
  const used = token()
  if (!used) return signOut()
  leave()
  fill(root, gate(loadingState()))
  try {
    await session.load()
  } catch (error) {
    if (!(error instanceof ApiError)) reportError(error)
    if (token() === used) fill(root, gate(errorState(error, start)))
    return
  }
  if (token() !== used) return
  leave()
  frame = createFrame(() => signOut())
  fill(root, frame.element)
  frame.navigate()
}

apiEvents.addEventListener('unauthenticated', () => signOut('The token is not valid, or has expired.'))
addEventListener('hashchange', () => (takeLinkedToken() && keepsDigits ? start() : frame?.navigate()))

takeLinkedToken()
if (keepsDigits) void start()
else fill(root, gate(emptyState('alert', 'This browser is too old', 'It would round large numbers in your records. Please update it.')))
