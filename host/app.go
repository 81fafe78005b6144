// Package host wires the kernel into a backend: NewApp builds it on the host's
// database, and Mount adds it to the host's Fiber router. It holds no rules of
// its own.
package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/metadata"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/ws"
)

// App is one kernel. Apps share nothing but their database, so several can run in
// one process. It is safe for concurrent use.
type App struct {
	Auth       *auth.Authenticator
	Permission *permission.Service
	// Roles are the tenants' own, and Apps their machine clients.
	Roles *permission.Roles
	Apps  *machine.Service
	Audit *audit.Log
	// Grants is the permission store, if that is a GormStore, as it is by default.
	Grants    *permission.GormStore
	Installer *installer.Installer
	Dynamic   *dynamic.Service
	Metadata  *metadata.Service
	// Enforcer, Fetcher and Bus keep addons to what they declare.
	Enforcer *security.Enforcer
	Fetcher  *security.Fetcher
	Bus      *events.Bus
	Hub      *ws.Hub

	cfg AppConfig
	k   *wiring.Kernel
	// draining is set once the App is to get no new requests.
	draining atomic.Bool

	stop    context.CancelFunc
	running sync.WaitGroup
}

// NewApp is NewAppContext with no deadline.
func NewApp(cfg AppConfig) (*App, error) { return NewAppContext(context.Background(), cfg) }

// NewAppContext makes or repairs the kernel's roles and tables, loads the
// published addons and the models of modelbase.Register, and starts to follow
// other replicas. The context bounds only that. Close the App when done.
func NewAppContext(ctx context.Context, cfg AppConfig) (*App, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	a := &App{cfg: cfg, k: &wiring.Kernel{SecretKey: bytes.Clone(cfg.SecretKey), Limits: cfg.Limits, Logger: cfg.Logger}}
	for _, step := range []func(context.Context) error{
		a.openDatabase, a.buildRelay, a.openRegistry, a.wireAccess, a.wireServices, a.registerDefaults, a.follow,
	} {
		if err := step(ctx); err != nil {
			a.closeParts()
			return nil, fmt.Errorf("start the kernel: %w", err)
		}
	}
	return a, nil
}

// RegisterModel is RegisterModelContext with no deadline.
func (a *App) RegisterModel(key string, factory func() modelbase.ModelDefiner) error {
	return a.RegisterModelContext(context.Background(), key, factory)
}

// RegisterModelContext serves a GORM struct to every tenant, under the same
// routes, permissions and isolation as an addon's model. The factory returns a
// pointer to a new struct. Writes go through it, so its GORM callbacks run.
//
// A missing table is created, and later gains the struct's new columns. A table
// that the host made is not altered. If TableName is an addon's table, such as
// "addon_tickets.tickets", the model stays that addon's, and the struct adds its
// callbacks and metadata. So it is for a bare "tickets" that only a published
// addon has, as the table of a model with this key.
func (a *App) RegisterModelContext(ctx context.Context, key string, factory func() modelbase.ModelDefiner) error {
	parsed, err := hostmodel.Parse(a.cfg.DB, key, factory)
	if err == nil {
		err = a.k.Registry.Register(ctx, key, parsed)
	}
	if err != nil {
		return fmt.Errorf("register model %q: %w", key, err)
	}
	return nil
}

// ExposeTable opens a table of the host's, named with or without its schema, to addons'
// foreign keys, and as far as the exposure says to their SQL. They reach only their tenant's
// rows, and what the host's own queries see stays the same. It is remembered in the database.
// Call it before publishing such an addon, and at every start, after the host's migrations.
func (a *App) ExposeTable(ctx context.Context, table string, exposure installer.Exposure) error {
	if err := a.Installer.ExposeTable(ctx, table, exposure); err != nil {
		return fmt.Errorf("expose table %q: %w", table, err)
	}
	return nil
}

// Close gives subscribers and WebSockets five seconds each to finish, stops the App's background work, and writes
// what the audit log still holds. Stop the HTTP server first, and close the database afterwards.
// It may be called more than once.
func (a *App) Close() error {
	var settleErr, auditErr error
	a.draining.Store(true)
	briefly(func(ctx context.Context) { settleErr = a.k.DB.Settle(ctx) })
	a.closeParts()
	a.stop()
	a.running.Wait()
	a.k.Feed.Close()
	a.k.Relay.Close()
	briefly(func(ctx context.Context) { auditErr = a.Audit.Flush(ctx) })
	return errors.Join(settleErr, auditErr)
}

func (a *App) closeParts() {
	for _, part := range slices.Backward(a.k.Parts) {
		if part.Close != nil {
			briefly(part.Close)
		}
	}
}

func briefly(step func(context.Context)) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	step(ctx)
}
