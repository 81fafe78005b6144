// Command host is a backend with the kernel embedded: three addons, a Go
// model, a hook, an action and a gated route.
package main

import (
	"context"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/localpg"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/redisstore"
	"github.com/metacore/metacore/xlsx"
)

// Customer is the host's own model, served beside the addon's.
type Customer struct {
	modelbase.BaseModel
	Name  string `gorm:"size:120;not null"`
	Email string `gorm:"uniqueIndex"`
}

// TableName names the table, which the kernel creates.
func (Customer) TableName() string { return "customers" }

func main() {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	env, err := host.LoadEnv()
	check(err)
	database, err := localpg.Ensure(ctx, env.DatabaseURL, env.DataDir)
	check(err)
	db, err := env.OpenDB(database.URL)
	check(err)
	cfg := env.AppConfig(db)
	cfg.Permissions = []permission.Capability{"tickets.escalate"}
	cfg.Workbooks, cfg.Realtime = xlsx.Format{}, true
	if env.RedisURL != "" {
		store, err := redisstore.Open(ctx, env.RedisURL)
		check(err)
		cfg.PermissionCounters, cfg.Broker = store, store
	}
	app, err := host.NewApp(cfg)
	check(err)
	check(app.RegisterModel("customers", func() modelbase.ModelDefiner { return &Customer{} }))

	// A comment reopens its ticket, in the same transaction.
	app.Dynamic.RegisterHooks("helpdesk.comments", dynamic.Hooks{
		AfterCreate: func(_ context.Context, change *dynamic.Change) error {
			return change.Tx.Exec(`UPDATE addon_helpdesk.tickets SET status = 'open', updated_at = now() WHERE id = ?`,
				change.Record["ticket_id"]).Error
		},
	})

	app.Dynamic.RegisterAction("helpdesk.tickets", "solve", func(ctx context.Context, action *dynamic.Action) (any, error) {
		return action.Update(ctx, map[string]any{"status": "solved"})
	})

	server := fiber.New(app.FiberConfig())
	check(console.Mount(server, console.Config{}))
	api := app.Mount(server.Group("/api"))
	app.MountOptions(api)
	api.Post("/tickets/:id/escalate", app.Permission.Gate(auth.UserFrom, permission.Cap("tickets", "escalate")),
		func(c *fiber.Ctx) error {
			ticket, err := app.Dynamic.Update(c.UserContext(), "tickets", auth.UserFrom(c), c.Params("id"), map[string]any{"urgent": true})
			if err != nil {
				return err
			}
			return c.JSON(fiber.Map{"success": true, "data": ticket})
		})

	check(installDemo(ctx, app))
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", env.Addr)
	check(err)
	check(printWelcome(listener.Addr(), env.JWTSecret))
	check(app.Serve(ctx, server, listener))
	check(app.Close())
	check(database.Stop())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
