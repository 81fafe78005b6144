package installer_test

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

// recordHooks returns a function that gives the hooks run since its last call. Each
// hook makes sure that it can reach the addon's models.
func (s site) recordHooks(key string) func() string {
	var mu sync.Mutex
	var calls []string
	hook := func(name string) installer.LifecycleHook {
		return func(ctx context.Context, _ *gorm.DB, installation installer.Installation) error {
			mu.Lock()
			defer mu.Unlock()
			calls = append(calls, name)
			_, _, err := s.Dynamic.List(ctx, key+".contacts", s.As(installation.OrganizationID, "owner").User, modelbase.Query{})
			return err
		}
	}
	s.Installer.RegisterLifecycle(key, installer.Lifecycle{
		OnInstall: hook("install"), OnEnable: hook("enable"), OnDisable: hook("disable"), OnUninstall: hook("uninstall"), OnPurge: hook("purge"),
	})
	return func() string {
		mu.Lock()
		defer mu.Unlock()
		defer func() { calls = nil }()
		return strings.Join(calls, " ")
	}
}

// tangled has rows that refer to each other, and a trigger that writes as they go.
const tangled = `CREATE TABLE log (org_id uuid, contact uuid, t text, FOREIGN KEY (org_id, contact) REFERENCES contacts ON DELETE RESTRICT);
	CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
		INSERT INTO log VALUES (coalesce(NEW.organization_id, OLD.organization_id), NEW.id, TG_OP); RETURN NULL; END $$;
	CREATE TRIGGER note AFTER INSERT OR DELETE ON contacts FOR EACH ROW EXECUTE FUNCTION note();`

// forEachIsolation gives both tenants a contact.
func forEachIsolation(t *testing.T, test func(t *testing.T, s site)) {
	t.Helper()
	t.Parallel()
	for name, c := range map[string]struct {
		text  string
		login pgtest.Login
	}{"shared": {crm, pgtest.Superuser}, "shared, plain owner": {crm, pgtest.PlainOwner}, "per tenant": {perTenant(crm), pgtest.RoleCreator}} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, c.login)
			s.install(migrated(t, c.text, tangled))
			create(s.a, contacts, `{"name":"Ann"}`)
			create(s.b, contacts, `{"name":"Bob"}`)
			test(t, s)
		})
	}
}

// rowsLeft counts the contacts and log rows of all tenants, in whatever schemas.
func (s site) rowsLeft() string {
	return s.see(`SELECT coalesce(sum((xpath('//n/text()', query_to_xml('SELECT count(*) AS n FROM ' || oid::regclass, false, false, '')))[1]::text::int), 0)
		FROM pg_class WHERE relname IN ('contacts', 'log') AND relnamespace::regnamespace::text LIKE 'addon_crm%'`)
}

