/**
 * Returns a function that has `run` called once it has not been called for a moment.
 * @param {() => void} run
 * @param {AbortSignal} [signal] Cancels a call that is waiting.
 */
export function debounced(run, signal) {
  let timer = 0
  return () => {
    clearTimeout(timer)
    timer = setTimeout(() => signal?.aborted || run(), 200)
  }
}

/**
 * Returns a function that has `run` called one at a time, with a pause between, and always after the last call.
 * @param {() => Promise<void>} run
 * @param {AbortSignal} signal
 */
export function throttled(run, signal) {
  let wanted = false
  let running = false
  return async () => {
    wanted = true
    if (running) return
    running = true
    while (wanted && !signal.aborted) {
      wanted = false
      await run()
      await new Promise((resume) => setTimeout(resume, 500))
    }
    running = false
  }
}
