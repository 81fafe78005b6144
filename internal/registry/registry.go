// Package registry knows which models exist, and which of them each tenant has.
// The database holds the truth; a registry holds a copy that it swaps whole.
package registry

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// Registry is safe for concurrent use.
type Registry struct {
	db   *pg.DB
	feed *replica.Feed
	log  *slog.Logger

	catalog atomic.Pointer[catalog]
	// mu guards sources, from which each catalog is built.
	mu      sync.Mutex
	sources sources

	// builds numbers the catalogs, and the views that are not cached.
	builds atomic.Uint64

	tenants *cache.Cache[tenantKey, *tenant]
	stamps  cache.Stamps[uuid.UUID]
}

// maxCachedInstallations bounds the cache of what tenants have installed.
const maxCachedInstallations = 200_000

// New loads the published addons, and follows the feed from then on.
func New(ctx context.Context, db *pg.DB, feed *replica.Feed, log *slog.Logger) (*Registry, error) {
	r := &Registry{
		db: db, feed: feed, log: log,
		sources: sources{hosts: map[string]*plan.Table{}, attached: map[tableName]*hostmodel.Struct{}},
		tenants: cache.New[tenantKey](maxCachedInstallations, 0, (*tenant).weight),
	}
	feed.Subscribe(replica.Addons, func(ctx context.Context, _ uuid.UUID) error { return r.reload(ctx) })
	feed.Subscribe(replica.Installations, func(_ context.Context, org uuid.UUID) error {
		r.Forget(org)
		return nil
	})
	return r, r.reload(ctx)
}

// Forget drops what is cached of a tenant's installations.
func (r *Registry) Forget(org uuid.UUID) { r.stamps.Raise(org) }

// Sync catches up with every change committed so far, on any replica. Under a
// transaction it does nothing, since it would need a second connection.
func (r *Registry) Sync(ctx context.Context) error {
	if r.db.InTransaction(ctx) {
		return nil
	}
	return r.feed.Sync(ctx)
}

// Serves reports whether the table is a shared model's, whoever has it installed.
func (r *Registry) Serves(schema, table string) bool {
	return r.catalog.Load().byTable[tableName{schema, table}] != nil
}

// reload reads the shared addons again.
func (r *Registry) reload(ctx context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	next := sources{
		hosts: r.sources.hosts, attached: r.sources.attached,
		addons: addons{}, firstSeen: map[string]time.Time{}, known: map[string]bool{}, perTenant: map[string]*Declaration{},
	}
	err := r.db.Run(pg.WithoutTx(ctx), pg.Owner(uuid.Nil), readAddons(uuid.Nil, r.sources.addons, next.addons, r.log),
		readFirstSeen(next.firstSeen, "true"), readKnown(next.known), readPerTenant(next.perTenant), readExposed(&next.exposed))
	if err != nil {
		return fmt.Errorf("load the published addons: %w", err)
	}
	r.sources = next
	built := r.sources.build()
	built.build = r.builds.Add(1)
	r.catalog.Store(built)
	return nil
}

func readFirstSeen(firstSeen map[string]time.Time, condition string, args ...any) pg.Statement {
	return pg.Statement{
		SQL: `SELECT addon_key || '.' || name, created_at FROM public.metacore_models WHERE ` + condition, Args: args,
		Read: func(row pg.Row) error {
			var name string
			var at time.Time
			err := row.Scan(&name, &at)
			firstSeen[name] = at
			return err
		},
	}
}

// RecordModels notes when each model was first seen.
func RecordModels(ctx context.Context, tx *gorm.DB, models ...*modelbase.Model) error {
	for _, model := range models {
		err := pg.Exec(ctx, tx, `INSERT INTO public.metacore_models (addon_key, name) VALUES ($1, $2) ON CONFLICT DO NOTHING`, model.Addon, model.Name)
		if err != nil {
			return err
		}
	}
	return nil
}
