// A role's field and row rules, as a table for each model.

import { session } from '../api/session.js'
import { fill, h } from '../lib/dom.js'
import { rememberFocus } from '../lib/focus.js'
import { asText } from '../lib/json.js'
import { button } from '../ui/button.js'
import { errorsOf, select } from '../ui/form.js'
import { badge, code } from '../ui/parts.js'
import { table } from '../ui/table.js'
import { resourceOf } from './grants.js'

/** @import { PermissionModule, Rule } from '../api/types.js' */

/**
 * @param {PermissionModule[]} catalogue
 * @param {Record<string, Rule>} initial By a model's full name.
 * @param {{ stale: string[], readonly: boolean }} options
 */
export function rulesEditor(catalogue, initial, { stale, readonly }) {
  const rules = new Map(Object.entries(initial).map(([name, rule]) => [name, { ...rule }]))
  const models = catalogue.filter(({ module }) => module !== 'system')
    .flatMap(({ permissions }) => permissions.filter(({ key }) => key.endsWith('.read')).map(({ key }) => resourceOf(key)))
    .filter((name) => session.modelNamed(name))
  const element = h('div', { class: 'stack' })

  /** @param {() => unknown} change */
  const redrawing = (change) => () => {
    const restoreFocus = rememberFocus()
    change()
    draw()
    restoreFocus()
  }

  function draw() {
    const unruled = models.filter((name) => !rules.has(name))
    const which = select(unruled.map((name) => ({ value: name, label: name })), { 'aria-label': 'Model' })
    fill(element,
      [...rules].map(([name, rule]) => errorsOf(`rules.${name}`, h('div', { class: 'stack tight' },
        h('div', { class: 'row' },
          h('h3', {}, session.modelNamed(name)?.title ?? name), code(name),
          stale.some((each) => each === name || each.startsWith(`${name}.`)) && badge('Stale', 'warning'),
          !readonly && h('span', { class: 'end' }, button('Remove', redrawing(() => rules.delete(name)), { look: 'quiet', label: `Remove the rule for ${name}` }))),
        ruleTable(name, rule, readonly)))),
      readonly && !rules.size && h('p', { class: 'muted' }, 'It has none.'),
      !readonly && unruled.length > 0 && h('div', { class: 'row' }, which, button('Add a rule', redrawing(() => rules.set(which.value, {})), { icon: 'plus' })))
  }

  draw()
  return { element, read: () => Object.fromEntries(rules) }
}

/**
 * Changes the rule in place. Columns that only the rule still names are listed too, so that they can be taken out.
 * @param {string} name
 * @param {Rule} rule
 * @param {boolean} disabled
 */
function ruleTable(name, rule, disabled) {
  const model = session.modelNamed(name)
  const hinted = [...(model?.modal.fields ?? []), ...(model?.table.columns ?? [])].map(({ key }) => key).filter((key) => !key.includes('.'))
  const known = model?.columns.size ? [...hinted.filter((key) => model.columns.has(key)), ...model.columns.keys()] : hinted
  const useful = known.filter((key) => !['organization_id', 'tenant_id', 'deleted_at'].includes(key))
  const columns = new Set([...useful, ...(rule.hide ?? []), ...(rule.read_only ?? []), ...Object.keys(rule.rows ?? {})])

  /** @type {(list: 'hide' | 'read_only', label: string, column: string) => HTMLElement} */
  function checkbox(list, label, column) {
    const input = h('input', { type: 'checkbox', 'aria-label': `${label} ${column}`, checked: rule[list]?.includes(column), disabled })
    input.addEventListener('change', () => (rule[list] = [...(rule[list] ?? []).filter((each) => each !== column), ...(input.checked ? [column] : [])]))
    return input
  }

  /** @param {string} column */
  function rowValue(column) {
    const value = rule.rows?.[column]
    const input = h('input', { 'aria-label': `Only rows where ${column} is`, placeholder: 'Any value', value: value === null ? 'null' : value === '' ? '""' : asText(value), disabled })
    input.addEventListener('input', () => {
      rule.rows = { ...rule.rows, [column]: input.value === 'null' ? null : input.value === '""' ? '' : input.value }
      if (!input.value) delete rule.rows[column]
    })
    return errorsOf(`rules.${name}.rows.${column}`, h('div', { class: 'field' }, input))
  }

  return table(`Rule for ${name}`, [
    { label: 'Field', cell: code },
    { label: 'Hide', cell: (column) => !model?.key.includes(column) && checkbox('hide', 'Hide', column) },
    { label: 'Read-only', cell: (column) => checkbox('read_only', 'Read-only', column) },
    { label: 'Only rows where it is', look: 'wrap', cell: rowValue },
  ], [...columns])
}
