import { href } from '../lib/route.js'
import { pageHeader, tabs } from '../ui/parts.js'

/** @import { Model } from '../api/model.js' */
/** @import { Child } from '../lib/dom.js' */

/**
 * @param {Model} model
 * @param {'Records' | 'Trash' | 'API'} current
 * @param {{ badges?: Child, actions?: Child }} [parts]
 */
export function modelHeader(model, current, parts) {
  const path = ['data', model.name]
  const views = [['Records', href(path)], ...(model.may.read && model.may.restore ? [['Trash', href(path, { trashed: 'only' })]] : []), ['API', href([...path, 'api'])]]
  return [pageHeader(model.title, parts), tabs(views.map(([text, address]) => [text, address, text === current]))]
}
