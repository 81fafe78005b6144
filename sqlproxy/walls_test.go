package sqlproxy_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/sqlproxy"
)

func TestRefusedSQLIsRefusedInEitherMode(t *testing.T) {
	c := plainChat(t)
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('mine')`)
	c.rows(c.b, `INSERT INTO prompts (code) VALUES ('theirs')`)
	change := `('app.current_org', '` + c.OtherOrg.String() + `', true)`
	for _, mode := range []security.Mode{security.ModeEnforce, security.ModeShadow} {
		c.Enforcer.SetMode(mode)
		for cause, statements := range map[string][]string{
			`set_config" is not allowed`: {
				`SELECT set_config` + change, `SELECT pg_catalog.set_config` + change, `SELECT "set_config"` + change, `SELECT U&"set\005fconfig"` + change,
				`SELECT * FROM prompts WHERE (SELECT set_config` + change + `) <> ''`, `SELECT * FROM set_config` + change, `SELECT 1 LIMIT length(set_config` + change + `)`,
				`SELECT count(*) OVER (ORDER BY set_config` + change + `)`, `INSERT INTO prompts (code) VALUES ('x') RETURNING set_config` + change,
				`INSERT INTO prompts (code) VALUES ('x') ON CONFLICT (code) WHERE set_config` + change + ` = '' DO NOTHING`,
				`UPDATE prompts SET extra[set_config` + change + `] = '1'`,
			},
			"the function": {
				`SELECT pg_sleep(1)`, `SELECT current_setting('role')`, `SELECT query_to_xml('SELECT 1', true, true, '')`, `SELECT public.lower('a')`,
				`SELECT nextval('clients_id_seq')`, `SELECT pg_advisory_lock(1)`, `SELECT pg_notify('a', 'b')`,
			},
			"a field of an expression": {`SELECT ('role'::text).current_setting`},
			"there is no column": {
				`SELECT g.pg_sleep FROM generate_series(1, 1) g`, `SELECT pg_sleep.pg_sleep FROM jsonb_array_elements_text('["1"]') pg_sleep`,
				`SELECT x.pg_typeof, (SELECT 1 FROM (SELECT 1 AS pg_typeof) x) FROM clients x`,
				`SELECT (SELECT 1 FROM (SELECT 1 AS pg_typeof) x, prompts a JOIN prompts b ON x.pg_typeof IS NULL) FROM clients x`,
				`SELECT p.pg_typeof FROM prompts p`, `UPDATE prompts SET uses = 1 RETURNING ctid`,
			},
			"there is no table": {
				`SELECT * FROM pg_user`, `SELECT * FROM pg_catalog.pg_class`, `SELECT * FROM information_schema.tables`, `SELECT * FROM metacore_installations`,
				`DELETE FROM public.permission_role_grants`, `TABLE system_api3_audit_log`, `SELECT * FROM payroll`, `SELECT * FROM tenants`, `SELECT * FROM contacts`,
				`WITH pg_user AS (SELECT * FROM pg_user) SELECT * FROM pg_user`, `SELECT (WITH pg_user AS (SELECT 1) SELECT 1) FROM pg_user`,
				`UPDATE users SET name = '' RETURNING old.password`, `UPDATE users SET name = name WHERE EXISTS (SELECT FROM clients old) RETURNING old.*`,
			},
			"must be a literal": {`SELECT lpad('', 1001)`, `SELECT translate(code, body, '') FROM prompts`, `SELECT format('%99999s', 1)`},
			"UNION":             {`SELECT 1 UNION SELECT 2`, `SELECT * FROM (SELECT 1 EXCEPT SELECT 2) s`, `INSERT INTO prompts (uses) SELECT 1 INTERSECT SELECT 1`},
			"exactly one":       {`SELECT 1; SELECT 2`, ``, `-- nothing`},
			"only SELECT": {
				`SET app.current_org = ''`, `RESET ROLE`, `DROP TABLE prompts`, `TRUNCATE prompts`, `COPY prompts TO STDOUT`, `DO 'BEGIN END'`, `EXPLAIN SELECT 1`, `COMMIT`,
				`MERGE INTO prompts USING chats ON true WHEN MATCHED THEN DELETE`, `WITH gone AS (DELETE FROM prompts RETURNING 1) SELECT * FROM gone`,
			},
			"the type":     {`SELECT 'pg_authid'::regclass`, `SELECT NULL::payroll`, `SELECT * FROM jsonb_to_record('{}') r(a regrole)`},
			"the operator": {`SELECT 1 OPERATOR(public.+) 1`, `SELECT 1 <-> 1`, `SELECT 1 ORDER BY 1 USING ~<~`},
			"is not allowed": {
				`SELECT 1 INTO stolen`, `SELECT * FROM prompts FOR UPDATE`, `SELECT session_user`, `SELECT * FROM prompts TABLESAMPLE system (1)`, `SELECT xmlelement(name a)`,
				`WITH RECURSIVE r AS (SELECT 1) SELECT * FROM r`, `UPDATE prompts SET (code, tenant_id) = ('a', NULL)`,
			},
			"cannot be changed": {
				`UPDATE prompts SET tenant_id = NULL`, `UPDATE prompts SET id = NULL`, `UPDATE clients SET created_at = now()`, `UPDATE users SET company = NULL`,
				`INSERT INTO prompts (code) VALUES ('mine') ON CONFLICT (code) DO UPDATE SET "tenant_id" = NULL`,
			},
			"leave it out":     {`INSERT INTO prompts (tenant_id) VALUES (NULL)`, `INSERT INTO clients (id) VALUES (1)`, `INSERT INTO clients (created_at) VALUES (now())`},
			"name its columns": {`INSERT INTO prompts VALUES (NULL, NULL)`},
			"unique index":     {`INSERT INTO chats (id) VALUES (NULL) ON CONFLICT (id) DO UPDATE SET client_id = 1`},
			"read-only":        {`DELETE FROM countries`},
			"syntax error":     {`SELEC 1`},
			"NUL":              {"SELECT 1\x00; DROP TABLE prompts"},
		} {
			for _, sql := range statements {
				c.fails(modelbase.ErrBadRequest, cause, sql)
			}
		}
		require.Equal(t, `[{"code":"mine"}]`, c.rows(c.a, `SELECT code FROM prompts`))
	}
	_, err := c.a.Query(t.Context(), `DELETE FROM prompts`)
	require.ErrorContains(t, err, "only reads")
}

