package registry

import (
	"cmp"
	"slices"
	"time"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// View is the models of one tenant at one moment.
type View struct {
	Version Version
	shared  *catalog
	*tenant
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
	// Stored describes an addon's table. It is nil for a host's.
	Stored *ddl.Table
}

// Resource is what the model's permissions start with. A short name never
// stands for a system permission.
func (e Entry) Resource() string {
	if names.IsSystemPrefix(e.Served) {
		return e.Full
	}
	return e.Served
}

func (v View) addon(key string) *addon { return cmp.Or(v.own.addons[key], v.shared.addons[key]) }

func (v View) serves(key string) bool {
	a := v.addon(key)
	return a != nil && !a.failed && v.installed[key].status == StatusEnabled
}

// failed reports whether the tenant would have the addon, were that not in error.
func (v View) failed(key string) bool {
	a, status := v.addon(key), v.installed[key].status
	return a != nil && (status == StatusPending || status == StatusEnabled && a.failed)
}

func (v View) byTable(ref *modelbase.Ref) *listed {
	name := tableName{ref.Schema, ref.Table}
	return cmp.Or(v.shared.byTable[name], v.own.byTable[name])
}

// Find returns the model that a short or full name means in this tenant.
func (v View) Find(name string) (Entry, bool) { return v.entry(v.holder(name)) }

// Target returns the model that a reference points at, if the tenant has it.
func (v View) Target(ref *modelbase.Ref) (Entry, bool) {
	return v.entry(v.byTable(ref))
}

// Resolve completes a reference to a table that was out of sight when its model
// was compiled. It returns nil if this process does not know the table.
func (v View) Resolve(ref *modelbase.Ref) *modelbase.Ref {
	if ref.Key != "" {
		return ref
	}
	if target := v.byTable(ref); target != nil {
		return target.RefTo(ref.Constraint)
	}
	return nil
}

// All returns the tenant's models.
func (v View) All() []Entry {
	var entries []Entry
	for _, l := range slices.Concat(v.shared.all, v.own.all) {
		if entry, ok := v.entry(l); ok {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (v View) entry(l *listed) (Entry, bool) {
	if l == nil || l.Addon != modelbase.HostAddon && !v.serves(l.Addon) {
		return Entry{}, false
	}
	entry := Entry{Table: l.Table, Served: l.fullName, Full: l.fullName, Stored: l.stored}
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
	namesakes := v.shared.byName[name]
	if own := v.own.byName[name]; own != nil {
		namesakes = slices.Concat(namesakes, own)
	}
	for _, l := range namesakes {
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
