package sqlguard

import (
	"slices"
	"strconv"

	pgq "github.com/pganalyze/pg_query_go/v6"
)

// alias is everything in the statement that goes by one name, in whatever scope.
type alias struct {
	// columns has those of each.
	columns [][]string
	// exact means that one of them is no subquery: the row being written, which may have closed
	// columns, or a function's value. To PostgreSQL, x.f calls f(x) where x has no column f.
	exact bool
}

func (c *checker) declare(name string, columns []string, exact bool) {
	if c.aliases[name] == nil {
		c.aliases[name] = &alias{}
	}
	a := c.aliases[name]
	a.columns, a.exact = append(a.columns, columns), a.exact || exact
}

func (a *alias) has(column string) bool {
	if a.exact {
		return !slices.ContainsFunc(a.columns, func(columns []string) bool { return !slices.Contains(columns, column) })
	}
	return slices.ContainsFunc(a.columns, func(columns []string) bool { return slices.Contains(columns, column) })
}

// reference is a column as it was written. Its name is empty for a star.
type reference struct {
	table, name string
	seesTarget  bool
}

func (c *checker) column(ref *pgq.ColumnRef) {
	// Tables become subqueries, which have no schema.
	if len(ref.Fields) == 3 {
		ref.Fields = ref.Fields[1:]
	}
	parts := namesOf(ref.Fields)
	switch len(parts) {
	case 1:
		c.refs = append(c.refs, reference{"", parts[0], c.seesTarget})
	case 2:
		c.refs = append(c.refs, reference{parts[0], parts[1], c.seesTarget})
	default:
		c.refuse("the name %q has too many parts", dotted(parts...))
	}
}

// checkReferences runs once every alias is known. What is read comes from subqueries that have
// only the open columns, so only the row being written needs more than its names checked.
func (c *checker) checkReferences() {
	for _, ref := range c.refs {
		known := c.aliases[ref.table]
		restricted := ref.seesTarget && c.plan.Write.Target.Restricted
		switch {
		case ref.table != "" && known == nil:
			c.refuse("there is no table %q in the statement", ref.table)
		case ref.table != "" && ref.name != "" && !known.has(ref.name), systemColumns[ref.name] && ref.seesTarget:
			c.refuse("there is no column %q", dotted(ref.table, ref.name))
		case !restricted:
		case ref.table != "" && ref.name == "" && known.exact:
			c.refuse("%s.* is allowed only by itself, in RETURNING", ref.table)
		case ref.table == "" && ref.name != "" && !slices.Contains(c.plan.Write.Target.Open, ref.name):
			c.refuse("there is no column %q in %q; if it is another table's, name that table", ref.name, c.plan.Write.Target.Name)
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
		case len(parts) == 2 && c.aliases[parts[0]] != nil:
			all := c.aliases[parts[0]].columns
			columns = append(columns, all[len(all)-1]...)
		default:
			columns = append(columns, sources...)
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

// renamed applies a list of aliases to the first columns.
func renamed(columns []string, aliases []*pgq.Node) []string {
	return append(namesOf(aliases), columns[min(len(aliases), len(columns)):]...)
}
