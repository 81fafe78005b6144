package registry

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/plan"
)

type tableName struct{ schema, table string }

// sources is what a catalog is built from.
type sources struct {
	// addons is keyed by "key@version".
	addons map[string]*Addon
	hosts  map[string]*plan.Table
	// attached are the host's structs over addons' tables.
	attached map[tableName]*hostmodel.Struct
	// firstSeen is keyed by full name.
	firstSeen map[string]time.Time
	builds    uint64
}

// catalog is every model at one moment. It is immutable.
type catalog struct {
	build  uint64
	addons []*Addon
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
}

func (s *sources) build() *catalog {
	s.builds++
	c := &catalog{build: s.builds, byName: map[string][]*listed{}, byTable: map[tableName]*listed{}}
	c.addons = slices.SortedFunc(maps.Values(s.addons), func(a, b *Addon) int { return cmp.Compare(a.Manifest.Key, b.Manifest.Key) })
	add := func(table *plan.Table) {
		where := tableName{table.Schema, table.Table}
		if parsed := s.attached[where]; parsed != nil {
			table = plan.NewTable(parsed.Attach(table.Model))
		}
		l := &listed{Table: table, fullName: table.FullName(), firstSeen: s.firstSeen[table.FullName()]}
		c.byName[l.fullName], c.byName[l.Name] = []*listed{l}, append(c.byName[l.Name], l)
		c.byTable[where], c.all = l, append(c.all, l)
	}
	for _, name := range slices.Sorted(maps.Keys(s.hosts)) {
		add(s.hosts[name])
	}
	for _, addon := range c.addons {
		for _, table := range addon.Tables {
			add(table)
		}
	}
	return c
}
