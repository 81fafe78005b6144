package docs

import (
	"cmp"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
)

func TestABackupRestoresIntoANewCluster(t *testing.T) {
	if _, err := exec.LookPath("pg_dump"); err != nil {
		pgtest.Unavailable(t, err)
	}
	for _, login := range []pgtest.Login{pgtest.Superuser, pgtest.PlainOwner} {
		t.Run(string(login), func(t *testing.T) {
			source, target, dir := pgtest.NewCluster(t, login), pgtest.NewCluster(t, login), t.TempDir()
			run := func(block int, databaseURL string) {
				cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", blocks(t, "operating.md", "sh")[block])
				cmd.Dir, cmd.Env = dir, append(os.Environ(), "DATABASE_URL="+databaseURL)
				output, err := cmd.CombinedOutput()
				require.NoError(t, err, "%s", output)
			}
			cfg := host.AppConfig{DB: pgtest.Open(t, source), JWTSecret: []byte(strings.Repeat("s", 32))}
			o := at.New(t, hosttest.Config{App: cfg})
			crm, err := installer.Load("../examples/addons/crm")
			require.NoError(t, err)
			crm.Manifest.TenantIsolation = manifest.IsolationSchemaPerTenant
			callers := []*hosttest.Client{o.Owner, o.Stranger, o.With(`"permission_ids":["notes.read"]`), o.Machine(`"permissions":["*"]`)}
			for _, owner := range callers[:2] {
				_, _, err := o.Installer.Install(owner.User.OrganizationID, crm)
				require.NoError(t, err)
				owner.Get("/roles").Expect(http.StatusOK)
				contact := at.Create(owner, at.Contacts, `{"name":"Ada"}`)
				at.Create(owner, at.Notes, `{"contact_id":"`+contact+`"}`)
				at.Create(owner, "/dynamic/crm.contacts", `{"name":"Ada","email":"ada@example.com"}`)
			}
			run(0, source)
			run(1, target)

			cfg.DB = pgtest.Open(t, target)
			restored := hosttest.New(t, hosttest.Config{App: cfg})
			for _, caller := range callers {
				again := at.Bearing(restored, strings.TrimPrefix(caller.Header.Get("Authorization"), "Bearer "))
				require.Len(t, again.Get(at.Notes).Records(), 1)
				for _, path := range []string{at.Contacts, at.Notes, "/dynamic/crm.contacts", "/modules", "/roles", "/audit?f_action=record.created"} {
					require.Equal(t, caller.Get(path).Body, again.Get(path).Body, path)
				}
			}
			var seen int
			require.NoError(t, cfg.DB.Transaction(func(tx *gorm.DB) error {
				return cmp.Or(dynamic.SetRequestOrg(tx, o.Org), tx.Raw(`SELECT count(*) FROM addon_hr.contacts`).Scan(&seen).Error)
			}))
			require.Equal(t, 1, seen, "the policy alone keeps tenants apart")
			at.Create(restored.As(o.Org, "owner"), "/dynamic/crm.contacts", `{"name":"Bob","email":"bob@example.com"}`)
		})
	}
}
