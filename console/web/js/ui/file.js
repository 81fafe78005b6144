import { fill, h } from '../lib/dom.js'
import { button } from './button.js'

/**
 * A place to drop a file, with a button to choose one.
 * @param {string} prompt
 * @param {(file: File) => void} chosen
 */
export function fileChooser(prompt, chosen) {
  const caption = h('p', { class: 'muted' }, prompt)
  const input = h('input', { type: 'file', hidden: true, on: { change: () => take(input.files) } })

  /** @param {FileList | null | undefined} files */
  function take(files) {
    const file = files?.[0]
    if (!file) return
    fill(caption, h('strong', {}, file.name))
    chosen(file)
    // Or choosing the same file again, once it is mended, would be no change.
    input.value = ''
  }

  /** @param {DragEvent} event */
  function drop(event) {
    event.preventDefault()
    take(event.dataTransfer?.files)
  }

  return h('div', { class: 'dropzone', on: { dragover: (event) => event.preventDefault(), drop } },
    button('Choose a file', () => input.click(), { icon: 'upload' }), caption, input)
}
