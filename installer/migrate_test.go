package installer_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

const fill = "UPDATE contacts SET name = 'filled' WHERE name IS NULL;\n"

func TestAMigrationReachesEveryTenantsRowsWhileRequestsStayApart(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			s := newSite(t, login)
			s.install(bundle(t, crm))
			s.shutGate()
			var files []string
			for n, file := range []string{
				fill + gated,
				noTransaction + fill + gated,
				noTransaction + "DO $$ BEGIN COMMIT; " + fill + "COMMIT; END $$;\n" + gated,
			} {
				s.exec("TRUNCATE gate, addon_crm.contacts")
				create(s.a, contacts, `{}`)
				create(s.b, contacts, `{}`)
				files = append(files, file)
				next := migrated(t, addon("crm", fmt.Sprintf("2.%d.0", n), "contacts", nameColumn), files...)
				done := background(func() error { return s.publish(next) })
				s.await(atGate)
				require.EqualValues(t, 1, s.a.Get(contacts).Meta.Total)
				seen, err := s.asTenant(orgA, "SELECT count(*) FROM addon_crm.contacts")
				require.NoError(t, err)
				require.Equal(t, "1", seen)
				s.openGate()
				require.NoError(t, <-done)
				require.Equal(t, "2", s.see("SELECT count(*) FROM addon_crm.contacts WHERE name = 'filled'"), file)
			}
		})
	}
}

func TestAMigrationMayMakeADeclaredTableOrCountOnIt(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		const text = `{"key":"crm","name":"CRM","version":"1.0.0","model_definitions":[
			{"table_name":"contacts","org_scoped":true,"soft_delete":true,"columns":[
				{"name":"name","type":"string","size":5,"unique":true},{"name":"stage","type":"string"},{"name":"added","type":"int"}]},
			{"table_name":"calls","org_scoped":true,"columns":[{"name":"contact_id","type":"uuid","ref":"contacts"},{"name":"note","type":"text"}]}]}`
		s.install(migrated(t, text,
			`-- +goose Up
			CREATE TABLE contacts (id UUID PRIMARY KEY, tenant_id UUID NOT NULL, name TEXT, stage TEXT NOT NULL DEFAULT 'lead', secret int NOT NULL DEFAULT 7);
			-- +goose Down
			DROP TABLE contacts;`,
			"CREATE INDEX calls_note ON calls (note); ALTER TABLE calls ADD COLUMN IF NOT EXISTS note text"))

		created := s.a.Post(contacts, `{"name":"Ann","added":1}`).Expect(http.StatusCreated).Record()
		require.Equal(t, []any{orgA.String(), "lead", nil}, []any{created["tenant_id"], created["stage"], created["secret"]})
		require.NotContains(t, created, "organization_id")
		s.a.Post(contacts, `{"name":"Ann"}`).Expect(http.StatusConflict)
		s.a.Post(contacts, `{"name":"Annabel"}`).Expect(http.StatusUnprocessableEntity)
		theirs := create(s.b, contacts, `{"name":"Ann"}`)
		require.EqualValues(t, 1, s.b.Get(contacts).Meta.Total)

		create(s.b, "/dynamic/calls", `{"contact_id":"`+theirs+`"}`)
		s.a.Post("/dynamic/calls", `{"contact_id":"`+theirs+`"}`).Expect(http.StatusUnprocessableEntity)
		_, foreign := s.asTenant(orgA, "INSERT INTO addon_crm.calls (contact_id) VALUES ('"+theirs+"')")
		_, missing := s.asTenant(orgA, "INSERT INTO addon_crm.calls (contact_id) VALUES (gen_random_uuid())")
		require.EqualError(t, foreign, missing.Error())
		require.Equal(t, "addon_crm.calls_note NO", s.see(`SELECT 'addon_crm.calls_note'::regclass || ' ' || is_nullable FROM information_schema.columns WHERE column_name = 'secret'`))
	})
}

func TestAMigrationMayFillAColumnThatItsVersionAdds(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		s.install(bundle(t, crm))
		create(s.b, contacts, `{"name":"ann"}`)
		next := addon("crm", "2.0.0", "contacts", nameColumn+`,{"name":"code","type":"text","required":true,"unique":true}`)
		require.ErrorContains(t, s.publish(migrated(t, next, "CREATE INDEX ON contacts (code)")), "required and has no default")
		require.NoError(t, s.publish(migrated(t, next, "UPDATE contacts SET code = upper(name)")))
		require.Equal(t, "ANN", s.b.Get(contacts).Records()[0]["code"])
		s.b.Post(contacts, `{}`).Expect(http.StatusUnprocessableEntity)

		renamed := addon("crm", "3.0.0", "people", `{"name":"full_name","type":"string"},{"name":"code","type":"string","size":3}`)
		require.NoError(t, s.publish(migrated(t, renamed, "UPDATE contacts SET code = upper(name)",
			"ALTER TABLE contacts RENAME name TO full_name; ALTER TABLE contacts ALTER code TYPE varchar(3); ALTER TABLE contacts RENAME TO people")))
		require.Equal(t, "ann", s.b.Get("/dynamic/people").Records()[0]["full_name"])
	})
}

