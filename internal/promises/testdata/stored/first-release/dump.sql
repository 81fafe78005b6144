CREATE ROLE metacore_request_2d913a713571;
CREATE ROLE metacore_search_2d913a713571;

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA addon_helpdesk;
ALTER SCHEMA addon_helpdesk OWNER TO app;

CREATE SCHEMA addon_inventory_b5c0dbac;
ALTER SCHEMA addon_inventory_b5c0dbac OWNER TO app;

CREATE SCHEMA addon_inventory_c0685eac;
ALTER SCHEMA addon_inventory_c0685eac OWNER TO app;

CREATE SCHEMA addon_lab;
ALTER SCHEMA addon_lab OWNER TO app;

CREATE SCHEMA module_crm;
ALTER SCHEMA module_crm OWNER TO app;

CREATE SCHEMA module_stuck;
ALTER SCHEMA module_stuck OWNER TO app;

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;
COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';
CREATE TYPE module_crm.stage AS ENUM (
    'lead',
    'customer',
    'former'
);
ALTER TYPE module_crm.stage OWNER TO app;

CREATE FUNCTION module_crm.log_stage_change() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'module_crm', 'public'
    AS $$
BEGIN
  INSERT INTO stage_changes (tenant_id, contact_id, stage) VALUES (NEW.tenant_id, NEW.id, NEW.stage);
  RETURN NULL;
END $$;
ALTER FUNCTION module_crm.log_stage_change() OWNER TO app;

CREATE FUNCTION public.metacore_check_tenant() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$DECLARE test text; missing boolean;
BEGIN
	SELECT format('SELECT %1$s AND ($3 OR ROW(($1).%2$I, %3$s) IS DISTINCT FROM ROW(($2).%2$I, %4$s))
			AND NOT EXISTS (SELECT FROM %5$s r WHERE r.%6$I = ($1).%2$I AND %7$s)',
		string_agg(format('($1).%I IS NOT NULL', own.attname), ' AND '), TG_ARGV[1],
		string_agg(format('($1).%I', own.attname), ', '), string_agg(format('($2).%I', own.attname), ', '),
		f.confrelid::regclass, TG_ARGV[2], string_agg(format('r.%I = ($1).%I', their.attname, own.attname), ' AND '))
	INTO test FROM pg_constraint f CROSS JOIN unnest(f.conkey, f.confkey) k(own, their)
		JOIN pg_attribute own ON own.attrelid = f.conrelid AND own.attnum = k.own
		JOIN pg_attribute their ON their.attrelid = f.confrelid AND their.attnum = k.their
	WHERE f.conrelid IN (TG_RELID, pg_partition_root(TG_RELID)) AND f.conname = TG_ARGV[0] GROUP BY f.oid, f.confrelid;
	IF test IS NOT NULL AND TG_OP = 'INSERT' THEN
		EXECUTE test INTO missing USING NEW, NEW, true;
	ELSIF test IS NOT NULL THEN
		EXECUTE test INTO missing USING NEW, OLD, false;
	END IF;
	IF missing THEN
		RAISE foreign_key_violation USING SCHEMA = TG_TABLE_SCHEMA, TABLE = TG_TABLE_NAME, CONSTRAINT = TG_ARGV[0],
			MESSAGE = format('insert or update on table "%s" violates foreign key constraint "%s"', TG_TABLE_NAME, TG_ARGV[0]);
	END IF;
	RETURN NULL;
END$_$;
ALTER FUNCTION public.metacore_check_tenant() OWNER TO app;

CREATE FUNCTION public.metacore_fold(text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $_$SELECT CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C") COLLATE "default" ELSE normalize(replace(replace(replace(translate(
regexp_replace(normalize(translate(lower($1 COLLATE "pg_catalog"."und-x-icu"), 'ς', 'σ'), NFD), '[' || chr(768) || '-' || chr(879) || ']', '', 'g'),
'øłđħı', 'oldhi'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), NFC) COLLATE "default" END$_$;
ALTER FUNCTION public.metacore_fold(text) OWNER TO app;

