package sqlproxy

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/wiring"
)

// Cache keeps results for all replicas, as redisstore.Store.Results does.
type Cache interface {
	// Read returns a number that changes whenever the tenant or uuid.Nil is raised.
	Read(ctx context.Context, orgID uuid.UUID) (int64, error)
	Raise(ctx context.Context, orgID uuid.UUID) error
	// Get returns nil for a key that it lacks.
	Get(ctx context.Context, key string) ([]byte, error)
	Set(ctx context.Context, key string, value []byte, ttl time.Duration) error
}

// results is the read cache. Nil caches nothing.
//
// Any write voids the whole tenant, since triggers, cascades and views carry it to other tables.
type results struct {
	store Cache
	ttl   time.Duration
	k     *wiring.Kernel
	// awayUntil spares statements the wait for a store that has just failed. Until distrustUntil,
	// it may hold what a write failed to void.
	awayUntil, distrustUntil atomic.Int64
}

const (
	patience       = 250 * time.Millisecond
	respite        = time.Second
	maxResultBytes = 1 << 20
)

func newResults(cfg Config, kernel *wiring.Kernel) *results {
	r := &results{store: cfg.Cache, ttl: cfg.CacheTTL, k: kernel}
	if r.store == nil {
		r.store = &memory{entries: cache.New[string](64<<20, r.ttl, func(value []byte) int { return len(value) + 200 })}
	}
	kernel.Changes.Listen(func(c *changes.Change) {
		if !c.Remote || cfg.Cache == nil {
			r.void(context.Background(), c.Org)
		}
	})
	if cfg.Cache == nil {
		kernel.Relay.OnMissed(func() { r.void(context.Background(), uuid.Nil) })
	}
	return r
}

// Invalidate voids what is cached for a tenant, or with uuid.Nil for all. Call it after the host's
// own SQL has changed a table that addons read.
func (p *Proxy) Invalidate(ctx context.Context, orgID uuid.UUID) error {
	if p.results == nil {
		return nil
	}
	return p.k.Changes.Publish(ctx, &changes.Change{Org: orgID, Action: changes.Changed})
}

func (r *results) void(ctx context.Context, org uuid.UUID) {
	if !r.try(ctx, func(ctx context.Context) error { return r.store.Raise(ctx, org) }) {
		r.distrustUntil.Store(time.Now().Add(r.ttl + r.k.Limits.SQLTime).UnixNano())
	}
}

// try reports whether a call on the store worked. Without the store, statements simply run.
func (r *results) try(ctx context.Context, call func(context.Context) error) bool {
	if time.Now().UnixNano() < r.awayUntil.Load() {
		return false
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	err := call(ctx)
	if err == nil {
		r.awayUntil.Store(0)
	} else if r.awayUntil.Swap(time.Now().Add(respite).UnixNano()) == 0 {
		r.k.Logger.WarnContext(ctx, "cannot reach the cache of addons' queries; running them without it", "error", err)
	}
	return err == nil
}

// keyOf returns "" for what is not to be cached. It reads the version before the statement runs, so
// a result that a write has overtaken is kept where nobody looks.
func (r *results) keyOf(ctx context.Context, op *operation) string {
	var version int64
	if r == nil || op.plan.Volatile || r.k.DB.InTransaction(ctx) || time.Now().UnixNano() < r.distrustUntil.Load() ||
		!r.try(ctx, func(ctx context.Context) (err error) {
			version, err = r.store.Read(ctx, op.org)
			return err
		}) {
		return ""
	}
	key := fmt.Appendf(nil, "%d %q %q", version, op.plan.SQL, op.args)
	for _, use := range op.plan.Uses {
		key = fmt.Appendf(key, " %q %d", use.Relation.Revision, op.view.Since(use.Relation.Addon).UnixMicro())
	}
	digest := sha256.Sum256(key)
	return op.org.String() + ":" + op.addon + ":" + hex.EncodeToString(digest[:])
}

func (r *results) get(ctx context.Context, key string) (found *rows) {
	if key == "" || !r.try(ctx, func(ctx context.Context) error {
		doc, err := r.store.Get(ctx, key)
		if doc == nil {
			return err
		}
		return json.Unmarshal(doc, &found)
	}) {
		return nil
	}
	return found
}

func (r *results) put(ctx context.Context, key string, found *rows) {
	if key == "" || len(found.Values) > maxResultBytes {
		return
	}
	r.try(ctx, func(ctx context.Context) error {
		doc, err := json.Marshal(found)
		if err != nil {
			return err
		}
		return r.store.Set(ctx, key, doc, r.ttl)
	})
}

// memory is the Cache of one process.
type memory struct {
	stamps  cache.Stamps[uuid.UUID]
	entries *cache.Cache[string, []byte]
}

func (m *memory) Read(_ context.Context, org uuid.UUID) (int64, error) {
	return int64(m.stamps.Of(org)), nil
}

func (m *memory) Raise(_ context.Context, org uuid.UUID) error {
	m.stamps.Raise(org)
	return nil
}

func (m *memory) Get(_ context.Context, key string) ([]byte, error) {
	value, _ := m.entries.Peek(key)
	return value, nil
}

func (m *memory) Set(_ context.Context, key string, value []byte, _ time.Duration) error {
	m.entries.Put(key, value)
	return nil
}
