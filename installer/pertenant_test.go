package installer_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestEachTenantGetsASchemaUnderThePolicy(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		b := migrated(t, perTenant(module("1.0.0", "contacts", "notes")), `
			CREATE TABLE module_crm.contacts (id serial PRIMARY KEY, tenant_id uuid NOT NULL, name text);
			CREATE TABLE "module_crm".notes (id serial PRIMARY KEY, contact_id int REFERENCES contacts, body text);
			INSERT INTO notes (body) VALUES ('welcome')`)
		first, twin := uuid.MustParse("019b3a5c-1111-7000-8000-000000000001"), uuid.MustParse("019b3a5c-1111-7000-8000-000000000002")
		var schemas []string
		for _, org := range []uuid.UUID{first, twin} {
			installation, _, err := s.Installer.Install(org, b)
			require.NoError(t, err)
			schemas = append(schemas, installation.Schema)
		}
		require.Equal(t, []string{"module_crm_019b3a5c", "module_crm_019b3a5c1111"}, schemas)
		require.Equal(t, "true", s.see("SELECT to_regnamespace('module_crm') IS NULL"))

		owner, other := s.As(first, "owner"), s.Replica().As(twin, "owner")
		create(owner, "/dynamic/notes", `{"contact_id":`+create(owner, contacts, `{"name":"Ann"}`)+`}`)
		require.Len(t, owner.Get("/dynamic/notes").Records(), 2)
		require.Len(t, other.Get("/dynamic/notes").Records(), 1)
		other.Post("/dynamic/notes", `{"contact_id":1}`).Expect(http.StatusUnprocessableEntity)
		for _, table := range []string{"contacts", "notes"} {
			seen, err := s.asTenant(twin, "SELECT count(*) FROM module_crm_019b3a5c."+table)
			require.NoError(t, err)
			require.Equal(t, "0", seen)
		}

		s.exec("ALTER TABLE module_crm_019b3a5c.notes DISABLE ROW LEVEL SECURITY")
		s.Replica()
		require.Equal(t, "true", s.see("SELECT relrowsecurity FROM pg_class WHERE oid = 'module_crm_019b3a5c.notes'::regclass"))

		// A shared addon has a contacts too, and comes second.
		s.Install(addon("hr", "1.0.0", "contacts", `{"name":"salary","type":"int"}`), first)
		create(owner, "/dynamic/hr.contacts", `{"salary":1}`)
		require.Equal(t, "Ann", owner.Get(contacts).Records()[0]["name"])
		require.ErrorContains(t, s.publish(migrated(t, module("2.0.0"))), "tenant_isolation")
	})
}

func TestAnUpgradeWalksTheTenantsAndResumes(t *testing.T) {
	s := newSite(t, pgtest.PlainOwner)
	orgs := make([]uuid.UUID, 6)
	for n := range orgs {
		orgs[n] = uuid.UUID{byte(n + 1)}
	}
	s.Install(perTenant(crm), orgs...)
	states := func() (all []string) {
		for _, org := range orgs {
			all = append(all, state(s.As(org, "owner")))
		}
		return all
	}
	awkward := s.As(orgs[3], "owner")
	create(awkward, contacts, `{"name":"no number"}`)
	s.As(orgs[5], "owner").Delete("/modules/crm").Expect(http.StatusOK)

	require.ErrorContains(t, s.publish(bundle(t, perTenant(addon("crm", "2.0.0", "contacts", `{"name":"name","type":"int"}`)))), "cannot change to integer")
	require.NoError(t, s.publish(migrated(t, perTenant(addon("crm", "2.0.0", "contacts", nameColumn+`,{"name":"n","type":"int"}`)), "UPDATE contacts SET n = name::int")))
	own := s.As(orgs[0], "owner")
	own.Post(contacts, `{"n":1}`).Expect(http.StatusUnprocessableEntity)
	patch(own, "crm", `{"version":"9.9.9"}`).Expect(http.StatusNotFound)
	require.Equal(t, "2.0.0", patch(own, "crm", `{"version":"2.0.0"}`).Record()["version"])
	create(own, contacts, `{"n":1}`)
	patch(own, "crm", `{"version":"1.0.0"}`).Expect(http.StatusConflict)

	ctx, cancel := context.WithCancel(t.Context())
	_, err := s.Installer.UpgradeAll(ctx, "crm", func(r installer.Rollout) {
		if r.Done == 1 {
			cancel()
		}
	})
	require.ErrorIs(t, err, context.Canceled)
	var steps []string
	rollout, err := s.Installer.UpgradeAll(t.Context(), "crm", func(r installer.Rollout) { steps = append(steps, fmt.Sprint(r.Done, len(r.Failed), r.Total)) })
	require.NoError(t, err)
	require.Equal(t, []string{"0 0 3", "1 0 3", "1 1 3", "2 1 3"}, steps)
	require.ErrorIs(t, rollout.Failed[0].Err, modelbase.ErrMigration)
	require.Equal(t, []string{"2.0.0 enabled", "2.0.0 enabled", "2.0.0 enabled", "1.0.0 error", "2.0.0 enabled", "1.0.0 deleted"}, states())

	awkward.Get(contacts).Expect(http.StatusServiceUnavailable)
	require.Contains(t, awkward.Post("/modules/crm/retry", "").Expect(http.StatusUnprocessableEntity).Message, "no number")
	s.exec("UPDATE addon_crm_04000000.contacts SET name = '4'")
	awkward.Post("/modules/crm/retry", "").Expect(http.StatusOK)
	s.As(orgs[5], "owner").Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated)
	require.Equal(t, []string{"2.0.0 enabled"}, slices.Compact(states()))
	s.a.Post("/modules/crm/retry", "").Expect(http.StatusNotFound)
}
