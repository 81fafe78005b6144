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

CREATE TABLE public.metacore_addons (
  key          text PRIMARY KEY,
  schema_name  text NOT NULL UNIQUE,
  version      text NOT NULL,
  manifest     text NOT NULL,
  created_at   timestamptz NOT NULL DEFAULT now(),
  updated_at   timestamptz NOT NULL DEFAULT now()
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
  secret_salt     bytea NOT NULL,
  secret_hash     text  NOT NULL,
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  updated_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  PRIMARY KEY (organization_id, addon_key)
);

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
