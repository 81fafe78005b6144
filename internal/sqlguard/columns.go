package sqlguard

import (
	"maps"
	"slices"
	"strconv"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/registry"
)

// scope is the tables of one query, as far as they have been met.
type scope struct {
	outer  *scope
	tables map[string]*named
	// settled is false inside FROM, where PostgreSQL may pass over these and look further out.
	settled bool
}

// named is what a name in FROM stands for, or the row being written.
type named struct {
	columns []string
	// relation is nil unless it is a table, with its own names for its columns.
	relation *registry.Relation
	written  bool
}

// enter opens a scope, until leave is called.
func (c *checker) enter() (leave func()) {
	c.scope = &scope{outer: c.scope, tables: map[string]*named{}}
	return func() { c.scope = c.scope.outer }
}

func (c *checker) declare(name string, table named) { c.scope.tables[name] = &table }

// candidates returns all that a name could mean here.
func (c *checker) candidates(name string) (all []*named) {
	for s := c.scope; s != nil; s = s.outer {
		if table := s.tables[name]; table != nil {
			if all = append(all, table); s.settled {
				break
			}
		}
	}
	return all
}

// column checks a reference. What is read comes from subqueries that have only the open columns,
// so only the row being written can have closed ones.
func (c *checker) column(ref *pgq.ColumnRef) {
	// Tables become subqueries, which have no schema.
	if len(ref.Fields) == 3 {
		ref.Fields = ref.Fields[1:]
	}
	parts := namesOf(ref.Fields)
	name := parts[len(parts)-1]
	switch c.mentioned[name] = true; {
	case len(parts) > 2:
		c.refuse("the name %q has too many parts", dotted(parts...))
	case systemColumns[name] && c.seesTarget:
		c.refuse("there is no column %q", name)
	case len(parts) == 2:
		c.qualified(parts[0], name)
	case name != "" && c.seesTarget && c.plan.Write.Target.Restricted && !slices.Contains(c.plan.Write.Target.Open, name):
		c.refuse("there is no column %q in %q; if it is another table's, name that table", name, c.plan.Write.Target.Name)
	}
}

// qualified takes "" for a star. To PostgreSQL, x.f calls f(x) where x has no column f.
func (c *checker) qualified(table, column string) {
	all := c.candidates(table)
	// Since PostgreSQL 18, these are the row being written too.
	if len(all) == 0 || c.seesTarget && (table == "old" || table == "new") {
		c.refuse("there is no table %q in the statement", table)
	}
	for _, one := range all {
		if column != "" && !slices.Contains(one.columns, column) {
			c.refuse("there is no column %q", dotted(table, column))
		} else if column == "" && one.written && one.relation.Restricted {
			c.refuse("%s.* is allowed only by itself, in RETURNING", table)
		}
	}
}

// completeGroups adds the columns that depend on a grouped key. PostgreSQL would allow those
// ungrouped in a table, but not in the subquery that has taken its place.
func (c *checker) completeGroups(query *pgq.SelectStmt) {
	for _, item := range query.GroupClause {
		parts := namesOf(item.GetColumnRef().GetFields())
		owners := slices.DeleteFunc(slices.Collect(maps.Keys(c.scope.tables)), func(name string) bool {
			return len(parts) == 0 || len(parts) == 2 && name != parts[0] || !slices.Contains(c.scope.tables[name].columns, parts[len(parts)-1])
		})
		if len(owners) != 1 {
			continue
		}
		table := c.scope.tables[owners[0]].relation
		if table == nil || table.Key() == nil || table.Key().Name != parts[len(parts)-1] {
			continue
		}
		for _, name := range table.Open {
			if t := table.Shape.Column(name).Type; (c.mentioned[name] || c.mentioned[""]) && t.Kind != coltype.Other && t.SQL != "json" {
				query.GroupClause = append(query.GroupClause, columnNode(owners[0], name))
			}
		}
	}
}

// outputs returns the names of a query's columns, as far as they can be told.
func (c *checker) outputs(query *pgq.SelectStmt, sources []string) (columns []string) {
	if len(query.ValuesLists) > 0 {
		for i := range query.ValuesLists[0].GetList().GetItems() {
			columns = append(columns, "column"+strconv.Itoa(i+1))
		}
	}
	for _, item := range query.TargetList {
		target := item.GetResTarget()
		value := target.Val
		for value.GetTypeCast() != nil {
			value = value.GetTypeCast().Arg
		}
		parts := namesOf(slices.Concat(value.GetColumnRef().GetFields(), value.GetFuncCall().GetFuncname()))
		switch {
		case target.Name != "", len(parts) == 0:
			columns = append(columns, target.Name)
		case parts[len(parts)-1] != "":
			columns = append(columns, parts[len(parts)-1])
		case len(parts) == 1:
			columns = append(columns, sources...)
		case c.scope.tables[parts[0]] != nil:
			columns = append(columns, c.scope.tables[parts[0]].columns...)
		}
		// PostgreSQL has the same bound. Stars over stars would otherwise multiply.
		if len(columns) > maxColumns {
			c.refuse("a query has at most %d columns", maxColumns)
			return nil
		}
	}
	return columns
}

const maxColumns = 1664

// renamed keeps only the aliases, if there are any, since the places of the columns are not known.
func renamed(columns []string, aliases []*pgq.Node) []string {
	if len(aliases) > 0 {
		return namesOf(aliases)
	}
	return columns
}
