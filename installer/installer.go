// Package installer takes addons through their life. The operator publishes a
// bundle, which migrates its schema; a tenant installs it, which serves its models
// there. Every step is idempotent, and safe when several processes race.
package installer

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"sync"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Config wires an Installer. host.NewApp fills it in.
type Config struct {
	DB *pg.DB
	// Direct is where migrations connect. Nil means where DB does.
	Direct     *pgx.ConnConfig
	Citus      bool
	Registry   *registry.Registry
	Permission *permission.Service
	Audit      *audit.Log
	// SecretKey derives installations' secrets.
	SecretKey []byte
	Limits    modelbase.Limits
	Logger    *slog.Logger
}

// Installer is safe for concurrent use. Its methods check no permission; its
// routes do.
//
// Whatever changes a schema or destroys rows has transactions of its own, and does
// not join one that the context carries.
type Installer struct {
	cfg      Config
	deployer *deploy.Deployer

	mu         sync.RWMutex
	lifecycles map[string][]Lifecycle
}

// New returns an Installer, once it has checked the key against the database and
// repaired the policies, grants and permissions of the published addons. Hosts get theirs from
// host.App.
func New(ctx context.Context, cfg Config) (*Installer, error) {
	cfg.Limits, cfg.SecretKey = cfg.Limits.WithDefaults(), bytes.Clone(cfg.SecretKey)
	i := &Installer{
		cfg: cfg, lifecycles: map[string][]Lifecycle{},
		deployer: &deploy.Deployer{Runner: migrate.Runner{DB: cfg.DB, Direct: cfg.Direct}, Audit: cfg.Audit, Serves: cfg.Registry.Serves, Citus: cfg.Citus},
	}
	if err := i.checkKey(ctx); err != nil {
		return nil, err
	}
	if err := i.deployer.Repair(ctx, cfg.Logger); err != nil {
		return nil, err
	}
	return i, cfg.Registry.ReconcileAll(ctx)
}

// note adds an entry to the audit log, in the transaction that ctx carries. With no
// tenant it goes under that of whoever made the change, if any.
func (i *Installer) note(ctx context.Context, org uuid.UUID, action, key string, details map[string]string) error {
	entry := audit.Entry{Action: "addon." + action, Target: "addon", TargetID: key, Details: details}
	return i.cfg.Audit.Record(ctx, cmp.Or(org, modelbase.OrganizationFrom(ctx)), entry)
}

// query returns what one transaction of the owning role finds, for one tenant or
// with uuid.Nil for all.
func query[T any](ctx context.Context, i *Installer, org uuid.UUID, find func(context.Context, *gorm.DB) (T, error)) (found T, err error) {
	scope := pg.Owner(org)
	if org == uuid.Nil {
		scope = pg.AllTenants()
	}
	err = i.cfg.DB.Transaction(ctx, scope, func(ctx context.Context, tx *gorm.DB) error {
		found, err = find(ctx, tx)
		return err
	})
	return found, err
}

var errNoTenant = modelbase.Errorf(modelbase.CodeBadRequest, "the nil UUID is not a tenant")
