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
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/manifest"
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

	tenants *cache.Cache[tenantKey, installations]
	stamps  cache.Stamps[uuid.UUID]
}

// Addon is a published addon.
type Addon struct {
	Manifest manifest.Manifest
	// Tables is empty if the stored manifest cannot be served.
	Tables []*plan.Table
}

// maxCachedInstallations bounds the cache of what tenants have installed.
const maxCachedInstallations = 200_000

// New loads the published addons, and follows the feed from then on.
func New(ctx context.Context, db *pg.DB, feed *replica.Feed, log *slog.Logger) (*Registry, error) {
	r := &Registry{
		db: db, feed: feed, log: log,
		sources: sources{hosts: map[string]*plan.Table{}, attached: map[tableName]*hostmodel.Struct{}},
		tenants: cache.New[tenantKey](maxCachedInstallations, 0, func(all installations) int { return 1 + len(all) }),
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

// Addons returns the published addons, ordered by key.
func (r *Registry) Addons() []*Addon { return r.catalog.Load().addons }

// Sync catches up with every change committed so far, on any replica. Under a
// transaction it does nothing, since it would need a second connection.
func (r *Registry) Sync(ctx context.Context) error {
	if r.db.InTransaction(ctx) {
		return nil
	}
	return r.feed.Sync(ctx)
}

// Addon returns the latest version of a published addon, or modelbase.ErrNotFound.
func (r *Registry) Addon(ctx context.Context, key string) (*Addon, error) {
	if err := r.Sync(ctx); err != nil {
		return nil, err
	}
	for _, addon := range r.Addons() {
		if addon.Manifest.Key == key {
			return addon, nil
		}
	}
	return nil, modelbase.Errorf(modelbase.CodeNotFound, "addon %q is not in the catalogue", key)
}

// Serves reports whether the table is some model's, whoever has it installed.
func (r *Registry) Serves(schema, table string) bool {
	return r.catalog.Load().byTable[tableName{schema, table}] != nil
}

// reload reads the published addons again. It compiles only new versions.
func (r *Registry) reload(ctx context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	known := make([]string, 0, len(r.sources.addons))
	for id := range r.sources.addons {
		known = append(known, id)
	}
	addons, firstSeen := map[string]*Addon{}, map[string]time.Time{}
	err := r.db.Run(pg.WithoutTx(ctx), pg.Owner(uuid.Nil), pg.Statement{
		SQL: `SELECT id, CASE WHEN id = ANY ($1::text[]) THEN '' ELSE manifest END
			FROM public.metacore_addons, concat(key, '@', version) id`,
		Args: []any{sqltext.Array(known)},
		Read: func(row pg.Row) error {
			var id, stored string
			if err := row.Scan(&id, &stored); err != nil {
				return err
			}
			if addons[id] = r.sources.addons[id]; addons[id] == nil {
				addons[id] = r.compile(id, stored)
			}
			return nil
		},
	}, pg.Statement{
		SQL: `SELECT addon_key || '.' || name, created_at FROM public.metacore_models`,
		Read: func(row pg.Row) error {
			var name string
			var at time.Time
			err := row.Scan(&name, &at)
			firstSeen[name] = at
			return err
		},
	})
	if err != nil {
		return fmt.Errorf("load the published addons: %w", err)
	}
	r.sources.addons, r.sources.firstSeen = addons, firstSeen
	r.catalog.Store(r.sources.build())
	return nil
}

// compile never fails, so that one addon cannot take down the others.
func (r *Registry) compile(id, stored string) *Addon {
	parsed, err := DecodeStored(stored)
	var models []*modelbase.Model
	if err == nil {
		models, err = parsed.Compile()
	}
	if err != nil {
		r.log.Error("a stored addon cannot be served", "addon", id, "error", err)
	}
	addon := &Addon{Manifest: parsed}
	for _, model := range models {
		addon.Tables = append(addon.Tables, plan.NewTable(model))
	}
	return addon
}

// DecodeStored reads a manifest that was validated when it was published, and
// that no later rule or limit may refuse.
func DecodeStored(stored string) (m manifest.Manifest, err error) {
	if err := jsonx.CheckSyntax([]byte(stored)); err != nil {
		return m, err
	}
	jsonx.Decode([]byte(stored), &m)
	return m, nil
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
