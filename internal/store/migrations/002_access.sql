-- Every permission that there has been. An archived one's model or addon is gone.
CREATE TABLE public.system_api3_permission (
  key         text PRIMARY KEY,
  module      text NOT NULL,
  description text NOT NULL,
  created_at  timestamptz NOT NULL DEFAULT now(),
  archived_at timestamptz
);

CREATE INDEX ON public.system_api3_permission (module);

CREATE INDEX ON public.metacore_schemas (served);

-- A built-in role has no permissions of its own until the operator narrows it.
CREATE TABLE public.metacore_roles (
  organization_id uuid NOT NULL,
  id              uuid NOT NULL,
  name            text NOT NULL,
  folded_name     text NOT NULL,
  description     text NOT NULL DEFAULT '',
  permission_ids  jsonb,
  rules           jsonb NOT NULL DEFAULT '{}',
  built_in        boolean NOT NULL DEFAULT false,
  created_by      uuid,
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  PRIMARY KEY (organization_id, id),
  UNIQUE (organization_id, folded_name)
);

CREATE TABLE public.metacore_user_roles (
  organization_id uuid NOT NULL,
  user_id         uuid NOT NULL,
  role_id         uuid NOT NULL,
  modules         jsonb NOT NULL DEFAULT '[]',
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  PRIMARY KEY (organization_id, user_id, role_id),
  FOREIGN KEY (organization_id, role_id) REFERENCES public.metacore_roles ON DELETE CASCADE
);

CREATE INDEX ON public.metacore_user_roles (organization_id, role_id);

-- An app that spans tenants is the operator's, whichever tenant it was made in.
CREATE TABLE public.system_api3_app (
  id              uuid PRIMARY KEY,
  organization_id uuid NOT NULL,
  spans           boolean NOT NULL,
  client_id       text NOT NULL UNIQUE,
  name            text NOT NULL,
  status          text NOT NULL,
  created_by      uuid NOT NULL,
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  updated_at      timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE INDEX ON public.system_api3_app (organization_id);

CREATE TABLE public.system_api3_app_secret (
  app_id      uuid NOT NULL REFERENCES public.system_api3_app ON DELETE CASCADE,
  version     integer NOT NULL,
  secret_hash text NOT NULL,
  created_at  timestamptz NOT NULL DEFAULT clock_timestamp(),
  expires_at  timestamptz,
  PRIMARY KEY (app_id, version)
);

-- A key here may be a wildcard, and so has no foreign key.
CREATE TABLE public.system_api3_app_permission (
  app_id         uuid NOT NULL REFERENCES public.system_api3_app ON DELETE CASCADE,
  permission_key text NOT NULL,
  PRIMARY KEY (app_id, permission_key)
);

CREATE TABLE public.system_api3_app_organization (
  app_id          uuid NOT NULL REFERENCES public.system_api3_app ON DELETE CASCADE,
  organization_id uuid NOT NULL,
  PRIMARY KEY (app_id, organization_id)
);

-- An empty scope is all that the app may do.
CREATE TABLE public.system_api3_token (
  id         uuid PRIMARY KEY,
  app_id     uuid NOT NULL REFERENCES public.system_api3_app ON DELETE CASCADE,
  token_hash text NOT NULL UNIQUE,
  scope      text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  expires_at timestamptz NOT NULL,
  revoked_at timestamptz
);

CREATE INDEX ON public.system_api3_token (app_id);

CREATE INDEX ON public.system_api3_token (least(expires_at, revoked_at));

-- The routes that machines may call. A locked one is never in shadow.
CREATE TABLE public.system_api3_route_permission (
  route_key      text PRIMARY KEY,
  permission_key text NOT NULL,
  mode           text NOT NULL DEFAULT 'enforce',
  locked         boolean NOT NULL,
  updated_at     timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE public.system_api3_config (
  key   text PRIMARY KEY,
  value integer NOT NULL
);

INSERT INTO public.system_api3_config VALUES
  ('token_ttl_seconds', 3600), ('secret_grace_hours', 24), ('token_retention_days', 90), ('audit_retention_days', 365);

-- Entries outlive what they name, and so have no foreign keys. Those of no tenant are
-- under the nil UUID.
CREATE TABLE public.system_api3_audit_log (
  organization_id uuid NOT NULL,
  id              uuid NOT NULL,
  created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
  action          text NOT NULL,
  actor_type      text NOT NULL,
  actor_uid       text,
  app_id          uuid,
  token_id        uuid,
  target          text,
  target_id       text,
  old_values      jsonb,
  new_values      jsonb,
  details         jsonb,
  count           bigint NOT NULL DEFAULT 1,
  PRIMARY KEY (organization_id, id)
);

CREATE INDEX ON public.system_api3_audit_log (organization_id, created_at, id);

CREATE INDEX ON public.system_api3_audit_log (organization_id, actor_uid);

CREATE INDEX ON public.system_api3_audit_log (created_at);
