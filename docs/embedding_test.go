package docs

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2/clientcredentials"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// The pages quote these tests.

// helpdesk is a kernel with the example addon installed for one tenant.
func helpdesk(t *testing.T, routes func(*host.App, fiber.Router)) (*hosttest.Kernel, uuid.UUID) {
	t.Helper()
	k := hosttest.New(t, hosttest.Config{Routes: routes})
	app, orgID := k.App, uuid.New()

	bundle, err := installer.Load("../examples/addons/helpdesk")
	require.NoError(t, err)
	installation, secret, err := app.Installer.Install(orgID, bundle)

	require.NoError(t, err)
	require.Equal(t, installer.StatusEnabled, installation.Status)
	require.NotEmpty(t, secret)
	return k, orgID
}

func TestStart(t *testing.T) {
	databaseURL, jwtSecret := pgtest.New(t, pgtest.PlainOwner).URL, []byte(strings.Repeat("s", 32))
	start := func() error {
		db, err := host.OpenDB(databaseURL)
		if err != nil {
			return err
		}
		app, err := host.NewApp(host.AppConfig{DB: db, JWTSecret: jwtSecret})
		if err != nil {
			return err
		}
		server := fiber.New(app.FiberConfig())
		api := app.Mount(server.Group("/api"))
		app.MountOptions(api)

		require.NotEmpty(t, server.GetRoutes(true))
		require.NoError(t, app.Close())
		return pgtest.Pool(t, db).Close()
	}
	require.NoError(t, start())
}

func TestFromGo(t *testing.T) {
	k, orgID := helpdesk(t, nil)
	app, ctx, userID := k.App, t.Context(), uuid.New()

	app.Dynamic.RegisterHooks("tickets", dynamic.Hooks{
		BeforeCreate: func(_ context.Context, change *dynamic.Change) error {
			if change.Input["urgent"] == true && change.Input["due_on"] == nil {
				return modelbase.Invalid("due_on", "is needed on an urgent ticket")
			}
			return nil
		},
	})

	user := auth.User{ID: userID, OrganizationID: orgID, Roles: []string{"owner"}}
	ticket, err := app.Dynamic.Create(ctx, "tickets", user, map[string]any{"subject": "No coffee"})
	require.NoError(t, err)
	open, page, err := app.Dynamic.List(ctx, "tickets", user, modelbase.Query{
		Filters: []modelbase.Filter{{Column: "status", Operator: modelbase.OpEq, Values: []string{"open"}}},
	})

	require.NoError(t, err)
	require.Equal(t, []map[string]any{ticket}, open)
	require.EqualValues(t, 1, page.Total)
	_, err = app.Dynamic.Create(ctx, "tickets", user, map[string]any{"subject": "No tea", "urgent": true})
	require.ErrorIs(t, err, modelbase.ErrValidation)

	db, titles := k.DB, []string{}
	err = db.Transaction(func(tx *gorm.DB) error {
		if err := dynamic.SetRequestOrg(tx, orgID); err != nil {
			return err
		}
		return tx.Table("addon_helpdesk.tickets").Pluck("subject", &titles).Error
	})
	require.NoError(t, err)
	require.Equal(t, []string{"No coffee"}, titles)
}

func TestOwnRoutes(t *testing.T) {
	k, orgID := helpdesk(t, func(app *host.App, api fiber.Router) {
		api.Get("/backlog",
			app.Permission.Gate(auth.UserFrom, permission.Cap("tickets", "read")),
			app.Dynamic.TenantTx(),
			func(c *fiber.Ctx) error {
				var open int64
				err := dynamic.Tx(c.UserContext()).Table("addon_helpdesk.tickets").
					Where("status = 'open' AND deleted_at IS NULL").Count(&open).Error
				if err != nil {
					return err
				}
				return c.JSON(fiber.Map{"open": open})
			})
	})
	app, ctx := k.App, t.Context()
	k.As(orgID, "owner").Post("/dynamic/tickets", `{"subject":"s"}`)
	k.As(orgID, "agent").Get("/backlog").Expect(http.StatusForbidden)

	err := app.Grants.GrantRole(modelbase.WithOrganization(ctx, orgID), "agent", "tickets.read", "comments.*")

	require.NoError(t, err)
	require.JSONEq(t, `{"open":1}`, k.As(orgID, "agent").Get("/backlog").Body)
}

func TestABatchAndAnAction(t *testing.T) {
	k, orgID := helpdesk(t, nil)
	app, owner := k.App, k.As(orgID, "owner")
	records := owner.Post("/batch", blocks(t, "http-api.md", "json")[0]).Records()
	require.Equal(t, true, records[2]["urgent"])

	app.Dynamic.RegisterAction("helpdesk.tickets", "solve", func(ctx context.Context, action *dynamic.Action) (any, error) {
		return action.Update(ctx, map[string]any{"status": "solved"})
	})

	require.Equal(t, "solved", owner.Post(fmt.Sprintf("/dynamic/tickets/%s/action/solve", records[0]["id"]), "").Record()["status"])
}

func TestARoleWithRules(t *testing.T) {
	k, orgID := helpdesk(t, nil)
	owner := k.As(orgID, "owner")
	owner.Post("/roles", blocks(t, "permissions.md", "json")[0]).Expect(http.StatusCreated)
	owner.Post("/dynamic/tickets", `{"subject":"s","status":"solved"}`).Expect(http.StatusCreated)
	owner.Post("/dynamic/tickets", `{"subject":"s"}`).Expect(http.StatusCreated)
	seen := k.As(orgID, "agent").Get("/dynamic/tickets").Records()
	require.Len(t, seen, 1)
	require.NotContains(t, seen[0], "details")
}

