package host

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/idempotency"
	"github.com/metacore/metacore/internal/openapi"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/secretkey"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/metadata"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/ws"
)

func (a *App) openDatabase(ctx context.Context) (err error) {
	if a.cfg.DirectURL != "" {
		if a.k.Direct, err = pgx.ParseConfig(a.cfg.DirectURL); err != nil {
			return errors.New("AppConfig.DirectURL is not a PostgreSQL URL") // pgx's error may quote the password
		}
	}
	if a.k.DB, err = store.Open(ctx, a.cfg.DB, a.cfg.Limits); err != nil {
		return err
	}
	a.k.Keys = idempotency.Keys{DB: a.k.DB, Limits: a.cfg.Limits}
	if a.cfg.Citus && !a.k.DB.HasCitus() {
		return errors.New("AppConfig.Citus is set, and the database lacks the extension citus")
	}
	if a.k.DB.RequestRole() == "" {
		a.cfg.Logger.InfoContext(ctx, "the login cannot create roles, so requests run as it, under the forced policy")
	}
	if pool, err := a.cfg.DB.DB(); err == nil && pool.Stats().MaxOpenConnections == 0 {
		a.cfg.Logger.WarnContext(ctx, "the database pool is unbounded; call SetMaxOpenConns and SetMaxIdleConns on it, or use host.OpenDB")
	}
	return nil
}

func (a *App) openRegistry(ctx context.Context) (err error) {
	// The feed comes first, so that no change falls between it and the first load.
	if a.k.Feed, err = replica.NewFeed(ctx, a.k.DB, a.k.Relay, a.cfg.Logger); err != nil {
		return err
	}
	a.k.Registry, err = registry.New(ctx, a.k.DB, a.k.Feed, a.cfg.Logger)
	return err
}

func (a *App) buildRelay(ctx context.Context) (err error) {
	var transport relay.Transport = a.cfg.Broker
	if transport == nil {
		postgres := relay.Postgres{DB: a.k.DB, Direct: a.k.Direct}
		if postgres.Direct == nil {
			postgres.Direct, err = a.k.DB.ConnConfig(ctx)
		}
		transport = postgres
	}
	// Databases may share a Broker and a key.
	name, pinErr := store.Identity(ctx, a.k.DB)
	channel, seal, keyErr := secretkey.Key(a.cfg.SecretKey).Relay(name)
	a.k.Relay = relay.New(transport, channel, seal, a.cfg.Logger)
	a.k.Changes = changes.NewStream(a.k.DB, a.k.Relay)
	return cmp.Or(err, pinErr, keyErr)
}

// wireAccess builds what says who is calling and what they may do, which every other service needs.
func (a *App) wireAccess(ctx context.Context) (err error) {
	cfg := &a.cfg
	if a.Auth, err = auth.Wire(ctx, a.k, auth.Config{Secret: cfg.JWTSecret, Resolver: cfg.Resolver}, cfg.OpenID); err != nil {
		return err
	}
	a.Audit = audit.Wire(a.k, cfg.ArchiveAudit)
	a.Permission, a.Roles, a.Grants, err = permission.Wire(ctx, a.k, a.Audit, permission.Config{
		Store: cfg.PermissionStore, SuperRoles: cfg.SuperRoles, AllowAll: cfg.DisablePermissions, Declared: cfg.Permissions,
		CacheTTL: cfg.PermissionCacheTTL, Counters: cfg.PermissionCounters,
	})
	if err != nil {
		return err
	}
	a.Apps, err = machine.Wire(ctx, a.k, a.Audit, cfg.PermissionCacheTTL, cfg.PermissionCounters)
	return err
}

// wireServices builds the Bus after the Hub and the Fetcher, so that it closes while its subscribers can still use them.
func (a *App) wireServices(ctx context.Context) (err error) {
	cfg := &a.cfg
	a.Enforcer, a.Fetcher = security.Wire(ctx, a.k, a.Audit, *cfg.Enforcement, cfg.FetchAllow)
	if cfg.SQLProxy != nil {
		if err := cfg.SQLProxy.Wire(ctx, a.k, a.Audit, a.Enforcer); err != nil {
			return err
		}
	}
	a.Hub = ws.Wire(a.k, cfg.Realtime, cfg.SocketOrigins, cfg.PingInterval)
	a.Bus = events.Wire(a.k, a.Enforcer)
	a.Metadata = metadata.Wire(a.k, cfg.MetadataCacheTTL)
	a.Dynamic = dynamic.Wire(a.k, a.Audit, a.Fetcher, cfg.OptionsConfigResolver, cfg.SearchConfigResolver, cfg.Workbooks)
	a.k.Add(wiring.Part{Routes: openapi.Service{Registry: a.k.Registry, Gate: a.k.Gate, SQL: cfg.SQLProxy != nil, XLSX: cfg.Workbooks != nil}.Mount})
	a.Installer, err = installer.Wire(ctx, a.k, a.Audit, cfg.Citus)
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
	a.k.Relay.Start(ctx)
	a.k.Feed.Start(a.cfg.PollInterval)
	a.k.DB.Announce() // for what changed while it was not listening
	a.startHousekeeping()
	return nil
}
