const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' })
// A date has no zone, and in the reader's it could fall on the day before.
const day = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' })

/** @type {(format: Intl.DateTimeFormat) => (text: string) => string} */
const formatter = (format) => (text) => (Number.isNaN(Date.parse(text)) ? text : format.format(new Date(text)))

export const formatMoment = formatter(moment)
export const formatDay = formatter(day)

/** @type {(n: number, noun: string) => string} */
export const count = (n, noun) => `${n.toLocaleString()} ${noun}${n === 1 ? '' : 's'}`

/** @param {string} text */
export const capitalize = (text) => text.charAt(0).toUpperCase() + text.slice(1)

/**
 * Capitalizes a server's message, unless it starts with an identifier.
 * @param {string} text
 */
export const sentence = (text) => (/^[a-z]+ /.test(text) ? capitalize(text) : text)

/** @param {string} key */
export const humanize = (key) => capitalize(key.replaceAll(/[_-]/g, ' '))
