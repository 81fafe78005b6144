/** @param {Element} element */
const nameOf = (element) => element.getAttribute('aria-label') ?? element.textContent

/**
 * Returns a function that puts the focus back if it has been lost meanwhile. An element
 * that was drawn again is known by its name.
 */
export function rememberFocus() {
  const before = document.activeElement
  return () => {
    if (!before || before === document.body || document.activeElement !== document.body) return
    const scope = [...document.querySelectorAll('dialog')].at(-1) ?? document.querySelector('main')
    const twin = [...(scope?.querySelectorAll(before.localName) ?? [])].find((element) => nameOf(element) === nameOf(before))
    const next = twin instanceof HTMLElement ? twin : scope
    next?.focus({ preventScroll: true })
  }
}
