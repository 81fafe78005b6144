// Package host wires the kernel into a backend: NewApp builds it on the host's
// database, and Mount adds it to the host's Fiber router. It holds no rules of
// its own.
package host

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/metadata"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// App is one kernel. Apps share nothing but their database, so several can run in
// one process. It is safe for concurrent use.
type App struct {
	Auth       *auth.Authenticator
	Permission *permission.Service
	// Grants is the permission store, if that is a GormStore, as it is by default.
	Grants    *permission.GormStore
	Installer *installer.Installer
	Dynamic   *dynamic.Service
	Metadata  *metadata.Service

	cfg      AppConfig
	db       *pg.DB
	feed     *replica.Feed
	registry *registry.Registry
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
	for _, step := range []func(context.Context) error{a.openDatabase, a.buildAccess, a.buildServices, a.registerDefaults, a.follow} {
		if err := step(ctx); err != nil {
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

func (a *App) buildAccess(ctx context.Context) (err error) {
	if a.Auth, err = auth.New(auth.Config{Secret: a.cfg.JWTSecret, Resolver: a.cfg.Resolver, Limits: a.cfg.Limits}); err != nil {
		return err
	}
	grants := a.cfg.PermissionStore
	if grants == nil && !a.cfg.DisablePermissions {
		if grants, err = permission.NewGormStore(ctx, a.cfg.DB); err != nil {
			return err
		}
	}
	a.Grants, _ = grants.(*permission.GormStore)
	a.Permission, err = permission.New(permission.Config{
		Store: grants, SuperRoles: a.cfg.SuperRoles, AllowAll: a.cfg.DisablePermissions,
		CacheTTL: a.cfg.PermissionCacheTTL, OtherName: a.registry.OtherName,
	})
	a.feed.Subscribe(replica.Grants, func(_ context.Context, org uuid.UUID) error {
		a.Permission.Invalidate(org)
		return nil
	})
	return err
}

func (a *App) buildServices(ctx context.Context) (err error) {
	a.Metadata = metadata.New(metadata.Config{Registry: a.registry, CacheTTL: a.cfg.MetadataCacheTTL})
	a.Dynamic = dynamic.New(dynamic.Config{
		DB: a.db, Registry: a.registry, Permission: a.Permission, Limits: a.cfg.Limits,
		Options: a.cfg.OptionsConfigResolver, Search: a.cfg.SearchConfigResolver, Logger: a.cfg.Logger,
	})
	a.Installer, err = installer.New(ctx, installer.Config{
		DB: a.db, Direct: a.direct, Registry: a.registry, Permission: a.Permission,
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
	var background context.Context
	if background, a.stop = context.WithCancel(context.Background()); a.cfg.Retention > 0 {
		a.running.Go(func() { a.Installer.KeepPurging(background, a.cfg.Retention, a.cfg.RetentionInterval) })
	}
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

// ExposeTable lets addons' foreign keys point at a table of the host's, named with or
// without its schema. A reference must then be to a row of the same tenant. What the
// host's own queries see stays the same. Call it before publishing such an addon; it
// is remembered in the database.
func (a *App) ExposeTable(ctx context.Context, table string, exposure installer.Exposure) error {
	if err := a.Installer.ExposeTable(ctx, table, exposure); err != nil {
		return fmt.Errorf("expose table %q: %w", table, err)
	}
	return nil
}

// Mount adds the record, metadata and addon routes to a router, usually the group
// "/api". It returns the group for the host's own routes, which then get the same
// authentication, request ids, logging and error envelope.
//
// Fiber applies middleware by prefix, so add public routes under the same prefix
// before calling Mount.
func (a *App) Mount(router fiber.Router) fiber.Router {
	api := router.Group("", a.middleware()...)
	a.Dynamic.Mount(api)
	a.Metadata.Mount(api)
	a.Installer.Mount(api)
	return api
}

// MountOptions adds /options and /search, which pickers need.
func (a *App) MountOptions(router fiber.Router) { a.Dynamic.MountOptions(router, a.middleware()...) }

func (a *App) middleware() []fiber.Handler {
	return []fiber.Handler{httpx.Boundary(a.cfg.Logger), a.Auth.Middleware}
}

// Close stops purging and following other replicas, and closes the connection that listens.
// Stop the HTTP server first. It may be called more than once.
func (a *App) Close() error {
	a.stop()
	a.running.Wait()
	a.feed.Close()
	return nil
}
