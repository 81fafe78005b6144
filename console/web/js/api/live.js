import { apiURL } from './client.js'
import { token } from './token.js'

/** The server closes with this when trying again cannot help. */
const policyViolation = 1008

/**
 * Follows a model's writes over the WebSocket, until the signal aborts.
 * @param {string} model
 * @param {AbortSignal} signal
 * @param {object} listeners
 * @param {() => void} listeners.changed Rows may have changed. That is so after each connection too, as events may have been missed.
 * @param {(live: boolean) => void} listeners.connected
 */
export function watch(model, signal, { changed, connected }) {
  let failures = 0

  function connect() {
    if (signal.aborted) return
    const socket = new WebSocket(`${apiURL.replace(/^http/, 'ws')}/ws?token=${encodeURIComponent(token() ?? '')}`)
    const close = () => socket.close()
    signal.addEventListener('abort', close)
    socket.addEventListener('open', () => socket.send(JSON.stringify({ type: 'SUBSCRIBE', models: [model.toLowerCase()] })))
    socket.addEventListener('message', (event) => {
      /** @type {{ type: string }} */
      const { type } = JSON.parse(event.data)
      if (type === 'DATA_SUBSCRIBED') {
        failures = 0
        connected(true)
      }
      if (['DATA_SUBSCRIBED', 'DATA_EVENT', 'DATA_EVENTS_DROPPED'].includes(type)) changed()
    })
    socket.addEventListener('close', ({ code }) => {
      signal.removeEventListener('abort', close)
      connected(false)
      // The spread keeps a restarted server from getting all its tabs back at once.
      if (code !== policyViolation) setTimeout(connect, Math.min(500 * 2 ** failures++, 30_000) * (0.5 + Math.random()))
    })
  }
  connect()
}
