package registry

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/modelbase"
)

type pendingKey struct{}

type pending struct {
	org   uuid.UUID
	addon string
}

// WithPending shows the tenant an addon that is not enabled there, so that its
// lifecycle hooks can use its models.
func WithPending(ctx context.Context, org uuid.UUID, addon string) context.Context {
	return context.WithValue(ctx, pendingKey{}, pending{org, addon})
}

// View returns the tenant's models. It does no I/O once warm.
func (r *Registry) View(ctx context.Context, org uuid.UUID) (View, error) {
	key := tenantKey{org, r.stamps.Of(org)}
	if t, ok := r.tenants.Peek(key); ok { // before the closure is allocated
		return r.view(ctx, key, t), nil
	}
	t, err := r.tenants.Load(ctx, key, func(ctx context.Context) (*tenant, error) { return r.loadTenant(ctx, org) })
	return r.view(ctx, key, t), err
}

// view takes a nil tenant for one that has nothing.
func (r *Registry) view(ctx context.Context, key tenantKey, t *tenant) View {
	c := r.catalog.Load()
	view := View{Version: Version{tenant: key, build: c.build}, shared: c, tenant: cmp.Or(t, nobody)}
	if p, ok := ctx.Value(pendingKey{}).(pending); ok && p.org == key.org && t != nil {
		view.tenant, view.Version.pending = &tenant{installed: maps.Clone(t.installed), own: t.own}, p.addon
		view.installed[p.addon] = installation{status: StatusEnabled, since: cmp.Or(t.installed[p.addon].since, endOfTime)}
	}
	return view
}

var endOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// Lookup finds a model by its short or full name. It returns modelbase.ErrNotFound,
// or ErrUnavailable while the model's addon is in error. Before it says so it asks
// the database for news, so what another replica has just done is never missed.
func (r *Registry) Lookup(ctx context.Context, org uuid.UUID, name string) (View, Entry, error) {
	view, err := r.View(ctx, org)
	entry, found := view.Find(name)
	if err == nil && !found {
		view, err = r.FreshView(ctx, org)
		entry, found = view.Find(name)
	}
	if err == nil && !found {
		err = view.missing(name)
	}
	return view, entry, err
}

func (v View) missing(name string) error {
	holder := v.holder(name)
	for key := range v.installed {
		if v.failed(key) && slices.Contains(v.addon(key).names, name) && (holder == nil || holder.Addon == key) {
			return InError(key)
		}
	}
	return modelbase.Errorf(modelbase.CodeNotFound, "model %q not found among the addons that this tenant has installed and enabled", name)
}

// InError is the modelbase.ErrUnavailable of an addon in error.
func InError(key string) error {
	return modelbase.Errorf(modelbase.CodeUnavailable, "the addon %q is in error until its migration is repaired", key)
}

// Models returns the models of an addon, with the errors of Lookup.
func (r *Registry) Models(ctx context.Context, org uuid.UUID, key string) ([]Entry, error) {
	view, _, err := r.Installed(ctx, org, key)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(view.All(), func(e Entry) bool { return e.Addon != key }), nil
}

// FreshView is View with every change that has been committed, on any replica.
func (r *Registry) FreshView(ctx context.Context, org uuid.UUID) (View, error) {
	if r.db.InTransaction(ctx) {
		// Only the transaction itself knows what it has installed.
		t, err := r.loadTenant(ctx, org)
		view := r.view(ctx, tenantKey{org: org}, t)
		view.Version.build = r.builds.Add(1)
		return view, err
	}
	if err := r.feed.Sync(ctx); err != nil {
		return r.view(ctx, tenantKey{}, nil), err
	}
	return r.View(ctx, org)
}
