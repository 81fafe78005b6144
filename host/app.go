// Package host wires the kernel into a backend: NewApp builds it on the host's
// database, and Mount adds it to the host's Fiber router. It holds no rules of
// its own.
package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/internal/webhook"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/metadata"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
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

	cfg      AppConfig
	db       *pg.DB
	feed     *replica.Feed
	registry *registry.Registry
	provider *auth.Provider
	changes  *changes.Stream
	// direct is nil without a DirectURL.
	direct *pgx.ConnConfig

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
	a := &App{cfg: cfg}
	for _, step := range []func(context.Context) error{a.openDatabase, a.buildAuth, a.buildAccess, a.buildSandbox, a.buildServices, a.registerDefaults, a.follow} {
		if err := step(ctx); err != nil {
			a.closeProvider()
			return nil, fmt.Errorf("start the kernel: %w", err)
		}
	}
	return a, nil
}

func (a *App) openDatabase(ctx context.Context) (err error) {
	if a.cfg.DirectURL != "" {
		if a.direct, err = pgx.ParseConfig(a.cfg.DirectURL); err != nil {
			return errors.New("AppConfig.DirectURL is not a PostgreSQL URL") // pgx's error may quote the password
		}
	}
	if a.db, err = store.Open(ctx, a.cfg.DB, a.cfg.Limits); err != nil {
		return err
	}
	if a.db.RequestRole() == "" {
		a.cfg.Logger.InfoContext(ctx, "the login cannot create roles, so requests run as it, under the forced policy")
	}
	if pool, err := a.cfg.DB.DB(); err == nil && pool.Stats().MaxOpenConnections == 0 {
		a.cfg.Logger.WarnContext(ctx, "the database pool is unbounded; call SetMaxOpenConns and SetMaxIdleConns on it, or use host.OpenDB")
	}
	// The feed comes first, so that no change falls between it and the first load.
	if a.feed, err = replica.NewFeed(ctx, a.db, a.cfg.Logger); err != nil {
		return err
	}
	a.registry, err = registry.New(ctx, a.db, a.feed, a.cfg.Logger)
	return err
}

func (a *App) buildAuth(ctx context.Context) (err error) {
	if a.cfg.OpenID != nil {
		if a.provider, err = auth.NewProvider(ctx, *a.cfg.OpenID, a.cfg.Logger); err != nil {
			return err
		}
	}
	a.Auth, err = auth.New(auth.Config{Secret: a.cfg.JWTSecret, Provider: a.provider, Resolver: a.cfg.Resolver, Limits: a.cfg.Limits})
	return err
}

func (a *App) buildAccess(ctx context.Context) (err error) {
	a.Audit = audit.New(audit.Config{DB: a.db, Archive: a.cfg.ArchiveAudit, Limits: a.cfg.Limits})
	grants := a.cfg.PermissionStore
	if grants == nil && !a.cfg.DisablePermissions {
		grants = permission.GormStoreOn(a.db)
	}
	a.Grants, _ = grants.(*permission.GormStore)
	a.Permission, err = permission.New(permission.Config{
		Store: grants, SuperRoles: a.cfg.SuperRoles, AllowAll: a.cfg.DisablePermissions, Declared: a.cfg.Permissions,
		CacheTTL: a.cfg.PermissionCacheTTL, Counters: a.cfg.PermissionCounters, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
		DB: a.db, Registry: a.registry, Audit: a.Audit,
	})
	if err != nil {
		return err
	}
	a.Roles = a.Permission.Roles()
	a.feed.Subscribe(replica.Grants, func(_ context.Context, org uuid.UUID) error {
		a.Permission.Heard(org)
		return nil
	})
	if err := a.Permission.Seed(ctx); err != nil {
		return err
	}
	a.Apps, err = machine.New(ctx, machine.Config{
		DB: a.db, Feed: a.feed, Auth: a.Auth, Permission: a.Permission, Audit: a.Audit,
		CacheTTL: a.cfg.PermissionCacheTTL, Counters: a.cfg.PermissionCounters, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
	})
	return err
}

func (a *App) buildSandbox(ctx context.Context) error {
	a.changes = changes.NewStream(a.db)
	a.Enforcer = security.NewEnforcer(security.Config{Registry: a.registry, Audit: a.Audit, Mode: *a.cfg.Enforcement, Logger: a.cfg.Logger})
	if a.Enforcer.Mode() == security.ModeShadow {
		a.cfg.Logger.WarnContext(ctx, "capabilities are in shadow mode: what an addon has not declared is logged and allowed; "+security.ModeVariable+"=1 refuses it")
	}
	a.Fetcher = security.NewFetcher(a.Enforcer, a.cfg.FetchAllow, a.cfg.Limits)
	a.Bus = events.NewBus(events.Config{DB: a.db, Registry: a.registry, Enforcer: a.Enforcer, Changes: a.changes, Limits: a.cfg.Limits, Logger: a.cfg.Logger})
	if a.cfg.SQLProxy == nil {
		return nil
	}
	return a.cfg.SQLProxy.Attach(ctx, wiring.Kernel{
		DB: a.db, Registry: a.registry, Enforcer: a.Enforcer, Audit: a.Audit, Changes: a.changes, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
	})
}

func (a *App) buildServices(ctx context.Context) (err error) {
	a.Metadata = metadata.New(metadata.Config{Registry: a.registry, Permission: a.Permission, CacheTTL: a.cfg.MetadataCacheTTL})
	a.Dynamic = dynamic.New(dynamic.Config{
		DB: a.db, Registry: a.registry, Permission: a.Permission, Audit: a.Audit, Limits: a.cfg.Limits,
		Changes: a.changes, Webhooks: webhook.Sender{Fetcher: a.Fetcher, Key: bytes.Clone(a.cfg.SecretKey)},
		Options: a.cfg.OptionsConfigResolver, Search: a.cfg.SearchConfigResolver, Workbooks: a.cfg.Workbooks, Logger: a.cfg.Logger,
	})
	a.Installer, err = installer.New(ctx, installer.Config{
		DB: a.db, Direct: a.direct, Registry: a.registry, Permission: a.Permission, Audit: a.Audit,
		SecretKey: a.cfg.SecretKey, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
	})
	return err
}

func (a *App) registerDefaults(ctx context.Context) error {
	factories := modelbase.Registered()
	for _, key := range slices.Sorted(maps.Keys(factories)) {
		if err := a.RegisterModelContext(ctx, key, factories[key]); err != nil {
			return err
		}
	}
	return nil
}

func (a *App) follow(ctx context.Context) (err error) {
	listenOn := a.direct
	if listenOn == nil {
		if listenOn, err = a.db.ConnConfig(ctx); err != nil {
			return err
		}
	}
	a.feed.Start(listenOn, a.cfg.PollInterval)
	a.startHousekeeping()
	return nil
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
		err = a.registry.Register(ctx, key, parsed)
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

// Close gives subscribers five seconds to finish, stops the App's background work, and writes
// what the audit log still holds. Stop the HTTP server first, and close the database afterwards.
// It may be called more than once.
func (a *App) Close() error {
	const patience = 5 * time.Second
	draining, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	a.Bus.Close(draining)
	a.stop()
	a.running.Wait()
	a.feed.Close()
	a.Fetcher.Close()
	a.closeProvider()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return a.Audit.Flush(ctx)
}

func (a *App) closeProvider() {
	if a.provider != nil {
		a.provider.Close()
	}
}
