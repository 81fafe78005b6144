package registry

import (
	"maps"
	"slices"
	"time"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/plan"
)

type tableName struct{ schema, table string }

// sources is what a catalog is built from.
type sources struct {
	addons addons
	hosts  map[string]*plan.Table
	// attached are the host's structs over addons' tables. It is replaced whole.
	attached map[tableName]*hostmodel.Struct
	// firstSeen is keyed by full name.
	firstSeen map[string]time.Time
	// known holds every permission that any addon has ever had.
	known     map[string]bool
	perTenant map[string]*Declaration
	exposed   []*Relation
}

// catalog is the models that all tenants share at one moment, or those of one
// tenant's own schemas. It is immutable.
type catalog struct {
	build     uint64
	attached  map[tableName]*hostmodel.Struct
	known     map[string]bool
	addons    map[string]*addon
	perTenant map[string]*Declaration
	exposed   []*Relation
	// byName holds each model under its full name, and with its namesakes under
	// its short one.
	byName  map[string][]*listed
	byTable map[tableName]*listed
	all     []*listed
}

// listed is a model in a catalog.
type listed struct {
	*plan.Table
	fullName  string
	firstSeen time.Time
	// stored is nil for a host's model.
	stored *ddl.Table
}

func (s sources) build() *catalog {
	c := &catalog{
		attached: s.attached, known: s.known, perTenant: s.perTenant, exposed: s.exposed,
		addons: map[string]*addon{}, byName: map[string][]*listed{}, byTable: map[tableName]*listed{},
	}
	add := func(table *plan.Table, schema string, stored *ddl.Table) {
		if parsed := s.attached[tableName{schema, table.Table}]; parsed != nil && table.KeyParts == nil {
			table = plan.NewTable(parsed.Attach(table.Model))
		}
		l := &listed{Table: table, fullName: table.FullName(), firstSeen: s.firstSeen[table.FullName()], stored: stored}
		c.byName[l.fullName], c.byName[l.Name] = []*listed{l}, append(c.byName[l.Name], l)
		c.byTable[tableName{table.Schema, table.Table}], c.all = l, append(c.all, l)
	}
	for _, name := range slices.Sorted(maps.Keys(s.hosts)) {
		add(s.hosts[name], s.hosts[name].Schema, nil)
	}
	for _, id := range slices.Sorted(maps.Keys(s.addons)) {
		a := s.addons[id]
		c.addons[a.key] = a
		for _, table := range a.tables {
			add(table, a.base, a.stored[table.Table])
		}
	}
	return c
}
