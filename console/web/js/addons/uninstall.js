import { call, download, path } from '../api/client.js'
import { h } from '../lib/dom.js'
import { ask } from '../ui/dialog.js'
import { choice, field, invalid } from '../ui/form.js'

/** @import { Addon } from '../api/types.js' */

const modes = [
  { mode: 'soft', title: 'Keep the data', about: 'Installing again brings it back.' },
  { mode: 'export', title: 'Export the data', about: 'Downloads a zip of every table, and keeps the data too.' },
  { mode: 'hard', title: 'Destroy the data', about: 'Deletes this tenant’s rows for good.' },
]

/**
 * @param {Addon} addon
 * @param {() => void} done
 */
export function askToUninstall({ key, name }, done) {
  let chosen = 'soft'
  const typed = h('input', { autocomplete: 'off', class: 'mono' })
  const confirmation = field('confirmation', `Type “${key}” to confirm`, typed)
  confirmation.hidden = true

  const options = modes.map(({ mode, title, about }) => {
    function change() {
      chosen = mode
      confirmation.hidden = mode !== 'hard'
    }
    const radio = h('input', { type: 'radio', name: 'mode', checked: mode === chosen, 'aria-label': title, 'aria-description': about, on: { change } })
    return choice(radio, h('strong', {}, title), h('span', { class: 'hint' }, about))
  })

  ask(`Uninstall ${name}`, [h('fieldset', { class: 'options', 'aria-label': 'What happens to the data' }, options), confirmation], {
    verb: 'Uninstall', danger: true, done,
    run() {
      if (chosen === 'hard' && typed.value.trim() !== key) throw invalid('confirmation', 'This is not the addon’s key')
      return (chosen === 'export' ? download : call)('DELETE', path`/modules/${key}`, { query: { mode: chosen } })
    },
  })
}
