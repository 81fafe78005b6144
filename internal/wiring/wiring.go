// Package wiring is how host puts an App together. Each service's package has a function Wire, which
// takes the Kernel, builds its service on that, and adds its Part. So nothing else that only the
// kernel needs has to be exported.
package wiring

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/idempotency"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// Kernel is what the services of one App share. It does not change once they are all built.
type Kernel struct {
	DB *pg.DB
	// Direct is where migrations and LISTEN connect. Nil means where DB does.
	Direct   *pgx.ConnConfig
	Registry *registry.Registry
	Feed     *replica.Feed
	Relay    *relay.Relay
	Changes  *changes.Stream
	Keys     idempotency.Keys
	// SecretKey derives installations' secrets.
	SecretKey []byte
	// Limits have their defaults.
	Limits modelbase.Limits
	Logger *slog.Logger

	// Package auth sets Callers, permission sets Gate, and machine sets Authenticate.
	Callers Callers
	Gate    access.Gate
	// Authenticate admits users and machines to the route with that key, or for "" to all routes under it.
	Authenticate func(routeKey string) fiber.Handler

	// Parts are in the order of their making.
	Parts []Part
}

// Callers identifies users.
type Callers interface {
	Middleware(c *fiber.Ctx) error
	// Admit makes a user who was identified in another way the request's caller. Middleware
	// then lets the request pass.
	Admit(c *fiber.Ctx, user modelbase.AuthUser)
	// Term returns how to tell that the request's caller, who has passed Middleware, still would: until
	// when at most, and a check to repeat. For a caller whom the host's resolver found, both are zero.
	Term(c *fiber.Ctx) (expires time.Time, check func() error)
}

// Part is what a service needs of the App. Any field may be nil.
type Part struct {
	// OpenRoutes adds those that find out for themselves who is calling.
	OpenRoutes func(fiber.Router)
	// Middleware runs before authentication, and Routes after it.
	Middleware fiber.Handler
	Routes     func(fiber.Router)
	// Pickers adds the routes of App.MountOptions, each behind the handlers for its path.
	Pickers func(router fiber.Router, handlers func(path string) []fiber.Handler)
	// Close waits for work under way until ctx ends. Later parts are closed first.
	Close func(context.Context)
}

// Add adds a part.
func (k *Kernel) Add(part Part) { k.Parts = append(k.Parts, part) }

// Await waits for the group, and reports whether that ended before ctx did.
func Await(ctx context.Context, group *sync.WaitGroup) bool {
	finished := make(chan struct{})
	go func() {
		group.Wait()
		close(finished)
	}()
	select {
	case <-finished:
		return true
	case <-ctx.Done():
		return false
	}
}
