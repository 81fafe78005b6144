package installer_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
)

func TestAnAddonsTriggersAndPoliciesStayWithinTheTenant(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		const own = `CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN
				UPDATE contacts SET n = coalesce(n, 0) + 1; RETURN NULL; END $$;
			CREATE TRIGGER touch AFTER INSERT OR DELETE ON contacts FOR EACH ROW EXECUTE FUNCTION touch();
			CREATE POLICY theirs ON contacts USING (organization_id = current_setting('app.tenant')::uuid);
			CREATE POLICY visible ON contacts AS RESTRICTIVE USING (name <> 'hidden' AND organization_id = current_setting('app.current_org')::uuid)`
		text := func(version string) string {
			return addon("crm", version, "contacts", nameColumn+`,{"name":"n","type":"int"}`)
		}
		report, err := s.Installer.Publish(t.Context(), migrated(t, text("1.0.0"), own))
		require.NoError(t, err)
		require.Contains(t, fmt.Sprint(report.Warnings), "theirs on addon_crm.contacts is permissive")
		s.install(migrated(t, text("1.0.0"), own))
		create(s.b, contacts, `{"name":"Bob"}`)
		create(s.a, contacts, `{"name":"Ann"}`)
		s.exec("UPDATE addon_crm.contacts SET name = 'hidden' WHERE name = 'Ann'")
		require.Empty(t, s.a.Get(contacts).Records())

		require.NoError(t, s.publish(migrated(t, text("2.0.0"), own, "UPDATE contacts SET n = n + 10")))
		const all = "SELECT string_agg(name || n, ' ' ORDER BY n, lower(name)) FROM addon_crm.contacts"
		require.Equal(t, "Bob11 hidden11", s.see(all))
		s.a.Delete("/modules/crm?mode=hard").Expect(http.StatusOK)
		require.Equal(t, "Bob11", s.see(all))
	})
}

func TestTheTenantColumnIsChosenOnceAndKept(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	const tables = `CREATE TABLE contacts (id uuid PRIMARY KEY, organization_id uuid, tenant_id uuid);
		CREATE VIEW inner_view AS TABLE contacts; CREATE VIEW outer_view AS TABLE inner_view`
	s.install(migrated(t, module("1.0.0", "contacts", "outer_view"), tables))
	create(s.a, contacts, `{"organization_id":"`+orgB.String()+`"}`)
	require.Len(t, s.a.Get("/dynamic/outer_view").Records(), 1)
	require.ErrorContains(t, s.publish(migrated(t, module("2.0.0", "contacts"), tables, "ALTER TABLE contacts RENAME tenant_id TO owner")), "it says whose the rows are")
}

func TestRowsThatNoExportHoldsAreNotDestroyedWithIt(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	b := migrated(t, module("1.0.0", "contacts"), `CREATE TABLE contacts (id serial PRIMARY KEY, tenant_id uuid, name text);
		CREATE TABLE lines (contact int REFERENCES contacts ON DELETE CASCADE);
		CREATE FUNCTION line() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO lines VALUES (NEW.id); RETURN NULL; END $$;
		CREATE TRIGGER line AFTER UPDATE ON contacts FOR EACH ROW EXECUTE FUNCTION line()`)
	report, err := s.Installer.Publish(t.Context(), b)
	require.NoError(t, err)
	require.Contains(t, fmt.Sprint(report.Warnings), "uses lines, which is closed")
	s.install(b)
	require.Contains(t, s.a.Put(contacts+"/"+create(s.a, contacts, `{}`), `{"name":"x"}`).Expect(http.StatusForbidden).Message, "table lines")
	s.exec("INSERT INTO module_crm.lines VALUES (1)")

	_, err = s.Installer.ExportAndUninstall(t.Context(), orgA, "crm", filepath.Join(t.TempDir(), "a.zip"))
	require.ErrorContains(t, err, "rows of module_crm.lines would go too")
	require.Equal(t, "1", s.see("SELECT count(*) FROM module_crm.lines"))

	s.exec("CREATE RULE keep AS ON DELETE TO module_crm.contacts DO INSTEAD NOTHING")
	purged, err := s.Installer.Purge(t.Context(), "crm", installer.PurgeOptions{Force: true})
	require.NoError(t, err, "dropping the schema deletes no row first")
	require.Equal(t, 1, purged.Forced)
}
