// Publishing is a dry run first. Only the bundle whose plan is on show can be approved.

import { call } from '../api/client.js'
import { fill, h } from '../lib/dom.js'
import { count } from '../lib/format.js'
import { button } from '../ui/button.js'
import { dialogBody, dialogFooter, openDialog, submitButton } from '../ui/dialog.js'
import { fileChooser } from '../ui/file.js'
import { form } from '../ui/form.js'
import { messageOf, notice, reportFailure, toast } from '../ui/messages.js'
import { badge, code, section } from '../ui/parts.js'
import { loadingState } from '../ui/region.js'
import { capabilityTable } from './status.js'

/** @import { Addon, Publication } from '../api/types.js' */

/** @param {() => Promise<unknown>} changed Also called after a failure, which may leave the addon in error. */
export function openPublish(changed) {
  const preview = h('div', { class: 'stack', 'aria-live': 'polite' })
  const approve = submitButton('Approve and publish')
  /** @type {Blob | undefined} */
  let planned
  let latest = 0

  /** @param {File} file */
  async function plan(file) {
    const turn = ++latest
    approve.disabled = true
    fill(preview, loadingState())
    try {
      // A copy, since the file may change on the disk before it is approved.
      const bundle = new Blob([await file.arrayBuffer()])
      /** @type {[Publication, Addon[]]} */
      const [report, catalogue] = await Promise.all([call('POST', '/addons', { body: bundle, query: { dry_run: 'true' } }), call('GET', '/addons')])
      if (turn !== latest) return
      planned = bundle
      approve.disabled = !report.changed
      fill(preview, describe(report, catalogue.find(({ key }) => key === report.key)))
    } catch (error) {
      if (turn === latest) fill(preview, notice('danger', messageOf(error)))
    }
  }

  async function publish() {
    try {
      /** @type {Publication} */
      const { name, version } = await call('POST', '/addons', { body: planned })
      dialog.close()
      toast(`Published ${name} ${version}`)
    } finally {
      changed().catch(reportFailure)
    }
  }

  approve.disabled = true
  const dialog = openDialog('Publish an addon', form(publish,
    dialogBody(fileChooser('Or drop a .tar.gz, a .zip or a manifest here.', plan), preview),
    dialogFooter(button('Cancel', () => dialog.close()), approve)), { shape: 'wide' })
}

/**
 * @param {Publication} report
 * @param {Addon} [published]
 */
function describe({ name, version, changed, capabilities, statements = [], warnings = [], tenant_isolation: isolation }, published) {
  if (!changed) return notice('success', `${name} ${version} is published already.`)
  const shared = isolation === 'shared'
  const when = shared ? 'run on approval, for every tenant. Migrations are never rolled back.' : 'run in a tenant’s own schema, when it installs or upgrades.'
  return [
    h('div', { class: 'row' }, h('h3', {}, `${name} ${version}`), badge(published ? `Replaces ${published.version}` : 'New addon', 'accent')),
    warnings.map(({ path, message }) => notice('warning', code(path), ' ', message)),
    section('Capabilities', null, capabilityTable(capabilities, published?.capabilities)),
    section('Plan', statements.length ? `${count(statements.length, 'statement')} will ${when}` : 'Publishing changes no table.',
      statements.length > 0 && h('pre', { class: 'plan', tabindex: 0, role: 'group', 'aria-label': 'SQL' }, statements.join('\n\n'))),
  ]
}
