package host_test

import (
	"cmp"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"

	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
)

func TestCitusConvertsAnInstallWithItsData(t *testing.T) {
	cfg := host.AppConfig{DB: pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL), JWTSecret: secret, Citus: true}
	if !pgtest.Citus(t) {
		_, err := host.NewApp(cfg)
		require.ErrorContains(t, err, "lacks the extension citus")
		t.Skip("the rest needs a Citus coordinator in METACORE_TEST_DATABASE_URL")
	}
	cfg.Citus = false
	before, err := host.NewApp(cfg)
	require.NoError(t, err)
	users := []auth.User{{ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"platform_owner"}}, {ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"owner"}}}
	bundle, err := installer.Loader{}.Read(strings.NewReader(strings.Replace(at.Manifest, `"model_definitions": [`, `"model_definitions": [
		{"table_name":"countries","columns":[{"name":"name","type":"text"}]},`, 1)))
	require.NoError(t, err)
	bundle.Migrations = []dynamic.Migration{{Name: "1.sql", SQL: "CREATE TABLE legacy (id uuid PRIMARY KEY, org_id uuid);" +
		"CREATE TABLE policed (org_id uuid); CREATE POLICY own ON policed AS RESTRICTIVE USING (true)"}}
	create := func(app *host.App, user auth.User, model string, values map[string]any) any {
		record, err := app.Dynamic.Create(t.Context(), model, user, values)
		require.NoError(t, err)
		return record["id"]
	}
	for _, user := range users {
		_, _, err := before.Installer.Install(user.OrganizationID, bundle)
		require.NoError(t, err)
		create(before, user, "notes", map[string]any{"contact_id": create(before, user, "contacts", map[string]any{"name": user.ID})})
	}
	create(before, users[0], "countries", map[string]any{"name": "Uruguay"})
	require.NoError(t, before.Close())

	k := hosttest.New(t, hosttest.Config{App: cfg})
	var placed string
	require.NoError(t, k.DB.Raw(`SELECT string_agg(concat_ws(' ', table_name, citus_table_type, colocation_id = min), ', ' ORDER BY table_name::text)
		FROM citus_tables, (SELECT min(colocation_id) FROM citus_tables WHERE citus_table_type = 'distributed') m`).Scan(&placed).Error)
	require.Equal(t, "addon_hr.contacts distributed t, addon_hr.countries reference f, addon_hr.notes distributed t", placed)
	for _, user := range users {
		owner := k.As(user.OrganizationID, "owner")
		require.Equal(t, []string{user.ID.String()}, at.Column(owner.Get(at.Contacts), "name"))
		require.Len(t, owner.Get(at.Notes).Records(), 1)
		require.Equal(t, []string{"Uruguay"}, at.Column(owner.Get("/dynamic/countries"), "name"))
		var seen int
		require.NoError(t, k.DB.Transaction(func(tx *gorm.DB) error {
			return cmp.Or(dynamic.SetRequestOrg(tx, user.OrganizationID), tx.Raw(`SELECT count(*) FROM addon_hr.contacts`).Scan(&seen).Error)
		}))
		require.Equal(t, 1, seen, "the workers' policy alone keeps tenants apart")
		create(k.App, user, "notes", map[string]any{"contact_id": create(k.App, user, "contacts", map[string]any{"name": "New"})})
	}

	bundle.Manifest.Version = "1.1.0"
	bundle.Migrations = append(bundle.Migrations, dynamic.Migration{Name: "2.sql", SQL: "CREATE POLICY own ON notes AS RESTRICTIVE USING (true)"})
	_, err = k.Installer.Publish(t.Context(), bundle)
	require.ErrorContains(t, err, "Citus would make permissive")
}
