package installer_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func TestInstallIsIdempotentAndShowsItsSecretOnce(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	first, secret, err := k.Installer.Install(orgA, bundle(t, crm))
	require.NoError(t, err)
	require.Regexp(t, `^whsec_[A-Za-z0-9+/]{43}=$`, string(secret))
	stored := scalar(t, k.DB, "SELECT i::text FROM metacore_installations i")
	require.Contains(t, stored, fmt.Sprintf("%x", sha256.Sum256(secret)))
	require.NotContains(t, stored, string(secret[6:]))

	again, none, err := k.Installer.Install(orgA, bundle(t, strings.ReplaceAll(crm, ",", " ,\n")))
	require.NoError(t, err)
	require.Equal(t, first, again)
	require.Nil(t, none)

	_, other, err := k.Installer.Install(orgB, bundle(t, crm))
	require.NoError(t, err)
	require.NotEqual(t, secret, other)

	_, _, err = k.Installer.Install(uuid.Nil, bundle(t, crm))
	require.ErrorIs(t, err, modelbase.ErrBadRequest)
	_, _, err = k.Installer.Install(orgA, nil)
	require.ErrorContains(t, err, "nil")
	_, _, err = k.Installer.Install(orgA, &installer.Bundle{Manifest: manifest.Manifest{Key: "next", Name: "N", Version: "1.0.0", Kernel: ">=9"}})
	require.ErrorContains(t, err, "needs kernel")
	require.Equal(t, "0", scalar(t, k.DB, "SELECT count(*) FROM pg_namespace WHERE nspname = 'addon_next'"))
}

func TestLifecycleHooksRunBetweenTheTablesAndTheRow(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			var cfg hosttest.Config
			cfg.App.DB = pgtest.Open(t, pgtest.New(t, login).URL)
			pgtest.Pool(t, cfg.App.DB).SetMaxOpenConns(1)
			k := hosttest.New(t, cfg)
			owner := k.As(orgA, "owner")
			failure := errors.New("not today")
			seed := func(name string, outcome *error) installer.LifecycleHook {
				return func(ctx context.Context, tx *gorm.DB, installation installer.Installation) error {
					require.Equal(t, orgA, installation.OrganizationID)
					require.Equal(t, "0", scalar(t, tx, "SELECT count(*) FROM metacore_installations"))
					_, err := k.Dynamic.Create(ctx, "contacts", owner.User, map[string]any{"name": name})
					return errors.Join(err, k.Grants.GrantRole(ctx, "agent", "contacts.read"), *outcome)
				}
			}
			k.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnEnable: seed("enable", &failure)})
			k.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnInstall: seed("install", new(error))})

			_, _, err := k.Installer.Install(orgA, bundle(t, crm))
			require.EqualError(t, err, `OnEnable of "crm": not today`)
			owner.Get(contacts).Expect(http.StatusNotFound)
			agent := k.As(orgA, "agent")
			require.ErrorIs(t, k.Permission.Check(t.Context(), agent.User, "contacts.read"), modelbase.ErrForbidden)

			failure = nil
			k.Install(crm, orgA, orgA)
			rows := agent.Get(contacts + "?order=asc").Records()
			require.Len(t, rows, 2)
			require.Equal(t, []any{"install", "enable"}, []any{rows[0]["name"], rows[1]["name"]})
		})
	}
}

func TestASlowInstallHoldsUpNoOtherTenant(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	k.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnInstall: func(ctx context.Context, _ *gorm.DB, _ installer.Installation) error {
		// The second grant has a transaction of its own, which would wait for this one.
		return errors.Join(k.Grants.GrantRole(ctx, "agent", "x.y"), k.Grants.GrantRole(modelbase.WithOrganization(t.Context(), orgB), "agent", "x.y"))
	}})
	_, _, err := k.Installer.Install(orgA, bundle(t, crm))
	require.NoError(t, err)
}

func TestAHostsTransactionCanInstallAndThenWrite(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	k.Install(crm)
	owner := k.As(orgA, "owner")
	owner.Get(contacts).Expect(http.StatusNotFound) // and so cached
	require.NoError(t, k.DB.Transaction(func(tx *gorm.DB) error {
		ctx := dynamic.WithTx(t.Context(), tx)
		_, _, installErr := k.Installer.InstallPublished(ctx, orgA, "crm")
		_, err := k.Dynamic.Create(ctx, "contacts", owner.User, nil)
		return errors.Join(installErr, err)
	}))
	require.Len(t, owner.Get(contacts).Records(), 1)
}

func TestRacingInstallsMakeOneInstallation(t *testing.T) {
	t.Parallel()
	first := hosttest.New(t, hosttest.Config{})
	var hooks, secrets atomic.Int32
	var group sync.WaitGroup
	for _, k := range []*hosttest.Kernel{first, first.Replica(), first.Replica()} {
		k.Installer.RegisterLifecycle("crm", installer.Lifecycle{OnInstall: func(context.Context, *gorm.DB, installer.Installation) error {
			hooks.Add(1)
			return nil
		}})
		owner, text := k.As(orgA, "owner"), bundle(t, crm)
		for range 4 {
			group.Go(func() {
				_, secret, err := k.Installer.Install(orgA, text)
				assert.NoError(t, err)
				if secret != nil {
					secrets.Add(1)
				}
				assert.Equal(t, http.StatusOK, owner.Get(contacts).Status)
			})
		}
	}
	group.Wait()
	require.Equal(t, []int32{1, 1}, []int32{hooks.Load(), secrets.Load()})
}