func TestDisablingAndUninstallingKeepDataUntilToldOtherwise(t *testing.T) {
	forEachIsolation(t, func(t *testing.T, s site) {
		hooks, member := s.recordHooks("crm"), s.As(orgA, "member")
		patch(member, "crm", `{"status":"disabled"}`).Expect(http.StatusForbidden)
		member.Delete("/modules/crm").Expect(http.StatusForbidden)
		member.Post("/modules/crm/rotate-secret", "").Expect(http.StatusForbidden)
		require.Len(t, patch(s.a, "crm", `{"status":"deleted","settings":[],"version":1,"other":1}`).Expect(http.StatusUnprocessableEntity).Errors, 4)
		s.a.Delete("/modules/crm?mode=HARD").Expect(http.StatusBadRequest)
		s.a.Delete("/modules/%00?mode=hard").Expect(http.StatusNotFound)
		patch(s.a, "%ff", `{}`).Expect(http.StatusNotFound)

		for range 2 {
			patch(s.a, "crm", `{"status":"disabled","settings":{"n":9007199254740993}}`).Expect(http.StatusOK)
		}
		s.a.Get(contacts).Expect(http.StatusNotFound)
		require.Equal(t, "disabled", s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusOK).Record()["status"])
		require.Contains(t, patch(s.a, "crm", `{"status":"enabled"}`).Body, "9007199254740993")
		require.Equal(t, "disable enable", hooks())
		before := s.see("SELECT string_agg(secret_hash, '' ORDER BY secret_hash) FROM metacore_installations")
		require.Contains(t, s.a.Post("/modules/crm/rotate-secret", "").Record()["secret"], "whsec_")
		require.NotEqual(t, before, s.see("SELECT string_agg(secret_hash, '' ORDER BY secret_hash) FROM metacore_installations"))

		for range 2 {
			require.Equal(t, "deleted", s.a.Delete("/modules/crm").Record()["status"])
		}
		s.a.Get(contacts).Expect(http.StatusNotFound)
		patch(s.a, "crm", `{"status":"enabled"}`).Expect(http.StatusNotFound)
		require.NotEmpty(t, s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated).Record()["secret"])
		require.Len(t, s.a.Get(contacts).Records(), 1)
		require.Equal(t, "disable uninstall enable", hooks())

		s.a.Delete("/modules/crm?mode=hard").Expect(http.StatusOK)
		s.a.Get("/modules/crm").Expect(http.StatusNotFound)
		require.Equal(t, "2", s.rowsLeft())
		require.Equal(t, "Bob", s.b.Get(contacts).Records()[0]["name"])
		s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated)
		require.Empty(t, s.a.Get(contacts).Records())
		require.Equal(t, "disable uninstall purge install enable", hooks())

		s.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnPurge: func(context.Context, *gorm.DB, installer.Installation) error { return errors.New("no") }})
		_, err := s.Installer.Uninstall(t.Context(), orgB, "crm", installer.UninstallHard)
		require.EqualError(t, err, `OnPurge of "crm": no`)
		require.Len(t, s.b.Get(contacts).Records(), 1)
	})
}

func exported(t *testing.T, archive string, table string) (rows []map[string]any) {
	t.Helper()
	files, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	text, err := fs.ReadFile(files, table+".json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &rows))
	return rows
}

func TestAnExportHoldsEveryRowBeforeAnyGoes(t *testing.T) {
	forEachIsolation(t, func(t *testing.T, s site) {
		answer := s.a.Delete("/modules/crm?mode=export").Expect(http.StatusOK)
		require.Equal(t, "application/zip", answer.Header.Get("Content-Type"))
		require.Equal(t, "Ann", exported(t, answer.Body, "contacts")[0]["name"])
		require.Len(t, exported(t, answer.Body, "log"), 1)
		require.Equal(t, "1.0.0 deleted", state(s.a))
		require.Equal(t, "4", s.rowsLeft())

		dir := t.TempDir()
		for _, name := range []string{dir, filepath.Join(dir, "no", "folder.zip")} {
			_, err := s.Installer.ExportAndUninstall(t.Context(), orgB, "crm", name)
			require.Error(t, err)
			require.Equal(t, "1.0.0 enabled", state(s.b))
		}
		late := true
		s.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnPurge: func(ctx context.Context, _ *gorm.DB, _ installer.Installation) (err error) {
			if late {
				_, err = s.Dynamic.Create(ctx, "contacts", s.b.User, nil)
			}
			return err
		}})
		_, err := s.Installer.ExportAndUninstall(t.Context(), orgB, "crm", filepath.Join(dir, "first.zip"))
		require.ErrorContains(t, err, "its data is kept: rows were written")
		require.Equal(t, "4", s.rowsLeft())

		late = false
		_, err = s.Installer.ExportAndUninstall(t.Context(), orgB, "crm", filepath.Join(dir, "b.zip"))
		require.NoError(t, err)
		file, err := os.ReadFile(filepath.Join(dir, "b.zip"))
		require.NoError(t, err)
		rows := exported(t, string(file), "contacts")
		require.Len(t, rows, 1)
		require.Equal(t, "Bob", rows[0]["name"])
		require.Equal(t, "2", s.rowsLeft())
	})
}

