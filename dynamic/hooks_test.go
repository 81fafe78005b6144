package dynamic_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/modelbase"
)

func TestHooksSeeEachStageOfAWrite(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	seen := make(chan string, 10)
	note := func(stage string) dynamic.Hook {
		return func(ctx context.Context, c *dynamic.Change) error {
			assert.Equal(t, orgA, modelbase.OrganizationFrom(ctx))
			assert.Equal(t, d.a.User.ID, c.User.GetID())
			seen <- fmt.Sprint(stage, " ", c.Model, " ", c.Old["qty"], " ", c.Input["qty"], " ", c.Record["qty"])
			return nil
		}
	}
	d.Dynamic.RegisterHooks("items", dynamic.Hooks{BeforeCreate: note("<create"), BeforeUpdate: note("<update"), BeforeDelete: note("<delete")})
	d.Dynamic.RegisterHooks("desk.items", dynamic.Hooks{AfterCreate: note("create>"), AfterUpdate: note("update>"), AfterDelete: note("delete>")})

	path := items + "/" + create(d.a, items, `{"qty":"2"}`)
	d.a.Put(path, `{"qty":"many"}`).Expect(http.StatusUnprocessableEntity)
	d.b.Put(path, `{"qty":9}`).Expect(http.StatusNotFound)
	d.a.Put(path, `{"qty":3}`).Expect(http.StatusOK)
	d.a.Delete(path).Expect(http.StatusOK)
	create(d.a, tickets, `{"subject":"has no hooks"}`)
	close(seen)
	var stages []string
	for stage := range seen {
		stages = append(stages, stage)
	}
	require.Equal(t, []string{
		"<create desk.items <nil> 2 <nil>", "create> desk.items <nil> 2 2",
		"<update desk.items 2 3 <nil>", "update> desk.items 2 3 3",
		"<delete desk.items 3 <nil> <nil>", "delete> desk.items 3 <nil> <nil>",
	}, stages)
}

func TestABeforeHookChangesOrRefusesTheInput(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.Dynamic.RegisterHooks("tickets", dynamic.Hooks{BeforeCreate: func(_ context.Context, c *dynamic.Change) error {
		switch c.Input["body"] {
		case "fill":
			c.Input["subject"], c.Input["organization_id"] = "filled", orgB
		case "break":
			c.Input["status"] = "lost"
		case "refuse":
			return modelbase.Invalid("body", "is not welcome")
		}
		return nil
	}})
	require.Equal(t, fmt.Sprintf(`"filled" %q`, orgA), fields(d.a.Post(tickets, `{"body":"fill"}`).Record(), "subject", "organization_id"))
	require.Equal(t, []string{"status:invalid_option", "subject:required"}, refused(d.a.Post(tickets, `{"body":"break"}`)))
	require.Equal(t, "is not welcome", d.a.Post(tickets, `{"body":"refuse"}`).Expect(http.StatusUnprocessableEntity).Errors["body"][0].Message)
}

func TestAHookSharesTheWritesTransactionAndTenant(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		cfg.App.Logger = slog.New(slog.DiscardHandler)
		d := newDesk(t, cfg)
		require.NoError(t, d.DB.Exec("CREATE TABLE activity (id serial, what text)").Error)
		require.NoError(t, d.Dynamic.GrantTable(t.Context(), "activity"))
		require.NoError(t, d.Grants.GrantRole(t.Context(), "helper", "comments.create"))
		create(d.b, tickets, `{"subject":"theirs"}`)

		d.Dynamic.RegisterHooks("tickets", dynamic.Hooks{AfterCreate: func(ctx context.Context, c *dynamic.Change) error {
			assert.Zero(t, count(t, c.Tx, "addon_desk.tickets WHERE subject = 'theirs'"))
			// A failed call leaves the transaction usable. This user's grants are not cached yet.
			helper := auth.User{OrganizationID: orgA, Roles: []string{"helper"}}
			_, err := d.Dynamic.Create(ctx, "items", c.User, map[string]any{"number": nil})
			assert.ErrorIs(t, err, modelbase.ErrValidation)
			_, err = d.Dynamic.Create(ctx, "comments", helper, map[string]any{"ticket_id": c.Record["id"]})
			err = errors.Join(err, c.Tx.Exec("INSERT INTO activity (what) VALUES ('created')").Error)
			switch c.Record["subject"] {
			case "fail":
				return errors.New("SELECT secret")
			case "panic":
				panic("SELECT secret")
			}
			return err
		}})
		for _, subject := range []string{"fail", "panic"} {
			require.NotContains(t, d.a.Post(tickets, `{"subject":"`+subject+`"}`).Expect(http.StatusInternalServerError).Body, "secret")
		}
		id := create(d.a, tickets, `{"subject":"kept"}`)
		require.Equal(t, []string{id}, column(d.a.Get(tickets), "id"))
		require.Equal(t, []string{id}, column(d.a.Get(comments), "ticket_id"))
		require.Equal(t, 1, count(t, d.DB, "activity"))
	})
}

