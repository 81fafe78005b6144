package installer_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

const (
	makeLog   = "CREATE TABLE log (n int)"
	toNumbers = "INSERT INTO log VALUES (2);\nSELECT name::int FROM contacts"
	logged    = "SELECT coalesce(string_agg(n::text, ' '), '') FROM addon_crm.log"
)

// broken is a site whose upgrade failed in the second of three files, on a row of B's.
func broken(t *testing.T) site {
	t.Helper()
	s := newSite(t, pgtest.RoleCreator)
	s.install(bundle(t, crm))
	create(s.b, contacts, `{"name":"a secret"}`)
	err := s.publish(migrated(t, addon("crm", "2.0.0", "contacts", nameColumn), makeLog, toNumbers, "INSERT INTO log VALUES (3)"))
	require.ErrorIs(t, err, modelbase.ErrMigration)
	require.EqualError(t, err, `migration 002_step.sql, line 2: invalid input syntax for type integer: "a secret"`)
	require.Empty(t, s.see(logged), "the first file stays, and nothing of the second")
	return s
}

func (s site) requireMended(version, log string) {
	s.t.Helper()
	require.Equal(s.t, version+" enabled", state(s.a))
	require.NotContains(s.t, s.a.Get("/modules/crm").Body, "migrationError")
	require.Len(s.t, s.b.Get(contacts).Records(), 1)
	require.Equal(s.t, log, s.see(logged))
}

func TestAFailedMigrationPutsTheAddonInErrorUntilARetry(t *testing.T) {
	s := broken(t)
	require.Equal(t, "1.0.0 error", state(s.a))
	for _, path := range []string{"/modules/crm", "/addons"} {
		require.Contains(t, s.a.Get(path).Body, "002_step.sql, line 2: invalid input syntax for type integer")
		require.NotContains(t, s.a.Get(path).Body, "a secret")
	}
	for _, path := range []string{contacts, "/metadata/table/contacts", "/data/crm/models"} {
		s.a.Get(path).Expect(http.StatusServiceUnavailable)
	}
	s.Replica().As(orgA, "owner").Get(contacts).Expect(http.StatusServiceUnavailable)
	s.As(uuid.New(), "owner").Post("/modules", `{"key":"crm"}`).Expect(http.StatusServiceUnavailable)

	s.a.Post("/modules/crm/retry", "").Expect(http.StatusForbidden)
	require.EqualValues(t, "migration_failed", s.operator.Post("/modules/crm/retry", "").Expect(http.StatusUnprocessableEntity).Code)
	s.exec("UPDATE addon_crm.contacts SET name = '7'")
	require.Equal(t, "enabled", s.operator.Post("/modules/crm/retry", "").Record()["status"])
	s.requireMended("2.0.0", "2 3")
}

func TestAFixedVersionRepairs(t *testing.T) {
	s := broken(t)
	require.ErrorContains(t, s.publish(bundle(t, crm)), "downgrade")
	require.NoError(t, s.publish(migrated(t, addon("crm", "2.0.1", "contacts", nameColumn), makeLog, "INSERT INTO log VALUES (20)", "INSERT INTO log VALUES (3)")))
	s.requireMended("2.0.1", "20 3")
	patch(s.a, "crm", `{"version":"2.0.1"}`).Expect(http.StatusOK)
	patch(s.a, "crm", `{"version":"1.0.0"}`).Expect(http.StatusBadRequest)
}

func TestForceVersionPassesOverTheFailedFile(t *testing.T) {
	s := broken(t)
	_, err := s.Installer.ForceVersion(t.Context(), "crm", uuid.Nil, 7)
	require.ErrorContains(t, err, "no migration numbered 7")
	_, err = s.Installer.ForceVersion(t.Context(), "crm", uuid.Nil, 2)
	require.NoError(t, err)
	s.requireMended("2.0.0", "3")
	_, err = s.Installer.ForceVersion(t.Context(), "crm", uuid.Nil, 1)
	require.ErrorIs(t, err, modelbase.ErrConflict)

	require.NoError(t, s.publish(migrated(t, addon("crm", "2.0.1", "contacts", nameColumn), makeLog, "SELECT 'mended for new installs'", "INSERT INTO log VALUES (3)")))
	s.requireMended("2.0.1", "3")
}

func TestAFirstInstallThatFailsIsCompletedByItsRepair(t *testing.T) {
	t.Parallel()
	for name, text := range map[string]string{"shared": crm, "per tenant": perTenant(crm)} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, pgtest.PlainOwner)
			hooks := s.recordHooks("crm")
			_, _, err := s.Installer.Install(orgA, migrated(t, text, makeLog, "SELECT 1/0"))
			require.ErrorIs(t, err, modelbase.ErrMigration)
			require.Equal(t, "migration 002_step.sql, line 1: division by zero", s.a.Get("/modules/crm").Record()["migrationError"])
			s.a.Get(contacts).Expect(http.StatusServiceUnavailable)
			patch(s.a, "crm", `{"status":"enabled"}`).Expect(http.StatusConflict)
			require.Empty(t, hooks())

			installation, secret, err := s.Installer.Install(orgA, migrated(t, text, makeLog, "SELECT 1"))
			require.NoError(t, err)
			require.Equal(t, installer.StatusEnabled, installation.Status)
			require.NotEmpty(t, secret)
			require.Equal(t, "install enable", hooks())
			create(s.a, contacts, `{}`)
		})
	}
}