func TestClosedColumnsStayClosed(t *testing.T) {
	c := plainChat(t)
	require.Equal(t, `[{"id":1,"name":"Ada"}]`, c.rows(c.a, `INSERT INTO users (name) VALUES ('Ada') RETURNING *`))
	require.Equal(t, `[{"id":1,"name":"Ada"}]`, c.rows(c.a, `UPDATE users u SET name = name WHERE id IN (SELECT users.id FROM users) RETURNING u.*`))
	require.Equal(t, `[{"u":{"id":1,"name":"Ada"}}]`, c.rows(c.a, `SELECT to_jsonb(u) u FROM users u`))
	require.NoError(t, c.DB.Exec(`ALTER TABLE users ADD later text`).Error)
	for _, sql := range []string{
		`SELECT password FROM users`, `SELECT 1 FROM users u WHERE u.password = ''`, `SELECT * FROM users u(a, b, c)`, `UPDATE users SET password = ''`,
		`UPDATE users SET name = password`, `UPDATE users SET name = later`, `UPDATE users SET name = users::text`, `UPDATE users u SET name = u.to_json`,
		`UPDATE users u SET name = to_json(u.*)`, `UPDATE users SET name = (SELECT password)`, `UPDATE users SET name = public.users.password`,
		`UPDATE users SET name = '' FROM (SELECT 1 AS password) s WHERE (SELECT password) = 1`, `UPDATE users u SET name = u.password WHERE EXISTS (SELECT FROM (SELECT 1 AS password) u)`,
		`INSERT INTO users (password) VALUES ('')`, `INSERT INTO users (name) VALUES ('') RETURNING users`, `INSERT INTO users (name) VALUES ('') RETURNING ROW(users.*)`,
	} {
		c.fails(modelbase.ErrBadRequest, "", sql)
	}
	require.Equal(t, "Ada hunter2", c.stored(`SELECT string_agg(name || ' ' || password, ',') FROM users`))
}

func TestAHostsForeignKeyTakesNoOtherTenantsRow(t *testing.T) {
	c := plainChat(t)
	mine, theirs := uuid.New(), uuid.New()
	c.rows(c.a, `INSERT INTO chats (id) VALUES ($1)`, mine)
	c.rows(c.b, `INSERT INTO chats (id) VALUES ($1)`, theirs)
	c.rows(c.a, `INSERT INTO chat_messages (chat_id) VALUES ($1), (NULL)`, mine)
	for _, sql := range []string{`INSERT INTO chat_messages (chat_id) VALUES (NULL), ($1)`, `UPDATE chat_messages SET chat_id = $1`} {
		_, foreign := c.a.Exec(t.Context(), sql, theirs)
		_, missing := c.a.Exec(t.Context(), sql, uuid.New())
		require.ErrorIs(t, foreign, modelbase.ErrConflict)
		require.EqualError(t, foreign, missing.Error())
	}
	require.Equal(t, "2 1", c.stored(`SELECT count(*) || ' ' || count(chat_id) FROM chat_messages`))
}