func TestUnqualifiedNamesNeverMeanTheHostsTables(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.exec(`CREATE TABLE log (n int); INSERT INTO log VALUES (1); CREATE FUNCTION answer() RETURNS int RETURN 42`)
	s.install(migrated(t, module("1.0.0", "contacts"), `BEGIN;
		DROP TABLE IF EXISTS log;
		CREATE EXTENSION IF NOT EXISTS citext;
		CREATE TABLE log (tenant_id uuid, n int);
		CREATE SEQUENCE numbers;
		CREATE TABLE contacts (id serial PRIMARY KEY, tenant_id uuid NOT NULL, email citext, n int DEFAULT answer());
		CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
		BEGIN
			IF NEW.n < 0 THEN RAISE 'n must not be negative'; END IF;
			INSERT INTO log VALUES (NEW.tenant_id, nextval('numbers')); RETURN NULL;
		END $$;
		CREATE TRIGGER note AFTER INSERT ON contacts FOR EACH ROW EXECUTE FUNCTION note();
		COMMIT;`))
	require.EqualValues(t, "42", s.a.Post(contacts, `{"email":"A@b.c"}`).Record()["n"])
	require.Equal(t, "n must not be negative", s.a.Post(contacts, `{"n":-1}`).Expect(http.StatusUnprocessableEntity).Message)
	require.Equal(t, "1 1 public", s.see(`SELECT concat_ws(' ', (SELECT count(*) FROM public.log), (SELECT count(*) FROM module_crm.log),
		(SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'citext'))`))
}

func TestAFaultyMigrationIsToldItsLineAndCause(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.exec("CREATE TABLE customers ()")
	for file, cause := range map[string]string{
		"SELECT 1;\n\nSELECT 'é',\n  nope;":                         `line 4: column "nope" does not exist`,
		"CREATE TABLE t (\nc uuid REFERENCES contacts (id));":       "line 1: there is no unique constraint matching given keys for referenced table \"contacts\"; a declared table's key starts with its tenant column",
		"ALTER TABLE contacts ADD COLUMN name text":                 "ADD COLUMN IF NOT EXISTS",
		"DELETE FROM customers":                                     "means the addon's own",
		"CREATE TABLE public.stray (tenant_id uuid)":                "it makes public.stray",
		"CREATE TABLE t (org_id bigint)":                            "a tenant column must be uuid",
		"VACUUM contacts":                                           "-- +goose NO TRANSACTION",
		"SELECT 1;\nCREATE INDEX CONCURRENTLY i ON contacts (name)": "001_step.sql, line 2: CONCURRENTLY cannot run in a transaction; put it outside BEGIN, in a file that has the line -- +goose NO TRANSACTION",
	} {
		err := s.publish(migrated(t, crm, file))
		require.ErrorIs(t, err, modelbase.ErrMigration, file)
		require.ErrorContains(t, err, cause)
	}
	require.Equal(t, "true", s.see("SELECT to_regclass('public.stray') IS NULL AND to_regclass('addon_crm.t') IS NULL"))
}

func TestFilesRunInNumericOrderAndTheirChecksumsAreLocked(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	version := func(version string, migrations ...dynamic.Migration) error {
		b := bundle(t, module(version))
		b.Migrations = migrations
		return s.publish(b)
	}
	first := dynamic.Migration{Name: "0_log.sql", SQL: "CREATE TABLE log (n serial, note text);\nINSERT INTO log (note) VALUES ('a\nb');\n"}
	note := func(name string) dynamic.Migration {
		return dynamic.Migration{Name: name + ".sql", SQL: "INSERT INTO log (note) VALUES ('" + name + "')"}
	}
	require.NoError(t, version("1.0.0", note("10"), note("9_x.down"), note("9_x.up"), first))

	resaved := dynamic.Migration{Name: first.Name, SQL: "\ufeff" + strings.ReplaceAll(first.SQL, "\n", "\r\n")}
	require.NoError(t, version("1.0.0", resaved, note("9_x.up"), note("10")))
	edited := dynamic.Migration{Name: first.Name, SQL: first.SQL + "-- more"}
	require.ErrorContains(t, version("1.1.0", edited, note("9_x.up"), note("10"), note("11")), "0_log.sql: its checksum differs")
	require.ErrorContains(t, version("1.1.0", first, note("5"), note("9_x.up"), note("10")), "5.sql is out of order")
	require.NoError(t, version("1.1.0", resaved, note("9_x.up"), note("10"), note("11")))
	require.Equal(t, "a\nb 9_x.up 10 11", s.see("SELECT string_agg(note, ' ' ORDER BY n) FROM module_crm.log"))
}

const advisoryLocks = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"