func TestServiceCallsJoinAHostsTransaction(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		require.NoError(t, d.DB.Exec("CREATE TABLE private (what text)").Error)
		abort := errors.New("abort")
		for _, outcome := range []error{abort, nil} {
			err := d.DB.Session(&gorm.Session{PrepareStmt: true}).Transaction(func(tx *gorm.DB) error {
				ctx, ticket := dynamic.WithTx(t.Context(), tx), map[string]any{"subject": "s", "code": "once"}
				_, err := d.Dynamic.Create(ctx, "tickets", d.a.User, ticket)
				require.NoError(t, err)
				_, err = d.Dynamic.Create(ctx, "tickets", d.a.User, ticket)
				require.ErrorIs(t, err, modelbase.ErrConflict)
				theirs, _, err := d.Dynamic.List(ctx, "tickets", d.b.User, modelbase.Query{})
				require.NoError(t, err)
				require.Empty(t, theirs)

				// The host has its own role back, and no tenant.
				require.NoError(t, tx.Exec("INSERT INTO private VALUES (current_setting('app.current_org'))").Error)
				return outcome
			})
			require.Equal(t, outcome, err)
		}
		require.Len(t, d.a.Get(tickets).Records(), 1)
		require.Equal(t, 1, count(t, d.DB, "private WHERE what = ''"))

		_, _, err := d.Dynamic.List(dynamic.WithTx(t.Context(), d.DB), "tickets", d.a.User, modelbase.Query{})
		require.ErrorContains(t, err, "not a transaction")
	})
}

func TestTenantTxScopesAHostsRoute(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		cfg.App.Logger = slog.New(slog.DiscardHandler)
		cfg.Routes = func(app *host.App, api fiber.Router) {
			api.Post("/bulk/:outcome", app.Dynamic.TenantTx(), app.Permission.Gate(nil, "tickets.create"), func(c *fiber.Ctx) error {
				tx := dynamic.Tx(c.UserContext())
				_, err := app.Dynamic.Create(c.UserContext(), "tickets", auth.UserFrom(c), map[string]any{"subject": "by service"})
				assert.NoError(t, errors.Join(err, tx.Exec("INSERT INTO addon_desk.tickets (subject) VALUES ('by SQL')").Error))
				switch c.Params("outcome") {
				case "error":
					return fiber.ErrTeapot
				case "status":
					return c.SendStatus(http.StatusTeapot)
				case "panic":
					panic("boom")
				case "swallowed":
					tx.Exec("SELECT 1/0")
					return c.SendString("fine")
				}
				return c.JSON(count(t, tx, "addon_desk.tickets"))
			})
		}
		d, _ := seeded(t, cfg)
		for outcome, status := range map[string]int{"error": 418, "status": 418, "panic": 500, "swallowed": 500} {
			d.a.Post("/bulk/"+outcome, "").Expect(status)
		}
		d.As(orgA, "nobody").Post("/bulk/ok", "").Expect(http.StatusForbidden)
		require.Equal(t, "4", d.a.Post("/bulk/ok", "").Body)
		require.EqualValues(t, 4, d.a.Get(tickets).Meta.Total)
		require.EqualValues(t, 1, d.b.Get(tickets).Meta.Total)
	})
}

func TestAGrantedTableWithATenantColumnIsScoped(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, d.DB.Exec("CREATE TABLE notes AS SELECT unnest(ARRAY[?::uuid, ?::uuid]) AS tenant_id", orgA, orgB).Error)
	read := func(tx *gorm.DB) error { return tx.Exec("SELECT FROM notes").Error }
	require.ErrorContains(t, asTenant(d.DB, orgA, read), "permission denied")

	require.NoError(t, d.Dynamic.GrantTable(t.Context(), "public.notes"))
	require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
		require.Equal(t, 1, count(t, tx, "notes"))
		return nil
	}))
	require.ErrorContains(t, d.Dynamic.GrantTable(t.Context(), "nope"), "no such table")
}
