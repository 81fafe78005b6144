package registry

import (
	"context"
	"maps"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// StatusEnabled is the status of an installation whose models are served.
const StatusEnabled = "enabled"

type tenantKey struct {
	org   uuid.UUID
	stamp uint64
}

type installation struct {
	enabled bool
	since   time.Time
}

// installations is keyed by addon.
type installations map[string]installation

// View is the models of one tenant at one moment.
type View struct {
	Version   Version
	catalog   *catalog
	installed installations
}

// Version is comparable, and differs between any two views that may differ.
type Version struct {
	tenant  tenantKey
	build   uint64
	pending string
}

// Entry is a model as one tenant knows it.
type Entry struct {
	*plan.Table
	// Served is the model's name in this tenant: the short one if it holds that,
	// or else the full one.
	Served string
	// Full is "<addon>.<model>".
	Full string
}

// Resource is what the model's permissions start with. A short name never
// stands for a system permission.
func (e Entry) Resource() string {
	if names.IsSystemPrefix(e.Served) {
		return e.Full
	}
	return e.Served
}

type pendingKey struct{}

type pending struct {
	org   uuid.UUID
	addon string
}

// WithPending shows the tenant an addon whose installation is not stored yet, so
// that its install hooks can write to its models.
func WithPending(ctx context.Context, org uuid.UUID, addon string) context.Context {
	return context.WithValue(ctx, pendingKey{}, pending{org, addon})
}

// View returns the tenant's models. It does no I/O once warm.
func (r *Registry) View(ctx context.Context, org uuid.UUID) (View, error) {
	key := tenantKey{org, r.stamps.Of(org)}
	installed, err := r.tenants.Load(ctx, key, func(ctx context.Context) (installations, error) {
		return r.loadInstallations(ctx, org)
	})
	return r.view(ctx, key, installed), err
}

func (r *Registry) view(ctx context.Context, key tenantKey, installed installations) View {
	c := r.catalog.Load()
	view := View{Version: Version{tenant: key, build: c.build}, catalog: c, installed: installed}
	if p, ok := ctx.Value(pendingKey{}).(pending); ok && p.org == key.org && installed != nil {
		view.installed, view.Version.pending = maps.Clone(installed), p.addon
		view.installed[p.addon] = installation{enabled: true, since: endOfTime}
	}
	return view
}

var endOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

func (r *Registry) loadInstallations(ctx context.Context, org uuid.UUID) (installations, error) {
	all := installations{}
	return all, r.db.Run(ctx, pg.Tenant(org), pg.Statement{
		SQL:  `SELECT addon_key, status = $2, created_at FROM public.metacore_installations WHERE organization_id = $1`,
		Args: []any{org.String(), StatusEnabled},
		Read: func(row pg.Row) error {
			var key string
			var one installation
			err := row.Scan(&key, &one.enabled, &one.since)
			all[key] = one
			return err
		},
	})
}

// Lookup finds a model by its short or full name, or returns
// modelbase.ErrNotFound. Before it says so it asks the database for news, so a
// model that another replica has just installed is never missed.
func (r *Registry) Lookup(ctx context.Context, org uuid.UUID, name string) (View, Entry, error) {
	view, err := r.View(ctx, org)
	entry, found := view.Find(name)
	if err == nil && !found {
		view, err = r.freshView(ctx, org)
		entry, found = view.Find(name)
	}
	if err == nil && !found {
		err = modelbase.Errorf(modelbase.CodeNotFound, "model %q not found", name)
	}
	return view, entry, err
}

func (r *Registry) freshView(ctx context.Context, org uuid.UUID) (View, error) {
	if r.db.InTransaction(ctx) {
		// Only the transaction itself knows what it has installed.
		installed, err := r.loadInstallations(ctx, org)
		return r.view(ctx, tenantKey{org: org}, installed), err
	}
	if err := r.feed.Sync(ctx); err != nil {
		return r.view(ctx, tenantKey{}, nil), err
	}
	return r.View(ctx, org)
}

// Find returns the model that a short or full name means in this tenant.
func (v View) Find(name string) (Entry, bool) { return v.entry(v.holder(name)) }

// Target returns the model that a reference points at, if the tenant has it.
func (v View) Target(ref *modelbase.Ref) (Entry, bool) {
	return v.entry(v.catalog.byTable[tableName{ref.Schema, ref.Table}])
}

// Resolve completes a reference to a table that was out of sight when its model
// was compiled. It returns nil if this process does not know the table.
func (v View) Resolve(ref *modelbase.Ref) *modelbase.Ref {
	if ref.Key != "" {
		return ref
	}
	if target := v.catalog.byTable[tableName{ref.Schema, ref.Table}]; target != nil {
		return target.RefTo(ref.Constraint)
	}
	return nil
}

// All returns the tenant's models.
func (v View) All() []Entry {
	var entries []Entry
	for _, l := range v.catalog.all {
		if entry, ok := v.entry(l); ok {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (v View) entry(l *listed) (Entry, bool) {
	if l == nil || l.Addon != modelbase.HostAddon && !v.installed[l.Addon].enabled {
		return Entry{}, false
	}
	entry := Entry{Table: l.Table, Served: l.fullName, Full: l.fullName}
	if v.holder(l.Name) == l {
		entry.Served = l.Name
	}
	return entry, true
}

// holder returns the model that reached this tenant first under the name. It
// keeps the name while disabled, so that grants never pass to a namesake.
func (v View) holder(name string) *listed {
	var first *listed
	var firstArrival time.Time
	for _, l := range v.catalog.byName[name] {
		installed, ok := v.installed[l.Addon]
		if !ok && l.Addon != modelbase.HostAddon {
			continue
		}
		arrival := l.firstSeen
		if installed.since.After(arrival) {
			arrival = installed.since
		}
		if first == nil || arrival.Before(firstArrival) {
			first, firstArrival = l, arrival
		}
	}
	return first
}

// OtherName returns the other spelling of a model's permission resource in the
// context's tenant: the full one for the short, the short for the full, or "".
func (r *Registry) OtherName(ctx context.Context, resource string) (string, error) {
	view, err := r.View(ctx, modelbase.OrganizationFrom(ctx))
	if err != nil {
		return "", err
	}
	switch entry, ok := view.Find(resource); {
	case !ok || entry.Resource() == entry.Full:
		return "", nil
	case resource == entry.Full:
		return entry.Served, nil
	default:
		return entry.Full, nil
	}
}
