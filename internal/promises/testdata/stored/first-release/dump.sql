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

CREATE SCHEMA addon_inventory_33cae9e9;
ALTER SCHEMA addon_inventory_33cae9e9 OWNER TO app;

CREATE SCHEMA addon_inventory_a8de6001;
ALTER SCHEMA addon_inventory_a8de6001 OWNER TO app;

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
		AND has_table_privilege(polroles[1], source, 'SELECT') AND has_table_privilege(source, 'SELECT');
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
CREATE TABLE addon_inventory_33cae9e9.products (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    sku character varying(40) NOT NULL,
    name character varying(200) NOT NULL,
    price numeric(10,2) DEFAULT '0'::numeric,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_33cae9e9.products FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_33cae9e9.products OWNER TO app;

COMMENT ON TABLE addon_inventory_33cae9e9.products IS 'Managed by Metacore';
ALTER TABLE addon_inventory_33cae9e9.products ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_33cae9e9.products_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_33cae9e9.stock (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    product_id bigint NOT NULL,
    shelf character varying(20) NOT NULL,
    quantity integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_33cae9e9.stock FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_33cae9e9.stock OWNER TO app;

COMMENT ON TABLE addon_inventory_33cae9e9.stock IS 'Managed by Metacore';
ALTER TABLE addon_inventory_33cae9e9.stock ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_33cae9e9.stock_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_a8de6001.products (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    sku character varying(40) NOT NULL,
    name character varying(200) NOT NULL,
    price numeric(10,2) DEFAULT '0'::numeric,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_a8de6001.products FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_a8de6001.products OWNER TO app;

COMMENT ON TABLE addon_inventory_a8de6001.products IS 'Managed by Metacore';
ALTER TABLE addon_inventory_a8de6001.products ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_a8de6001.products_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE addon_inventory_a8de6001.stock (
    id bigint NOT NULL,
    tenant_id uuid DEFAULT (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid NOT NULL,
    product_id bigint NOT NULL,
    shelf character varying(20) NOT NULL,
    quantity integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL
);

ALTER TABLE ONLY addon_inventory_a8de6001.stock FORCE ROW LEVEL SECURITY;
ALTER TABLE addon_inventory_a8de6001.stock OWNER TO app;

COMMENT ON TABLE addon_inventory_a8de6001.stock IS 'Managed by Metacore';
ALTER TABLE addon_inventory_a8de6001.stock ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME addon_inventory_a8de6001.stock_id_seq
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
	('01a2a764-7e38-7503-8675-15131f0c967c', '33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e33-74fb-8b8f-c9a48dbf8408', 'Nor tea', '2026-12-24 09:31:50.713132+00', '2026-12-24 09:31:50.713132+00'),
	('01a2a764-7e55-79b2-91d8-080a3ba3d407', 'a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e53-755c-9613-05f1ce5a2b11', 'Nor tea', '2026-12-24 09:31:50.741745+00', '2026-12-24 09:31:50.741745+00');
INSERT INTO addon_helpdesk.tickets VALUES
	('01a2a764-7e33-74fb-8b8f-c9a48dbf8408', '33cae9e9-83c0-43cd-8859-97fb46553f83', 'No café', 'open', false, 'Private', NULL, '2026-12-24 09:31:50.707001+00', '2026-12-24 09:31:50.707001+00', NULL),
	('01a2a764-7e3b-7f17-9778-b7f6babd886e', '33cae9e9-83c0-43cd-8859-97fb46553f83', 'Gone', 'open', false, NULL, NULL, '2026-12-24 09:31:50.715645+00', '2026-12-24 09:31:50.717953+00', '2026-12-24 09:31:50.717953+00'),
	('01a2a764-7e44-7378-8b51-0c34ba11118b', '33cae9e9-83c0-43cd-8859-97fb46553f83', 'Imported', 'solved', false, NULL, NULL, '2026-12-24 09:31:50.723274+00', '2026-12-24 09:31:50.723274+00', NULL),
	('01a2a764-7e53-755c-9613-05f1ce5a2b11', 'a8de6001-e577-4019-bc98-76c5c290b97c', 'No café', 'open', false, 'Private', NULL, '2026-12-24 09:31:50.739063+00', '2026-12-24 09:31:50.739063+00', NULL),
	('01a2a764-7e57-7324-9038-e380fc81178c', 'a8de6001-e577-4019-bc98-76c5c290b97c', 'Gone', 'open', false, NULL, NULL, '2026-12-24 09:31:50.742879+00', '2026-12-24 09:31:50.746424+00', '2026-12-24 09:31:50.746424+00'),
	('01a2a764-7e5e-76e4-86be-a7c1eed71bbb', 'a8de6001-e577-4019-bc98-76c5c290b97c', 'Imported', 'solved', false, NULL, NULL, '2026-12-24 09:31:50.749904+00', '2026-12-24 09:31:50.749904+00', NULL),
	('01a2a764-7e74-7dcb-b4ba-699bf66759f5', '33cae9e9-83c0-43cd-8859-97fb46553f83', 'Once', 'open', false, NULL, NULL, '2026-12-24 09:31:50.770936+00', '2026-12-24 09:31:50.770936+00', NULL);
INSERT INTO addon_inventory_33cae9e9.products VALUES
	(1, '33cae9e9-83c0-43cd-8859-97fb46553f83', '1', 'Tea', 2.50, '2026-12-24 09:31:50.729306+00', '2026-12-24 09:31:50.729306+00');
INSERT INTO addon_inventory_33cae9e9.stock VALUES
	(1, '33cae9e9-83c0-43cd-8859-97fb46553f83', 1, 'A', 0, '2026-12-24 09:31:50.731239+00', '2026-12-24 09:31:50.731239+00');
INSERT INTO addon_inventory_a8de6001.products VALUES
	(1, 'a8de6001-e577-4019-bc98-76c5c290b97c', '1', 'Tea', 2.50, '2026-12-24 09:31:50.755104+00', '2026-12-24 09:31:50.755104+00');
INSERT INTO addon_inventory_a8de6001.stock VALUES
	(1, 'a8de6001-e577-4019-bc98-76c5c290b97c', 1, 'A', 0, '2026-12-24 09:31:50.757397+00', '2026-12-24 09:31:50.757397+00');
INSERT INTO addon_lab.samples VALUES
	('01a2a764-7ee1-7da3-a356-5979cdd9364b', '33cae9e9-83c0-43cd-8859-97fb46553f83', 'kept', '''"\ é 🙂', 9007199254740993, 0.10000000000000000001, 1e-07, false, '2026-01-02 03:04:05.678901+00', '2026-01-02', '{"a": [1, null]}', '\x00ff', '01a2a764-7edd-7ec9-b7fc-24263b395aa5', '2026-12-24 09:31:50.882638+00', '2026-12-24 09:31:50.882638+00');
INSERT INTO addon_lab.units VALUES
	('01a2a764-7edd-7ec9-b7fc-24263b395aa5', 'kg', '2026-12-24 09:31:50.878344+00', '2026-12-24 09:31:50.878344+00');
INSERT INTO module_crm.contacts VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e47-7057-9d9a-5ffdbcd0bce4', NULL, 'Ada', 'ada@example.com', 'lead', '2026-12-24 09:31:50.727357+00', '2026-12-24 09:31:50.727357+00', NULL),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e60-794e-97c0-c83f8011d738', NULL, 'Ada', 'ada@example.com', 'lead', '2026-12-24 09:31:50.753346+00', '2026-12-24 09:31:50.753346+00', NULL);
INSERT INTO public.customers VALUES
	('01a2a764-7e4d-7c6f-951c-cdad7550ddf8', '33cae9e9-83c0-43cd-8859-97fb46553f83', '2026-12-24 09:31:50.733987+00', '2026-12-24 09:31:50.733987+00', NULL, 'Acme'),
	('01a2a764-7e68-7270-9523-2b81ea6fab2b', 'a8de6001-e577-4019-bc98-76c5c290b97c', '2026-12-24 09:31:50.760259+00', '2026-12-24 09:31:50.760259+00', NULL, 'Acme');
INSERT INTO public.invoices VALUES
	(1, '33cae9e9-83c0-43cd-8859-97fb46553f83', 'Ours', NULL),
	(2, 'a8de6001-e577-4019-bc98-76c5c290b97c', 'Theirs', NULL);
INSERT INTO public.metacore_addons VALUES
	('helpdesk', 'helpdesk', 'addon_helpdesk', false, '2026-12-24 09:31:50.148963+00'),
	('crm', '@example/crm', 'module_crm', false, '2026-12-24 09:31:50.247774+00'),
	('inventory', 'inventory', 'addon_inventory', true, '2026-12-24 09:31:50.538019+00'),
	('lab', 'lab', 'addon_lab', false, '2026-12-24 09:31:50.808262+00'),
	('stuck', '@acme/stuck', 'module_stuck', false, '2026-12-24 09:31:50.93659+00');
INSERT INTO public.metacore_bundles OVERRIDING SYSTEM VALUE VALUES
	(1, 'helpdesk', '1.0.0', '{"key":"helpdesk","name":"Helpdesk","description":"Support tickets, and the comments on them.","version":"1.0.0","kernel":"\u003e=2.0.0","model_definitions":[{"table_name":"tickets","org_scoped":true,"soft_delete":true,"audit":true,"columns":[{"name":"subject","type":"string","size":200,"required":true,"index":true},{"name":"status","type":"string","required":true,"default":"open","enum":["open","waiting","solved"]},{"name":"urgent","type":"bool","required":true,"default":false},{"name":"details","type":"text"},{"name":"due_on","label":"Due","type":"date"}]},{"table_name":"comments","org_scoped":true,"columns":[{"name":"ticket_id","type":"uuid","required":true,"ref":"tickets"},{"name":"message","type":"text","required":true}]}],"actions":{"tickets":[{"key":"solve","label":"Mark solved","icon":"Check","confirm":true,"requiresState":["open","waiting"]}]},"$schema":"../../../manifest/manifest.schema.json"}', '[]', '2026-12-24 09:31:50.148963+00'),
	(2, 'crm', '1.0.0', '{"key":"crm","name":"@example/crm","description":"Companies and the people who work there.","version":"1.0.0","models":[{"name":"companies","autoApi":true},{"name":"contacts","autoApi":true},{"name":"leads","autoApi":true},{"name":"stage_changes","autoApi":false}],"$schema":"../../../manifest/manifest.schema.json"}', '[{"name":"001_create_contacts.sql","sql":"-- +goose Up\nCREATE TABLE companies (\n  tenant_id  uuid NOT NULL,\n  id         uuid NOT NULL DEFAULT gen_random_uuid(),\n  name       text NOT NULL,\n  created_at timestamptz NOT NULL DEFAULT now(),\n  PRIMARY KEY (tenant_id, id),\n  UNIQUE (tenant_id, name)\n);\n\nCREATE TYPE stage AS ENUM (''lead'', ''customer'', ''former'');\n\nCREATE TABLE contacts (\n  tenant_id  uuid NOT NULL,\n  id         uuid NOT NULL DEFAULT gen_random_uuid(),\n  company_id uuid,\n  name       text NOT NULL,\n  email      varchar(254),\n  stage      stage NOT NULL DEFAULT ''lead'',\n  created_at timestamptz NOT NULL DEFAULT now(),\n  updated_at timestamptz NOT NULL DEFAULT now(),\n  deleted_at timestamptz,\n  PRIMARY KEY (tenant_id, id),\n  FOREIGN KEY (tenant_id, company_id) REFERENCES companies (tenant_id, id)\n);\n\nCREATE VIEW leads AS\n  SELECT tenant_id, id, name, email, created_at FROM contacts WHERE stage = ''lead'' AND deleted_at IS NULL;\n\n-- +goose Down\nDROP VIEW leads;\nDROP TABLE contacts, companies;\nDROP TYPE stage;\n"},{"name":"002_log_stage_changes.sql","sql":"-- A plain SQL file works as well as one in goose''s format.\nCREATE TABLE stage_changes (\n  tenant_id  uuid NOT NULL,\n  contact_id uuid NOT NULL,\n  stage      stage NOT NULL,\n  changed_at timestamptz NOT NULL DEFAULT now()\n);\n\nCREATE FUNCTION log_stage_change() RETURNS trigger LANGUAGE plpgsql AS $$\nBEGIN\n  INSERT INTO stage_changes (tenant_id, contact_id, stage) VALUES (NEW.tenant_id, NEW.id, NEW.stage);\n  RETURN NULL;\nEND $$;\n\nCREATE TRIGGER log_stage_change AFTER UPDATE ON contacts\n  FOR EACH ROW WHEN (OLD.stage \u003c\u003e NEW.stage) EXECUTE FUNCTION log_stage_change();\n"},{"name":"003_index_companies.sql","sql":"-- +goose NO TRANSACTION\n-- +goose Up\nCREATE INDEX CONCURRENTLY contacts_company ON contacts (tenant_id, company_id);\n"}]', '2026-12-24 09:31:50.247774+00'),
	(3, 'inventory', '1.0.0', '{"key":"inventory","id":"inventory","name":"Inventory","description":"Products, and how many of each lie where.","version":"1.0.0","tenant_isolation":"schema-per-tenant","tables":[{"name":"products","columns":[{"name":"id","type":"bigserial","primary":true},{"name":"tenant_id","type":"uuid","required":true},{"name":"sku","label":"SKU","type":"varchar(40)","required":true,"unique":true},{"name":"name","type":"varchar(200)","required":true},{"name":"price","type":"decimal(10,2)","default":0,"min":0}]},{"name":"stock","columns":[{"name":"id","type":"bigserial","primary":true},{"name":"tenant_id","type":"uuid","required":true},{"name":"product_id","type":"bigint","required":true,"foreignKey":{"table":"products","column":"id","onDelete":"CASCADE"}},{"name":"shelf","type":"varchar(20)","required":true},{"name":"quantity","type":"integer","required":true,"default":0}],"indexes":[{"columns":["product_id","shelf"],"unique":true}]}]}', '[]', '2026-12-24 09:31:50.538019+00'),
	(4, 'lab', '1.0.0', '{"key":"lab","name":"Lab","version":"1.0.0","model_definitions":[{"table_name":"units","org_scoped":false,"columns":[{"name":"name","type":"text"}]},{"table_name":"samples","org_scoped":true,"columns":[{"name":"old","type":"text"},{"name":"text","type":"text"},{"name":"big","type":"bigint"},{"name":"exact","type":"decimal"},{"name":"float","type":"float"},{"name":"flag","type":"bool"},{"name":"moment","type":"timestamp"},{"name":"day","type":"date"},{"name":"doc","type":"json"},{"name":"bytes","type":"bytea"},{"name":"unit_id","type":"uuid","ref":"units"}]}],"capabilities":[{"kind":"db:read","target":"invoices"}],"permissions":["lab.calibrate"]}', '[]', '2026-12-24 09:31:50.808262+00'),
	(5, 'lab', '1.1.0', '{"key":"lab","name":"Lab","version":"1.1.0","model_definitions":[{"table_name":"units","org_scoped":false,"columns":[{"name":"name","type":"text"}]},{"table_name":"samples","org_scoped":true,"columns":[{"name":"text","type":"text"},{"name":"big","type":"bigint"},{"name":"exact","type":"decimal"},{"name":"float","type":"float"},{"name":"flag","type":"bool"},{"name":"moment","type":"timestamp"},{"name":"day","type":"date"},{"name":"doc","type":"json"},{"name":"bytes","type":"bytea"},{"name":"unit_id","type":"uuid","ref":"units"}]}],"capabilities":[{"kind":"db:read","target":"invoices"}],"permissions":["lab.calibrate"]}', '[]', '2026-12-24 09:31:50.889135+00'),
	(6, 'stuck', '1.0.0', '{"key":"stuck","name":"@acme/stuck","version":"1.0.0","models":[{"name":"parts","autoApi":true}]}', '[{"name":"1_parts.sql","sql":"-- +goose NO TRANSACTION\nCREATE TABLE parts (tenant_id uuid, id uuid, PRIMARY KEY (tenant_id, id));\nSELECT 1 / count(*) FROM public.customers WHERE name = ''Ready'';"}]', '2026-12-24 09:31:50.93659+00');
INSERT INTO public.metacore_changes VALUES
	('installations', 'a8de6001-e577-4019-bc98-76c5c290b97c', 24),
	('addons', '00000000-0000-0000-0000-000000000000', 32),
	('installations', '33cae9e9-83c0-43cd-8859-97fb46553f83', 33),
	('grants', '00000000-0000-0000-0000-000000000000', 36),
	('grants', '33cae9e9-83c0-43cd-8859-97fb46553f83', 37),
	('apps', '01a2a764-7fa0-7811-97fc-225bf5377c62', 38),
	('apps', '00000000-0000-0000-0000-000000000000', 40);
INSERT INTO public.metacore_host_tables VALUES
	('public', 'invoices', 'tenant_id', 'read', '{id,title}', '{"Schema":"public","Name":"invoices","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"integer","NotNull":true,"Default":"nextval(''invoices_id_seq''::regclass)","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"title","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"closed","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"invoices_pkey","Columns":["id"],"Unique":true,"Primary":true,"Whole":true}],"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null}');
INSERT INTO public.metacore_idempotency_keys VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '2f45c93cbdeea02fd119e24234e9e071e740ee2c55e4341a18dc26ebbe45c4ee', 'e5f4db3f675a2db1d25a0eaba838876be81dbadbd96d513f7d8fda593b089c5a', 201, '"cPVUgc6LdGBlW7PKu_uj"', '\x7b2273756363657373223a747275652c2264617461223a7b226964223a2230316132613736342d376537342d376463622d623462612d363939626636363735396635222c226f7267616e697a6174696f6e5f6964223a2233336361653965392d383363302d343363642d383835392d393766623436353533663833222c227375626a656374223a224f6e6365222c22737461747573223a226f70656e222c22757267656e74223a66616c73652c2264657461696c73223a6e756c6c2c226475655f6f6e223a6e756c6c2c22637265617465645f6174223a22323032362d31322d32345430393a33313a35302e3737303933365a222c22757064617465645f6174223a22323032362d31322d32345430393a33313a35302e3737303933365a222c2264656c657465645f6174223a6e756c6c7d7d', '2026-12-24 09:31:50.770936+00');
INSERT INTO public.metacore_installations VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'helpdesk', '521b47bd-91bd-45ea-a687-ce19169c84ac', 'enabled', '{}', '\x4e4150554341323447544a35434f42584159414b4c5837575836', '85873427dc284f902232fe534ceba437514c52c9530126225b2d432c8afce0e5', '2026-12-24 09:31:50.229917+00', '2026-12-24 09:31:50.231769+00', NULL),
	('a8de6001-e577-4019-bc98-76c5c290b97c', 'helpdesk', '76be1744-0692-4d28-9c01-1c390d6a2489', 'enabled', '{}', '\x46335a4b57324c433545434b4e53425854324756485a43374b47', '5b4d3acdc5bdf757904e11dd0e72493f235c3b9f630832cebb09c0fccae84f68', '2026-12-24 09:31:50.241846+00', '2026-12-24 09:31:50.24312+00', NULL),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'crm', 'e2695d22-e517-4909-a6a7-8d305da1987e', 'enabled', '{}', '\x355837474a4e41555a4b49375650334f5a444d37463558335842', 'ed979d56a856c4faa4d3b49a9e69f65a65ff7aa1d6520f0b61ffbed2267471ff', '2026-12-24 09:31:50.522143+00', '2026-12-24 09:31:50.523662+00', NULL),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'inventory', 'f7592d54-ddff-4bfd-900a-5f48f4fff0a8', 'enabled', '{}', '\x58465542565957504d34324c4b5a344541484a35455348445a4f', '4036cf6ad4b4d8699c4b99203a6963813d23b527f148702b81bc7f718cb4260a', '2026-12-24 09:31:50.610499+00', '2026-12-24 09:31:50.613243+00', NULL),
	('a8de6001-e577-4019-bc98-76c5c290b97c', 'inventory', '43d6eb67-41ef-4615-bf5b-69ebb3a4a380', 'disabled', '{"unit": "kg"}', '\x4c424d4d564d58374b3258353457465249464a34575a52545458', '2c0dbdb3b8271a2d266721ab80e61eb4885636b6826c3238cd94f076f8a0dcb0', '2026-12-24 09:31:50.698786+00', '2026-12-24 09:31:50.763671+00', NULL),
	('a8de6001-e577-4019-bc98-76c5c290b97c', 'crm', '52c003a5-fd81-42f3-b878-285bb8150b3a', 'deleted', '{}', NULL, NULL, '2026-12-24 09:31:50.532237+00', '2026-12-24 09:31:50.768241+00', '2026-12-24 09:31:50.768241+00'),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'lab', '5a67a9ab-a09c-4da2-8317-520f0fdb3307', 'enabled', '{}', '\x504f3752444836524837574b5833434c475a514e483257455250', '0d50731f5aef10f24ec2354cbc442286bb4503d57d2d90bc40a678e06218c713', '2026-12-24 09:31:50.871962+00', '2026-12-24 09:31:50.873118+00', NULL),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'stuck', '8ceab3ee-a4d0-4201-9912-9d52608ed28f', 'pending', '{}', NULL, NULL, '2026-12-24 09:31:51.037887+00', '2026-12-24 09:31:51.037887+00', NULL);
INSERT INTO public.metacore_kernel_versions VALUES
	(1, '2026-12-24 09:31:49.946196+00'),
	(2, '2026-12-24 09:31:49.946196+00'),
	(3, '2026-12-24 09:31:49.946196+00'),
	(4, '2026-12-24 09:31:49.946196+00');
INSERT INTO public.metacore_migration_progress VALUES
	('module_stuck', 1, 1, '9bf61adaf2bdd012badd519e9f7dd7f78862a653de149b390adf9c9168b23fa8', false);
INSERT INTO public.metacore_migrations VALUES
	('module_crm', 1, '001_create_contacts.sql', 'e703045f33e87af88535f72d56d4e40a2e50e79a534a7e6b0b520d07613a6c1e', '2026-12-24 09:31:50.360683+00'),
	('module_crm', 2, '002_log_stage_changes.sql', '5143849d969ddbac3ecef2cc239ef0a3835c36492fa4a59182ce599c005e0d82', '2026-12-24 09:31:50.396098+00'),
	('module_crm', 3, '003_index_companies.sql', '0befab27f3a8c2e27067438e358294bbda5a46edaa2316f2235068c7daad59a9', '2026-12-24 09:31:50.468408+00');
INSERT INTO public.metacore_models VALUES
	('host', 'customers', '2026-12-24 09:31:50.145126+00'),
	('helpdesk', 'tickets', '2026-12-24 09:31:50.165549+00'),
	('helpdesk', 'comments', '2026-12-24 09:31:50.165745+00'),
	('crm', 'companies', '2026-12-24 09:31:50.258682+00'),
	('crm', 'contacts', '2026-12-24 09:31:50.258856+00'),
	('crm', 'leads', '2026-12-24 09:31:50.258995+00'),
	('inventory', 'products', '2026-12-24 09:31:50.543108+00'),
	('inventory', 'stock', '2026-12-24 09:31:50.543251+00'),
	('lab', 'units', '2026-12-24 09:31:50.818293+00'),
	('lab', 'samples', '2026-12-24 09:31:50.818407+00'),
	('stuck', 'parts', '2026-12-24 09:31:50.94023+00');
INSERT INTO public.metacore_roles VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f8b-71b0-a07b-d6a0ee123197', 'Owner', 'owner', 'Everything in the tenant', NULL, '{}', true, NULL, '2026-12-24 09:31:51.05131+00'),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f8b-7934-89a5-f0c4f6e37d42', 'Admin', 'admin', 'Users, roles, addons, machine clients and the audit log', NULL, '{}', true, NULL, '2026-12-24 09:31:51.051744+00'),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f8b-7c4d-bde0-3c573eeb86db', 'Member', 'member', 'Reads the modules that the user is assigned to', NULL, '{}', true, NULL, '2026-12-24 09:31:51.051893+00'),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f8d-723f-8f4b-9a3ea14c158b', 'Agent', 'agent', '', '["helpdesk.tickets.*", "reports.read"]', '{"helpdesk.tickets": {"hide": ["details"], "rows": {"status": "open"}, "read_only": ["urgent"]}}', false, '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', '2026-12-24 09:31:51.053798+00');
INSERT INTO public.metacore_schemas VALUES
	('addon_helpdesk', 'helpdesk', '00000000-0000-0000-0000-000000000000', 1, 1, '{"comments":{"Schema":"addon_helpdesk","Name":"comments","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"ticket_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"message","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"comments_2b4244fb_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"comments_created_at_6ee9fcf6_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"comments_message_0f4de642_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false},{"Name":"comments_ticket_id_44872cf3_idx","Columns":["organization_id","ticket_id","id"],"Unique":false,"Primary":false,"Whole":true}],"ForeignKeys":[{"Name":"comments_ticket_id_44872cf3_fkey","Columns":["organization_id","ticket_id"],"Schema":"addon_helpdesk","Table":"tickets","Targets":["organization_id","id"],"TargetTenant":"organization_id","ToKey":true,"OnDelete":"","Timing":""}],"Searched":["message"],"Guards":null,"Invoker":false,"Reads":null},"tickets":{"Schema":"addon_helpdesk","Name":"tickets","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"subject","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"status","Type":"character varying","NotNull":true,"Default":"''open''::character varying","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"urgent","Type":"boolean","NotNull":true,"Default":"false","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"details","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"due_on","Type":"date","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"deleted_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"tickets_45a5c622_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"tickets_created_at_6f2733e7_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":false},{"Name":"tickets_subject_5eed897c_idx","Columns":["organization_id","subject","id"],"Unique":false,"Primary":false,"Whole":false},{"Name":"tickets_subject_status_details_c3232ff7_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["details","status","subject"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 09:31:50.211472+00'),
	('module_crm', 'crm', '00000000-0000-0000-0000-000000000000', 2, 2, '{"companies":{"Schema":"module_crm","Name":"companies","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"companies_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"companies_tenant_id_name_key","Columns":["tenant_id","name"],"Unique":true,"Primary":false,"Whole":true}],"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null},"contacts":{"Schema":"module_crm","Name":"contacts","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"company_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"email","Type":"character varying(254)","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"stage","Type":"module_crm.stage","NotNull":true,"Default":"''lead''::module_crm.stage","Identity":false,"Generated":false,"Comment":"","Labels":["lead","customer","former"]},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"deleted_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"contacts_company","Columns":["tenant_id","company_id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"contacts_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true}],"ForeignKeys":[{"Name":"contacts_tenant_id_company_id_fkey","Columns":["tenant_id","company_id"],"Schema":"module_crm","Table":"companies","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"","Timing":""}],"Searched":null,"Guards":null,"Invoker":false,"Reads":null},"leads":{"Schema":"module_crm","Name":"leads","Comment":"","Kind":"v","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"email","Type":"character varying(254)","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":null,"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":true,"Reads":[{"Schema":"module_crm","Table":"contacts"}]},"stage_changes":{"Schema":"module_crm","Name":"stage_changes","Comment":"","Kind":"r","Tenant":"tenant_id","Policed":"tenant_id","Columns":[{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"contact_id","Type":"uuid","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"stage","Type":"module_crm.stage","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":["lead","customer","former"]},{"Name":"changed_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":null,"ForeignKeys":null,"Searched":null,"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 09:31:50.509373+00'),
	('addon_inventory_33cae9e9', 'inventory', '33cae9e9-83c0-43cd-8859-97fb46553f83', 3, 3, '{"products":{"Schema":"addon_inventory_33cae9e9","Name":"products","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"sku","Type":"character varying(40)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"price","Type":"numeric(10,2)","NotNull":false,"Default":"''0''::numeric","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"products_0a3e27b8_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"products_created_at_2bdd2ec9_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"products_sku_d8149d7a_key","Columns":["tenant_id","sku"],"Unique":true,"Primary":false,"Whole":true},{"Name":"products_sku_name_6ccc8331_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name","sku"],"Guards":null,"Invoker":false,"Reads":null},"stock":{"Schema":"addon_inventory_33cae9e9","Name":"stock","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"product_id","Type":"bigint","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"shelf","Type":"character varying(20)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"quantity","Type":"integer","NotNull":true,"Default":"0","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"stock_08c4242b_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"stock_created_at_6e6e4f77_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_b35d3a30_idx","Columns":["tenant_id","product_id","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_shelf_c263512f_key","Columns":["tenant_id","product_id","shelf"],"Unique":true,"Primary":false,"Whole":true},{"Name":"stock_shelf_a03fcca2_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":[{"Name":"stock_product_id_b35d3a30_fkey","Columns":["tenant_id","product_id"],"Schema":"addon_inventory_33cae9e9","Table":"products","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"CASCADE","Timing":""}],"Searched":["shelf"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 09:31:50.594519+00'),
	('addon_inventory_a8de6001', 'inventory', 'a8de6001-e577-4019-bc98-76c5c290b97c', 3, 3, '{"products":{"Schema":"addon_inventory_a8de6001","Name":"products","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"sku","Type":"character varying(40)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"character varying(200)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"price","Type":"numeric(10,2)","NotNull":false,"Default":"''0''::numeric","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"products_0a3e27b8_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"products_created_at_2bdd2ec9_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"products_sku_d8149d7a_key","Columns":["tenant_id","sku"],"Unique":true,"Primary":false,"Whole":true},{"Name":"products_sku_name_6ccc8331_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name","sku"],"Guards":null,"Invoker":false,"Reads":null},"stock":{"Schema":"addon_inventory_a8de6001","Name":"stock","Comment":"Managed by Metacore","Kind":"r","Tenant":"tenant_id","Policed":"","Columns":[{"Name":"id","Type":"bigint","NotNull":true,"Default":"","Identity":true,"Generated":false,"Comment":"","Labels":null},{"Name":"tenant_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"product_id","Type":"bigint","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"shelf","Type":"character varying(20)","NotNull":true,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"quantity","Type":"integer","NotNull":true,"Default":"0","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"stock_08c4242b_pkey","Columns":["tenant_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"stock_created_at_6e6e4f77_idx","Columns":["tenant_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_b35d3a30_idx","Columns":["tenant_id","product_id","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"stock_product_id_shelf_c263512f_key","Columns":["tenant_id","product_id","shelf"],"Unique":true,"Primary":false,"Whole":true},{"Name":"stock_shelf_a03fcca2_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":[{"Name":"stock_product_id_b35d3a30_fkey","Columns":["tenant_id","product_id"],"Schema":"addon_inventory_a8de6001","Table":"products","Targets":["tenant_id","id"],"TargetTenant":"tenant_id","ToKey":true,"OnDelete":"CASCADE","Timing":""}],"Searched":["shelf"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 09:31:50.688813+00'),
	('addon_lab', 'lab', '00000000-0000-0000-0000-000000000000', 5, 5, '{"samples":{"Schema":"addon_lab","Name":"samples","Comment":"Managed by Metacore","Kind":"r","Tenant":"organization_id","Policed":"organization_id","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"organization_id","Type":"uuid","NotNull":true,"Default":"(NULLIF(current_setting(''app.current_org''::text, true), ''''::text))::uuid","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"old","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"Deprecated: no longer in the model","Labels":null},{"Name":"text","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"big","Type":"bigint","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"exact","Type":"numeric","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"float","Type":"double precision","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"flag","Type":"boolean","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"moment","Type":"timestamp with time zone","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"day","Type":"date","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"doc","Type":"jsonb","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"bytes","Type":"bytea","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"unit_id","Type":"uuid","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"samples_24baa7a7_pkey","Columns":["organization_id","id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"samples_created_at_d07d3669_idx","Columns":["organization_id","created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"samples_text_65b91eab_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false},{"Name":"samples_unit_id_6e22fdb4_idx","Columns":["organization_id","unit_id","id"],"Unique":false,"Primary":false,"Whole":true}],"ForeignKeys":[{"Name":"samples_unit_id_6e22fdb4_fkey","Columns":["unit_id"],"Schema":"addon_lab","Table":"units","Targets":["id"],"TargetTenant":"","ToKey":true,"OnDelete":"","Timing":""}],"Searched":["text"],"Guards":null,"Invoker":false,"Reads":null},"units":{"Schema":"addon_lab","Name":"units","Comment":"Managed by Metacore","Kind":"r","Tenant":"","Policed":"","Columns":[{"Name":"id","Type":"uuid","NotNull":true,"Default":"gen_random_uuid()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"name","Type":"text","NotNull":false,"Default":"","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"created_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null},{"Name":"updated_at","Type":"timestamp with time zone","NotNull":true,"Default":"now()","Identity":false,"Generated":false,"Comment":"","Labels":null}],"Indexes":[{"Name":"units_c981a30c_pkey","Columns":["id"],"Unique":true,"Primary":true,"Whole":true},{"Name":"units_created_at_3bdc44d4_idx","Columns":["created_at","id"],"Unique":false,"Primary":false,"Whole":true},{"Name":"units_name_20fb5ba6_trgm","Columns":null,"Unique":false,"Primary":false,"Whole":false}],"ForeignKeys":null,"Searched":["name"],"Guards":null,"Invoker":false,"Reads":null}}', false, '', '2026-12-24 09:31:50.925977+00'),
	('module_stuck', 'stuck', '00000000-0000-0000-0000-000000000000', 6, NULL, '{}', false, 'migration 1_parts.sql, line 3: division by zero', '2026-12-24 09:31:51.027071+00');
INSERT INTO public.metacore_settings VALUES
	('identity', '2ECG7L35VG7SDLLO56CQQDHIIT'),
	('secret_key_fingerprint', '5f6fbf2e210ef0bc3b7e9349ca8ccfd52c6afb3358e89e0c3a5c960c94871cee');
INSERT INTO public.metacore_user_roles VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '2f476dc7-c30d-4d82-9b0a-7ff3911b07e1', '01a2a764-7f8d-723f-8f4b-9a3ea14c158b', '[]', '2026-12-24 09:31:51.063966+00');
INSERT INTO public.permission_role_grants VALUES
	('00000000-0000-0000-0000-000000000000', 'clerk', 'comments.read', '2026-12-24 09:31:51.066601+00');
INSERT INTO public.permission_user_grants VALUES
	('33cae9e9-83c0-43cd-8859-97fb46553f83', 'abdcd4da-e628-4017-b98e-49eb460d336f', 'customers.read', '2026-12-24 09:31:51.068144+00');
INSERT INTO public.system_api3_app VALUES
	('01a2a764-7fa0-7811-97fc-225bf5377c62', '33cae9e9-83c0-43cd-8859-97fb46553f83', false, 'mci_qd5ml5maflq3z4g6fhmwzzrbb3', 'robot', 'active', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', '2026-12-24 09:31:51.074058+00', '2026-12-24 09:31:51.074058+00');
INSERT INTO public.system_api3_app_organization VALUES
	('01a2a764-7fa0-7811-97fc-225bf5377c62', '33cae9e9-83c0-43cd-8859-97fb46553f83');
INSERT INTO public.system_api3_app_permission VALUES
	('01a2a764-7fa0-7811-97fc-225bf5377c62', 'helpdesk.tickets.read');
INSERT INTO public.system_api3_app_secret VALUES
	('01a2a764-7fa0-7811-97fc-225bf5377c62', 1, '999e469232b2bfdfa4835c26b0fe068b77b02241da3a0c5a16aef2b18132dcf0', '2026-12-24 09:31:51.080444+00', NULL);
INSERT INTO public.system_api3_audit_log VALUES
	('00000000-0000-0000-0000-000000000000', '01a2a764-7c11-7391-9fc5-9cdac1ed8a29', '2026-12-24 09:31:50.161235+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7c46-7980-b4f3-2c7f3e4a3e16', '2026-12-24 09:31:50.214623+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7c56-767d-aa87-309df2719f7c', '2026-12-24 09:31:50.230426+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7c62-708c-bc35-a53d9f5f4341', '2026-12-24 09:31:50.242036+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'helpdesk', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7c70-71d0-b914-20de5e96034d', '2026-12-24 09:31:50.256119+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7d6f-7925-b783-7113ad76cf45', '2026-12-24 09:31:50.5116+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7d7a-75ee-a0ea-791382252c80', '2026-12-24 09:31:50.522389+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7d84-76cd-a62e-0f3393d837c7', '2026-12-24 09:31:50.532446+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7d8c-7b9a-a9d0-1022862d3356', '2026-12-24 09:31:50.540761+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7dc5-70cc-b867-2d45eb50d19e', '2026-12-24 09:31:50.597053+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7dd2-7d69-bd91-929f5e6c189a', '2026-12-24 09:31:50.610879+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e23-7e8a-be05-825ba670a57f', '2026-12-24 09:31:50.691953+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e2b-7076-b750-7ab66736321e', '2026-12-24 09:31:50.699031+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e36-7204-ad13-d7bee587f5d8', '2026-12-24 09:31:50.710132+00', 'record.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e33-74fb-8b8f-c9a48dbf8408', NULL, '{"id": "01a2a764-7e33-74fb-8b8f-c9a48dbf8408", "due_on": null, "status": "open", "urgent": false, "details": "Private", "subject": "No café", "created_at": "2026-12-24T09:31:50.707001Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.707001Z", "organization_id": "33cae9e9-83c0-43cd-8859-97fb46553f83"}', NULL, 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e3c-7727-be6a-7def42bc00a2', '2026-12-24 09:31:50.716469+00', 'record.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e3b-7f17-9778-b7f6babd886e', NULL, '{"id": "01a2a764-7e3b-7f17-9778-b7f6babd886e", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T09:31:50.715645Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.715645Z", "organization_id": "33cae9e9-83c0-43cd-8859-97fb46553f83"}', NULL, 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e3f-7c77-b349-5659131a3030', '2026-12-24 09:31:50.719817+00', 'record.deleted', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e3b-7f17-9778-b7f6babd886e', '{"id": "01a2a764-7e3b-7f17-9778-b7f6babd886e", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T09:31:50.715645Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.715645Z", "organization_id": "33cae9e9-83c0-43cd-8859-97fb46553f83"}', NULL, NULL, 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e44-7dfd-8560-9d345babb507', '2026-12-24 09:31:50.724917+00', 'record.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e44-7378-8b51-0c34ba11118b', NULL, '{"id": "01a2a764-7e44-7378-8b51-0c34ba11118b", "due_on": null, "status": "solved", "urgent": false, "details": null, "subject": "Imported", "created_at": "2026-12-24T09:31:50.723274Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.723274Z", "organization_id": "33cae9e9-83c0-43cd-8859-97fb46553f83"}', NULL, 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e53-7e46-8037-a0272f526b08', '2026-12-24 09:31:50.739936+00', 'record.created', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e53-755c-9613-05f1ce5a2b11', NULL, '{"id": "01a2a764-7e53-755c-9613-05f1ce5a2b11", "due_on": null, "status": "open", "urgent": false, "details": "Private", "subject": "No café", "created_at": "2026-12-24T09:31:50.739063Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.739063Z", "organization_id": "a8de6001-e577-4019-bc98-76c5c290b97c"}', NULL, 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e58-7b2f-964f-47bfcac2f680', '2026-12-24 09:31:50.744733+00', 'record.created', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e57-7324-9038-e380fc81178c', NULL, '{"id": "01a2a764-7e57-7324-9038-e380fc81178c", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T09:31:50.742879Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.742879Z", "organization_id": "a8de6001-e577-4019-bc98-76c5c290b97c"}', NULL, 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e5b-7e27-9f5a-6ded04b97d22', '2026-12-24 09:31:50.747928+00', 'record.deleted', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e57-7324-9038-e380fc81178c', '{"id": "01a2a764-7e57-7324-9038-e380fc81178c", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Gone", "created_at": "2026-12-24T09:31:50.742879Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.742879Z", "organization_id": "a8de6001-e577-4019-bc98-76c5c290b97c"}', NULL, NULL, 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e5e-7e16-a7bb-d59b3185b1ca', '2026-12-24 09:31:50.750923+00', 'record.created', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e5e-76e4-86be-a7c1eed71bbb', NULL, '{"id": "01a2a764-7e5e-76e4-86be-a7c1eed71bbb", "due_on": null, "status": "solved", "urgent": false, "details": null, "subject": "Imported", "created_at": "2026-12-24T09:31:50.749904Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.749904Z", "organization_id": "a8de6001-e577-4019-bc98-76c5c290b97c"}', NULL, 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e6b-7c0a-805f-3198b5f72d49', '2026-12-24 09:31:50.763789+00', 'addon.disabled', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'addon', 'inventory', NULL, NULL, '{"version": "1.0.0"}', 1),
	('a8de6001-e577-4019-bc98-76c5c290b97c', '01a2a764-7e70-7582-b116-d21914d9e986', '2026-12-24 09:31:50.768361+00', 'addon.uninstalled', 'user', '9a0a9779-db5c-400b-9d59-17066c885cf6', NULL, NULL, 'addon', 'crm', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7e75-7534-bdd7-90b45a994062', '2026-12-24 09:31:50.773341+00', 'record.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'helpdesk.tickets', '01a2a764-7e74-7dcb-b4ba-699bf66759f5', NULL, '{"id": "01a2a764-7e74-7dcb-b4ba-699bf66759f5", "due_on": null, "status": "open", "urgent": false, "details": null, "subject": "Once", "created_at": "2026-12-24T09:31:50.770936Z", "deleted_at": null, "updated_at": "2026-12-24T09:31:50.770936Z", "organization_id": "33cae9e9-83c0-43cd-8859-97fb46553f83"}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7ea0-737d-bc28-af1c845a8f62', '2026-12-24 09:31:50.816229+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7ec6-729b-ab3a-8112ae0ae83c', '2026-12-24 09:31:50.854171+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7ed8-72d7-890b-b5c1c5a69292', '2026-12-24 09:31:50.872186+00', 'addon.installed', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7ef5-7cef-a212-7ea23162dbf3', '2026-12-24 09:31:50.901848+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.1.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7f10-730a-bcb0-786c940a3862', '2026-12-24 09:31:50.9282+00', 'addon.migrated', 'system', NULL, NULL, NULL, 'addon', 'lab', NULL, NULL, '{"version": "1.1.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7f1a-7967-9800-a3213e35034f', '2026-12-24 09:31:50.938617+00', 'addon.published', 'system', NULL, NULL, NULL, 'addon', 'stuck', NULL, NULL, '{"version": "1.0.0"}', 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7f73-7344-8793-908328efeb62', '2026-12-24 09:31:51.027214+00', 'addon.migration_failed', 'system', NULL, NULL, NULL, 'addon', 'stuck', NULL, NULL, '{"error": "migration 1_parts.sql, line 3: division by zero", "version": "1.0.0"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7fae-7219-b587-37945154dd8c', '2026-12-24 09:31:51.086138+00', 'token.issued', 'app', '01a2a764-7fa0-7811-97fc-225bf5377c62', '01a2a764-7fa0-7811-97fc-225bf5377c62', '01a2a764-7fad-705a-817b-7f413a05568b', 'app', '01a2a764-7fa0-7811-97fc-225bf5377c62', NULL, NULL, '{"address": "127.0.0.1"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f8d-7eb1-b02f-6298f1905eb4', '2026-12-24 09:31:51.053963+00', 'role.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'role', '01a2a764-7f8d-723f-8f4b-9a3ea14c158b', NULL, '{"name": "Agent", "rules": {"helpdesk.tickets": {"hide": ["details"], "rows": {"status": "open"}, "read_only": ["urgent"]}}, "description": "", "permission_ids": ["helpdesk.tickets.*", "reports.read"]}', NULL, 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f98-7845-90f1-0685ca21435b', '2026-12-24 09:31:51.064542+00', 'role.assigned', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', NULL, NULL, 'user', '2f476dc7-c30d-4d82-9b0a-7ff3911b07e1', NULL, '{"name": "Agent", "modules": [], "role_id": "01a2a764-7f8d-723f-8f4b-9a3ea14c158b", "user_id": "2f476dc7-c30d-4d82-9b0a-7ff3911b07e1"}', NULL, 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7f9d-7af0-96e8-21cc3f719486', '2026-12-24 09:31:51.069717+00', 'invoice.sent', 'system', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"to": "Acme"}', 1),
	('33cae9e9-83c0-43cd-8859-97fb46553f83', '01a2a764-7fa5-794c-bf43-2e4170c8fe1d', '2026-12-24 09:31:51.077609+00', 'app.created', 'user', '5bd41523-c7f9-4d5e-b809-71b18d3bb66c', '01a2a764-7fa0-7811-97fc-225bf5377c62', NULL, 'app', '01a2a764-7fa0-7811-97fc-225bf5377c62', NULL, '{"name": "robot", "status": "active", "permissions": ["helpdesk.tickets.read"], "organizations": ["33cae9e9-83c0-43cd-8859-97fb46553f83"]}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7fb3-7552-994c-915e782d2e4b', '2026-12-24 09:31:51.091349+00', 'route.updated', 'user', 'b19eb210-cf73-42e2-8f28-e8ef216fa575', NULL, NULL, 'route', 'GET /reports', '{"mode": "enforce", "locked": false, "route_key": "GET /reports", "permission_key": "reports.read"}', '{"mode": "shadow", "locked": false, "route_key": "GET /reports", "permission_key": "reports.read"}', NULL, 1),
	('00000000-0000-0000-0000-000000000000', '01a2a764-7fb6-7511-b56d-e417ec95cb93', '2026-12-24 09:31:51.094332+00', 'settings.updated', 'user', 'b19eb210-cf73-42e2-8f28-e8ef216fa575', NULL, NULL, 'settings', NULL, '{"token_ttl_seconds": 3600, "secret_grace_hours": "[redacted]", "audit_retention_days": 365, "token_retention_days": 90}', '{"token_ttl_seconds": 3600, "secret_grace_hours": "[redacted]", "audit_retention_days": 0, "token_retention_days": 90}', NULL, 1);
INSERT INTO public.system_api3_config VALUES
	('token_ttl_seconds', 3600),
	('secret_grace_hours', 24),
	('token_retention_days', 90),
	('audit_retention_days', 0);
INSERT INTO public.system_api3_permission VALUES
	('apps.create', 'system', 'Add machine clients', '2026-12-24 09:31:50.083434+00', NULL),
	('apps.list', 'system', 'See machine clients', '2026-12-24 09:31:50.083434+00', NULL),
	('apps.update', 'system', 'Change machine clients and rotate their secrets', '2026-12-24 09:31:50.083434+00', NULL),
	('audit.delete', 'system', 'Delete from the audit log', '2026-12-24 09:31:50.083434+00', NULL),
	('audit.export', 'system', 'Export the audit log', '2026-12-24 09:31:50.083434+00', NULL),
	('audit.read', 'system', 'Read the audit log', '2026-12-24 09:31:50.083434+00', NULL),
	('billing.change', 'system', 'Change billing', '2026-12-24 09:31:50.083434+00', NULL),
	('billing.export', 'system', 'Export billing', '2026-12-24 09:31:50.083434+00', NULL),
	('billing.view', 'system', 'See billing', '2026-12-24 09:31:50.083434+00', NULL),
	('modules.configure', 'system', 'Configure addons', '2026-12-24 09:31:50.083434+00', NULL),
	('modules.install', 'system', 'Install addons', '2026-12-24 09:31:50.083434+00', NULL),
	('modules.list', 'system', 'See addons', '2026-12-24 09:31:50.083434+00', NULL),
	('modules.uninstall', 'system', 'Export and uninstall addons', '2026-12-24 09:31:50.083434+00', NULL),
	('roles.assign', 'system', 'Give roles to users', '2026-12-24 09:31:50.083434+00', NULL),
	('roles.create', 'system', 'Add roles', '2026-12-24 09:31:50.083434+00', NULL),
	('roles.delete', 'system', 'Delete roles', '2026-12-24 09:31:50.083434+00', NULL),
	('roles.list', 'system', 'See roles', '2026-12-24 09:31:50.083434+00', NULL),
	('roles.update', 'system', 'Change roles', '2026-12-24 09:31:50.083434+00', NULL),
	('settings.read', 'system', 'See settings', '2026-12-24 09:31:50.083434+00', NULL),
	('settings.update', 'system', 'Change settings', '2026-12-24 09:31:50.083434+00', NULL),
	('system.backup', 'system', 'Back the platform up', '2026-12-24 09:31:50.083434+00', NULL),
	('system.restore', 'system', 'Restore the platform', '2026-12-24 09:31:50.083434+00', NULL),
	('system.shutdown', 'system', 'Shut the platform down', '2026-12-24 09:31:50.083434+00', NULL),
	('tenants.block', 'system', 'Block tenants', '2026-12-24 09:31:50.083434+00', NULL),
	('tenants.create', 'system', 'Add tenants', '2026-12-24 09:31:50.083434+00', NULL),
	('tenants.delete', 'system', 'Delete tenants', '2026-12-24 09:31:50.083434+00', NULL),
	('tenants.list', 'system', 'See tenants', '2026-12-24 09:31:50.083434+00', NULL),
	('tenants.update', 'system', 'Change tenants', '2026-12-24 09:31:50.083434+00', NULL),
	('users.create', 'system', 'Add users', '2026-12-24 09:31:50.083434+00', NULL),
	('users.delete', 'system', 'Delete users', '2026-12-24 09:31:50.083434+00', NULL),
	('users.impersonate', 'system', 'Act as another user', '2026-12-24 09:31:50.083434+00', NULL),
	('users.list', 'system', 'See users', '2026-12-24 09:31:50.083434+00', NULL),
	('users.update', 'system', 'Change users', '2026-12-24 09:31:50.083434+00', NULL),
	('reports.read', 'host', 'Reports: read', '2026-12-24 09:31:50.083434+00', NULL),
	('host.customers.create', 'host', 'Customers: create', '2026-12-24 09:31:50.104116+00', NULL),
	('host.customers.delete', 'host', 'Customers: delete', '2026-12-24 09:31:50.104116+00', NULL),
	('host.customers.read', 'host', 'Customers: read', '2026-12-24 09:31:50.104116+00', NULL),
	('host.customers.update', 'host', 'Customers: update', '2026-12-24 09:31:50.104116+00', NULL),
	('helpdesk.comments.create', 'helpdesk', 'Comments: create', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.comments.delete', 'helpdesk', 'Comments: delete', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.comments.read', 'helpdesk', 'Comments: read', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.comments.update', 'helpdesk', 'Comments: update', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.tickets.create', 'helpdesk', 'Tickets: create', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.tickets.delete', 'helpdesk', 'Tickets: delete', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.tickets.read', 'helpdesk', 'Tickets: read', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.tickets.solve', 'helpdesk', 'Tickets: Mark solved', '2026-12-24 09:31:50.148963+00', NULL),
	('helpdesk.tickets.update', 'helpdesk', 'Tickets: update', '2026-12-24 09:31:50.148963+00', NULL),
	('crm.companies.create', 'crm', 'Companies: create', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.companies.delete', 'crm', 'Companies: delete', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.companies.read', 'crm', 'Companies: read', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.companies.update', 'crm', 'Companies: update', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.contacts.create', 'crm', 'Contacts: create', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.contacts.delete', 'crm', 'Contacts: delete', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.contacts.read', 'crm', 'Contacts: read', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.contacts.update', 'crm', 'Contacts: update', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.leads.create', 'crm', 'Leads: create', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.leads.delete', 'crm', 'Leads: delete', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.leads.read', 'crm', 'Leads: read', '2026-12-24 09:31:50.47993+00', NULL),
	('crm.leads.update', 'crm', 'Leads: update', '2026-12-24 09:31:50.47993+00', NULL),
	('inventory.products.create', 'inventory', 'Products: create', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.products.delete', 'inventory', 'Products: delete', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.products.read', 'inventory', 'Products: read', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.products.update', 'inventory', 'Products: update', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.stock.create', 'inventory', 'Stock: create', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.stock.delete', 'inventory', 'Stock: delete', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.stock.read', 'inventory', 'Stock: read', '2026-12-24 09:31:50.550331+00', NULL),
	('inventory.stock.update', 'inventory', 'Stock: update', '2026-12-24 09:31:50.550331+00', NULL),
	('lab.calibrate', 'lab', 'Calibrate', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.samples.create', 'lab', 'Samples: create', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.samples.delete', 'lab', 'Samples: delete', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.samples.read', 'lab', 'Samples: read', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.samples.update', 'lab', 'Samples: update', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.units.create', 'lab', 'Units: create', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.units.delete', 'lab', 'Units: delete', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.units.read', 'lab', 'Units: read', '2026-12-24 09:31:50.808262+00', NULL),
	('lab.units.update', 'lab', 'Units: update', '2026-12-24 09:31:50.808262+00', NULL);
INSERT INTO public.system_api3_route_permission VALUES
	('DELETE /data/:model/:id', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('DELETE /data/:model/me/:id', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('DELETE /dynamic/:model/:id', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('DELETE /modules/:key', 'modules.uninstall', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('DELETE /roles/:id', 'roles.delete', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('DELETE /users/:id/roles/:roleId', 'roles.assign', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /addons', 'modules.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /apps', 'apps.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /audit', 'audit.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /audit/export', 'audit.export', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/:id', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/aggregate', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/export', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/export/template', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/facets', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me/:id', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me/aggregate', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me/export', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me/export/template', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/me/facets', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /data/:model/models/:name?', ':model.*.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model/:id', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model/aggregate', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model/export', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model/export/template', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /dynamic/:model/facets', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /metadata/all', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /metadata/modal/:model', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /metadata/table/:model', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /modules', 'modules.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /modules/:key', 'modules.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /openapi.json', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /options/:model', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /permissions', 'roles.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /realtime/info', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /roles', 'roles.list', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /search/:model', ':model.read', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /users/:id/permissions', '', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('GET /users/:id/roles', '', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('PATCH /apps/:id', 'apps.update', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('PATCH /data/:model/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('PATCH /data/:model/me/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('PATCH /dynamic/:model/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('PATCH /modules/:key', 'modules.configure', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('PATCH /roles/:id', 'roles.update', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /apps', 'apps.create', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /apps/:id/rotate-secret', 'apps.update', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /batch', '', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/import', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/import/validate', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me/import', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /data/:model/me/import/validate', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model/:id/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model/:id/restore', ':model.delete', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model/action/:key', ':model.:key', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model/import', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /dynamic/:model/import/validate', ':model.create', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('POST /modules', 'modules.install', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /modules/:key/retry', 'modules.install', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /modules/:key/rotate-secret', 'modules.install', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /roles', 'roles.create', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('POST /users/:id/roles', 'roles.assign', 'enforce', true, '2026-12-24 09:31:50.086614+00'),
	('PUT /data/:model/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('PUT /data/:model/me/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('PUT /dynamic/:model/:id', ':model.update', 'enforce', false, '2026-12-24 09:31:50.086614+00'),
	('GET /reports', 'reports.read', 'shadow', false, '2026-12-24 09:31:51.089086+00');
INSERT INTO public.system_api3_token VALUES
	('01a2a764-7fad-705a-817b-7f413a05568b', '01a2a764-7fa0-7811-97fc-225bf5377c62', '9d3ba7c82a5f2a02c7ce0bdc9767fe115ac2e4f32e314035b78d95b9c8547ead', '', '2026-12-24 09:31:51.085389+00', '2026-12-24 10:31:51.083763+00', NULL);
SELECT pg_catalog.setval('addon_inventory_33cae9e9.products_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_33cae9e9.stock_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_a8de6001.products_id_seq', 1, true);
SELECT pg_catalog.setval('addon_inventory_a8de6001.stock_id_seq', 1, true);
SELECT pg_catalog.setval('public.invoices_id_seq', 2, true);
SELECT pg_catalog.setval('public.metacore_bundles_id_seq', 6, true);
SELECT pg_catalog.setval('public.metacore_change_version', 40, true);
ALTER TABLE ONLY addon_helpdesk.comments
    ADD CONSTRAINT comments_2b4244fb_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY addon_helpdesk.tickets
    ADD CONSTRAINT tickets_45a5c622_pkey PRIMARY KEY (organization_id, id);
ALTER TABLE ONLY addon_inventory_33cae9e9.products
    ADD CONSTRAINT products_0a3e27b8_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_33cae9e9.stock
    ADD CONSTRAINT stock_08c4242b_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_a8de6001.products
    ADD CONSTRAINT products_0a3e27b8_pkey PRIMARY KEY (tenant_id, id);
ALTER TABLE ONLY addon_inventory_a8de6001.stock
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
CREATE INDEX products_created_at_2bdd2ec9_idx ON addon_inventory_33cae9e9.products USING btree (tenant_id, created_at, id);
CREATE UNIQUE INDEX products_sku_d8149d7a_key ON addon_inventory_33cae9e9.products USING btree (tenant_id, sku);
CREATE INDEX products_sku_name_6ccc8331_trgm ON addon_inventory_33cae9e9.products USING gin (public.metacore_searched(sku) public.gin_trgm_ops, public.metacore_searched(name) public.gin_trgm_ops);
CREATE INDEX stock_created_at_6e6e4f77_idx ON addon_inventory_33cae9e9.stock USING btree (tenant_id, created_at, id);
CREATE INDEX stock_product_id_b35d3a30_idx ON addon_inventory_33cae9e9.stock USING btree (tenant_id, product_id, id);
CREATE UNIQUE INDEX stock_product_id_shelf_c263512f_key ON addon_inventory_33cae9e9.stock USING btree (tenant_id, product_id, shelf);
CREATE INDEX stock_shelf_a03fcca2_trgm ON addon_inventory_33cae9e9.stock USING gin (public.metacore_searched(shelf) public.gin_trgm_ops);
CREATE INDEX products_created_at_2bdd2ec9_idx ON addon_inventory_a8de6001.products USING btree (tenant_id, created_at, id);
CREATE UNIQUE INDEX products_sku_d8149d7a_key ON addon_inventory_a8de6001.products USING btree (tenant_id, sku);
CREATE INDEX products_sku_name_6ccc8331_trgm ON addon_inventory_a8de6001.products USING gin (public.metacore_searched(sku) public.gin_trgm_ops, public.metacore_searched(name) public.gin_trgm_ops);
CREATE INDEX stock_created_at_6e6e4f77_idx ON addon_inventory_a8de6001.stock USING btree (tenant_id, created_at, id);
CREATE INDEX stock_product_id_b35d3a30_idx ON addon_inventory_a8de6001.stock USING btree (tenant_id, product_id, id);
CREATE UNIQUE INDEX stock_product_id_shelf_c263512f_key ON addon_inventory_a8de6001.stock USING btree (tenant_id, product_id, shelf);
CREATE INDEX stock_shelf_a03fcca2_trgm ON addon_inventory_a8de6001.stock USING gin (public.metacore_searched(shelf) public.gin_trgm_ops);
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
ALTER TABLE ONLY addon_inventory_33cae9e9.stock
    ADD CONSTRAINT stock_product_id_b35d3a30_fkey FOREIGN KEY (tenant_id, product_id) REFERENCES addon_inventory_33cae9e9.products(tenant_id, id) ON DELETE CASCADE;
ALTER TABLE ONLY addon_inventory_a8de6001.stock
    ADD CONSTRAINT stock_product_id_b35d3a30_fkey FOREIGN KEY (tenant_id, product_id) REFERENCES addon_inventory_a8de6001.products(tenant_id, id) ON DELETE CASCADE;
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

CREATE POLICY metacore_all_tenants ON addon_inventory_33cae9e9.products TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON addon_inventory_33cae9e9.stock TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_inventory_33cae9e9.products USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON addon_inventory_33cae9e9.stock USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_inventory_33cae9e9.products AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON addon_inventory_33cae9e9.stock AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_inventory_33cae9e9.products AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON addon_inventory_33cae9e9.stock AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_inventory_33cae9e9.products TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
CREATE POLICY metacore_search ON addon_inventory_33cae9e9.stock TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_inventory_33cae9e9.products ENABLE ROW LEVEL SECURITY;

ALTER TABLE addon_inventory_33cae9e9.stock ENABLE ROW LEVEL SECURITY;

CREATE POLICY metacore_all_tenants ON addon_inventory_a8de6001.products TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_all_tenants ON addon_inventory_a8de6001.stock TO app USING ((current_setting('app.all_orgs'::text, true) = 'on'::text)) WITH CHECK ((current_setting('app.all_orgs'::text, true) = 'on'::text));
CREATE POLICY metacore_own_rows ON addon_inventory_a8de6001.products USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_own_rows ON addon_inventory_a8de6001.stock USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_owner_wall ON addon_inventory_a8de6001.products AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_owner_wall ON addon_inventory_a8de6001.stock AS RESTRICTIVE TO app USING (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text))) WITH CHECK (((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid) OR (current_setting('app.all_orgs'::text, true) = 'on'::text)));
CREATE POLICY metacore_request_wall ON addon_inventory_a8de6001.products AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_request_wall ON addon_inventory_a8de6001.stock AS RESTRICTIVE TO metacore_request_2d913a713571 USING ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid)) WITH CHECK ((tenant_id = (NULLIF(current_setting('app.current_org'::text, true), ''::text))::uuid));
CREATE POLICY metacore_search ON addon_inventory_a8de6001.products TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
CREATE POLICY metacore_search ON addon_inventory_a8de6001.stock TO metacore_search_2d913a713571 USING (true) WITH CHECK (true);
ALTER TABLE addon_inventory_a8de6001.products ENABLE ROW LEVEL SECURITY;

ALTER TABLE addon_inventory_a8de6001.stock ENABLE ROW LEVEL SECURITY;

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
GRANT USAGE ON SCHEMA addon_inventory_33cae9e9 TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_33cae9e9 TO metacore_search_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_a8de6001 TO metacore_request_2d913a713571;
GRANT USAGE ON SCHEMA addon_inventory_a8de6001 TO metacore_search_2d913a713571;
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
GRANT SELECT ON TABLE addon_inventory_33cae9e9.products TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_33cae9e9.products TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_33cae9e9.products_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_33cae9e9.stock TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_33cae9e9.stock TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_33cae9e9.stock_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_a8de6001.products TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_a8de6001.products TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_a8de6001.products_id_seq TO metacore_request_2d913a713571;
GRANT SELECT ON TABLE addon_inventory_a8de6001.stock TO metacore_search_2d913a713571;
GRANT SELECT,INSERT,DELETE,UPDATE ON TABLE addon_inventory_a8de6001.stock TO metacore_request_2d913a713571;
GRANT USAGE ON SEQUENCE addon_inventory_a8de6001.stock_id_seq TO metacore_request_2d913a713571;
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
