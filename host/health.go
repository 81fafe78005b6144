package host

import (
	"context"
	"database/sql"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// MountHealth adds /healthz, which answers while the process does, and /readyz, which is Ready.
// They take no token, so keep them out from under Mount's prefix.
func (a *App) MountHealth(router fiber.Router) {
	router.Get("/healthz", func(c *fiber.Ctx) error { return c.SendString("ok\n") })
	router.Get("/readyz", func(c *fiber.Ctx) error {
		if err := a.Ready(c.UserContext()); err != nil {
			return httpx.Fail(c, err)
		}
		return c.SendString("ok\n")
	})
}

// Ready returns modelbase.ErrUnavailable if the App is stopping, or the database does not answer
// within two seconds. Requests are served without the Broker, so that does not count.
func (a *App) Ready(ctx context.Context) error {
	if a.draining.Load() {
		return modelbase.Errorf(modelbase.CodeUnavailable, "the server is stopping")
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if err := a.k.DB.Run(pg.WithoutTx(ctx), pg.Owner(uuid.Nil), pg.Statement{SQL: "SELECT 1"}); err != nil {
		return &modelbase.Error{Code: modelbase.CodeUnavailable, Message: "the database does not answer", Cause: err}
	}
	return nil
}

// Stats is the state of one replica.
type Stats struct {
	Pool sql.DBStats
	// Peers is the number of other replicas that it hears.
	Peers int
	// Missed counts the times that it may have lost their messages.
	Missed uint64
}

// Stats does no I/O.
func (a *App) Stats() Stats { return Stats{a.k.DB.Stats(), a.k.Relay.Peers(), a.k.Relay.Missed()} }