func TestAMachineClient(t *testing.T) {
	k, orgID := helpdesk(t, func(_ *host.App, api fiber.Router) {
		api.Get("/backlog", func(c *fiber.Ctx) error { return c.SendStatus(http.StatusNoContent) })
	})
	app, ctx, baseURL := k.App, t.Context(), k.URL
	made := k.As(orgID, "owner").Post("/apps", blocks(t, "machines.md", "json")[0]).Record()
	clientID, clientSecret := fmt.Sprint(made["client_id"]), fmt.Sprint(made["client_secret"])

	err := app.Apps.MapRoute(ctx, "GET /backlog", "tickets.read")
	require.NoError(t, err)

	config := clientcredentials.Config{ClientID: clientID, ClientSecret: clientSecret, TokenURL: baseURL + "/api/oauth/token"}
	client := config.Client(ctx)

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, baseURL+"/api/backlog", nil)
	require.NoError(t, err)
	answer, err := client.Do(request)
	require.NoError(t, err)
	require.NoError(t, answer.Body.Close())
	require.Equal(t, http.StatusNoContent, answer.StatusCode)
}

// Ticket is a host's struct over an addon's table.
type Ticket struct {
	modelbase.BaseModel
	Subject string
}

func (Ticket) TableName() string { return "addon_helpdesk.tickets" }

func (Ticket) DefineTable() modelbase.TableMetadata {
	return modelbase.TableMetadata{Title: "Requests"}
}

func (t *Ticket) BeforeSave(*gorm.DB) error {
	t.Subject = strings.TrimSpace(t.Subject)
	return nil
}

func TestAStructOverAnAddonsTable(t *testing.T) {
	k, orgID := helpdesk(t, nil)
	require.NoError(t, k.RegisterModel("tickets", func() modelbase.ModelDefiner { return &Ticket{} }))
	owner := k.As(orgID, "owner")
	created := owner.Post("/dynamic/tickets", `{"subject":" padded ","details":"not in the struct"}`).Record()
	require.Equal(t, []any{"padded", "open", "not in the struct"}, []any{created["subject"], created["status"], created["details"]})
	id, _ := created["id"].(string)
	require.Equal(t, "solved", owner.Put("/dynamic/tickets/"+id, `{"status":"solved"}`).Record()["status"])
	owner.Delete("/dynamic/tickets/" + id).Expect(http.StatusOK)
	require.Equal(t, "Requests", owner.Get("/metadata/table/tickets").Record()["title"])
	k.As(uuid.New(), "owner").Get("/dynamic/tickets").Expect(http.StatusNotFound)
}

func TestTransformer(t *testing.T) {
	k, orgID := helpdesk(t, nil)
	app, overlays := k.App, map[uuid.UUID]string{orgID: "Cases"}

	app.Metadata.AddTableTransformer(func(_ context.Context, user modelbase.AuthUser, model string, table *modelbase.TableMetadata) error {
		if title := overlays[user.GetOrganizationID()]; model == "tickets" && title != "" {
			table.Title = title
		}
		return nil
	})

	require.Equal(t, "Cases", k.As(orgID).Get("/metadata/table/tickets").Record()["title"])
}

func TestHosttest(t *testing.T) {
	manifestJSON := blocks(t, "manifest.md", "json")[0]

	k := hosttest.New(t, hosttest.Config{})
	a, b := uuid.New(), uuid.New()
	k.Install(manifestJSON, a, b)
	k.As(a, "owner").Post("/dynamic/books", `{"title":"Emma"}`).Expect(http.StatusCreated)
	require.Empty(t, k.As(b, "owner").Get("/dynamic/books").Records())

	refusal := k.As(a, "owner").Post("/dynamic/books", `{"title":"","copies":-1}`)
	require.JSONEq(t, blocks(t, "http-api.md", "json")[1], refusal.Body)
}

func TestExposeTable(t *testing.T) {
	k := hosttest.New(t, hosttest.Config{})
	app, ctx := k.App, t.Context()
	err := k.DB.Exec("CREATE TABLE tenants (id uuid PRIMARY KEY)").Error
	require.NoError(t, err)

	err = app.ExposeTable(ctx, "tenants", installer.Exposure{TenantColumn: "id"})

	require.NoError(t, err)
}

func TestTheOtherDialects(t *testing.T) {
	k := hosttest.New(t, hosttest.Config{})
	bundle, err := installer.Loader{}.Read(strings.NewReader(blocks(t, "manifest.md", "json")[1]))
	require.NoError(t, err)
	bundle.Migrations = []dynamic.Migration{{Name: "1.sql", SQL: blocks(t, "migrations.md", "sql")[0]}}
	owner := k.As(uuid.New(), "owner")
	_, _, err = k.Installer.Install(owner.User.OrganizationID, bundle)
	require.NoError(t, err)
	owner.Post("/dynamic/contacts", `{"email":"a@example.com"}`).Expect(http.StatusCreated)

	k.Install(blocks(t, "manifest.md", "yaml")[0], owner.User.OrganizationID)
	owner.Post("/dynamic/rooms", `{"topic":"News"}`).Expect(http.StatusCreated)
}