func TestModelsReachOtherReplicas(t *testing.T) {
	t.Parallel()
	// The listener is sent to another database, where no notification ever comes.
	deaf := func(t *testing.T) string { t.Helper(); return pgtest.New(t, pgtest.Superuser).URL }
	upgraded := addon("crm", "1.1.0", "contacts", nameColumn+`,{"name":"age","type":"int"}`)

	for name, listens := range map[string]bool{"by notification alone": true, "by polling alone": false} {
		t.Run(name, func(t *testing.T) {
			var cfg hosttest.Config
			if cfg.App.PollInterval = time.Hour; !listens {
				cfg.App.PollInterval, cfg.App.DirectURL = 10*time.Millisecond, deaf(t)
			}
			first := hosttest.New(t, cfg)
			first.Install(crm, orgA)
			other := first.Replica().As(orgA, "owner")
			other.Post(contacts, `{"age":1}`).Expect(http.StatusUnprocessableEntity)
			first.Install(upgraded)
			require.Eventually(t, func() bool { return other.Post(contacts, `{"age":1}`).Success }, 30*time.Second, 5*time.Millisecond)
		})
	}
	t.Run("at once with neither", func(t *testing.T) {
		var cfg hosttest.Config
		cfg.App.PollInterval, cfg.App.DirectURL = time.Hour, deaf(t)
		first := hosttest.New(t, cfg)
		other := first.Replica().As(orgA, "owner")
		other.Get(contacts).Expect(http.StatusNotFound)
		first.Install(crm, orgA)
		other.Get(contacts).Expect(http.StatusOK)
	})
	t.Run("after the listener is cut off", func(t *testing.T) {
		var cfg hosttest.Config
		cfg.App.PollInterval = time.Hour
		first := hosttest.New(t, cfg)
		first.Install(crm, orgA)
		other := first.Replica().As(orgA, "owner")
		const listeners = " FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'"
		require.Eventually(t, func() bool { return scalar(t, first.DB, "SELECT count(*)"+listeners) == "2" }, 30*time.Second, 5*time.Millisecond)
		require.Equal(t, "2", scalar(t, first.DB, "SELECT count(pg_terminate_backend(pid, 10000))"+listeners))
		first.Install(upgraded)
		require.Eventually(t, func() bool { return other.Post(contacts, `{"age":1}`).Success }, 30*time.Second, 5*time.Millisecond)
	})
}

func TestADamagedAddonDoesNotStopTheOthers(t *testing.T) {
	t.Parallel()
	var cfg hosttest.Config
	cfg.App.Logger = slog.New(slog.DiscardHandler)
	k := hosttest.New(t, cfg)
	k.Install(crm, orgA)
	k.Install(addon("hr", "1.0.0", "staff", nameColumn), orgA)
	require.NoError(t, k.DB.Exec("UPDATE metacore_bundles SET manifest = '{' WHERE addon_key = 'hr'").Error)
	k.Replica().As(orgA, "owner").Get(contacts).Expect(http.StatusOK)
}

func TestTheFirstModelInATenantHoldsTheShortName(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	hr := addon("hr", "1.0.0", "contacts", `{"name":"salary","type":"int"}`)
	k.Install(crm, orgA)
	k.Install(hr, orgA, orgB)
	k.Install(crm, orgB)
	require.NoError(t, errors.Join(k.Grants.GrantRole(t.Context(), "short", "contacts.read"), k.Grants.GrantRole(t.Context(), "full", "hr.contacts.read")))

	for _, k := range []*hosttest.Kernel{k, k.Replica()} {
		k.As(orgA, "owner").Post(contacts, `{"name":"x"}`).Expect(http.StatusCreated)
		k.As(orgB, "owner").Post(contacts, `{"salary":1}`).Expect(http.StatusCreated)
		k.As(orgA, "short").Get("/dynamic/crm.contacts").Expect(http.StatusOK)
		require.Contains(t, k.As(orgA, "short").Get("/dynamic/hr.contacts").Expect(http.StatusForbidden).Message, `"hr.contacts.read"`)
		k.As(orgA, "full").Get(contacts).Expect(http.StatusForbidden)
		k.As(orgB, "full").Get(contacts).Expect(http.StatusOK)
	}

	// An addon that was installed earlier does not take the name by gaining such a model later.
	late := uuid.New()
	k.Install(addon("old", "1.0.0", "notes", nameColumn), late)
	k.Install(hr, late)
	k.Install(addon("old", "2.0.0", "contacts", nameColumn))
	k.As(late, "owner").Post(contacts, `{"salary":1}`).Expect(http.StatusCreated)
}

func TestAShortNameNeverStandsForASystemPermission(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	k.Install(addon("forum", "1.0.0", "users", nameColumn), orgA)
	require.NoError(t, errors.Join(k.Grants.GrantRole(t.Context(), "system", "users.*"), k.Grants.GrantRole(t.Context(), "forum", "forum.*")))
	require.Contains(t, k.As(orgA, "system").Post("/dynamic/users", `{}`).Expect(http.StatusForbidden).Message, `"forum.users.create"`)
	forum := k.As(orgA, "forum")
	forum.Post("/dynamic/users", `{}`).Expect(http.StatusCreated)
	require.ErrorIs(t, k.Permission.Check(t.Context(), forum.User, "users.create"), modelbase.ErrForbidden)
}
