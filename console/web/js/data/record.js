// The drawer in which a record is made, read and edited.

import { ApiError, call, exchange } from '../api/client.js'
import { fill, h } from '../lib/dom.js'
import { currentRoute, setQuery } from '../lib/route.js'
import { button } from '../ui/button.js'
import { ask, dialogBody, dialogFooter, focusFirstField, openDialog, submitButton } from '../ui/dialog.js'
import { form } from '../ui/form.js'
import { toast } from '../ui/messages.js'
import { facts } from '../ui/parts.js'
import { region } from '../ui/region.js'
import { actionButtons } from './actions.js'
import { cell } from './cells.js'
import { conflictPanel } from './conflict.js'
import { createEditor, writableFields } from './editor.js'

/** @import { Model } from '../api/model.js' */
/** @import { FieldDef, Row } from '../api/types.js' */
/** @typedef {{ data: Row, etag: string | null }} Version */

/**
 * @param {Model} model
 * @param {() => void} changed
 */
export function newRecord(model, changed) {
  const editor = createEditor(writableFields(model, 'Create'), model)
  const content = form(save, dialogBody(editor.elements), dialogFooter(button('Cancel', () => dialog.dismiss()), submitButton('Create')))
  const dialog = openDialog(model.modal.createTitle ?? 'New record', content, { shape: 'drawer', unsaved: editor.isChanged })

  async function save() {
    await call('POST', model.route, { body: editor.given() })
    dialog.close()
    toast('Record created')
    changed()
  }
}

/**
 * The address names the record while it is open, so that it can be linked to.
 * @param {Model} model
 * @param {string} id
 * @param {() => void} changed
 */
export function openRecord(model, id, changed) {
  const fields = writableFields(model, 'Update')
  /** @type {ReturnType<typeof createEditor> | undefined} */
  let editor
  /** @type {() => Promise<Version>} */
  const load = () => exchange('GET', model.routeOf(id))
  const dialog = openDialog('Record', region(load, draw).element, { shape: 'drawer', unsaved: () => editor?.isChanged() ?? false, closed: () => showInAddress(null) })
  showInAddress(id)

  /** @param {string} [message] */
  function finish(message) {
    dialog.close()
    if (message) toast(message)
    changed()
  }

  /** @param {Version} opened */
  function draw(opened) {
    const edits = (editor = createEditor(fields, model, opened.data))
    const [conflict, actions, details] = [h('div'), h('div', { class: 'row' }), h('div', { class: 'details' })]
    let version = opened

    /** @param {Version} next */
    function adopt(next) {
      version = next
      dialog.heading.textContent = model.labelOf(next.data)
      fill(conflict)
      fill(actions, actionButtons(model, finish, { row: next.data, etag: next.etag, check: refuseIfEdited }))
      fill(details, facts(allFields(model).filter(({ key }) => !fields.some((each) => each.key === key)).map((each) => [each.label, cell(model, each, next.data)])))
      // On a touch screen that would raise the keyboard over a record that may only be read.
      if (!matchMedia('(pointer: coarse)').matches) queueMicrotask(() => focusFirstField(content))
    }

    function refuseIfEdited() {
      if (edits.isChanged()) throw new Error('Save your changes before you run an action.')
    }

    async function save() {
      const mine = edits.changes()
      if (!Object.keys(mine).length) return dialog.close()
      try {
        await call('PATCH', model.routeOf(id), { body: mine, ifMatch: version.etag })
      } catch (error) {
        if (error instanceof ApiError && error.status === 412) return showConflict(mine, await load())
        throw error
      }
      finish('Changes saved')
    }

    /**
     * @param {Row} mine
     * @param {Version} current
     */
    function showConflict(mine, current) {
      /** @param {(row: Row) => void} take */
      const resolve = (take) => () => {
        take(current.data)
        adopt(current)
      }
      const compared = allFields(model).filter(({ key }) => key !== 'updated_at')
      const panel = conflictPanel(model, compared, { opened: version.data, theirs: current.data, mine }, { keep: resolve(edits.rebase), discard: resolve(edits.reset) })
      fill(conflict, panel)
      fill(actions)
      panel.focus()
    }

    function remove() {
      const fate = model.may.restore ? ' goes to the trash, from where it can be restored.' : ' will be deleted for good.'
      ask('Delete this record?', h('p', {}, h('strong', {}, model.labelOf(version.data)), fate), {
        verb: 'Delete', danger: true,
        run: () => call('DELETE', model.routeOf(id), { ifMatch: version.etag }),
        done: () => finish(model.may.restore ? 'Moved to the trash' : 'Record deleted'),
      })
    }

    const content = form(save,
      dialogBody(conflict, actions, edits.elements, details),
      dialogFooter(
        model.may.delete && button('Delete', remove, { look: 'danger', icon: 'trash' }),
        fields.length ? [button('Cancel', dialog.dismiss), submitButton('Save')] : button('Done', dialog.close)))
    adopt(opened)
    return content
  }
}

/**
 * Every column that is worth showing, the form's own first.
 * @param {Model} model
 * @returns {FieldDef[]}
 */
function allFields(model) {
  const listed = model.modal.fields.filter(({ key }) => model.columns.has(key))
  const rest = [...model.columns]
    .filter(([key]) => !['organization_id', 'tenant_id', 'deleted_at'].includes(key) && !listed.some((each) => each.key === key))
    .map(([key, { title = key }]) => ({ key, label: key === 'id' ? 'ID' : title, type: 'text' }))
  return [...listed.filter(({ hidden }) => !hidden), ...rest.filter(({ key }) => model.key.includes(key)), ...rest.filter(({ key }) => !model.key.includes(key))]
}

/** @param {string | null} id */
function showInAddress(id) {
  const { query } = currentRoute()
  if (id === null) query.delete('open')
  else query.set('open', id)
  setQuery(query, 'replace')
}