// behindPooler returns a second kernel, which reaches the site's database only through PgBouncer.
func (s site) behindPooler(size int) site {
	cfg := s.cfg
	cfg.App.DB = pgtest.Open(s.t, pgtest.Pooler(s.t, s.database.URL, size))
	s.Kernel = hosttest.New(s.t, cfg)
	return s
}

func TestAPoolerIsLeftWithNoLockOrSetting(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		through := s.behindPooler(1)
		s.shutGate()
		files := []string{"SET search_path = addon_crm; SET app.all_orgs = on; CREATE TABLE log (tenant_id uuid)", gated + fill}
		ctx, cancel := context.WithCancel(t.Context())
		done := background(func() error {
			_, _, err := through.Installer.InstallContext(ctx, orgA, migrated(t, crm, files...))
			return err
		})
		s.await(atGate)
		cancel()
		require.ErrorIs(t, <-done, context.Canceled)
		s.await("SELECT (" + advisoryLocks + ") = 0")

		s.openGate()
		through.install(migrated(t, crm, files...))
		require.Equal(t, "0", s.see(advisoryLocks))
		require.Equal(t, `"$user", public|`, scalar(t, through.DB, "SELECT current_setting('search_path') || '|' || coalesce(current_setting('app.all_orgs', true), '')"))
		require.NoError(t, s.publish(migrated(t, addon("crm", "2.0.0", "contacts", nameColumn), append(files, "SELECT 1")...)))
	})
}

func TestAConcurrentIndexBuildsWhileAnotherInstallerWaits(t *testing.T) {
	t.Parallel()
	for name, size := range map[string]int{"directly": 0, "through a pooler": 4} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, pgtest.PlainOwner)
			s.install(bundle(t, crm))
			create(s.a, contacts, `{}`)
			if size > 0 {
				s = s.behindPooler(size)
			}
			// An open write keeps the build from ending until both installers are at it.
			writer := s.admin.Begin()
			require.NoError(t, writer.Exec(strings.Replace(fill, "contacts", "addon_crm.contacts", 1)).Error)
			next := migrated(t, addon("crm", "2.0.0", "contacts", nameColumn), noTransaction+"CREATE INDEX CONCURRENTLY by_name ON contacts (name);")
			first := background(func() error { return s.publish(next) })
			s.await("SELECT count(*) = 1 FROM pg_stat_progress_create_index WHERE datname = current_database()")
			second := background(func() error { return s.publish(next) })
			create(s.b, contacts, `{}`)
			require.NoError(t, writer.Commit().Error)
			require.NoError(t, <-first)
			require.NoError(t, <-second)
			require.Equal(t, "true", s.see("SELECT indisvalid FROM pg_index WHERE indexrelid = 'addon_crm.by_name'::regclass"))
			require.Equal(t, "0", s.see(advisoryLocks))

			if size > 0 {
				next = migrated(t, addon("crm", "3.0.0", "contacts", nameColumn), next.Migrations[0].SQL, noTransaction+"VACUUM contacts")
				require.ErrorContains(t, s.publish(next), "METACORE_DIRECT_URL")
			}
		})
	}
}

func TestANoTransactionFileResumesAtTheStatementThatFailed(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(bundle(t, crm))
	create(s.a, contacts, `{"name":"twin"}`)
	create(s.a, contacts, `{"name":"twin"}`)
	next := migrated(t, addon("crm", "2.0.0", "contacts", nameColumn), noTransaction+`CREATE TABLE log (tenant_id uuid);
		INSERT INTO log VALUES (NULL);
		CREATE UNIQUE INDEX CONCURRENTLY IF NOT EXISTS one_name ON contacts (organization_id, name);`)
	require.ErrorContains(t, s.publish(next), "line 5: could not create unique index")
	require.Equal(t, "true", s.see("SELECT relforcerowsecurity AND to_regclass('addon_crm.one_name') IS NULL FROM pg_class WHERE relname = 'log'"))

	s.exec("UPDATE addon_crm.contacts SET name = id")
	require.NoError(t, s.publish(next))
	require.Equal(t, "true", s.see("SELECT indisvalid AND (SELECT count(*) FROM addon_crm.log) = 1 FROM pg_index WHERE indexrelid = 'addon_crm.one_name'::regclass"))
}

func TestAFileThatMissesRowsSaysThatItHasRun(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(bundle(t, crm))
	create(s.a, contacts, `{"name":"Ada"}`)
	next, files := addon("crm", "2.0.0", "contacts", nameColumn+`,{"name":"shelf","type":"text","required":true}`), []string{"UPDATE contacts SET shelf = 'B' WHERE name = 'Bob'"}
	err := s.publish(migrated(t, next, files...))
	require.ErrorIs(t, err, modelbase.ErrMigration)
	require.Regexp(t, "have run.*in error.*some rows have no value", err.Error())
	s.a.Get(contacts).Expect(http.StatusServiceUnavailable)

	require.NoError(t, s.publish(migrated(t, next, append(files, "UPDATE contacts SET shelf = 'A'")...)))
	require.Equal(t, "A", s.a.Get(contacts).Records()[0]["shelf"])
}
