import { call, path } from '../api/client.js'
import { valueAt } from '../api/model.js'
import { h } from '../lib/dom.js'
import { asText } from '../lib/json.js'
import { button } from '../ui/button.js'
import { ask } from '../ui/dialog.js'
import { toast } from '../ui/messages.js'
import { createEditor } from './editor.js'

/** @import { Model } from '../api/model.js' */
/** @import { ActionDef, Row } from '../api/types.js' */

/**
 * The buttons of the actions that can run on a record as it is, or without one, those of the toolbar.
 * @param {Model} model
 * @param {() => void} done
 * @param {{ row: Row, etag: string | null, check: () => void }} [record] `check` throws if nothing should run now.
 */
export function actionButtons(model, done, record) {
  const state = asText(record?.row.status ?? record?.row.state)
  const route = record ? model.routeOf(model.idOf(record.row)) : model.route
  return (model.table.actions ?? []).map((action) => {
    const onRow = (action.placement ?? 'row') === 'row'
    const states = action.requiresState ?? action.requires_state ?? []
    if (onRow !== Boolean(record) || (state && states.length && !states.includes(state))) return null
    if (action.type === 'link') return link(action, record?.row ?? {})
    if (!model.operation('post', (onRow ? '/{id}' : '') + path`/action/${action.key}`)) return null
    return button(action.label, () => {
      record?.check()
      return start(action, (body) => call('POST', route + path`/action/${action.key}`, { body, ifMatch: record?.etag }), done)
    })
  })
}

/**
 * @param {ActionDef} action
 * @param {(input: Row) => Promise<unknown>} send
 * @param {() => void} done
 */
async function start({ label, confirm, confirmMessage, fields = [], steps = [] }, send, done) {
  function finish() {
    done()
    toast(`${label}: done`)
  }
  if (!confirm && !confirmMessage && !fields.length && !steps.length) return send({}).then(finish)

  const parts = [{ title: '', description: confirmMessage, fields }, ...steps].map((step) => ({ ...step, editor: createEditor(step.fields ?? []) }))
  const content = parts.map(({ title, description, editor }) => [title && h('h3', {}, title), description && h('p', {}, description), editor.elements])
  const plain = !confirmMessage && !fields.length && !steps.length
  ask(label, plain ? h('p', {}, 'Run this action now?') : content, {
    verb: label,
    run: () => send(Object.fromEntries(parts.flatMap(({ editor }) => Object.entries(editor.given())))),
    done: finish,
  })
}

/**
 * An addon wrote the address, so only the web's own schemes are followed.
 * @param {ActionDef} action
 * @param {Row} row
 */
function link({ label, linkUrl = '' }, row) {
  const url = URL.parse(linkUrl.replaceAll(/\{([\w.]+)\}/g, (_, key) => encodeURIComponent(asText(valueAt(row, key)))), location.origin)
  return url && /^https?:$/.test(url.protocol) && h('a', { class: 'button', href: url.href, target: '_blank', rel: 'noreferrer' }, label)
}
