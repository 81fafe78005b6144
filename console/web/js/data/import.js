// An import is tried and rolled back first, so that its problems can be read before anything is stored.

import { ApiError, call, download } from '../api/client.js'
import { fill, h } from '../lib/dom.js'
import { count, sentence } from '../lib/format.js'
import { button } from '../ui/button.js'
import { dialogBody, dialogFooter, openDialog, submitButton } from '../ui/dialog.js'
import { fileChooser } from '../ui/file.js'
import { field, form, select } from '../ui/form.js'
import { messageOf, notice, toast } from '../ui/messages.js'
import { nothing } from '../ui/parts.js'
import { loadingState } from '../ui/region.js'
import { table } from '../ui/table.js'

/** @import { Model } from '../api/model.js' */
/** @import { ImportReport } from '../api/types.js' */

/**
 * @param {Model} model
 * @param {() => void} changed
 */
export function openImport(model, changed) {
  const settings = settingsOf(model)
  const preview = h('div', { class: 'stack', 'aria-live': 'polite' })
  const submit = submitButton('Import')
  /** @type {File | undefined} */
  let file
  let latest = 0

  /**
   * A refusal that carries a report is an answer like any other.
   * @param {string} route
   * @param {File} upload
   * @returns {Promise<ImportReport>}
   */
  async function send(route, upload) {
    const body = new FormData()
    body.set('file', upload)
    const query = new URLSearchParams(settings.map(({ name, control }) => [name, control.value]).filter(([, value]) => value))
    try {
      return await call('POST', model.route + route, { body, query })
    } catch (error) {
      if (error instanceof ApiError && error.report) return error.report
      throw error
    }
  }

  async function check() {
    if (!file) return
    const turn = ++latest
    submit.disabled = true
    fill(preview, loadingState())
    try {
      const report = await send('/import/validate', file)
      if (turn === latest) show(report)
    } catch (error) {
      if (turn === latest) fill(preview, notice('danger', messageOf(error)))
    }
  }

  /** @param {ImportReport} report */
  function show(report) {
    submit.disabled = report.errors.length > 0 || !report.valid
    fill(preview, describe(report))
  }

  async function store() {
    if (!file) return
    const report = await send('/import', file)
    if (report.errors.length) return show(report)
    dialog.close()
    toast(`Imported ${count(report.created + report.updated, 'row')}`)
    changed()
  }

  submit.disabled = true
  const chooser = fileChooser('Or drop a CSV, Excel or JSON file here.', (chosen) => {
    file = chosen
    void check()
  })
  const options = h('details', { on: { change: check } }, h('summary', {}, 'Options'),
    h('div', { class: 'columns' }, settings.map(({ name, label, control }) => field(name, label, control, { hint: h('code', {}, name) }))))
  const template = button('Template', () => download('GET', `${model.route}/export/template`), { look: 'quiet', icon: 'download', label: 'Download a template' })
  const dialog = openDialog(`Import into ${model.title}`,
    form(store, dialogBody(chooser, options, preview), dialogFooter(template, button('Cancel', () => dialog.close()), submit)), { shape: 'wide' })
}

/** @param {ImportReport} report */
function describe({ total, valid, errors, warnings }) {
  const remarks = warnings.map((warning) => notice('warning', sentence(warning)))
  if (!errors.length) return [valid ? notice('success', `${count(valid, 'row')} can be imported.`) : notice('warning', 'The file has no rows.'), remarks]
  return [
    notice('danger', h('strong', {}, 'Nothing is imported until these problems are mended.'),
      h('p', {}, `${valid.toLocaleString()} of ${count(total, 'row')} passed.`, errors.length >= 100 && ' Only the first 100 problems are listed.')),
    remarks,
    table('Problems', [
      { label: 'Row', look: 'number', cell: ({ row }) => row },
      { label: 'Column', cell: ({ column }) => column ?? nothing() },
      { label: 'Problem', look: 'wrap', cell: ({ message }) => sentence(message) },
    ], errors),
  ]
}

/**
 * The parameters that settle what a file leaves open. A problem names the one to set.
 * @param {Model} model
 */
function settingsOf(model) {
  /** @type {(labels: Record<string, string>) => HTMLSelectElement} */
  const among = (labels) => select(Object.entries(labels).map(([value, label]) => ({ value, label })))
  const keys = model.choices('post', '', 'on_conflict').map((key) => [key, `Update by ${key}`])
  return [
    ...(keys.length ? [{ name: 'on_conflict', label: 'Existing records', control: among({ '': 'Never update', ...Object.fromEntries(keys) }) }] : []),
    { name: 'date_order', label: 'Dates', control: among({ '': 'Detect', dmy: 'Day, month, year', mdy: 'Month, day, year', ymd: 'Year, month, day' }) },
    { name: 'decimal', label: 'Decimals', control: among({ '': 'Detect', point: '1,234.5', comma: '1.234,5' }) },
    { name: 'timezone', label: 'Time zone', control: h('input', { placeholder: 'UTC' }) },
    { name: 'sheet', label: 'Sheet', control: h('input', { placeholder: 'Detect' }) },
    { name: 'encoding', label: 'Encoding', control: h('input', { placeholder: 'Detect' }) },
    { name: 'delimiter', label: 'Delimiter', control: h('input', { placeholder: 'Detect' }) },
  ]
}
