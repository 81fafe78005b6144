// Tables as boxes, each to the right of those that it refers to.

import { h, svg } from '../lib/dom.js'

/** @import { TableDescription } from '../api/types.js' */
/** @typedef {TableDescription & { x: number, y: number, outside?: boolean }} Box */

const size = { width: 256, heading: 36, row: 24, gapX: 88, gapY: 28, margin: 24, inset: 12, characters: 32 }

/** @param {TableDescription} table */
const heightOf = ({ columns }) => size.heading + (columns.length && columns.length * size.row + 8)

/** @type {(box: Box, row: number) => number} The heading is row -1. */
const middleOf = (box, row) => box.y + (row < 0 ? size.heading / 2 : size.heading + 4 + (row + 0.5) * size.row)

/** @type {(text: string, most: number) => string} */
const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text)

/**
 * @param {string} label
 * @param {TableDescription[]} tables
 */
export function diagram(label, tables) {
  const boxes = layOut(tables)
  const references = [...boxes.values()].flatMap((from) => from.relations.map(({ fk, references: to }) => ({ from, fk, to: /** @type {Box} */ (boxes.get(to)) })))
  const width = Math.max(...[...boxes.values()].map(({ x }) => x)) + size.width + size.gapX / 2
  const height = Math.max(...[...boxes.values()].map((box) => box.y + heightOf(box))) + size.margin
  const spoken = references.map(({ from, fk, to }) => `${from.name}.${fk} refers to ${to.name}.`)
  return h('div', { class: 'scroller diagram', role: 'group', 'aria-label': label, tabindex: 0 },
    svg('svg', { width, height, role: 'img', 'aria-label': [`${tables.map(({ name }) => name).join(', ')}.`, ...spoken].join(' ') },
      references.map(({ from, fk, to }) => arrow(from, fk, to)), [...boxes.values()].map(drawBox)))
}

/**
 * @param {TableDescription[]} tables
 * @returns {Map<string, Box>} By `schema.table`, with a bare box for each target outside the addon.
 */
function layOut(tables) {
  /** @type {Map<string, Box>} */
  const boxes = new Map(tables.map((table) => [table.table, { ...table, x: 0, y: 0 }]))
  for (const { references: name } of tables.flatMap(({ relations }) => relations)) {
    if (!boxes.has(name)) boxes.set(name, { name, table: name, columns: [], relations: [], x: 0, y: 0, outside: true })
  }

  /** @type {Map<string, number>} */
  const depths = new Map()
  /** @type {(name: string) => number} */
  const depthOf = (name) => {
    if (!depths.has(name)) {
      depths.set(name, -1) // ends a cycle
      depths.set(name, Math.max(-1, ...(boxes.get(name)?.relations ?? []).map(({ references }) => depthOf(references))) + 1)
    }
    return depths.get(name) ?? 0
  }

  /** @type {number[]} */
  const bottoms = []
  /** @type {(box: Box, column: number) => void} */
  const place = (box, column) => {
    box.x = size.margin + column * (size.width + size.gapX)
    box.y = bottoms[column] ?? size.margin
    bottoms[column] = box.y + heightOf(box) + size.gapY
  }
  const targets = new Set(tables.flatMap(({ relations }) => relations.map(({ references }) => references)))
  const { linked = [], alone = [] } = Object.groupBy(boxes.values(), (box) => (box.relations.length || targets.has(box.table) ? 'linked' : 'alone'))
  for (const box of linked) place(box, depthOf(box.table))
  // Tables that stand alone fill the shortest of at least three columns.
  for (const box of alone) {
    const heights = Array.from({ length: Math.max(3, bottoms.length) }, (_, column) => bottoms[column] ?? 0)
    place(box, heights.indexOf(Math.min(...heights)))
  }
  return boxes
}

/** @param {Box} box */
function drawBox(box) {
  const [left, right] = [box.x + size.inset, box.x + size.width - size.inset]
  return svg('g', { class: box.outside ? 'box outside' : 'box' },
    svg('rect', { x: box.x, y: box.y, width: size.width, height: heightOf(box), rx: 8 }),
    svg('text', { class: 'name', x: left, y: middleOf(box, -1) }, svg('title', {}, box.table), shorten(box.name, size.characters - 3)),
    !box.outside && svg('path', { d: `M${box.x} ${box.y + size.heading}h${size.width}` }),
    box.columns.map(({ name, type, pk }, row) => {
      const shownType = shorten(type.replace(/^\w+\./, ''), 13)
      const role = pk ? 'key' : box.relations.some(({ fk }) => fk === name) && 'reference'
      return [
        svg('text', { class: role, x: left, y: middleOf(box, row) }, svg('title', {}, `${name} ${type}`), shorten(name, size.characters - shownType.length - 1)),
        svg('text', { class: 'type', x: right, y: middleOf(box, row) }, shownType),
      ]
    }))
}

/**
 * From a column to the right edge of its target's key. One that cannot go leftwards loops round on the right.
 * @param {Box} from
 * @param {string} column
 * @param {Box} to
 */
function arrow(from, column, to) {
  const leftwards = to.x < from.x
  const [x1, y1] = [leftwards ? from.x : from.x + size.width, middleOf(from, from.columns.findIndex(({ name }) => name === column))]
  const [x2, y2] = [to.x + size.width, middleOf(to, to.columns.findIndex(({ pk }) => pk))]
  const bend = size.gapX / 2
  return svg('g', { class: 'arrow' },
    svg('path', { d: `M${x1} ${y1}C${x1 + (leftwards ? -bend : bend)} ${y1} ${x2 + bend} ${y2} ${x2 + 1} ${y2}m7 -4l-7 4 7 4` }),
    svg('circle', { cx: x1, cy: y1, r: 3.5 }))
}
