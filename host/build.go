package host

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/secretkey"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/internal/webhook"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/metadata"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/ws"
)

func (a *App) openDatabase(ctx context.Context) (err error) {
	if a.cfg.DirectURL != "" {
		if a.direct, err = pgx.ParseConfig(a.cfg.DirectURL); err != nil {
			return errors.New("AppConfig.DirectURL is not a PostgreSQL URL") // pgx's error may quote the password
		}
	}
	if a.db, err = store.Open(ctx, a.cfg.DB, a.cfg.Limits); err != nil {
		return err
	}
	if a.cfg.Citus && !a.db.HasCitus() {
		return errors.New("AppConfig.Citus is set, and the database lacks the extension citus")
	}
	if a.db.RequestRole() == "" {
		a.cfg.Logger.InfoContext(ctx, "the login cannot create roles, so requests run as it, under the forced policy")
	}
	if pool, err := a.cfg.DB.DB(); err == nil && pool.Stats().MaxOpenConnections == 0 {
		a.cfg.Logger.WarnContext(ctx, "the database pool is unbounded; call SetMaxOpenConns and SetMaxIdleConns on it, or use host.OpenDB")
	}
	return nil
}

func (a *App) openRegistry(ctx context.Context) (err error) {
	// The feed comes first, so that no change falls between it and the first load.
	if a.feed, err = replica.NewFeed(ctx, a.db, a.relay, a.cfg.Logger); err != nil {
		return err
	}
	a.registry, err = registry.New(ctx, a.db, a.feed, a.cfg.Logger)
	return err
}

func (a *App) buildRelay(ctx context.Context) (err error) {
	transport := a.cfg.Broker
	if transport == nil {
		postgres := relay.Postgres{DB: a.db, Direct: a.direct}
		if postgres.Direct == nil {
			postgres.Direct, err = a.db.ConnConfig(ctx)
		}
		transport = postgres
	}
	// Databases may share a Broker and a key.
	name, pinErr := store.Identity(ctx, a.db)
	channel, seal, keyErr := secretkey.Key(a.cfg.SecretKey).Relay(name)
	a.relay = relay.New(transport, channel, seal, a.cfg.Logger)
	return cmp.Or(err, pinErr, keyErr)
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
		DB: a.db, Registry: a.registry, Audit: a.Audit, Relay: a.relay,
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
	a.changes = changes.NewStream(a.db, a.relay)
	a.Enforcer = security.NewEnforcer(security.Config{Registry: a.registry, Audit: a.Audit, Mode: *a.cfg.Enforcement, Logger: a.cfg.Logger})
	if a.Enforcer.Mode() == security.ModeShadow {
		a.cfg.Logger.WarnContext(ctx, "capabilities are in shadow mode: what an addon has not declared is logged and allowed; "+security.ModeVariable+"=1 refuses it")
	}
	a.Fetcher = security.NewFetcher(a.Enforcer, a.cfg.FetchAllow, a.cfg.Limits)
	a.Bus = events.NewBus(events.Config{DB: a.db, Registry: a.registry, Enforcer: a.Enforcer, Changes: a.changes, Relay: a.relay, Limits: a.cfg.Limits, Logger: a.cfg.Logger})
	if a.cfg.SQLProxy == nil {
		return nil
	}
	return a.cfg.SQLProxy.Attach(ctx, wiring.Kernel{
		DB: a.db, Registry: a.registry, Enforcer: a.Enforcer, Audit: a.Audit, Changes: a.changes, Relay: a.relay, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
	})
}

func (a *App) buildServices(ctx context.Context) (err error) {
	a.Metadata = metadata.New(metadata.Config{Registry: a.registry, Permission: a.Permission, Relay: a.relay, CacheTTL: a.cfg.MetadataCacheTTL})
	a.Hub = ws.NewHub(ws.Config{
		Auth: a.Auth, Registry: a.registry, Permission: a.Permission, Changes: a.changes, Relay: a.relay,
		Realtime: a.cfg.Realtime, Origins: a.cfg.SocketOrigins, PingInterval: a.cfg.PingInterval, Limits: a.cfg.Limits, Logger: a.cfg.Logger,
	})
	a.Dynamic = dynamic.New(dynamic.Config{
		DB: a.db, Registry: a.registry, Permission: a.Permission, Audit: a.Audit, Limits: a.cfg.Limits,
		Changes: a.changes, Webhooks: webhook.Sender{Fetcher: a.Fetcher, Key: bytes.Clone(a.cfg.SecretKey)},
		Options: a.cfg.OptionsConfigResolver, Search: a.cfg.SearchConfigResolver, Workbooks: a.cfg.Workbooks, Logger: a.cfg.Logger,
	})
	a.Installer, err = installer.New(ctx, installer.Config{
		DB: a.db, Direct: a.direct, Citus: a.cfg.Citus, Registry: a.registry, Permission: a.Permission, Audit: a.Audit,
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

func (a *App) follow(ctx context.Context) error {
	a.relay.Start(ctx)
	a.feed.Start(a.cfg.PollInterval)
	a.db.Announce() // for what changed while it was not listening
	a.startHousekeeping()
	return nil
}
