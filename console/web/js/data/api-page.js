// How to call a model from outside, as far as this caller may.

import { apiURL, download, path } from '../api/client.js'
import { kindOf } from '../api/model.js'
import { token } from '../api/token.js'
import { h } from '../lib/dom.js'
import { asText } from '../lib/json.js'
import { button } from '../ui/button.js'
import { copyable, copyButton } from '../ui/copy.js'
import { badge, code, section } from '../ui/parts.js'
import { table } from '../ui/table.js'
import { modelHeader } from './header.js'
import { inputFor } from './inputs.js'

/** @import { Model } from '../api/model.js' */
/** @import { Schema } from '../api/types.js' */
/** @import { Json } from '../lib/json.js' */

/** @param {string} text */
const shellQuote = (text) => `'${text.replaceAll("'", String.raw`'\''`)}'`

/** @param {Model} model */
export function apiScreen(model) {
  const actions = [
    copyButton(`export TOKEN=${shellQuote(token() ?? '')}`, 'Copy my token', 'Copy my token'),
    button('OpenAPI', () => download('GET', '/openapi.json', {}, 'openapi.json'), { icon: 'download' }),
  ]
  const { required = [], properties: writable = {} } = model.schema('Create')
  /** @param {string} name */
  const order = (name) => (model.key.includes(name) ? -1 : (model.modal.fields.findIndex(({ key }) => key === name) + 1 || Infinity))
  return [
    modelHeader(model, 'API', { actions }),
    section('Requests', ['These read your token from ', code('$TOKEN'), ', and a record’s key from ', code('$ID'), '.'],
      requests(model).map(([title, line]) => copyable(title, line))),
    section('Fields', ['Filter on one with ', code('f_<field>=<operator>:<value>'), ', and sort with ', code('sortBy'), ' and ', code('order'), '.'],
      table('Fields', [
        { label: 'Name', cell: ([name]) => code(name) },
        { label: 'Type', cell: ([, schema]) => schema.format ?? [schema.type ?? 'json'].flat()[0] },
        {
          label: 'Notes', look: 'wrap',
          cell: ([name, schema]) => h('span', { class: 'row' },
            model.key.includes(name) && badge('Key', 'accent'),
            required.includes(name) && badge('Required', 'warning'),
            (writable[name] ?? schema).readOnly && badge('Read-only'),
            schema.maxLength && `Up to ${schema.maxLength} characters`,
            schema.enum?.map((value) => value !== null && code(asText(value)))),
        },
      ], [...model.columns].sort(([a], [b]) => order(a) - order(b) || 0))),
  ]
}

/**
 * @param {Model} model
 * @returns {[title: string, line: string][]}
 */
function requests(model) {
  const { properties = {}, required = [] } = model.schema('Create')
  const changeable = Object.entries(model.schema('Update').properties ?? {}).filter(([, schema]) => !schema.readOnly)
  const change = changeable.find(([name]) => required.includes(name)) ?? changeable[0]
  const actions = (model.table.actions ?? []).map(({ key, label, placement = 'row', fields = [], steps = [] }) => ({
    title: label, method: 'post', suffix: (placement === 'row' ? '/{id}' : '') + path`/action/${key}`,
    flags: json([...fields, ...steps.flatMap((step) => step.fields ?? [])].filter((field) => field.required)
      .map((field) => [field.key, field.options?.[0]?.value ?? samples[inputFor(field).kind]])),
  }))
  /** @type {{ title: string, method: string, suffix: string, query?: string, flags?: string[] }[]} */
  const all = [
    { title: 'List records', method: 'get', suffix: '', query: '?page=1&per_page=20' },
    { title: 'Search', method: 'get', suffix: '', query: '?search=example' },
    { title: 'Get a record', method: 'get', suffix: '/{id}' },
    { title: 'Create a record', method: 'post', suffix: '', flags: json(required.map((name) => [name, sample(properties[name])])) },
    { title: 'Change a record', method: 'patch', suffix: '/{id}', flags: json(change ? [[change[0], sample(change[1])]] : []) },
    ...actions,
    { title: 'Delete a record', method: 'delete', suffix: '/{id}' },
    { title: 'Restore a record', method: 'post', suffix: '/{id}/restore' },
    { title: 'Export', method: 'get', suffix: '/export', query: '?format=csv', flags: [`-o ${model.name}.csv`] },
    { title: 'Import', method: 'post', suffix: '/import', flags: [`-F file=@${model.name}.csv`] },
  ]
  return all.filter(({ method, suffix }) => model.operation(method, suffix)).map(({ title, method, suffix, query = '', flags = [] }) => {
    const verb = method === 'get' ? '' : `-X ${method.toUpperCase()} `
    const first = `curl ${verb}"${apiURL}${model.route}${suffix.replace('{id}', '$ID')}${query}"`
    return [title, [first, '-H "Authorization: Bearer $TOKEN"', ...flags].join(' \\\n  ')]
  })
}

/** @param {[name: string, value: Json][]} members */
const json = (members) => ["-H 'Content-Type: application/json'", `-d ${shellQuote(JSON.stringify(Object.fromEntries(members)))}`]

const samples = { text: 'Example', number: 1, boolean: true, date: '2030-01-31', moment: '2030-01-31T12:00:00Z', uuid: '00000000-0000-4000-8000-000000000000', json: {} }

/**
 * @param {Schema} schema
 * @returns {Json}
 */
function sample(schema) {
  const kind = kindOf(schema)
  return schema.enum?.[0] ?? schema.minimum ?? (kind === 'text' ? samples.text.slice(0, schema.maxLength) : samples[kind])
}
