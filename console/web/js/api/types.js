// The API's answers, as far as the console reads them. /openapi.json has the whole of each.

/** @import { Json, JsonObject } from '../lib/json.js' */

/** @typedef {JsonObject} Row */
/** @typedef {{ page: number, per_page: number, total: number, last_page: number }} PageMeta */
/** @typedef {{ code: string, message?: string, params?: JsonObject }} FieldError */
/** @typedef {{ message?: string, code?: string, errors?: Record<string, FieldError[]>, data?: ImportReport }} Failure */

/** @typedef {{ value: string, label: string, color?: string }} Option */
/**
 * @typedef {object} Definition What columns, filters and fields have in common.
 * @property {string} key
 * @property {string} label
 * @property {string} type
 * @property {Option[]} [options]
 * @property {string} [ref]
 * @property {string} [searchEndpoint]
 */
/** @typedef {Definition & { sortable: boolean, filterable?: boolean, hidden?: boolean, visibility?: string }} ColumnDef */
/** @typedef {Definition & { column?: string }} FilterDef */
/** @typedef {Definition & { required?: boolean, readonly?: boolean, hidden?: boolean, placeholder?: string, defaultValue?: Json }} FieldDef */
/**
 * @typedef {object} ActionDef
 * @property {string} key
 * @property {string} label
 * @property {string} [placement]
 * @property {string} [type]
 * @property {string} [linkUrl]
 * @property {boolean} [confirm]
 * @property {string} [confirmMessage]
 * @property {string[]} [requiresState]
 * @property {string[]} [requires_state]
 * @property {FieldDef[]} [fields]
 * @property {{ title: string, description?: string, fields?: FieldDef[] }[]} [steps]
 */
/**
 * @typedef {object} TableMetadata
 * @property {string} title
 * @property {ColumnDef[]} columns
 * @property {FilterDef[]} [filters]
 * @property {ActionDef[]} [actions]
 * @property {string} [searchPlaceholder]
 * @property {number} [defaultPerPage]
 * @property {boolean} [canExport]
 * @property {boolean} [canImport]
 */
/** @typedef {{ fields: FieldDef[], createTitle?: string }} ModalMetadata */
/** @typedef {{ tables: Record<string, TableMetadata>, modals: Record<string, ModalMetadata> }} AllMetadata */

/**
 * @typedef {object} Schema
 * @property {string | string[]} [type]
 * @property {string} [title]
 * @property {string} [format]
 * @property {boolean} [readOnly]
 * @property {Json[]} [enum]
 * @property {Json} [minimum]
 * @property {number} [maxLength]
 * @property {string[]} [required]
 * @property {Record<string, Schema>} [properties]
 */
/** @typedef {{ summary: string, parameters?: { name?: string, $ref?: string, schema?: Schema }[] }} Operation */
/** @typedef {{ paths: Record<string, Record<string, Operation> | undefined>, components: { schemas: Record<string, Schema | undefined> } }} OpenAPI */

/** @typedef {{ row: number, column?: string, message: string }} ImportProblem */
/** @typedef {{ total: number, valid: number, created: number, updated: number, errors: ImportProblem[], warnings: string[] }} ImportReport */

/** @typedef {{ kind: string, target: string, reason?: string }} Capability */
/**
 * @typedef {object} Addon
 * @property {string} key
 * @property {string} name
 * @property {string} [description]
 * @property {string} version
 * @property {'shared' | 'schema-per-tenant'} tenant_isolation
 * @property {'enabled' | 'error' | 'migrating'} status
 * @property {string} [migrationError]
 * @property {Capability[]} capabilities
 */
/** @typedef {Addon & { changed: boolean, statements?: string[], warnings?: { path: string, message: string }[] }} Publication */
/**
 * @typedef {object} Installation
 * @property {string} key
 * @property {string} version
 * @property {'enabled' | 'disabled' | 'error' | 'deleted'} status
 * @property {string} [migrationError]
 * @property {string} schema
 * @property {JsonObject} settings
 * @property {string} installed_at
 * @property {string} [secret]
 */
/**
 * @typedef {object} TableDescription
 * @property {string} name
 * @property {string} table
 * @property {{ name: string, type: string, pk?: boolean }[]} columns
 * @property {{ fk: string, references: string }[]} relations
 */

/** @typedef {{ key: string, description: string }} Permission */
/** @typedef {{ module: string, name: string, disabled: boolean, permissions: Permission[] }} PermissionModule */
/** @typedef {{ hide?: string[], read_only?: string[], rows?: JsonObject }} Rule */
/**
 * @typedef {object} Role
 * @property {string} id
 * @property {string} name
 * @property {string} description
 * @property {string[]} permission_ids
 * @property {Record<string, Rule>} rules
 * @property {boolean} built_in
 * @property {string[]} stale_permissions
 * @property {string[]} stale_rules
 * @property {string[]} disabled_modules
 */
/** @typedef {{ role_id: string, name: string, modules: string[] }} Assignment */
/** @typedef {{ user_id: string, roles: string[], permissions: string[], grants: string[] }} Effective */
/**
 * @typedef {object} App
 * @property {string} id
 * @property {string} name
 * @property {string} client_id
 * @property {string} [client_secret]
 * @property {'active' | 'suspended' | 'revoked'} status
 * @property {string[]} permissions
 * @property {string[]} organizations
 * @property {boolean} spans
 * @property {string} created_at
 */
/**
 * @typedef {object} AuditEntry
 * @property {string} id
 * @property {string} created_at
 * @property {string} action
 * @property {string} actor_type
 * @property {string} [actor_uid]
 * @property {string} [app_id]
 * @property {string} [target]
 * @property {string} [target_id]
 * @property {JsonObject} [old_values]
 * @property {JsonObject} [new_values]
 * @property {Record<string, string>} [details]
 * @property {number} count
 */

export {}