CREATE FUNCTION public.metacore_lower(text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $_$SELECT CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C") COLLATE "default" ELSE translate(lower($1 COLLATE "pg_catalog"."und-x-icu"), 'ς', 'σ') COLLATE "default" END$_$;
ALTER FUNCTION public.metacore_lower(text) OWNER TO app;

CREATE FUNCTION public.metacore_refuse() RETURNS boolean
    LANGUAGE plpgsql
    AS $$BEGIN RAISE 'the row is out of reach' USING ERRCODE = 'MC001'; END$$;
ALTER FUNCTION public.metacore_refuse() OWNER TO app;

CREATE FUNCTION public.metacore_search(source regclass, key text, columns text[], words text[], most integer) RETURNS text
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    AS $_$DECLARE wall text; patterns text[]; matches text; keys text[];
BEGIN
	SELECT pg_get_expr(polqual, polrelid) INTO wall FROM pg_policy WHERE polrelid = source AND polname = 'metacore_request_wall'
		AND has_table_privilege(polroles[1], source, 'SELECT') AND has_table_privilege(source, 'SELECT')
		AND NOT EXISTS (SELECT FROM pg_policy other WHERE other.polrelid = source AND NOT starts_with(other.polname, 'metacore_'));
	IF wall IS NULL THEN
		RETURN NULL;
	END IF;
	FOR n IN 1..cardinality(words) LOOP
		patterns[n] := '%' || replace(replace(replace(public.metacore_fold(words[n]), E'\\', E'\\\\'), '%', E'\\%'), '_', E'\\_') || '%';
		matches := concat(matches, ' AND (false');
		FOR c IN 1..cardinality(columns) LOOP
			matches := matches || format(' OR public.metacore_searched(%I) LIKE $1[%s]', columns[c], n);
		END LOOP;
		matches := matches || ')';
	END LOOP;
	EXECUTE format('SELECT ARRAY(SELECT %I FROM %s WHERE %s%s LIMIT $2 + 1)::text[]', key, source, wall, matches) INTO keys USING patterns, most;
	RETURN CASE WHEN cardinality(keys) <= most THEN keys::text END;
END$_$;
ALTER FUNCTION public.metacore_search(source regclass, key text, columns text[], words text[], most integer) OWNER TO metacore_search_2d913a713571;

CREATE FUNCTION public.metacore_searched(anyelement) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $_$SELECT public.metacore_fold($1::text)$_$;
ALTER FUNCTION public.metacore_searched(anyelement) OWNER TO app;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE addon_helpdesk.comments (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    organization_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    ticket_id uuid NOT NULL,
    message text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_helpdesk.comments FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_helpdesk.comments OWNER TO app;

COMMENT ON TABLE addon_helpdesk.comments IS 'Managed by Metacore';
CREATE TABLE addon_helpdesk.tickets (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    organization_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    subject character varying(200) NOT NULL,
    status character varying DEFAULT 'open'::character varying NOT NULL,
    urgent boolean DEFAULT false NOT NULL,
    details text,
    due_on date,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY addon_helpdesk.tickets FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_helpdesk.tickets OWNER TO app;

COMMENT ON TABLE addon_helpdesk.tickets IS 'Managed by Metacore';
CREATE TABLE addon_inventory_b5c0dbac.products (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    sku character varying(40) NOT NULL,
    name character varying(200) NOT NULL,
    price numeric(10,2) DEFAULT '0'::numeric,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_b5c0dbac.products FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_b5c0dbac.products OWNER TO app;

COMMENT ON TABLE addon_inventory_b5c0dbac.products IS 'Managed by Metacore';
ALTER TABLE addon_inventory_b5c0dbac.products ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_b5c0dbac.products_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_b5c0dbac.stock (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    product_id bigint NOT NULL,
    shelf character varying(20) NOT NULL,
    quantity integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_b5c0dbac.stock FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_b5c0dbac.stock OWNER TO app;

COMMENT ON TABLE addon_inventory_b5c0dbac.stock IS 'Managed by Metacore';
ALTER TABLE addon_inventory_b5c0dbac.stock ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_b5c0dbac.stock_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_c0685eac.products (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    sku character varying(40) NOT NULL,
    name character varying(200) NOT NULL,
    price numeric(10,2) DEFAULT '0'::numeric,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_c0685eac.products FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_c0685eac.products OWNER TO app;

COMMENT ON TABLE addon_inventory_c0685eac.products IS 'Managed by Metacore';
ALTER TABLE addon_inventory_c0685eac.products ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_c0685eac.products_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_c0685eac.stock (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    product_id bigint NOT NULL,
    shelf character varying(20) NOT NULL,
    quantity integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_c0685eac.stock FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_c0685eac.stock OWNER TO app;

COMMENT ON TABLE addon_inventory_c0685eac.stock IS 'Managed by Metacore';
ALTER TABLE addon_inventory_c0685eac.stock ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_c0685eac.stock_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_lab.samples (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    organization_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    old text,
    text text,
    big bigint,
    exact numeric,
    "float" double precision,
    flag boolean,
    moment timestamp with time zone,
    day date,
    doc jsonb,
    bytes bytea,
    unit_id uuid,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_lab.samples FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_lab.samples OWNER TO app;

COMMENT ON TABLE addon_lab.samples IS 'Managed by Metacore';
COMMENT ON COLUMN addon_lab.samples.old IS 'Deprecated: no longer in the model';
CREATE TABLE addon_lab.units (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE addon_lab.units OWNER TO app;

COMMENT ON TABLE addon_lab.units IS 'Managed by Metacore';
CREATE TABLE module_crm.companies (
    tenant_id uuid NOT NULL,
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY module_crm.companies FORCE ROW LEVEL SECURITY;
ALTER TABLE module_crm.companies OWNER TO app;

CREATE TABLE module_crm.contacts (
    tenant_id uuid NOT NULL,
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    company_id uuid,
    name text NOT NULL,
    email character varying(254),
    stage module_crm.stage DEFAULT 'lead'::module_crm.stage NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY module_crm.contacts FORCE ROW LEVEL SECURITY;
ALTER TABLE module_crm.contacts OWNER TO app;

CREATE VIEW module_crm.leads WITH (security_invoker='true') AS
 SELECT contacts.tenant_id,
    contacts.id,
    contacts.name,
    contacts.email,
    contacts.created_at
   FROM module_crm.contacts
  WHERE ((contacts.stage = 'lead'::module_crm.stage) AND (contacts.deleted_at IS NULL));
ALTER TABLE module_crm.leads OWNER TO app;

CREATE TABLE module_crm.stage_changes (
    tenant_id uuid NOT NULL,
    contact_id uuid NOT NULL,
    stage module_crm.stage NOT NULL,
    changed_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY module_crm.stage_changes FORCE ROW LEVEL SECURITY;
ALTER TABLE module_crm.stage_changes OWNER TO app;

CREATE TABLE module_stuck.parts (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL
);

ALTER TABLE ONLY module_stuck.parts FORCE ROW LEVEL SECURITY;
ALTER TABLE module_stuck.parts OWNER TO app;

CREATE TABLE public.customers (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    organization_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    deleted_at timestamp with time zone,
    name text
);
ALTER TABLE public.customers OWNER TO app;

COMMENT ON TABLE public.customers IS 'Managed by Metacore';
CREATE TABLE public.invoices (
    id integer NOT NULL,
    tenant_id uuid NOT NULL,
    title text,
    closed text
);
ALTER TABLE public.invoices OWNER TO app;

CREATE SEQUENCE public.invoices_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE public.invoices_id_seq OWNER TO app;

ALTER SEQUENCE public.invoices_id_seq OWNED BY public.invoices.id;
CREATE TABLE public.metacore_addons (
    key text NOT NULL,
    full_name text NOT NULL,
    schema_name text NOT NULL,
    per_tenant boolean NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.metacore_addons OWNER TO app;

CREATE TABLE public.metacore_bundles (
    id bigint NOT NULL,
    addon_key text NOT NULL,
    version text NOT NULL,
    manifest text NOT NULL,
    migrations text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.metacore_bundles OWNER TO app;

ALTER TABLE public.metacore_bundles ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.metacore_bundles_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE SEQUENCE public.metacore_change_version
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE public.metacore_change_version OWNER TO app;

CREATE TABLE public.metacore_changes (
    topic text NOT NULL,
    subject uuid NOT NULL,
    version bigint NOT NULL
);
ALTER TABLE public.metacore_changes OWNER TO app;

CREATE TABLE public.metacore_host_tables (
    schema_name text NOT NULL,
    table_name text NOT NULL,
    tenant_column text NOT NULL,
    access text DEFAULT ''::text NOT NULL,
    columns text[] DEFAULT '{}'::text[] NOT NULL,
    description text DEFAULT '{}'::text NOT NULL
);
ALTER TABLE public.metacore_host_tables OWNER TO app;

CREATE TABLE public.metacore_idempotency_keys (
    organization_id uuid NOT NULL,
    key_hash text NOT NULL,
    request_hash text NOT NULL,
    status integer DEFAULT 0 NOT NULL,
    etag text DEFAULT ''::text NOT NULL,
    body bytea DEFAULT '\x'::bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY public.metacore_idempotency_keys FORCE ROW LEVEL SECURITY;
ALTER TABLE public.metacore_idempotency_keys OWNER TO app;

CREATE TABLE public.metacore_installations (
    organization_id uuid NOT NULL,
    addon_key text NOT NULL,
    id uuid NOT NULL,
    status text NOT NULL,
    settings jsonb DEFAULT '{}'::jsonb NOT NULL,
    secret_salt bytea,
    secret_hash text,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    deleted_at timestamp with time zone
);

ALTER TABLE ONLY public.metacore_installations FORCE ROW LEVEL SECURITY;
ALTER TABLE public.metacore_installations OWNER TO app;

CREATE TABLE public.metacore_kernel_versions (
    version integer NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.metacore_kernel_versions OWNER TO app;

CREATE TABLE public.metacore_migration_progress (
    schema_name text NOT NULL,
    number bigint NOT NULL,
    done integer NOT NULL,
    digest text NOT NULL,
    started boolean NOT NULL
);
ALTER TABLE public.metacore_migration_progress OWNER TO app;

CREATE TABLE public.metacore_migrations (
    schema_name text NOT NULL,
    number bigint NOT NULL,
    name text NOT NULL,
    checksum text NOT NULL,
    applied_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE public.metacore_migrations OWNER TO app;

CREATE TABLE public.metacore_models (
    addon_key text NOT NULL,
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE public.metacore_models OWNER TO app;

CREATE TABLE public.metacore_roles (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    name text NOT NULL,
    folded_name text NOT NULL,
    description text DEFAULT ''::text NOT NULL,
    permission_ids jsonb,
    rules jsonb DEFAULT '{}'::jsonb NOT NULL,
    built_in boolean DEFAULT false NOT NULL,
    created_by uuid,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

ALTER TABLE ONLY public.metacore_roles FORCE ROW LEVEL SECURITY;
ALTER TABLE public.metacore_roles OWNER TO app;

CREATE TABLE public.metacore_schemas (
    name text NOT NULL,
    addon_key text NOT NULL,
    subject uuid NOT NULL,
    wanted bigint NOT NULL,
    served bigint,
    tables text DEFAULT '{}'::text NOT NULL,
    indexing boolean DEFAULT false NOT NULL,
    error text DEFAULT ''::text NOT NULL,
    updated_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE public.metacore_schemas OWNER TO app;

CREATE TABLE public.metacore_settings (
    name text NOT NULL,
    value text NOT NULL
);
ALTER TABLE public.metacore_settings OWNER TO app;

CREATE TABLE public.metacore_user_roles (
    organization_id uuid NOT NULL,
    user_id uuid NOT NULL,
    role_id uuid NOT NULL,
    modules jsonb DEFAULT '[]'::jsonb NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

ALTER TABLE ONLY public.metacore_user_roles FORCE ROW LEVEL SECURITY;
ALTER TABLE public.metacore_user_roles OWNER TO app;

CREATE TABLE public.permission_role_grants (
    organization_id uuid NOT NULL,
    role text NOT NULL,
    capability text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY public.permission_role_grants FORCE ROW LEVEL SECURITY;
ALTER TABLE public.permission_role_grants OWNER TO app;

CREATE TABLE public.permission_user_grants (
    organization_id uuid NOT NULL,
    user_id uuid NOT NULL,
    capability text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY public.permission_user_grants FORCE ROW LEVEL SECURITY;
ALTER TABLE public.permission_user_grants OWNER TO app;

CREATE TABLE public.system_api3_app (
    id uuid NOT NULL,
    organization_id uuid NOT NULL,
    spans boolean NOT NULL,
    client_id text NOT NULL,
    name text NOT NULL,
    status text NOT NULL,
    created_by uuid NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    updated_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

ALTER TABLE ONLY public.system_api3_app FORCE ROW LEVEL SECURITY;
ALTER TABLE public.system_api3_app OWNER TO app;

CREATE TABLE public.system_api3_app_organization (
    app_id uuid NOT NULL,
    organization_id uuid NOT NULL
);

ALTER TABLE ONLY public.system_api3_app_organization FORCE ROW LEVEL SECURITY;
ALTER TABLE public.system_api3_app_organization OWNER TO app;

CREATE TABLE public.system_api3_app_permission (
    app_id uuid NOT NULL,
    permission_key text NOT NULL
);
ALTER TABLE public.system_api3_app_permission OWNER TO app;

CREATE TABLE public.system_api3_app_secret (
    app_id uuid NOT NULL,
    version integer NOT NULL,
    secret_hash text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    expires_at timestamp with time zone
);
ALTER TABLE public.system_api3_app_secret OWNER TO app;

CREATE TABLE public.system_api3_audit_log (
    organization_id uuid NOT NULL,
    id uuid NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    action text NOT NULL,
    actor_type text NOT NULL,
    actor_uid text,
    app_id uuid,
    token_id uuid,
    target text,
    target_id text,
    old_values jsonb,
    new_values jsonb,
    details jsonb,
    count bigint DEFAULT 1 NOT NULL
);

ALTER TABLE ONLY public.system_api3_audit_log FORCE ROW LEVEL SECURITY;
ALTER TABLE public.system_api3_audit_log OWNER TO app;

CREATE TABLE public.system_api3_config (
    key text NOT NULL,
    value integer NOT NULL
);
ALTER TABLE public.system_api3_config OWNER TO app;

CREATE TABLE public.system_api3_permission (
    key text NOT NULL,
    module text NOT NULL,
    description text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    archived_at timestamp with time zone
);
ALTER TABLE public.system_api3_permission OWNER TO app;

CREATE TABLE public.system_api3_route_permission (
    route_key text NOT NULL,
    permission_key text NOT NULL,
    mode text DEFAULT 'enforce'::text NOT NULL,
    locked boolean NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.system_api3_route_permission OWNER TO app;

CREATE TABLE public.system_api3_token (
    id uuid NOT NULL,
    app_id uuid NOT NULL,
    token_hash text NOT NULL,
    scope text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone
);
ALTER TABLE public.system_api3_token OWNER TO app;

ALTER TABLE ONLY public.invoices ALTER COLUMN id SET DEFAULT nextval('public.invoices_id_seq'::regclass);
INSERT INTO addon_helpdesk.comments VALUES
	('01a2a78c-d11f-758c-9444-dbd2d96135ef', 'b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d117-7ed0-9d25-ee155d024c9f', 'Nor tea', '2026-12-24 10:15:53.376049+00', '2026-12-24 10:15:53.376049+00'),
	('01a2a78c-d14c-74e0-8f07-22430dd53cc9', 'c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d14a-74d6-a8cd-da9f7e38d765', 'Nor tea', '2026-12-24 10:15:53.420917+00', '2026-12-24 10:15:53.420917+00');
INSERT INTO addon_helpdesk.tickets VALUES
	('01a2a78c-d117-7ed0-9d25-ee155d024c9f', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'No café', 'open', false, 'Private', NULL, '2026-12-24 10:15:53.367615+00', '2026-12-24 10:15:53.367615+00', NULL),
	('01a2a78c-d124-7b65-99d7-47fd7c07050e', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'Gone', 'open', false, NULL, NULL, '2026-12-24 10:15:53.380164+00', '2026-12-24 10:15:53.382732+00', '2026-12-24 10:15:53.382732+00'),
	('01a2a78c-d135-775d-a029-eb9e6c749d94', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'Imported', 'solved', false, NULL, NULL, '2026-12-24 10:15:53.396796+00', '2026-12-24 10:15:53.396796+00', NULL),
	('01a2a78c-d14a-74d6-a8cd-da9f7e38d765', 'c0685eac-31d0-44c2-a437-277466801411', 'No café', 'open', false, 'Private', NULL, '2026-12-24 10:15:53.418057+00', '2026-12-24 10:15:53.418057+00', NULL),
	('01a2a78c-d14f-70dc-8e63-ed11c1b0b3d4', 'c0685eac-31d0-44c2-a437-277466801411', 'Gone', 'open', false, NULL, NULL, '2026-12-24 10:15:53.422783+00', '2026-12-24 10:15:53.425199+00', '2026-12-24 10:15:53.425199+00'),
	('01a2a78c-d154-7d11-ab4c-cda8f3fa49df', 'c0685eac-31d0-44c2-a437-277466801411', 'Imported', 'solved', false, NULL, NULL, '2026-12-24 10:15:53.428364+00', '2026-12-24 10:15:53.428364+00', NULL),
	('01a2a78c-d16c-78d5-b6dc-df97ec1da566', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'Once', 'open', false, NULL, NULL, '2026-12-24 10:15:53.450405+00', '2026-12-24 10:15:53.450405+00', NULL);
INSERT INTO addon_inventory_b5c0dbac.products VALUES
	(1, 'b5c0dbac-66f2-4885-80df-51e994ee0774', '1', 'Tea', 2.50, '2026-12-24 10:15:53.406355+00', '2026-12-24 10:15:53.406355+00');
INSERT INTO addon_inventory_b5c0dbac.stock VALUES
	(1, 'b5c0dbac-66f2-4885-80df-51e994ee0774', 1, 'A', 0, '2026-12-24 10:15:53.40866+00', '2026-12-24 10:15:53.40866+00');
INSERT INTO addon_inventory_c0685eac.products VALUES
	(1, 'c0685eac-31d0-44c2-a437-277466801411', '1', 'Tea', 2.50, '2026-12-24 10:15:53.432377+00', '2026-12-24 10:15:53.432377+00');
INSERT INTO addon_inventory_c0685eac.stock VALUES
	(1, 'c0685eac-31d0-44c2-a437-277466801411', 1, 'A', 0, '2026-12-24 10:15:53.435663+00', '2026-12-24 10:15:53.435663+00');
INSERT INTO addon_lab.samples VALUES
	('01a2a78c-d1d8-77b8-943f-24b4f4c3cb46', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'kept', '''"\ é 🙂', 9007199254740993, 0.10000000000000000001, 1e-07, false, '2026-01-02 03:04:05.678901+00', '2026-01-02', '{"a": [1, null]}', '\x00ff', '01a2a78c-d1d4-79a3-a3bf-c21e790664f7', '2026-12-24 10:15:53.561153+00', '2026-12-24 10:15:53.561153+00');
INSERT INTO addon_lab.units VALUES
	('01a2a78c-d1d4-79a3-a3bf-c21e790664f7', 'kg', '2026-12-24 10:15:53.559056+00', '2026-12-24 10:15:53.559056+00');
INSERT INTO module_crm.contacts VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d138-76d9-8ac7-acfac8c62939', NULL, 'Ada', 'ada@example.com', 'lead', '2026-12-24 10:15:53.404164+00', '2026-12-24 10:15:53.404164+00', NULL),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d156-7bd1-90c6-730db4972ed5', NULL, 'Ada', 'ada@example.com', 'lead', '2026-12-24 10:15:53.430825+00', '2026-12-24 10:15:53.430825+00', NULL);
INSERT INTO public.customers VALUES
	('01a2a78c-d144-76aa-b87c-b1e60fb05db6', 'b5c0dbac-66f2-4885-80df-51e994ee0774', '2026-12-24 10:15:53.412534+00', '2026-12-24 10:15:53.412534+00', NULL, 'Acme'),
	('01a2a78c-d15e-7531-b22c-90b1e2063335', 'c0685eac-31d0-44c2-a437-277466801411', '2026-12-24 10:15:53.438432+00', '2026-12-24 10:15:53.438432+00', NULL, 'Acme');
INSERT INTO public.invoices VALUES
	(1, 'b5c0dbac-66f2-4885-80df-51e994ee0774', 'Ours', NULL),
	(2, 'c0685eac-31d0-44c2-a437-277466801411', 'Theirs', NULL);
INSERT INTO public.metacore_addons VALUES
	('helpdesk', 'helpdesk', 'addon_helpdesk', false, '2026-12-24 10:15:52.629117+00'),
	('crm', '@example/crm', 'module_crm', false, '2026-12-24 10:15:52.738599+00'),
	('inventory', 'inventory', 'addon_inventory', true, '2026-12-24 10:15:53.202271+00'),
	('lab', 'lab', 'addon_lab', false, '2026-12-24 10:15:53.483059+00'),
	('stuck', '@acme/stuck', 'module_stuck', false, '2026-12-24 10:15:53.614985+00');
INSERT INTO public.metacore_bundles OVERRIDING SYSTEM VALUE VALUES
	(1, 'helpdesk', '1.0.0', '{"key":"helpdesk","name":"Helpdesk","description":"Support tickets, and the comments on them.","version":"1.0.0","kernel":"\u003e=2.0.0","model_definitions":[{"table_name":"tickets","org_scoped":true,"soft_delete":true,"audit":true,"columns":[{"name":"subject","type":"string","size":200,"required":true,"index":true},{"name":"status","type":"string","required":true,"default":"open","enum":["open","waiting","solved"]},{"name":"urgent","type":"bool","required":true,"default":false},{"name":"details","type":"text"},{"name":"due_on","label":"Due","type":"date"}]},{"table_name":"comments","org_scoped":true,"columns":[{"name":"ticket_id","type":"uuid","required":true,"ref":"tickets"},{"name":"message","type":"text","required":true}]}],"actions":{"tickets":[{"key":"solve","label":"Mark solved","icon":"Check","confirm":true,"requiresState":["open","waiting"]}]},"$schema":"../../../manifest/manifest.schema.json"}', '[]', '2026-12-24 10:15:52.629117+00'),
	(2, 'crm', '1.0.0', '{"key":"crm","name":"@example/crm","description":"Companies and the people who work there.","version":"1.0.0","models":[{"name":"companies","autoApi":true},{"name":"contacts","autoApi":true},{"name":"leads","autoApi":true},{"name":"stage_changes","autoApi":false}],"$schema":"../../../manifest/manifest.schema.json"}', '[{"name":"001_create_contacts.sql","sql":"-- +goose Up\nCREATE TABLE companies (\n  tenant_id  uuid NOT NULL,\n  id         uuid NOT NULL DEFAULT gen_random_uuid(),\n  name       text NOT NULL,\n  created_at timestamptz NOT NULL DEFAULT now(),\n  PRIMARY KEY (tenant_id, id),\n  UNIQUE (tenant_id, name)\n);\n\nCREATE TYPE stage AS ENUM (''lead'', ''customer'', ''former'');\n\nCREATE TABLE contacts (\n  tenant_id  uuid NOT NULL,\n  id         uuid NOT NULL DEFAULT gen_random_uuid(),\n  company_id uuid,\n  name       text NOT NULL,\n  email      varchar(254),\n  stage      stage NOT NULL DEFAULT ''lead'',\n  created_at timestamptz NOT NULL DEFAULT now(),\n  updated_at timestamptz NOT NULL DEFAULT now(),\n  deleted_at timestamptz,\n  PRIMARY KEY (tenant_id, id),\n  FOREIGN KEY (tenant_id, company_id) REFERENCES companies (tenant_id, id)\n);\n\nCREATE VIEW leads AS\n  SELECT tenant_id, id, name, email, created_at FROM contacts WHERE stage = ''lead'' AND deleted_at IS NULL;\n\n-- +goose Down\nDROP VIEW leads;\nDROP TABLE contacts, companies;\nDROP TYPE stage;\n"},{"name":"002_log_stage_changes.sql","sql":"-- A plain SQL file works as well as one in goose''s format.\nCREATE TABLE stage_changes (\n  tenant_id  uuid NOT NULL,\n  contact_id uuid NOT NULL,\n  stage      stage NOT NULL,\n  changed_at timestamptz NOT NULL DEFAULT now()\n);\n\nCREATE FUNCTION log_stage_change() RETURNS trigger LANGUAGE plpgsql AS $$\nBEGIN\n  INSERT INTO stage_changes (tenant_id, contact_id, stage) VALUES (NEW.tenant_id, NEW.id, NEW.stage);\n  RETURN NULL;\nEND $$;\n\nCREATE TRIGGER log_stage_change AFTER UPDATE ON contacts\n  FOR EACH ROW WHEN (OLD.stage \u003c\u003e NEW.stage) EXECUTE FUNCTION log_stage_change();\n"},{"name":"003_index_companies.sql","sql":"-- +goose NO TRANSACTION\n-- +goose Up\nCREATE INDEX CONCURRENTLY contacts_company ON contacts (tenant_id, company_id);\n"}]', '2026-12-24 10:15:52.738599+00'),
	(3, 'inventory', '1.0.0', '{"key":"inventory","id":"inventory","name":"Inventory","description":"Products, and how many of each lie where.","version":"1.0.0","tenant_isolation":"schema-per-tenant","tables":[{"name":"products","columns":[{"name":"id","type":"bigserial","primary":true},{"name":"tenant_id","type":"uuid","required":true},{"name":"sku","label":"SKU","type":"varchar(40)","required":true,"unique":true},{"name":"name","type":"varchar(200)","required":true},{"name":"price","type":"decimal(10,2)","default":0,"min":0}]},{"name":"stock","columns":[{"name":"id","type":"bigserial","primary":true},{"name":"tenant_id","type":"uuid","required":true},{"name":"product_id","type":"bigint","required":true,"foreignKey":{"table":"products","column":"id","onDelete":"CASCADE"}},{"name":"shelf","type":"varchar(20)","required":true},{"name":"quantity","type":"integer","required":true,"default":0}],"indexes":[{"columns":["product_id","shelf"],"unique":true}]}]}', '[]', '2026-12-24 10:15:53.202271+00'),
	(4, 'lab', '1.0.0', '{"key":"lab","name":"Lab","version":"1.0.0","model_definitions":[{"table_name":"units","org_scoped":false,"columns":[{"name":"name","type":"text"}]},{"table_name":"samples","org_scoped":true,"columns":[{"name":"old","type":"text"},{"name":"text","type":"text"},{"name":"big","type":"bigint"},{"name":"exact","type":"decimal"},{"name":"float","type":"float"},{"name":"flag","type":"bool"},{"name":"moment","type":"timestamp"},{"name":"day","type":"date"},{"name":"doc","type":"json"},{"name":"bytes","type":"bytea"},{"name":"unit_id","type":"uuid","ref":"units"}]}],"capabilities":[{"kind":"db:read","target":"invoices"}],"permissions":["lab.calibrate"]}', '[]', '2026-12-24 10:15:53.483059+00'),
	(5, 'lab', '1.1.0', '{"key":"lab","name":"Lab","version":"1.1.0","model_definitions":[{"table_name":"units","org_scoped":false,"columns":[{"name":"name","type":"text"}]},{"table_name":"samples","org_scoped":true,"columns":[{"name":"text","type":"text"},{"name":"big","type":"bigint"},{"name":"exact","type":"decimal"},{"name":"float","type":"float"},{"name":"flag","type":"bool"},{"name":"moment","type":"timestamp"},{"name":"day","type":"date"},{"name":"doc","type":"json"},{"name":"bytes","type":"bytea"},{"name":"unit_id","type":"uuid","ref":"units"}]}],"capabilities":[{"kind":"db:read","target":"invoices"}],"permissions":["lab.calibrate"]}', '[]', '2026-12-24 10:15:53.566302+00'),
	(6, 'stuck', '1.0.0', '{"key":"stuck","name":"@acme/stuck","version":"1.0.0","models":[{"name":"parts","autoApi":true}]}', '[{"name":"1_parts.sql","sql":"-- +goose NO TRANSACTION\nCREATE TABLE parts (tenant_id uuid, id uuid, PRIMARY KEY (tenant_id, id));\nSELECT 1 / count(*) FROM public.customers WHERE name = ''Ready'';"}]', '2026-12-24 10:15:53.614985+00');
INSERT INTO public.metacore_changes VALUES
	('installations', 'c0685eac-31d0-44c2-a437-277466801411', 24),
	('addons', '00000000-0000-0000-0000-000000000000', 32),
	('installations', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 33),
	('grants', '00000000-0000-0000-0000-000000000000', 36),
	('grants', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 37),
	('apps', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 38),
	('apps', '00000000-0000-0000-0000-000000000000', 40);
INSERT INTO public.metacore_host_tables VALUES
	('public', 'invoices', 'tenant_id', 'read', '{id,title}', '{"Schema":"public","Name":"invoices","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"integer","NotNull":true,"Default":"nextval(''invoices_id_seq''::regclass)","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"title","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"closed","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"invoices_pkey","Columns":["id"],"Unique":true,"Primary":true,"Whole":true}],"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null}');
INSERT INTO public.metacore_idempotency_keys VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '8fa4cdeef358228f53345a5d499baa86a5e66c0a3ac77cf71b428b54d1f465d5', 'e5f4db3f675a2db1d25a0eaba838876be81dbadbd96d513f7d8fda593b089c5a', 201, '"sRj3nOYHYp0eD2hQH3Op"', '\x7b2273756363657373223a747275652c2264617461223a7b226964223a2230316132613738632d643136632d373864352d623664632d646639376563316461353636222c226f7267616e697a6174696f6e5f6964223a2262356330646261632d363666322d343838352d383064662d353165393934656530373734222c227375626a656374223a224f6e6365222c22737461747573223a226f70656e222c22757267656e74223a66616c73652c2264657461696c73223a6e756c6c2c226475655f6f6e223a6e756c6c2c22637265617465645f6174223a22323032362d31322d32345431303a31353a35332e3435303430355a222c22757064617465645f6174223a22323032362d31322d32345431303a31353a35332e3435303430355a222c2264656c657465645f6174223a6e756c6c7d7d', '2026-12-24 10:15:53.450405+00');
INSERT INTO public.metacore_installations VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', 'helpdesk', '073a7f15-7d2e-4cef-8687-399bb507d61c', 'enabled', '{}', '\x514c32434f5737343543555946463254424d4f41444e514b5634', '5ace3d5505f8cb1a828492dd7349b275eb338c4719128a8ea364171197802754', '2026-12-24 10:15:52.707346+00', '2026-12-24 10:15:52.709585+00', NULL),
	('c0685eac-31d0-44c2-a437-277466801411', 'helpdesk', '58d47345-f113-4c6a-a651-4e1d46538d3b', 'enabled', '{}', '\x4f48595445575757515a32555350363453374f4750474c565155', 'fb1756a1d7cc7d9b9922d7906dfe9c15da2d5c95cb56b9a78c8c306a98ed7aca', '2026-12-24 10:15:52.71917+00', '2026-12-24 10:15:52.720946+00', NULL),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', 'crm', 'b9a59068-71e2-427c-bf46-bae79bd59853', 'enabled', '{}', '\x51435a56584a474448564a373342525649434e3649354a4e5835', '5aca5491a4ae0082553289e53f4993cd9b85f61d87fb774e2eef99347ecb2c30', '2026-12-24 10:15:53.177078+00', '2026-12-24 10:15:53.17838+00', NULL),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', 'inventory', '2a429b96-c523-458c-ad81-810ffab74c83', 'enabled', '{}', '\x47484c5a433752364f52473755574e4a4e4e33474a37494d4936', '8f3bb22044dc1c56e6ee946e502f830af96cd03a8401f48a0bd4ba9fe4f190e0', '2026-12-24 10:15:53.271377+00', '2026-12-24 10:15:53.275224+00', NULL),
	('c0685eac-31d0-44c2-a437-277466801411', 'inventory', 'd694542b-8bb7-421d-977c-6df7820f8394', 'disabled', '{"unit": "kg"}', '\x35533258354441325a4c5059364c374d51514757574757574133', '7500a39777664faac60c8c66902334e9ded10fa0d3bce68dc45f28fffb380912', '2026-12-24 10:15:53.355548+00', '2026-12-24 10:15:53.443338+00', NULL),
	('c0685eac-31d0-44c2-a437-277466801411', 'crm', '392a5cec-785c-4426-8978-cb4c06fc1244', 'deleted', '{}', NULL, NULL, '2026-12-24 10:15:53.192636+00', '2026-12-24 10:15:53.447343+00', '2026-12-24 10:15:53.447343+00'),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', 'lab', 'b30cfd5a-f866-4d99-a442-57b6c62667e3', 'enabled', '{}', '\x4f3347544e464d3433524e35594a343656545952414f51334f33', 'a96105a05ebcf9e25dc2df1a2b2878d5f6be56778da429f5d5e91ddbf01b14b8', '2026-12-24 10:15:53.549171+00', '2026-12-24 10:15:53.550586+00', NULL),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', 'stuck', 'a019b1d7-e046-4d86-9312-c6c13989d00f', 'pending', '{}', NULL, NULL, '2026-12-24 10:15:53.759208+00', '2026-12-24 10:15:53.759208+00', NULL);
INSERT INTO public.metacore_kernel_versions VALUES
	(1, '2026-12-24 10:15:52.399871+00'),
	(2, '2026-12-24 10:15:52.399871+00'),
	(3, '2026-12-24 10:15:52.399871+00'),
	(4, '2026-12-24 10:15:52.399871+00');
INSERT INTO public.metacore_migration_progress VALUES
	('module_stuck', 1, 1, '9bf61adaf2bdd012badd519e9f7dd7f78862a653de149b390adf9c9168b23fa8', false);
INSERT INTO public.metacore_migrations VALUES
	('module_crm', 1, '001_create_contacts.sql', 'e703045f33e87af88535f72d56d4e40a2e50e79a534a7e6b0b520d07613a6c1e', '2026-12-24 10:15:52.918784+00'),
	('module_crm', 2, '002_log_stage_changes.sql', '5143849d969ddbac3ecef2cc239ef0a3835c36492fa4a59182ce599c005e0d82', '2026-12-24 10:15:52.952784+00'),
	('module_crm', 3, '003_index_companies.sql', '0befab27f3a8c2e27067438e358294bbda5a46edaa2316f2235068c7daad59a9', '2026-12-24 10:15:53.078771+00');
INSERT INTO public.metacore_models VALUES
	('host', 'customers', '2026-12-24 10:15:52.624278+00'),
	('helpdesk', 'tickets', '2026-12-24 10:15:52.645706+00'),
	('helpdesk', 'comments', '2026-12-24 10:15:52.645847+00'),
	('crm', 'companies', '2026-12-24 10:15:52.774603+00'),
	('crm', 'contacts', '2026-12-24 10:15:52.774811+00'),
	('crm', 'leads', '2026-12-24 10:15:52.774931+00'),
	('inventory', 'products', '2026-12-24 10:15:53.217389+00'),
	('inventory', 'stock', '2026-12-24 10:15:53.217551+00'),
	('lab', 'units', '2026-12-24 10:15:53.492875+00'),
	('lab', 'samples', '2026-12-24 10:15:53.493001+00'),
	('stuck', 'parts', '2026-12-24 10:15:53.634655+00');
INSERT INTO public.metacore_roles VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2a8-74a4-82b9-00e3936f2733', 'Owner', 'owner', 'Everything in the tenant', NULL, '{}', true, NULL, '2026-12-24 10:15:53.768504+00'),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2a8-7c45-be06-9ff3af2fd3e9', 'Admin', 'admin', 'Users, roles, addons, machine clients and the audit log', NULL, '{}', true, NULL, '2026-12-24 10:15:53.768894+00'),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2a8-7eec-b747-c81ec6979cea', 'Member', 'member', 'Reads the modules that the user is assigned to', NULL, '{}', true, NULL, '2026-12-24 10:15:53.769058+00'),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2aa-725a-9360-e7674ffd8d6e', 'Agent', 'agent', '', '["helpdesk.tickets.*", "reports.read"]', '{"helpdesk.tickets": {"hide": ["details"], "rows": {"status": "open"}, "read_only": ["urgent"]}}', false, '5b854271-9314-4f45-a49b-0f94b83d7492', '2026-12-24 10:15:53.770762+00');
INSERT INTO public.metacore_schemas VALUES
	('addon_helpdesk', 'helpdesk', '00000000-0000-0000-0000-000000000000', 1, 1, '{"comments":{"Schema":"addon_helpdesk","Name":"comments","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"ticket_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"message","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"comments_2b4244fb_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"comments_created_at_6ee9fcf6_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"comments_message_0f4de642_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false},{"Name":"comments_ticket_id_44872cf3_idx","Columns":["organization_id","ticket_id","id"],"Unique":false,"Primary":false,"Whole":true}],"ForeignKeys":[{"Name":"comments_ticket_id_44872cf3_fkey","Columns":["organization_id","ticket_id"],"Schema":"addon_helpdesk","Table":"tickets","Targets":["organization_id","id"],"TargetTenant":"organization_id","ToKey":true,"OnDelete":"","Timing":""}],"Searched":["message"],"Guards":null,"Invoker":false,"Reads":null},"tickets":{"Schema":"addon_helpdesk","Name":"tickets","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"subject","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"status","Type":"character varying","NotNull":true,"Default":"''open''::character varying","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"urgent","Type":"boolean","NotNull":true,"Default":"false","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"details","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"due_on","Type":"date","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"deleted_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"tickets_45a5c622_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"tickets_created_at_6f2733e7_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":false},{"Name":"tickets_subject_5eed897c_idx","Columns":["organization_id","subject","id"],"Unique":false,"Primary":false,"Whole":false},{"Name":"tickets_subject_status_details_c3232ff7_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["details","status","subject"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 10:15:52.689241+00'),
	('module_crm', 'crm', '00000000-0000-0000-0000-000000000000', 2, 2, '{"companies":{"Schema":"module_crm","Name":"companies","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"companies_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"companies_tenant_id_name_key","Columns":["tenant_id","name"],"Unique":true,"Primary":false,"Whole":true}],"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null},"contacts":{"Schema":"module_crm","Name":"contacts","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"company_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"email","Type":"character varying(254)","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"stage","Type":"module_crm.stage","NotNull":true,"Default":"''lead''::module_crm.stage","Identity":false,"Generated":false,"Comment":"","Labels":["lead","customer","former"]},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"deleted_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"contacts_company","Columns":["tenant_id","company_id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"contacts_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true}],"ForeignKeys":[{"Name":"contacts_tenant_id_company_id_fkey","Columns":["tenant_id","company_id"],"Schema":"module_crm","Table":"companies","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"","Timing":""}],"Searched":null,"Guards":null,"Invoker":false,"Reads":null},"leads":{"Schema":"module_crm","Name":"leads","Comment":"","Kind":"v","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"email","Type":"character varying(254)","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":null,"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":true,"Reads":[{"Schema":"module_crm","Table":"contacts"}]},"stage_changes":{"Schema":"module_crm","Name":"stage_changes","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"contact_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"stage","Type":"module_crm.stage","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":["lead","customer","former"]},{"Name":"changed_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":null,"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 10:15:53.155702+00'),
	('addon_inventory_b5c0dbac', 'inventory', 'b5c0dbac-66f2-4885-80df-51e994ee0774', 3, 3, '{"products":{"Schema":"addon_inventory_b5c0dbac","Name":"products","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"sku","Type":"character varying(40)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"price","Type":"numeric(10,2)","NotNull":false,"Default":"''0''::numeric","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"products_0a3e27b8_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"products_created_at_2bdd2ec9_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"products_sku_d8149d7a_key","Columns":["tenant_id","sku"],"Unique":true,"Primary":false,"Whole":true},{"Name":"products_sku_name_6ccc8331_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name","sku"],"Guards":null,"Invoker":false,"Reads":null},"stock":{"Schema":"addon_inventory_b5c0dbac","Name":"stock","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"product_id","Type":"bigint","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"shelf","Type":"character varying(20)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"quantity","Type":"integer","NotNull":true,"Default":"0","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"stock_08c4242b_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"stock_created_at_6e6e4f77_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_b35d3a30_idx","Columns":["tenant_id","product_id","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_shelf_c263512f_key","Columns":["tenant_id","product_id","shelf"],"Unique":true,"Primary":false,"Whole":true},{"Name":"stock_shelf_a03fcca2_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":[{"Name":"stock_product_id_b35d3a30_fkey","Columns":["tenant_id","product_id"],"Schema":"addon_inventory_b5c0dbac","Table":"products","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"CASCADE","Timing":""}],"Searched":["shelf"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 10:15:53.260154+00'),
	('addon_inventory_c0685eac', 'inventory', 'c0685eac-31d0-44c2-a437-277466801411', 3, 3, '{"products":{"Schema":"addon_inventory_c0685eac","Name":"products","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"sku","Type":"character varying(40)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"price","Type":"numeric(10,2)","NotNull":false,"Default":"''0''::numeric","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"products_0a3e27b8_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"products_created_at_2bdd2ec9_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"products_sku_d8149d7a_key","Columns":["tenant_id","sku"],"Unique":true,"Primary":false,"Whole":true},{"Name":"products_sku_name_6ccc8331_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name","sku"],"Guards":null,"Invoker":false,"Reads":null},"stock":{"Schema":"addon_inventory_c0685eac","Name":"stock","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"product_id","Type":"bigint","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"shelf","Type":"character varying(20)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"quantity","Type":"integer","NotNull":true,"Default":"0","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"stock_08c4242b_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"stock_created_at_6e6e4f77_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_b35d3a30_idx","Columns":["tenant_id","product_id","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_shelf_c263512f_key","Columns":["tenant_id","product_id","shelf"],"Unique":true,"Primary":false,"Whole":true},{"Name":"stock_shelf_a03fcca2_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":[{"Name":"stock_product_id_b35d3a30_fkey","Columns":["tenant_id","product_id"],"Schema":"addon_inventory_c0685eac","Table":"products","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"CASCADE","Timing":""}],"Searched":["shelf"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 10:15:53.345973+00'),
	('addon_lab', 'lab', '00000000-0000-0000-0000-000000000000', 5, 5, '{"samples":{"Schema":"addon_lab","Name":"samples","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"organization_id","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"old","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"Deprecated: no longer in the model","Labels":null},{"Name":"text","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"big","Type":"bigint","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"exact","Type":"numeric","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"float","Type":"double precision","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"flag","Type":"boolean","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"moment","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"day","Type":"date","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"doc","Type":"jsonb","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"bytes","Type":"bytea","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"unit_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"samples_24baa7a7_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"samples_created_at_d07d3669_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"samples_text_65b91eab_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false},{"Name":"samples_unit_id_6e22fdb4_idx","Columns":["organization_id","unit_id","id"],"Unique":false,"Primary":false,"Whole":true}],"ForeignKeys":[{"Name":"samples_unit_id_6e22fdb4_fkey","Columns":["unit_id"],"Schema":"addon_lab","Table":"units","Targets":["id"],"TargetTenant":"","ToKey":true,"OnDelete":"","Timing":""}],"Searched":["text"],"Guards":null,"Invoker":false,"Reads":null},"units":{"Schema":"addon_lab","Name":"units","Comment":"Managed by Metacore","Kind":"r","Tenant":"","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"units_c981a30c_pkey","Columns":["id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"units_created_at_3bdc44d4_idx","Columns":["created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"units_name_20fb5ba6_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 10:15:53.604274+00'),
	('module_stuck', 'stuck', '00000000-0000-0000-0000-000000000000', 6, NULL, '{}', false, 'migration 1_parts.sql, line 3: division by zero', '2026-12-24 10:15:53.752506+00');
INSERT INTO public.metacore_settings VALUES
	('identity', 'JSDCITFDCANJHLKQKBNLT567U6'),
	('secret_key_fingerprint', '5f6fbf2e210ef0bc3b7e9349ca8ccfd52c6afb3358e89e0c3a5c960c94871cee');
INSERT INTO public.metacore_user_roles VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '66a2a171-66ee-4403-8524-59e0021cefda', '01a2a78c-d2aa-725a-9360-e7674ffd8d6e', '[]', '2026-12-24 10:15:53.779622+00');
INSERT INTO public.permission_role_grants VALUES
	('00000000-0000-0000-0000-000000000000', 'clerk', 'comments.read', '2026-12-24 10:15:53.782052+00');
INSERT INTO public.permission_user_grants VALUES
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '7ba3e1a9-4634-4358-a12c-9228c06428c7', 'customers.read', '2026-12-24 10:15:53.785891+00');
INSERT INTO public.system_api3_app VALUES
	('01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 'b5c0dbac-66f2-4885-80df-51e994ee0774', false, 'mci_cb6nytgmzwkcruct5a4t46ilt3', 'robot', 'active', '5b854271-9314-4f45-a49b-0f94b83d7492', '2026-12-24 10:15:53.797449+00', '2026-12-24 10:15:53.797449+00');
INSERT INTO public.system_api3_app_organization VALUES
	('01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 'b5c0dbac-66f2-4885-80df-51e994ee0774');
INSERT INTO public.system_api3_app_permission VALUES
	('01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 'helpdesk.tickets.read');
INSERT INTO public.system_api3_app_secret VALUES
	('01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 1, '4a356780d8e09593c980940645ac5f7b82e89fde1d241a17ce3187c23ed31613', '2026-12-24 10:15:53.805955+00', NULL);
INSERT INTO public.system_api3_audit_log VALUES
	('00000000-0000-0000-0000-000000000000', '01a2a78c-ce41-767d-9826-093269487b4f', '2026-12-24 10:15:52.641426+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-ce73-7cd4-86c0-987c43f272fd', '2026-12-24 10:15:52.691841+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-ce84-786e-bf3b-2988422e1b80', '2026-12-24 10:15:52.708553+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-ce90-701b-ae17-5f4481cbb7ac', '2026-12-24 10:15:52.720007+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-cec2-7ac0-a6f4-db8cbe02c618', '2026-12-24 10:15:52.770705+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d04d-7463-bd85-bf0f7e427dd9', '2026-12-24 10:15:53.165288+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d059-75a7-8a21-3173987013a9', '2026-12-24 10:15:53.177371+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d068-7ca8-8021-e801bda69ac7', '2026-12-24 10:15:53.19283+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d07a-7868-84c2-7e65db5c9829', '2026-12-24 10:15:53.210551+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d0ae-733e-a91a-352facf59eb8', '2026-12-24 10:15:53.262213+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d0b7-7904-8131-9d878d6ada8a', '2026-12-24 10:15:53.271591+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d103-7e58-9719-b3e7cd54d598', '2026-12-24 10:15:53.347941+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d10b-7baf-b701-35a0a4c8918e', '2026-12-24 10:15:53.355766+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d11c-73a7-81f5-2f76db8e8575', '2026-12-24 10:15:53.37224+00', 'record.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d117-7ed0-9d25-ee155d024c9f', NULL, '{"id": "01a2a78c-d117-7ed0-9d25-ee155d024c9f", "due_on": null, "status": "open", "urgent": false, "details": "Private", "subject": "No café", "created_at": "2026-12-24T10:15:53.367615Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.367615Z", "organization_id": "b5c0dbac-66f2-4885-80df-51e994ee0774"}', NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d125-735d-9318-28f5d39597a3', '2026-12-24 10:15:53.381221+00', 'record.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d124-7b65-99d7-47fd7c07050e', NULL, '{"id": "01a2a78c-d124-7b65-99d7-47fd7c07050e", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T10:15:53.380164Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.380164Z", "organization_id": "b5c0dbac-66f2-4885-80df-51e994ee0774"}', NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d129-7023-9d32-f9988279d031', '2026-12-24 10:15:53.385009+00', 'record.deleted', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d124-7b65-99d7-47fd7c07050e', '{"id": "01a2a78c-d124-7b65-99d7-47fd7c07050e", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T10:15:53.380164Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.380164Z", "organization_id": "b5c0dbac-66f2-4885-80df-51e994ee0774"}', NULL, NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d136-7c14-809d-23656b74690f', '2026-12-24 10:15:53.398792+00', 'record.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d135-775d-a029-eb9e6c749d94', NULL, '{"id": "01a2a78c-d135-775d-a029-eb9e6c749d94", "due_on": null, "status": "solved", "urgent": false, "details": null, "subject": "Imported", "created_at": "2026-12-24T10:15:53.396796Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.396796Z", "organization_id": "b5c0dbac-66f2-4885-80df-51e994ee0774"}', NULL, 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d14a-7b5e-ad89-a1f41a514565', '2026-12-24 10:15:53.418745+00', 'record.created', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d14a-74d6-a8cd-da9f7e38d765', NULL, '{"id": "01a2a78c-d14a-74d6-a8cd-da9f7e38d765", "due_on": null, "status": "open", "urgent": false, "details": "Private", "subject": "No café", "created_at": "2026-12-24T10:15:53.418057Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.418057Z", "organization_id": "c0685eac-31d0-44c2-a437-277466801411"}', NULL, 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d14f-7761-b2a5-c40e8716c999', '2026-12-24 10:15:53.423484+00', 'record.created', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d14f-70dc-8e63-ed11c1b0b3d4', NULL, '{"id": "01a2a78c-d14f-70dc-8e63-ed11c1b0b3d4", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T10:15:53.422783Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.422783Z", "organization_id": "c0685eac-31d0-44c2-a437-277466801411"}', NULL, 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d152-7bef-bcef-56a812ef4681', '2026-12-24 10:15:53.426782+00', 'record.deleted', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d14f-70dc-8e63-ed11c1b0b3d4', '{"id": "01a2a78c-d14f-70dc-8e63-ed11c1b0b3d4", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T10:15:53.422783Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.422783Z", "organization_id": "c0685eac-31d0-44c2-a437-277466801411"}', NULL, NULL, 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d155-7454-a66b-d3e7b6e8fe73', '2026-12-24 10:15:53.429284+00', 'record.created', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d154-7d11-ab4c-cda8f3fa49df', NULL, '{"id": "01a2a78c-d154-7d11-ab4c-cda8f3fa49df", "due_on": null, "status": "solved", "urgent": false, "details": null, "subject": "Imported", "created_at": "2026-12-24T10:15:53.428364Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.428364Z", "organization_id": "c0685eac-31d0-44c2-a437-277466801411"}', NULL, 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d163-7673-9861-f90200a506dd', '2026-12-24 10:15:53.443423+00', 'addon.disabled', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('c0685eac-31d0-44c2-a437-277466801411', '01a2a78c-d167-76ae-be90-a6f6d46781df', '2026-12-24 10:15:53.447438+00', 'addon.uninstalled', 'user', '47e00f49-f480-4f8a-9de5-e3ef43a3efeb', NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d16d-7534-bade-58cb3468c999', '2026-12-24 10:15:53.453341+00', 'record.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'helpdesk.tickets', '01a2a78c-d16c-78d5-b6dc-df97ec1da566', NULL, '{"id": "01a2a78c-d16c-78d5-b6dc-df97ec1da566", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Once", "created_at": "2026-12-24T10:15:53.450405Z", "deleted_at": null, "updated_at": "2026-12-24T10:15:53.450405Z", "organization_id": "b5c0dbac-66f2-4885-80df-51e994ee0774"}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d192-7972-a416-1d9cccda28ad', '2026-12-24 10:15:53.49062+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d1c1-7636-804d-8adce2028043', '2026-12-24 10:15:53.537407+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d1cd-7687-97c9-b11a5f3936c0', '2026-12-24 10:15:53.549428+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d1ec-78c2-9d14-a05148105194', '2026-12-24 10:15:53.580574+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.1.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d205-7b4f-a609-152ffa2140ed', '2026-12-24 10:15:53.605741+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.1.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d220-7722-b082-40a7fa51c559', '2026-12-24 10:15:53.632468+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'stuck', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d298-795e-9ae6-1acc144aad53', '2026-12-24 10:15:53.752614+00', 'addon.migration_failed', 'system', NULL, NULL, NULL, 'addon', 'stuck', NULL, NULL, '{"error": "migration 1_parts.sql, line 3: division by zero", "version": "1.0.0"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2bb-7ba4-8ebb-b6bef6432150', '2026-12-24 10:15:53.787763+00', 'invoice.sent', 'system', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"to": "Acme"}', 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2aa-7d66-8b69-74221ca14a71', '2026-12-24 10:15:53.770878+00', 'role.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'role', '01a2a78c-d2aa-725a-9360-e7674ffd8d6e', NULL, '{"name": "Agent", "rules": {"helpdesk.tickets": {"hide": ["details"], "rows": {"status": "open"}, "read_only": ["urgent"]}}, "description": "", "permission_ids": ["helpdesk.tickets.*", "reports.read"]}', NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2b4-705d-8c1c-eeb535b7a1d4', '2026-12-24 10:15:53.780024+00', 'role.assigned', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', NULL, NULL, 'user', '66a2a171-66ee-4403-8524-59e0021cefda', NULL, '{"name": "Agent", "modules": [], "role_id": "01a2a78c-d2aa-725a-9360-e7674ffd8d6e", "user_id": "66a2a171-66ee-4403-8524-59e0021cefda"}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d2d9-7bf6-a128-4aeb745581ea', '2026-12-24 10:15:53.817784+00', 'route.updated', 'user', '1c3376fc-fc08-4d0b-bc5a-614fc14407e6', NULL, NULL, 'route', 'GET /reports', '{"mode": "enforce", "locked": false, "route_key": "GET /reports", "permission_key": "reports.read"}', '{"mode": "shadow", "locked": false, "route_key": "GET /reports", "permission_key": "reports.read"}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a78c-d2e0-7b2b-b409-a4103875cfe4', '2026-12-24 10:15:53.824732+00', 'settings.updated', 'user', '1c3376fc-fc08-4d0b-bc5a-614fc14407e6', NULL, NULL, 'settings', NULL, '{"token_ttl_seconds": 3600, "secret_grace_hours": "[redacted]", "audit_retention_days": 365, "token_retention_days": 90}', '{"token_ttl_seconds": 3600, "secret_grace_hours": "[redacted]", "audit_retention_days": 0, "token_retention_days": 90}', NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2c9-784d-b61b-1a699a8aa8c8', '2026-12-24 10:15:53.801544+00', 'app.created', 'user', '5b854271-9314-4f45-a49b-0f94b83d7492', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', NULL, 'app', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', NULL, '{"name": "robot", "status": "active", "permissions": ["helpdesk.tickets.read"], "organizations": ["b5c0dbac-66f2-4885-80df-51e994ee0774"]}', NULL, 1),
	('b5c0dbac-66f2-4885-80df-51e994ee0774', '01a2a78c-d2d1-7e68-bbee-482d2345bee2', '2026-12-24 10:15:53.809944+00', 'token.issued', 'app', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', '01a2a78c-d2d1-70de-a8fe-14bb9d56802a', 'app', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', NULL, NULL, '{"address": "127.0.0.1"}', 1);
INSERT INTO public.system_api3_config VALUES
	('token_ttl_seconds', 3600),
	('secret_grace_hours', 24),
	('token_retention_days', 90),
	('audit_retention_days', 0);
INSERT INTO public.system_api3_permission VALUES
	('apps.create', 'system', 'Add machine clients', '2026-12-24 10:15:52.530493+00', NULL),
	('apps.list', 'system', 'See machine clients', '2026-12-24 10:15:52.530493+00', NULL),
	('apps.update', 'system', 'Change machine clients and rotate their secrets', '2026-12-24 10:15:52.530493+00', NULL),
	('audit.delete', 'system', 'Delete from the audit log', '2026-12-24 10:15:52.530493+00', NULL),
	('audit.export', 'system', 'Export the audit log', '2026-12-24 10:15:52.530493+00', NULL),
	('audit.read', 'system', 'Read the audit log', '2026-12-24 10:15:52.530493+00', NULL),
	('billing.change', 'system', 'Change billing', '2026-12-24 10:15:52.530493+00', NULL),
	('billing.export', 'system', 'Export billing', '2026-12-24 10:15:52.530493+00', NULL),
	('billing.view', 'system', 'See billing', '2026-12-24 10:15:52.530493+00', NULL),
	('modules.configure', 'system', 'Configure addons', '2026-12-24 10:15:52.530493+00', NULL),
	('modules.install', 'system', 'Install addons', '2026-12-24 10:15:52.530493+00', NULL),
	('modules.list', 'system', 'See addons', '2026-12-24 10:15:52.530493+00', NULL),
	('modules.uninstall', 'system', 'Export and uninstall addons', '2026-12-24 10:15:52.530493+00', NULL),
	('roles.assign', 'system', 'Give roles to users', '2026-12-24 10:15:52.530493+00', NULL),
	('roles.create', 'system', 'Add roles', '2026-12-24 10:15:52.530493+00', NULL),
	('roles.delete', 'system', 'Delete roles', '2026-12-24 10:15:52.530493+00', NULL),
	('roles.list', 'system', 'See roles', '2026-12-24 10:15:52.530493+00', NULL),
	('roles.update', 'system', 'Change roles', '2026-12-24 10:15:52.530493+00', NULL),
	('settings.read', 'system', 'See settings', '2026-12-24 10:15:52.530493+00', NULL),
	('settings.update', 'system', 'Change settings', '2026-12-24 10:15:52.530493+00', NULL),
	('system.backup', 'system', 'Back the platform up', '2026-12-24 10:15:52.530493+00', NULL),
	('system.restore', 'system', 'Restore the platform', '2026-12-24 10:15:52.530493+00', NULL),
	('system.shutdown', 'system', 'Shut the platform down', '2026-12-24 10:15:52.530493+00', NULL),
	('tenants.block', 'system', 'Block tenants', '2026-12-24 10:15:52.530493+00', NULL),
	('tenants.create', 'system', 'Add tenants', '2026-12-24 10:15:52.530493+00', NULL),
	('tenants.delete', 'system', 'Delete tenants', '2026-12-24 10:15:52.530493+00', NULL),
	('tenants.list', 'system', 'See tenants', '2026-12-24 10:15:52.530493+00', NULL),
	('tenants.update', 'system', 'Change tenants', '2026-12-24 10:15:52.530493+00', NULL),
	('users.create', 'system', 'Add users', '2026-12-24 10:15:52.530493+00', NULL),
	('users.delete', 'system', 'Delete users', '2026-12-24 10:15:52.530493+00', NULL),
	('users.impersonate', 'system', 'Act as another user', '2026-12-24 10:15:52.530493+00', NULL),
	('users.list', 'system', 'See users', '2026-12-24 10:15:52.530493+00', NULL),
	('users.update', 'system', 'Change users', '2026-12-24 10:15:52.530493+00', NULL),
	('reports.read', 'host', 'Reports: read', '2026-12-24 10:15:52.530493+00', NULL),
	('host.customers.create', 'host', 'Customers: create', '2026-12-24 10:15:52.555625+00', NULL),
	('host.customers.delete', 'host', 'Customers: delete', '2026-12-24 10:15:52.555625+00', NULL),
	('host.customers.read', 'host', 'Customers: read', '2026-12-24 10:15:52.555625+00', NULL),
	('host.customers.update', 'host', 'Customers: update', '2026-12-24 10:15:52.555625+00', NULL),
	('helpdesk.comments.create', 'helpdesk', 'Comments: create', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.comments.delete', 'helpdesk', 'Comments: delete', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.comments.read', 'helpdesk', 'Comments: read', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.comments.update', 'helpdesk', 'Comments: update', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.tickets.create', 'helpdesk', 'Tickets: create', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.tickets.delete', 'helpdesk', 'Tickets: delete', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.tickets.read', 'helpdesk', 'Tickets: read', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.tickets.solve', 'helpdesk', 'Tickets: Mark solved', '2026-12-24 10:15:52.629117+00', NULL),
	('helpdesk.tickets.update', 'helpdesk', 'Tickets: update', '2026-12-24 10:15:52.629117+00', NULL),
	('crm.companies.create', 'crm', 'Companies: create', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.companies.delete', 'crm', 'Companies: delete', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.companies.read', 'crm', 'Companies: read', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.companies.update', 'crm', 'Companies: update', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.contacts.create', 'crm', 'Contacts: create', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.contacts.delete', 'crm', 'Contacts: delete', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.contacts.read', 'crm', 'Contacts: read', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.contacts.update', 'crm', 'Contacts: update', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.leads.create', 'crm', 'Leads: create', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.leads.delete', 'crm', 'Leads: delete', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.leads.read', 'crm', 'Leads: read', '2026-12-24 10:15:53.10253+00', NULL),
	('crm.leads.update', 'crm', 'Leads: update', '2026-12-24 10:15:53.10253+00', NULL),
	('inventory.products.create', 'inventory', 'Products: create', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.products.delete', 'inventory', 'Products: delete', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.products.read', 'inventory', 'Products: read', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.products.update', 'inventory', 'Products: update', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.stock.create', 'inventory', 'Stock: create', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.stock.delete', 'inventory', 'Stock: delete', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.stock.read', 'inventory', 'Stock: read', '2026-12-24 10:15:53.222532+00', NULL),
	('inventory.stock.update', 'inventory', 'Stock: update', '2026-12-24 10:15:53.222532+00', NULL),
	('lab.calibrate', 'lab', 'Calibrate', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.samples.create', 'lab', 'Samples: create', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.samples.delete', 'lab', 'Samples: delete', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.samples.read', 'lab', 'Samples: read', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.samples.update', 'lab', 'Samples: update', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.units.create', 'lab', 'Units: create', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.units.delete', 'lab', 'Units: delete', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.units.read', 'lab', 'Units: read', '2026-12-24 10:15:53.483059+00', NULL),
	('lab.units.update', 'lab', 'Units: update', '2026-12-24 10:15:53.483059+00', NULL);
INSERT INTO public.system_api3_route_permission VALUES
	('DELETE /data/:model/:id', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('DELETE /data/:model/me/:id', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('DELETE /dynamic/:model/:id', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('DELETE /modules/:key', 'modules.uninstall', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('DELETE /roles/:id', 'roles.delete', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('DELETE /users/:id/roles/:roleId', 'roles.assign', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /addons', 'modules.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /apps', 'apps.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /audit', 'audit.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /audit/export', 'audit.export', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/:id', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/aggregate', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/export', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/export/template', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/facets', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me/:id', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me/aggregate', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me/export', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me/export/template', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/me/facets', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /data/:model/models/:name?', ':model.*.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model/:id', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model/aggregate', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model/export', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model/export/template', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /dynamic/:model/facets', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /metadata/all', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /metadata/modal/:model', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /metadata/table/:model', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /modules', 'modules.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /modules/:key', 'modules.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /openapi.json', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /options/:model', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /permissions', 'roles.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /realtime/info', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /roles', 'roles.list', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /search/:model', ':model.read', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /users/:id/permissions', '', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('GET /users/:id/roles', '', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('PATCH /apps/:id', 'apps.update', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('PATCH /data/:model/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('PATCH /data/:model/me/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('PATCH /dynamic/:model/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('PATCH /modules/:key', 'modules.configure', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('PATCH /roles/:id', 'roles.update', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /apps', 'apps.create', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /apps/:id/rotate-secret', 'apps.update', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /batch', '', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/import', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/import/validate', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me/import', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /data/:model/me/import/validate', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model/action/:key', ':model.:key', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model/import', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /dynamic/:model/import/validate', ':model.create', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('POST /modules', 'modules.install', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /modules/:key/retry', 'modules.install', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /modules/:key/rotate-secret', 'modules.install', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /roles', 'roles.create', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('POST /users/:id/roles', 'roles.assign', 'enforce', true, '2026-12-24 10:15:52.532753+00'),
	('PUT /data/:model/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('PUT /data/:model/me/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('PUT /dynamic/:model/:id', ':model.update', 'enforce', false, '2026-12-24 10:15:52.532753+00'),
	('GET /reports', 'reports.read', 'shadow', false, '2026-12-24 10:15:53.813348+00');
INSERT INTO public.system_api3_token VALUES
	('01a2a78c-d2d1-70de-a8fe-14bb9d56802a', '01a2a78c-d2c0-7ad0-964e-db871dbfbd8d', 'c67098f07798d3fbb94abb3f0fe505094d23c79c3b75cc09739b601abe30af99', '', '2026-12-24 10:15:53.80946+00', '2026-12-24 11:15:53.808022+00', NULL);
SELECT pg_catalog.setval('addon_inventory_b5c0dbac.products_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_b5c0dbac.stock_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_c0685eac.products_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_c0685eac.stock_id_seq', 1, true);
SELECT pg_catalog.setval('public.invoices_id_seq', 2, true);
SELECT pg_catalog.setval('public.metacore_bundles_id_seq', 6, true);
SELECT pg_catalog.setval('public.metacore_change_version', 40, true);
ALTER TABLE ONLY addon_helpdesk.comments
    ADD CONSTRAINT comments_2b4244fb_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY addon_helpdesk.tickets
    ADD CONSTRAINT tickets_45a5c622_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY addon_inventory_b5c0dbac.products
    ADD CONSTRAINT products_0a3e27b8_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_b5c0dbac.stock
    ADD CONSTRAINT stock_08c4242b_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_c0685eac.products
    ADD CONSTRAINT products_0a3e27b8_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_c0685eac.stock
    ADD CONSTRAINT stock_08c4242b_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_lab.samples
    ADD CONSTRAINT samples_24baa7a7_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY addon_lab.units
    ADD CONSTRAINT units_c981a30c_pkey PRIMARY KEY (id);
ALTER TABLE ONLY module_crm.companies
    ADD CONSTRAINT companies_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY module_crm.companies
    ADD CONSTRAINT companies_tenant_id_name_key UNIQUE (tenant_id, name);
ALTER TABLE ONLY module_crm.contacts
    ADD CONSTRAINT contacts_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY module_stuck.parts
    ADD CONSTRAINT parts_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY public.customers
    ADD CONSTRAINT customers_21eb2153_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY public.invoices
    ADD CONSTRAINT invoices_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.metacore_addons
    ADD CONSTRAINT metacore_addons_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.metacore_addons
    ADD CONSTRAINT metacore_addons_schema_name_key UNIQUE (schema_name);
ALTER TABLE ONLY public.metacore_bundles
    ADD CONSTRAINT metacore_bundles_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.metacore_changes
    ADD CONSTRAINT metacore_changes_pkey PRIMARY KEY (topic, subject);
ALTER TABLE ONLY public.metacore_changes
    ADD CONSTRAINT metacore_changes_version_key UNIQUE (version);
ALTER TABLE ONLY public.metacore_host_tables
    ADD CONSTRAINT metacore_host_tables_pkey PRIMARY KEY (schema_name, table_name);
ALTER TABLE ONLY public.metacore_idempotency_keys
    ADD CONSTRAINT metacore_idempotency_keys_pkey PRIMARY KEY (organization_id, key_hash);
ALTER TABLE ONLY public.metacore_installations
    ADD CONSTRAINT metacore_installations_pkey PRIMARY KEY (organization_id, addon_key);
ALTER TABLE ONLY public.metacore_kernel_versions
    ADD CONSTRAINT metacore_kernel_versions_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.metacore_migration_progress
    ADD CONSTRAINT metacore_migration_progress_pkey PRIMARY KEY (schema_name);
ALTER TABLE ONLY public.metacore_migrations
    ADD CONSTRAINT metacore_migrations_pkey PRIMARY KEY (schema_name, number);
ALTER TABLE ONLY public.metacore_models
    ADD CONSTRAINT metacore_models_pkey PRIMARY KEY (addon_key, name);
ALTER TABLE ONLY public.metacore_roles
    ADD CONSTRAINT metacore_roles_organization_id_folded_name_key UNIQUE (organization_id, folded_name);
ALTER TABLE ONLY public.metacore_roles
    ADD CONSTRAINT metacore_roles_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY public.metacore_schemas
    ADD CONSTRAINT metacore_schemas_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.metacore_schemas
    ADD CONSTRAINT metacore_schemas_subject_addon_key_key UNIQUE (subject, addon_key);
ALTER TABLE ONLY public.metacore_settings
    ADD CONSTRAINT metacore_settings_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.metacore_user_roles
    ADD CONSTRAINT metacore_user_roles_pkey PRIMARY KEY (organization_id, user_id, role_id);
ALTER TABLE ONLY public.permission_role_grants
    ADD CONSTRAINT permission_role_grants_pkey PRIMARY KEY (organization_id, role, capability);
ALTER TABLE ONLY public.permission_user_grants
    ADD CONSTRAINT permission_user_grants_pkey PRIMARY KEY (organization_id, user_id, capability);
ALTER TABLE ONLY public.system_api3_app
    ADD CONSTRAINT system_api3_app_client_id_key UNIQUE (client_id);
ALTER TABLE ONLY public.system_api3_app_organization
    ADD CONSTRAINT system_api3_app_organization_pkey PRIMARY KEY (app_id, organization_id);
ALTER TABLE ONLY public.system_api3_app_permission
    ADD CONSTRAINT system_api3_app_permission_pkey PRIMARY KEY (app_id, permission_key);
ALTER TABLE ONLY public.system_api3_app
    ADD CONSTRAINT system_api3_app_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.system_api3_app_secret
    ADD CONSTRAINT system_api3_app_secret_pkey PRIMARY KEY (app_id, version);
ALTER TABLE ONLY public.system_api3_audit_log
    ADD CONSTRAINT system_api3_audit_log_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY public.system_api3_config
    ADD CONSTRAINT system_api3_config_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.system_api3_permission
    ADD CONSTRAINT system_api3_permission_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.system_api3_route_permission
    ADD CONSTRAINT system_api3_route_permission_pkey PRIMARY KEY (route_key);
ALTER TABLE ONLY public.system_api3_token
    ADD CONSTRAINT system_api3_token_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.system_api3_token
    ADD CONSTRAINT system_api3_token_token_hash_key UNIQUE (token_hash);
CREATE INDEX comments_created_at_6ee9fcf6_idx ON addon_helpdesk.comments USING btree (organization_id, created_at, id);
CREATE INDEX comments_message_0f4de642_trgm ON addon_helpdesk.comments USING gin (public.metacore_searched(message) public.gin_trgm_ops);
CREATE INDEX comments_ticket_id_44872cf3_idx ON addon_helpdesk.comments USING btree (organization_id, ticket_id, id);
CREATE INDEX tickets_created_at_6f2733e7_idx ON addon_helpdesk.tickets USING btree (organization_id, created_at, id) WHERE (deleted_at IS NULL);
CREATE INDEX tickets_subject_5eed897c_idx ON addon_helpdesk.tickets USING btree (organization_id, subject, id) WHERE (deleted_at IS NULL);
CREATE INDEX tickets_subject_status_details_c3232ff7_trgm ON addon_helpdesk.tickets USING gin (public.metacore_searched(subject) public.gin_trgm_ops, public.metacore_searched(status) public.gin_trgm_ops, public.metacore_searched(details) public.gin_trgm_ops);
CREATE INDEX products_created_at_2bdd2ec9_idx ON addon_inventory_b5c0dbac.products USING btree (tenant_id, created_at, id);
CREATE UNIQUE INDEX products_sku_d8149d7a_key ON addon_inventory_b5c0dbac.products USING btree (tenant_id, sku);
CREATE INDEX products_sku_name_6ccc8331_trgm ON addon_inventory_b5c0dbac.products USING gin (public.metacore_searched(sku) public.gin_trgm_ops, public.metacore_searched(name) public.gin_trgm_ops);
CREATE INDEX stock_created_at_6e6e4f77_idx ON addon_inventory_b5c0dbac.stock USING btree (tenant_id, created_at, id);
CREATE INDEX stock_product_id_b35d3a30_idx ON addon_inventory_b5c0dbac.stock USING btree (tenant_id, product_id, id);
CREATE UNIQUE INDEX stock_product_id_shelf_c263512f_key ON addon_inventory_b5c0dbac.stock USING btree (tenant_id, product_id, shelf);
CREATE INDEX stock_shelf_a03fcca2_trgm ON addon_inventory_b5c0dbac.stock USING gin (public.metacore_searched(shelf) public.gin_trgm_ops);
CREATE INDEX products_created_at_2bdd2ec9_idx ON addon_inventory_c0685eac.products USING btree (tenant_id, created_at, id);
CREATE UNIQUE INDEX products_sku_d8149d7a_key ON addon_inventory_c0685eac.products USING btree (tenant_id, sku);
CREATE INDEX products_sku_name_6ccc8331_trgm ON addon_inventory_c0685eac.products USING gin (public.metacore_searched(sku) public.gin_trgm_ops, public.metacore_searched(name) public.gin_trgm_ops);
CREATE INDEX stock_created_at_6e6e4f77_idx ON addon_inventory_c0685eac.stock USING btree (tenant_id, created_at, id);
CREATE INDEX stock_product_id_b35d3a30_idx ON addon_inventory_c0685eac.stock USING btree (tenant_id, product_id, id);
CREATE UNIQUE INDEX stock_product_id_shelf_c263512f_key ON addon_inventory_c0685eac.stock USING btree (tenant_id, product_id, shelf);
CREATE INDEX stock_shelf_a03fcca2_trgm ON addon_inventory_c0685eac.stock USING gin (public.metacore_searched(shelf) public.gin_trgm_ops);
CREATE INDEX samples_created_at_d07d3669_idx ON addon_lab.samples USING btree (organization_id, created_at, id);
CREATE INDEX samples_text_65b91eab_trgm ON addon_lab.samples USING gin (public.metacore_searched(text) public.gin_trgm_ops);
CREATE INDEX samples_unit_id_6e22fdb4_idx ON addon_lab.samples USING btree (organization_id, unit_id, id);
CREATE INDEX units_created_at_3bdc44d4_idx ON addon_lab.units USING btree (created_at, id);
CREATE INDEX units_name_20fb5ba6_trgm ON addon_lab.units USING gin (public.metacore_searched(name) public.gin_trgm_ops);
CREATE INDEX contacts_company ON module_crm.contacts USING btree (tenant_id, company_id);
CREATE INDEX customers_created_at_2b41d86a_idx ON public.customers USING btree (organization_id, created_at, id) WHERE (deleted_at IS NULL);
CREATE UNIQUE INDEX customers_name_64061a40_key ON public.customers USING btree (organization_id, name) WHERE (deleted_at IS NULL);
CREATE INDEX metacore_bundles_addon_key_id_idx ON public.metacore_bundles USING btree (addon_key, id);
CREATE INDEX metacore_idempotency_keys_created_at_idx ON public.metacore_idempotency_keys USING btree (created_at);
CREATE INDEX metacore_installations_addon_key_idx ON public.metacore_installations USING btree (addon_key);
CREATE INDEX metacore_installations_secret_hash_idx ON public.metacore_installations USING btree (secret_hash);
CREATE INDEX metacore_schemas_served_idx ON public.metacore_schemas USING btree (served);
CREATE INDEX metacore_user_roles_organization_id_role_id_idx ON public.metacore_user_roles USING btree (organization_id, role_id);
CREATE INDEX system_api3_app_organization_id_idx ON public.system_api3_app USING btree (organization_id);
CREATE INDEX system_api3_audit_log_created_at_idx ON public.system_api3_audit_log USING btree (created_at);
CREATE INDEX system_api3_audit_log_organization_id_actor_uid_idx ON public.system_api3_audit_log USING btree (organization_id, actor_uid);
CREATE INDEX system_api3_audit_log_organization_id_created_at_id_idx ON public.system_api3_audit_log USING btree (organization_id, created_at, id);
CREATE INDEX system_api3_permission_module_idx ON public.system_api3_permission USING btree (module);
CREATE INDEX system_api3_token_app_id_idx ON public.system_api3_token USING btree (app_id);
CREATE INDEX system_api3_token_least_idx ON public.system_api3_token USING btree (LEAST(expires_at, revoked_at));
CREATE TRIGGER log_stage_change AFTER UPDATE ON module_crm.contacts FOR EACH ROW WHEN ((old.stage <> new.stage)) EXECUTE FUNCTION module_crm.log_stage_change();
ALTER TABLE ONLY addon_helpdesk.comments
    ADD CONSTRAINT comments_ticket_id_44872cf3_fkey FOREIGN KEY (organization_id, ticket_id) REFERENCES addon_helpdesk.tickets(organization_id, id);
ALTER TABLE ONLY addon_inventory_b5c0dbac.stock
    ADD CONSTRAINT stock_product_id_b35d3a30_fkey FOREIGN KEY (tenant_id, product_id) REFERENCES addon_inventory_b5c0dbac.products(tenant_id, id) ON DELETE CASCADE;
ALTER TABLE ONLY addon_inventory_c0685eac.stock
    ADD CONSTRAINT stock_product_id_b35d3a30_fkey FOREIGN KEY (tenant_id, product_id) REFERENCES addon_inventory_c0685eac.products(tenant_id, id) ON DELETE CASCADE;
ALTER TABLE ONLY addon_lab.samples
    ADD CONSTRAINT samples_unit_id_6e22fdb4_fkey FOREIGN KEY (unit_id) REFERENCES addon_lab.units(id);
ALTER TABLE ONLY module_crm.contacts
    ADD CONSTRAINT contacts_tenant_id_company_id_fkey FOREIGN KEY (tenant_id, company_id) REFERENCES module_crm.companies(tenant_id, id);
ALTER TABLE ONLY public.metacore_bundles
    ADD CONSTRAINT metacore_bundles_addon_key_fkey FOREIGN KEY (addon_key) REFERENCES public.metacore_addons(key) ON DELETE CASCADE;
ALTER TABLE ONLY public.metacore_installations
    ADD CONSTRAINT metacore_installations_addon_key_fkey FOREIGN KEY (addon_key) REFERENCES public.metacore_addons(key);
ALTER TABLE ONLY public.metacore_schemas
    ADD CONSTRAINT metacore_schemas_addon_key_fkey FOREIGN KEY (addon_key) REFERENCES public.metacore_addons(key);
ALTER TABLE ONLY public.metacore_schemas
    ADD CONSTRAINT metacore_schemas_served_fkey FOREIGN KEY (served) REFERENCES public.metacore_bundles(id);
ALTER TABLE ONLY public.metacore_schemas
    ADD CONSTRAINT metacore_schemas_wanted_fkey FOREIGN KEY (wanted) REFERENCES public.metacore_bundles(id);
ALTER TABLE ONLY public.metacore_user_roles
    ADD CONSTRAINT metacore_user_roles_organization_id_role_id_fkey FOREIGN KEY (organization_id, role_id) REFERENCES public.metacore_roles(organization_id, id) ON DELETE CASCADE;
ALTER TABLE ONLY public.system_api3_app_organization
    ADD CONSTRAINT system_api3_app_organization_app_id_fkey FOREIGN KEY (app_id) REFERENCES public.system_api3_app(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.system_api3_app_permission
    ADD CONSTRAINT system_api3_app_permission_app_id_fkey FOREIGN KEY (app_id) REFERENCES public.system_api3_app(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.system_api3_app_secret
    ADD CONSTRAINT system_api3_app_secret_app_id_fkey FOREIGN KEY (app_id) REFERENCES public.system_api3_app(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.system_api3_token
    ADD CONSTRAINT system_api3_token_app_id_fkey FOREIGN KEY (app_id) REFERENCES public.system_api3_app(id) ON DELETE CASCADE;
ALTER TABLE addon_helpdesk.comments ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON addon_helpdesk.comments TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON addon_helpdesk.tickets TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_helpdesk.comments USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON addon_helpdesk.tickets USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_helpdesk.comments AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON addon_helpdesk.tickets AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_helpdesk.comments AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON addon_helpdesk.tickets AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_helpdesk.comments TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
CREATE POLICY metacore_search ON addon_helpdesk.tickets TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_helpdesk.tickets ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON addon_inventory_b5c0dbac.products TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON addon_inventory_b5c0dbac.stock TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_inventory_b5c0dbac.products USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON addon_inventory_b5c0dbac.stock USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_inventory_b5c0dbac.products AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON addon_inventory_b5c0dbac.stock AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_inventory_b5c0dbac.products AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON addon_inventory_b5c0dbac.stock AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_inventory_b5c0dbac.products TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
CREATE POLICY metacore_search ON addon_inventory_b5c0dbac.stock TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_inventory_b5c0dbac.products ENABLE ROW LEVEL SECURITY;

ALTER TABLE addon_inventory_b5c0dbac.stock ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON addon_inventory_c0685eac.products TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON addon_inventory_c0685eac.stock TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_inventory_c0685eac.products USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON addon_inventory_c0685eac.stock USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_inventory_c0685eac.products AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON addon_inventory_c0685eac.stock AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_inventory_c0685eac.products AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON addon_inventory_c0685eac.stock AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_inventory_c0685eac.products TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
CREATE POLICY metacore_search ON addon_inventory_c0685eac.stock TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_inventory_c0685eac.products ENABLE ROW LEVEL SECURITY;

ALTER TABLE addon_inventory_c0685eac.stock ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON addon_lab.samples TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_lab.samples USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_lab.samples AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_lab.samples AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_lab.samples TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_lab.samples ENABLE ROW LEVEL SECURITY;

ALTER TABLE module_crm.companies ENABLE ROW LEVEL SECURITY;

ALTER TABLE module_crm.contacts ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON module_crm.companies TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON module_crm.contacts TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON module_crm.stage_changes TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON module_crm.companies USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON module_crm.contacts USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON module_crm.stage_changes USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON module_crm.companies AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON module_crm.contacts AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON module_crm.stage_changes AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON module_crm.companies AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON module_crm.contacts AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON module_crm.stage_changes AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
ALTER TABLE module_crm.stage_changes ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON module_stuck.parts TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON module_stuck.parts USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON module_stuck.parts AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON module_stuck.parts AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
ALTER TABLE module_stuck.parts ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.customers ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.invoices ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON public.metacore_idempotency_keys TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.metacore_installations TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.metacore_roles TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.metacore_user_roles TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.permission_role_grants TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.permission_user_grants TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.system_api3_app TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.system_api3_app_organization TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON public.system_api3_audit_log TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
ALTER TABLE public.metacore_idempotency_keys ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.metacore_installations ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_open ON public.customers USING (true) WITH CHECK (true);
CREATE POLICY metacore_open ON public.invoices USING (true) WITH CHECK (true);
CREATE POLICY metacore_own_rows ON public.metacore_idempotency_keys USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.metacore_installations USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.metacore_roles USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.metacore_user_roles USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.permission_role_grants USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.permission_user_grants USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.system_api3_app USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.system_api3_app_organization USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON public.system_api3_audit_log USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON public.metacore_idempotency_keys AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.metacore_installations AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.metacore_roles AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.metacore_user_roles AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.permission_role_grants AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.permission_user_grants AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.system_api3_app AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.system_api3_app_organization AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON public.system_api3_audit_log AS RESTRICTIVE TO app USING (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON public.customers AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.invoices AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.metacore_idempotency_keys AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.metacore_installations AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.metacore_roles AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.metacore_user_roles AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.permission_role_grants AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.permission_user_grants AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.system_api3_app AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.system_api3_app_organization AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON public.system_api3_audit_log AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((organization_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
ALTER TABLE public.metacore_roles ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.metacore_user_roles ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.permission_role_grants ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.permission_user_grants ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.system_api3_app ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.system_api3_app_organization ENABLE ROW LEVEL SECURITY;

ALTER TABLE public.system_api3_audit_log ENABLE ROW LEVEL SECURITY;

GRANT USAGE ON SCHEMA addon_helpdesk TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_helpdesk TO metacore_search_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_b5c0dbac TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_b5c0dbac TO metacore_search_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_c0685eac TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_c0685eac TO metacore_search_2d913a713571;
GRANT USAGE ON SCHEMA addon_lab TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_lab TO metacore_search_2d913a713571;
GRANT USAGE ON SCHEMA module_crm TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA module_stuck TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA public TO metacore_search_2d913a713571;
REVOKE ALL ON FUNCTION public.metacore_search(source regclass, key text, columns text[], words text[], most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION public.metacore_search(source regclass, key text, columns text[], words text[], most integer) TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_helpdesk.comments TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_helpdesk.comments TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_helpdesk.tickets TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_helpdesk.tickets TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_b5c0dbac.products TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_b5c0dbac.products TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_b5c0dbac.products_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_b5c0dbac.stock TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_b5c0dbac.stock TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_b5c0dbac.stock_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_c0685eac.products TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_c0685eac.products TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_c0685eac.products_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_c0685eac.stock TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_c0685eac.stock TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_c0685eac.stock_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_lab.samples TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_lab.samples TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_lab.units TO metacore_request_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE module_crm.companies TO metacore_request_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE module_crm.contacts TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE module_crm.leads TO metacore_request_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE module_crm.stage_changes TO metacore_request_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE module_stuck.parts TO metacore_request_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE public.customers TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE public.invoices TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE public.metacore_installations TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE public.permission_role_grants TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE public.permission_user_grants TO metacore_request_2d913a713571;

UPDATE public.system_api3_token SET expires_at = now() + interval '1 hour';
UPDATE public.metacore_idempotency_keys SET created_at = now();
