# What every document has. A name here has no dot, which keeps it apart from the models'.
# Between braces YAML splits at a comma, so quote a description that has one.

headers:
  X-Request-ID: { required: true, schema: &string { type: string }, description: "The request's own, if it sent a plain one." }
  ETag: { schema: *string, description: A digest of what the caller sees. A part of a record has none after an update. }
  Idempotent-Replayed: { schema: { type: string, enum: ["true"] }, description: "This is the first answer again, without any secret that it held." }
  Content-Disposition: { schema: *string, description: The name of the file. }
  Retry-After: { required: true, schema: &integer { type: integer }, description: Seconds to wait. }

parameters:
  X-Organization-ID: { name: X-Organization-ID, in: header, schema: &uuid { type: string, format: uuid }, description: "A machine's tenant, unless its app has only one." }
  If-Match: { name: If-Match, in: header, schema: *string, description: Answers 412 unless the record has this `ETag`. }
  If-None-Match: { name: If-None-Match, in: header, schema: *string, description: May answer 304 if the `ETag` is still this. }
  Idempotency-Key: { name: Idempotency-Key, in: header, schema: { type: string, maxLength: 255 }, description: A repeat within 24 hours gets the first answer. }

  page: { name: page, in: query, schema: &positive { type: integer, minimum: 1 } }
  per_page: { name: per_page, in: query, schema: *positive, description: The default is 20. More than the server's limit is lowered to it. }
  cursor: { name: cursor, in: query, schema: *string, description: "Pages in place of `page`. It is empty for the first, and then `meta.next_cursor`." }
  count: { name: count, in: query, schema: &boolean { type: boolean }, description: "`false` leaves out `total` and `last_page`." }
  order: { name: order, in: query, schema: { type: string, enum: [asc, desc] } }
  search: { name: search, in: query, schema: *string, description: "A substring, ignoring case and accents." }
  search_columns: { name: search_columns, in: query, schema: *string, description: A comma list of the columns to search. }
  trashed: { name: trashed, in: query, schema: { type: string, enum: [only, with] }, description: Brings in deleted rows. }
  q: { name: q, in: query, schema: *string, description: What to look for. }
  limit: { name: limit, in: query, schema: *positive, description: "The default is 20, or 50 for facets." }
  filter_value: { name: filter_value, in: query, schema: *string, description: "What the rows must have, where the host has named a column for it." }
  aggregate: { name: aggregate, in: query, schema: *string, description: "A comma list of `count`, `sum`, `avg`, `min` or `max` with a column, as in `sum:total`." }
  group_by: { name: group_by, in: query, schema: *string, description: A comma list of columns. }
  columns: { name: columns, in: query, schema: *string, description: A comma list of the columns to export. }
  column_labels: { name: column_labels, in: query, schema: *string, description: A JSON object of headers by column. }

  date_order: { name: date_order, in: query, schema: { type: string, enum: [dmy, mdy, ymd] }, description: How to read `03/04/2026`. }
  decimal: { name: decimal, in: query, schema: { type: string, enum: [point, comma] }, description: How to read `1.234`. }
  encoding: { name: encoding, in: query, schema: *string, description: That of a file that is not Unicode. }
  delimiter: { name: delimiter, in: query, schema: *string, description: What parts the cells. }
  sheet: { name: sheet, in: query, schema: *string, description: The one to read of several with data. }
  timezone: { name: timezone, in: query, schema: *string, description: That of a time with no zone. The default is UTC. }

schemas:
  # Failures
  Failure:
    type: object
    required: [success, message, code]
    properties:
      success: { type: boolean, const: false }
      message: *string
      details: { type: string, description: The `errors` in one line. }
      <<: &particulars
        code:
          type: string
          description: >-
            The kernel's are `bad_request`, `unauthenticated`, `forbidden`, `not_found`, `conflict`, `precondition_failed`,
            `too_large`, `validation_failed`, `migration_failed`, `statement_timeout`, `too_many_requests`, `internal` and `unavailable`.
        errors: { type: object, description: By field., additionalProperties: { type: array, items: { $ref: "#/components/schemas/FieldError" } } }
        index: { type: integer, description: The operation that failed a batch. }
        data: { $ref: "#/components/schemas/ImportReport" }
  Problem:
    description: A failure as RFC 9457 has it, for a request that accepts `application/problem+json`.
    type: object
    required: [type, title, status, detail, code]
    properties: { type: *string, title: *string, status: *integer, detail: *string, <<: *particulars }
  FieldError:
    type: object
    required: [code]
    properties:
      code: *string
      message: { type: string, description: Absent for the codes that clients word themselves. }
      params: { type: object, additionalProperties: { type: [number, string] } }

  # Records
  Fields: &object { type: object, additionalProperties: true }
  Filter:
    description: >-
      A value, or one after `eq:`, `neq:`, `gt:`, `gte:`, `lt:`, `lte:`, `like:`, `ilike:` or `has:`;
      `in:a,b`, `not_in:a,b` or `range:a,b`; `null` or `not_null`. All of several must hold.
    anyOf: [*string, &strings { type: array, items: *string }]
  Reference:
    description: The row that a column refers to.
    type: object
    required: [id, label]
    properties: { id: { type: [string, number] }, label: { type: [string, "null"] } }
  PageMeta:
    type: object
    required: [page, per_page]
    properties:
      page: *integer
      per_page: *integer
      total: &int64 { type: integer, format: int64 }
      last_page: *int64
      next_cursor: { type: [string, "null"], description: Comes with `cursor`. Null at the end. }
  Facet: { type: object, required: [value, label, count], properties: { value: *string, label: *string, count: *int64 } }
  Aggregate:
    description: Totals with `aggregate`; a list of them with `group_by`; a figure for each column with neither.
    anyOf:
      - { $ref: "#/components/schemas/Totals" }
      - { type: array, items: { $ref: "#/components/schemas/Totals" } }
      - &figures { type: object, additionalProperties: { type: [number, string, "null"] } }
  Totals:
    type: object
    required: [count]
    properties:
      count: *int64
      group: *object
      count_of: { type: object, additionalProperties: *int64 }
      sum: { type: object, additionalProperties: { type: number } }
      avg: { type: object, additionalProperties: { type: [number, "null"] } }
      min: *figures
      max: *figures
  Choice:
    type: object
    required: [id, value, label, name]
    properties: { id: *string, value: *string, label: *string, name: *string, description: *string, color: *string, icon: *string, image: *string }
  ChoicesMeta: { type: object, required: [type, count], properties: { type: { type: string, enum: [static, dynamic] }, count: *integer } }
  Upload: { type: object, required: [file], properties: { file: { type: string, format: binary } } }
  ImportReport:
    type: object
    required: [total, rowCount, valid, created, updated, skipped, errors, failures, warnings]
    properties:
      total: *integer
      rowCount: *integer
      valid: *integer
      created: *integer
      updated: *integer
      skipped: *integer
      errors: &importProblems { type: array, items: { $ref: "#/components/schemas/ImportProblem" } }
      failures: *importProblems
      warnings: *strings
  ImportProblem: { type: object, required: [row, code, message], properties: { row: *integer, column: *string, code: *string, message: *string } }
  Statement:
    type: object
    description: Either `sql` and its `args`, or a `table` and a query on it.
    properties:
      sql: *string
      args: { type: array, items: {} }
      hard: { type: boolean, description: A delete removes its rows for good. }
      table: *string
      select: *strings
      joins:
        type: array
        items: { type: object, required: [table, left, right], properties: { table: *string, left: *string, op: *string, right: *string, outer: { type: boolean } } }
      where: { type: array, items: { type: object, required: [column, value], properties: { column: *string, op: *string, value: {} } } }
      order_by: { type: array, items: { type: object, required: [column], properties: { column: *string, direction: { type: string, enum: [asc, desc] } } } }
      limit: *integer
      offset: *integer
      insert: { $ref: "#/components/schemas/Fields" }
      update: { $ref: "#/components/schemas/Fields" }
      delete: { type: boolean }
  RealtimeInfo:
    type: object
    required: [enabled, ws_url, max_models_per_connection]
    properties: { enabled: { type: boolean }, ws_url: *string, max_models_per_connection: *integer }
  StatementMeta: { type: object, required: [row_count, truncated], properties: { row_count: *integer, truncated: { type: boolean } } }
  Batch:
    type: object
    required: [operations]
    properties: { operations: { type: array, items: { $ref: "#/components/schemas/BatchOperation" } } }
  BatchOperation:
    description: '`{"$ref":0}`, as the `id` or as a value in `data`, is the id of operation 0.'
    type: object
    required: [op, model]
    properties:
      op: { type: string, enum: [create, update, delete] }
      model: *string
      id: { description: For an update or a delete., anyOf: [{ type: [string, number] }, { type: object, additionalProperties: *integer }] }
      data: { <<: *object, description: For a create or an update. }

  # Metadata, in which an author's other keys pass through
  TableMetadata:
    <<: *object
    required: [title, columns]
    properties:
      title: *string
      titleKey: *string
      columns: { type: array, items: { $ref: "#/components/schemas/ColumnDef" } }
      filters: { type: array, items: { $ref: "#/components/schemas/FilterDef" } }
      actions: { type: array, items: { $ref: "#/components/schemas/ActionDef" } }
      searchColumns: *strings
      searchPlaceholder: *string
      enableCRUDActions: *boolean
      perPageOptions: { type: array, items: *integer }
      defaultPerPage: *integer
      canExport: *boolean
      canImport: *boolean
  ModalMetadata:
    <<: *object
    required: [title, fields]
    properties:
      title: *string
      titleKey: *string
      createTitle: *string
      editTitle: *string
      fields: &fields { type: array, items: { $ref: "#/components/schemas/FieldDef" } }
  AllMetadata:
    type: object
    required: [tables, modals, version]
    properties:
      tables: { type: object, additionalProperties: { $ref: "#/components/schemas/TableMetadata" } }
      modals: { type: object, additionalProperties: { $ref: "#/components/schemas/ModalMetadata" } }
      version: *string
  FilterDef:
    <<: *object
    required: [key, label, type]
    properties:
      <<: &control
        key: *string
        label: *string
        type: *string
        options: { type: array, items: { $ref: "#/components/schemas/OptionDef" } }
        searchEndpoint: *string
      column: *string
  ColumnDef:
    <<: *object
    required: [key, label, type, sortable]
    properties:
      { <<: *control, sortable: *boolean, filterable: *boolean, filterType: *string, searchable: *boolean, hidden: *boolean, ref: *string, cellStyle: *string, tooltip: *string }
  FieldDef:
    <<: *object
    required: [key, label, type]
    properties: { <<: *control, required: *boolean, readonly: *boolean, hidden: *boolean, placeholder: *string, ref: *string, defaultValue: {}, validation: {} }
  OptionDef:
    <<: *object
    required: [value, label]
    properties: { value: *string, label: *string, color: *string, icon: *string, image: *string }
  ActionDef:
    <<: *object
    required: [key, label]
    properties:
      key: *string
      label: *string
      icon: *string
      placement: *string
      type: *string
      confirm: *boolean
      confirmMessage: *string
      executable: *boolean
      requiresState: *strings
      fields: *fields
      steps: { type: array, items: { type: object, required: [title], properties: { title: *string, description: *string, fields: *fields } } }
  ModelSummary:
    type: object
    required: [name, table, autoApi, columns, relations]
    properties:
      <<: &heading { name: *string, table: *string, autoApi: *boolean, readOnly: *boolean }
      columns: *integer
      relations: *strings
  ModelDescription:
    type: object
    required: [name, table, autoApi, columns, indexes, relations]
    properties:
      <<: *heading
      columns:
        type: array
        items: { type: object, required: [name, type, nullable], properties: { name: *string, type: *string, nullable: *boolean, pk: *boolean, default: {} } }
      indexes:
        type: array
        items: { type: object, required: [name, columns], properties: { name: *string, columns: *strings, unique: *boolean } }
      relations:
        type: array
        items: { type: object, required: [name, fk, references], properties: { name: *string, fk: *string, references: *string } }

  # Addons
  Addon:
    type: object
    required: [key, name, version, tenant_isolation, status, capabilities]
    properties: &addon
      key: *string
      name: *string
      description: *string
      version: *string
      tenant_isolation: { type: string, enum: [shared, schema-per-tenant] }
      status: { type: string, enum: [enabled, error, migrating] }
      migrationError: *string
      capabilities:
        type: array
        items: { <<: *object, required: [kind, target], properties: { kind: *string, target: *string, reason: *string } }
  Publication:
    type: object
    required: [key, name, version, tenant_isolation, status, capabilities, changed]
    properties:
      <<: *addon
      changed: *boolean
      statements: { <<: *strings, description: Those that a dry run would run. }
      warnings:
        type: array
        items: { type: object, required: [path, message], properties: { path: *string, message: *string, line: *integer } }
  Installation:
    type: object
    required: [id, organization_id, key, version, status, schema, settings, installed_at]
    properties:
      id: *uuid
      organization_id: *uuid
      key: *string
      version: *string
      status: { type: string, enum: [enabled, disabled, error, deleted] }
      migrationError: *string
      schema: *string
      settings: *object
      installed_at: &time { type: string, format: date-time }
      deleted_at: *time
      secret: &secret { type: string, description: "Shown once, when it is made." }
  InstallRequest: { type: object, required: [key], properties: { key: *string } }
  InstallationChange:
    type: object
    properties:
      status: { type: string, enum: [enabled, disabled] }
      settings: { <<: *object, description: Replaces the last. }
      version: { type: string, description: For an addon with a schema for each tenant. }

  # Roles
  PermissionModule:
    type: object
    required: [module, name, disabled, permissions]
    properties:
      module: *string
      name: *string
      disabled: *boolean
      permissions: { type: array, items: { type: object, required: [key, description], properties: { key: *string, description: *string } } }
  RoleChange:
    description: Each field replaces what the role had.
    type: object
    properties: &role
      name: *string
      description: *string
      permission_ids: *strings
      rules: { type: object, description: By model., additionalProperties: { $ref: "#/components/schemas/Rule" } }
  Role:
    type: object
    required: [id, tenant_id, name, description, scope, permission_ids, rules, built_in, created_by, created_at, stale, stale_permissions, stale_rules, disabled_modules]
    properties:
      <<: *role
      id: *uuid
      tenant_id: *uuid
      scope: { type: string, enum: [tenant] }
      built_in: *boolean
      created_by: { type: [string, "null"], format: uuid }
      created_at: *time
      stale: *boolean
      stale_permissions: *strings
      stale_rules: *strings
      disabled_modules: *strings
  Rule:
    type: object
    properties:
      hide: *strings
      read_only: *strings
      rows: { <<: *object, description: "What a row must have, by column: a literal, or `$user`." }
  AssignRequest: { type: object, required: [role_id], properties: { role_id: *uuid, modules: { <<: *strings, description: What a Member may read. } } }
  Assignment: { type: object, required: [user_id, role_id, name, modules], properties: { user_id: *uuid, role_id: *uuid, name: *string, modules: *strings } }
  EffectivePermissions:
    type: object
    required: [user_id, roles, permissions, grants]
    properties: { user_id: *uuid, roles: *strings, permissions: *strings, grants: *strings }

  # Machine clients
  AppChange:
    type: object
    properties: &app
      name: *string
      status: { type: string, enum: [active, suspended, revoked] }
      permissions: *strings
      organizations: { type: array, items: *uuid }
  App:
    type: object
    required: [id, client_id, name, status, permissions, organizations, organization_id, spans, created_by, created_at]
    properties: { <<: *app, id: *uuid, client_id: *string, client_secret: *secret, organization_id: *uuid, spans: *boolean, created_by: *uuid, created_at: *time }
  Rotation: { type: object, properties: { grace_hours: { type: integer, minimum: 0, description: How long the old secret works. 0 also ends the tokens. } } }
  MachineRouteChange:
    type: object
    required: [route_key, mode]
    properties: &machineRoute { route_key: *string, mode: { type: string, enum: [enforce, shadow] } }
  MachineRoute:
    type: object
    required: [route_key, mode, permission_key, locked]
    properties: { <<: *machineRoute, permission_key: *string, locked: *boolean }
  AuthSettings:
    type: object
    properties:
      token_ttl_seconds: { type: integer, minimum: 1, maximum: 31536000 }
      secret_grace_hours: { type: integer, minimum: 0, maximum: 8760 }
      token_retention_days: { type: integer, minimum: 0, maximum: 36500 }
      audit_retention_days: { type: integer, minimum: 0, maximum: 36500, description: 0 is for ever. }
  TokenRequest:
    type: object
    required: [grant_type]
    properties:
      <<: &credentials { client_id: *string, client_secret: *string }
      grant_type: { type: string, enum: [client_credentials] }
      scope: { type: string, description: "Some of the app's permissions, with spaces between." }
  RevokeRequest: { type: object, required: [token], properties: { <<: *credentials, token: *string } }
  Token:
    type: object
    required: [access_token, token_type, expires_in]
    properties: { access_token: *string, token_type: { type: string, enum: [Bearer] }, expires_in: *integer, scope: *string }
  OAuthRefusal:
    type: object
    required: [error, error_description]
    properties:
      error: { type: string, enum: [invalid_request, invalid_client, invalid_scope, unsupported_grant_type, slow_down] }
      error_description: *string

  # The audit log
  AuditEntry:
    type: object
    required: [id, organization_id, created_at, action, actor_type, count]
    properties:
      id: *uuid
      organization_id: *uuid
      created_at: *time
      action: *string
      actor_type: { type: string, enum: [user, app, addon, system] }
      actor_uid: *string
      app_id: *uuid
      token_id: *uuid
      target: *string
      target_id: *string
      old_values: *object
      new_values: *object
      details: { type: object, additionalProperties: *string }
      count: *int64
