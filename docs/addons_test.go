package docs

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/sqlproxy"
)

func TestAnAddonInItsBox(t *testing.T) {
	cfg := host.AppConfig{Enforcement: new(security.ModeEnforce)}

	proxy := sqlproxy.New(sqlproxy.Config{})
	cfg.SQLProxy = proxy

	k, orgID, ctx := hosttest.New(t, hosttest.Config{App: cfg}), uuid.New(), t.Context()
	app := k.App
	err := k.DB.Exec("CREATE TABLE invoices (id serial PRIMARY KEY, tenant_id uuid NOT NULL, title text, paid boolean)").Error
	require.NoError(t, err)
	err = app.ExposeTable(ctx, "invoices", installer.Exposure{Write: true, Columns: []string{"id", "title", "paid"}})
	require.NoError(t, err)
	k.Install(read(t, "../examples/addons/helpdesk/manifest.json"), orgID)
	k.Install(blocks(t, "capabilities.md", "json")[0], orgID)

	alerts := make(chan string, 10)
	alert := func(addon, _, _ string) { alerts <- addon }
	app.Enforcer.OnViolation = func(v security.Violation) { alert(v.Addon, v.Kind, v.Target) }
	err = app.Enforcer.CheckCapability("billing_sync", "db:write", "addon_helpdesk.tickets")
	require.ErrorIs(t, err, modelbase.ErrForbidden)
	require.Equal(t, "billing_sync", <-alerts)

	client := app.Fetcher.Client(orgID, "billing_sync")
	_, err = client.Get(k.URL) //nolint:bodyclose,noctx // it is refused
	require.ErrorIs(t, err, modelbase.ErrForbidden)

	err = app.Bus.Subscribe("billing_sync", "helpdesk.tickets.*", func(ctx context.Context, event events.Event) error {
		return app.Bus.Publish(ctx, "billing_sync", "billing_sync.noted", event.OrganizationID, event.Change.ID)
	})
	require.NoError(t, err)
	noted := make(chan []byte, 1)
	require.NoError(t, app.Bus.Subscribe(events.Host, "billing_sync.noted", func(_ context.Context, event events.Event) error {
		noted <- event.Payload
		return nil
	}))
	id := at.Create(k.As(orgID, "owner"), "/dynamic/tickets", `{"subject":"No coffee","status":"solved"}`)
	require.Equal(t, `"`+id+`"`, string(<-noted))

	db := proxy.For(orgID, "billing_sync")
	solved, err := db.Query(ctx, `SELECT id, subject FROM addon_helpdesk.tickets WHERE status = $1`, "solved")
	require.NoError(t, err)
	invoice, err := db.Table("invoices").Insert(ctx, map[string]any{"title": solved.Rows[0]["subject"]})
	require.NoError(t, err)
	changed, err := db.Table("invoices").Where("id", "=", invoice["id"]).Update(ctx, map[string]any{"paid": true})
	require.NoError(t, err)
	require.EqualValues(t, 1, changed.RowCount)

	app.Enforcer.SetMode(security.ModeShadow)
	_, secret, err := app.Installer.RotateSecret(ctx, orgID, "billing_sync")
	require.NoError(t, err)
	for _, body := range blocks(t, "addon-sql.md", "json") {
		require.JSONEq(t, `[{"title":"No coffee"}]`, string(at.Bearing(k, string(secret)).Post("/addon/db/query", body).Expect(http.StatusOK).Data))
	}
}

func TestHooksInAManifest(t *testing.T) {
	const rest = `{"key":"desk","name":"Desk","version":"1.0.0","actions":{"tickets":[{"key":"escalate"}]},"models":[{"name":"tickets"}],`
	hooks := blocks(t, "capabilities.md", "json")[1][1:]
	parsed, err := manifest.Parse([]byte(rest + hooks))
	require.NoError(t, err)
	require.Contains(t, fmt.Sprint(parsed.Warnings()), "declare http:fetch for addon.example.com")
	for right, wrong := range map[string]string{"::": ".", "https://": "ftp://", "addon.": "me:password@"} {
		_, err := manifest.Parse([]byte(rest + strings.Replace(hooks, right, wrong, 1)))
		require.ErrorContains(t, err, "hooks.tickets")
	}
}