func TestCapabilitiesGateOtherTables(t *testing.T) {
	c := plainChat(t)
	at.Create(c.Owner, at.Contacts, `{"name":"Ada"}`)
	at.Create(c.Stranger, at.Contacts, `{"name":"Bob"}`)
	require.Equal(t, `[{"name":"Ada"}]`, c.rows(c.a, `SELECT name FROM addon_hr.contacts`))
	undeclared := []string{`SELECT * FROM addon_hr.notes`, `SELECT (SELECT code FROM countries)`, `UPDATE addon_hr.contacts SET team = 'x'`}
	for _, sql := range undeclared {
		c.fails(modelbase.ErrForbidden, "has not declared", sql)
	}
	c.Enforcer.SetMode(security.ModeShadow)
	for _, sql := range undeclared {
		c.rows(c.a, sql)
	}
	c.Enforcer.SetMode(security.ModeEnforce)
	c.fails(modelbase.ErrForbidden, "has not declared", undeclared[0])

	c.Install(strings.NewReplacer("1.0.0", "1.1.0", "read: [users, ", "read: [").Replace(chatManifest))
	c.rows(c.a, `INSERT INTO users (name) VALUES ('Ada') RETURNING id`)
	c.fails(modelbase.ErrForbidden, "db:read", `UPDATE users SET name = name RETURNING name`)

	// Neither a plan that is cached nor a declaration outlives the table's being open.
	c.Owner.Patch("/modules/hr", `{"status":"disabled"}`).Expect(http.StatusOK)
	c.fails(modelbase.ErrBadRequest, "there is no table", `SELECT name FROM addon_hr.contacts`)
	c.rows(c.a, `SELECT * FROM clients`)
	require.NoError(t, c.ExposeTable(t.Context(), "clients", installer.Exposure{}))
	c.fails(modelbase.ErrBadRequest, "there is no table", `SELECT * FROM clients`)
}

func TestViewsAndTenantsOwnSchemas(t *testing.T) {
	c := plainChat(t)
	for _, isolation := range []manifest.Isolation{manifest.IsolationShared, manifest.IsolationSchemaPerTenant} {
		key := string(isolation[:6])
		bundle := &installer.Bundle{
			Manifest: manifest.Manifest{Key: key, Name: key, Version: "1.0.0", TenantIsolation: isolation},
			Migrations: []dynamic.Migration{{Name: "001_tickets.sql", SQL: `
				CREATE TABLE tickets (id serial PRIMARY KEY, org_id uuid NOT NULL, subject text);
				CREATE VIEW open_tickets AS SELECT * FROM tickets;
				CREATE VIEW totals AS SELECT org_id, (SELECT count(*) FROM tickets) AS n FROM tickets;
				CREATE MATERIALIZED VIEW frozen AS SELECT * FROM tickets;`}},
		}
		var theirs *installer.Installation
		for _, org := range []uuid.UUID{c.Org, c.OtherOrg} {
			installation, _, err := c.Installer.Install(org, bundle)
			require.NoError(t, err)
			theirs = installation
			c.rows(c.proxy.For(org, key), `INSERT INTO tickets (subject) VALUES ($1)`, org)
		}
		c.a = c.proxy.For(c.Org, key)
		require.Equal(t, `[{"subject":"`+c.Org.String()+`"}]`, c.rows(c.a, `SELECT subject FROM addon_`+key+`.open_tickets`))
		// No rewriting reaches inside a view, so this is the second wall alone.
		require.Equal(t, `[{"n":1}]`, c.rows(c.a, `SELECT n FROM totals`))
		c.fails(modelbase.ErrBadRequest, "there is no table", `SELECT * FROM frozen`)
		c.fails(modelbase.ErrBadRequest, "read-only", `DELETE FROM open_tickets`)
		if isolation == manifest.IsolationSchemaPerTenant {
			c.fails(modelbase.ErrBadRequest, "there is no table", `SELECT * FROM `+theirs.Schema+`.tickets`)
		}
	}
}

func TestEachLoginHasARestrictedRoleOrNoProxy(t *testing.T) {
	t.Run("a creator of roles, through a pooler", func(t *testing.T) {
		db := pgtest.New(t, pgtest.RoleCreator)
		c := newChat(t, host.AppConfig{DB: pgtest.Open(t, pgtest.Pooler(t, db.URL, 2)), DirectURL: db.URL}, sqlproxy.Config{})
		c.rows(c.a, `INSERT INTO clients (phone) SELECT unnest($1::text[])`, []string{"1"})
		require.Equal(t, `[{"phone":"1"}]`, c.rows(c.a, `SELECT phone FROM clients WHERE phone = ANY ($1)`, []string{"1"}))
		require.Equal(t, `[]`, c.rows(c.b, `SELECT phone FROM clients`))
		require.Equal(t, "1", c.stored(`SELECT count(*) FROM clients`), "the host's own queries see what they did")
	})
	t.Run("a plain owner", func(t *testing.T) {
		c := newChat(t, host.AppConfig{DB: pgtest.Open(t, pgtest.New(t, pgtest.PlainOwner).URL)}, sqlproxy.Config{})
		c.fails(modelbase.ErrUnavailable, "creates the role metacore_request_", `SELECT 1`)
	})
}