func TestAPurgeTakesOnlyWhatWasUninstalled(t *testing.T) {
	forEachIsolation(t, func(t *testing.T, s site) {
		purge := func(options installer.PurgeOptions) (installer.Purged, error) {
			return s.Installer.Purge(t.Context(), "crm", options)
		}
		_, err := purge(installer.PurgeOptions{})
		require.ErrorContains(t, err, "still installed")
		s.a.Delete("/modules/crm").Expect(http.StatusOK)
		planned, err := purge(installer.PurgeOptions{DryRun: true})
		require.NoError(t, err)
		require.Equal(t, installer.Purged{Organizations: []uuid.UUID{orgA}, Kept: 1}, planned)
		_, err = purge(installer.PurgeOptions{Force: true, Confirmed: &planned})
		require.ErrorIs(t, err, modelbase.ErrConflict)
		require.Equal(t, "4", s.rowsLeft())

		purged, err := purge(installer.PurgeOptions{})
		require.NoError(t, err)
		require.Equal(t, planned, purged)
		require.Equal(t, "2", s.rowsLeft())

		purged, err = purge(installer.PurgeOptions{Force: true})
		require.NoError(t, err)
		require.True(t, purged.Removed)
		s.b.Get(contacts).Expect(http.StatusNotFound)
		require.Empty(t, s.b.Get("/addons").Records())
		require.Equal(t, "0", s.see("SELECT count(*) + (SELECT count(*) FROM metacore_migrations) FROM pg_namespace WHERE nspname LIKE 'addon%'"))
		s.install(bundle(t, addon("crm", "0.1.0", "contacts", `{"name":"name","type":"int"}`)))
		create(s.a, contacts, `{"name":1}`)
	})
}

func TestWhatAnotherAddonNeedsIsNotDestroyed(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.install(bundle(t, crm))
	s.install(bundle(t, addon("phone", "1.0.0", "calls", `{"name":"who","type":"uuid","ref":"addon_crm.contacts"}`)))
	create(s.a, "/dynamic/calls", `{"who":"`+create(s.a, contacts, `{}`)+`"}`)
	require.Contains(t, s.a.Delete("/modules/crm?mode=hard").Expect(http.StatusConflict).Message, "addon_phone.calls")
	_, err := s.Installer.Purge(t.Context(), "crm", installer.PurgeOptions{Force: true})
	require.ErrorContains(t, err, "addon_phone.calls depends on it")
	require.Len(t, s.a.Get(contacts).Records(), 1)
	require.Equal(t, "1.0.0 enabled", state(s.b))
}

func TestRetentionPurgesOnlyOldUninstalls(t *testing.T) {
	s := newSite(t, pgtest.PlainOwner, func(cfg *host.AppConfig) { cfg.Retention, cfg.RetentionInterval = 40*24*time.Hour, 10*time.Millisecond })
	s.install(bundle(t, crm))
	create(s.a, contacts, `{}`)
	create(s.b, contacts, `{"name":"Bob"}`)
	s.a.Delete("/modules/crm").Expect(http.StatusOK)
	s.b.Delete("/modules/crm").Expect(http.StatusOK)
	s.exec("UPDATE metacore_installations SET deleted_at = now() - interval '1 day' * CASE organization_id WHEN '" + orgA.String() + "' THEN 41 ELSE 39 END")
	s.await("SELECT count(*) = 1 FROM metacore_installations")
	require.Equal(t, "Bob", s.see("SELECT string_agg(coalesce(name, 'A'), '') FROM addon_crm.contacts"))

	_, err := s.Installer.PurgeExpired(t.Context(), 29*24*time.Hour)
	require.ErrorContains(t, err, "30 days")
	s.cfg.App.Retention = time.Hour
	_, err = host.NewApp(s.cfg.App)
	require.ErrorContains(t, err, "30 days")
}
