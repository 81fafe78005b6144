// Package installer takes addons through their life. The operator publishes a
// bundle, which migrates its schema; a tenant installs it, which serves its models
// there. Every step is idempotent, and safe when several processes race.
package installer

import (
	"cmp"
	"context"
	"sync"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// Installer is safe for concurrent use. Its methods check no permission; its
// routes do.
//
// Whatever changes a schema or destroys rows has transactions of its own, and does
// not join one that the context carries.
type Installer struct {
	k        *wiring.Kernel
	audit    *audit.Log
	deployer *deploy.Deployer

	mu         sync.RWMutex
	lifecycles map[string][]Lifecycle
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(ctx context.Context, k *wiring.Kernel, log *audit.Log, citus bool) (*Installer, error) {
	i := &Installer{
		k: k, audit: log, lifecycles: map[string][]Lifecycle{},
		deployer: &deploy.Deployer{Runner: migrate.Runner{DB: k.DB, Direct: k.Direct}, Audit: log, Serves: k.Registry.Serves, Citus: citus},
	}
	k.Add(wiring.Part{Routes: i.mount})
	if err := i.checkKey(ctx); err != nil {
		return nil, err
	}
	if err := i.deployer.Repair(ctx, k.Logger); err != nil {
		return nil, err
	}
	return i, k.Registry.ReconcileAll(ctx)
}

// note adds an entry to the audit log, in the transaction that ctx carries. With no
// tenant it goes under that of whoever made the change, if any.
func (i *Installer) note(ctx context.Context, org uuid.UUID, action, key string, details map[string]string) error {
	entry := audit.Entry{Action: "addon." + action, Target: "addon", TargetID: key, Details: details}
	return i.audit.Record(ctx, cmp.Or(org, modelbase.OrganizationFrom(ctx)), entry)
}

// query returns what one transaction of the owning role finds, for one tenant or
// with uuid.Nil for all.
func query[T any](ctx context.Context, i *Installer, org uuid.UUID, find func(context.Context, *gorm.DB) (T, error)) (found T, err error) {
	scope := pg.Owner(org)
	if org == uuid.Nil {
		scope = pg.AllTenants()
	}
	err = i.k.DB.Transaction(ctx, scope, func(ctx context.Context, tx *gorm.DB) error {
		found, err = find(ctx, tx)
		return err
	})
	return found, err
}

var errNoTenant = modelbase.Errorf(modelbase.CodeBadRequest, "the nil UUID is not a tenant")
