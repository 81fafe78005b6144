import { h } from '../lib/dom.js'
import { same } from '../lib/json.js'
import { button } from '../ui/button.js'
import { notice } from '../ui/messages.js'
import { table } from '../ui/table.js'
import { cell } from './cells.js'

/** @import { Model } from '../api/model.js' */
/** @import { FieldDef, Row } from '../api/types.js' */

/**
 * Sets a refused edit beside what someone else has saved. Neither choice writes anything.
 * @param {Model} model
 * @param {FieldDef[]} fields
 * @param {{ opened: Row, theirs: Row, mine: Row }} versions `mine` has only the changed fields.
 * @param {{ keep: () => void, discard: () => void }} choices
 */
export function conflictPanel(model, fields, { opened, theirs, mine }, { keep, discard }) {
  const differing = fields.filter(({ key }) => key in mine || !same(opened[key], theirs[key]))
  return h('div', { class: 'conflict stack', tabindex: -1 },
    notice('danger', h('strong', {}, 'Someone else changed this record.'), h('p', {}, 'Your changes are not saved. Keep them and save again, or discard them.')),
    table('Conflict', [
      { label: 'Field', cell: ({ label }) => label },
      { label: 'Saved now', look: 'wrap', cell: (field) => cell(model, field, theirs) },
      { label: 'Yours', look: 'wrap', cell: (field) => (field.key in mine ? cell(model, field, mine) : h('span', { class: 'muted' }, 'Not changed')) },
    ], differing),
    h('div', { class: 'row' }, button('Keep my changes', keep), button('Discard my changes', discard)))
}
