CREATE TABLE public.metacore_settings (
  name  text PRIMARY KEY,
  value text NOT NULL
);

-- The latest change to each topic of each tenant. The nil UUID means all tenants.
CREATE SEQUENCE public.metacore_change_version;

CREATE TABLE public.metacore_changes (
  topic   text   NOT NULL,
  subject uuid   NOT NULL,
  version bigint NOT NULL UNIQUE,
  PRIMARY KEY (topic, subject)
);

-- What never changes about an addon.
CREATE TABLE public.metacore_addons (
  key         text PRIMARY KEY,
  full_name   text NOT NULL,
  schema_name text NOT NULL UNIQUE,
  per_tenant  boolean NOT NULL,
  created_at  timestamptz NOT NULL DEFAULT now()
);

-- Each version that was published. An addon's latest has its highest id.
CREATE TABLE public.metacore_bundles (
  id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  addon_key  text NOT NULL REFERENCES public.metacore_addons (key) ON DELETE CASCADE,
  version    text NOT NULL,
  manifest   text NOT NULL,
  migrations text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX ON public.metacore_bundles (addon_key, id);

-- An addon's schemas: one under the nil UUID, or one for each tenant. A schema is
-- on its way to the bundle "wanted". Requests see the bundle "served", and the
-- tables as they were when that was reached.
CREATE TABLE public.metacore_schemas (
  name       text PRIMARY KEY,
  addon_key  text NOT NULL REFERENCES public.metacore_addons (key),
  subject    uuid NOT NULL,
  wanted     bigint NOT NULL REFERENCES public.metacore_bundles (id),
  served     bigint REFERENCES public.metacore_bundles (id),
  tables     text NOT NULL DEFAULT '{}',
  indexing   boolean NOT NULL DEFAULT false,
  error      text NOT NULL DEFAULT '',
  updated_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  UNIQUE (subject, addon_key)
);

-- A file that was forced past has no checksum.
CREATE TABLE public.metacore_migrations (
  schema_name text   NOT NULL,
  number      bigint NOT NULL,
  name        text   NOT NULL,
  checksum    text   NOT NULL,
  applied_at  timestamptz NOT NULL DEFAULT clock_timestamp(),
  PRIMARY KEY (schema_name, number)
);

-- How far a NO TRANSACTION file has come. "started" marks a statement that may
-- have ended with nobody there to note it.
CREATE TABLE public.metacore_migration_progress (
  schema_name text PRIMARY KEY,
  number      bigint  NOT NULL,
  done        integer NOT NULL,
  digest      text    NOT NULL,
  started     boolean NOT NULL
);

-- The host's tables that addons may refer to.
CREATE TABLE public.metacore_host_tables (
  schema_name   text NOT NULL,
  table_name    text NOT NULL,
  tenant_column text NOT NULL,
  PRIMARY KEY (schema_name, table_name)
);

-- When each model first appeared, which decides who holds a short name.
CREATE TABLE public.metacore_models (
  addon_key  text NOT NULL,
  name       text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  PRIMARY KEY (addon_key, name)
);

CREATE TABLE public.metacore_installations (
  organization_id uuid  NOT NULL,
  addon_key       text  NOT NULL REFERENCES public.metacore_addons (key),
  id              uuid  NOT NULL,
  status          text  NOT NULL,
  settings        jsonb NOT NULL DEFAULT '{}',
  secret_salt     bytea,
  secret_hash     text,
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  updated_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  deleted_at      timestamptz,
  PRIMARY KEY (organization_id, addon_key)
);

CREATE INDEX ON public.metacore_installations (addon_key);

-- A grant under the nil UUID holds in every tenant.
CREATE TABLE public.permission_role_grants (
  organization_id uuid NOT NULL,
  role            text NOT NULL,
  capability      text NOT NULL,
  created_at      timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (organization_id, role, capability)
);

CREATE TABLE public.permission_user_grants (
  organization_id uuid NOT NULL,
  user_id         uuid NOT NULL,
  capability      text NOT NULL,
  created_at      timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (organization_id, user_id, capability)
);
