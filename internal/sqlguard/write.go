package sqlguard

import (
	"cmp"
	"slices"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// writing is a write under way.
type writing struct {
	*checker
	*registry.Relation
	// as is the name of the row, and written the table as the caller named it.
	as      string
	written *pgq.RangeVar
}

// open returns nil for a table that cannot be written.
func (c *checker) open(kind string, name *pgq.RangeVar) *writing {
	relation := c.use(kind, name)
	if relation == nil {
		return nil
	} else if !relation.Writable {
		c.refuse("the table %q is read-only to addons", name.Relname)
		return nil
	}
	w := &writing{checker: c, Relation: relation, as: cmp.Or(name.Alias.GetAliasname(), name.Relname), written: name}
	c.plan.Write = &Write{Target: relation}
	c.enter()
	w.declareRow(w.as)
	return w
}

func (w *writing) declareRow(name string) { w.declare(name, named{w.Open, w.Relation, true}) }

func (w *writing) table() *pgq.RangeVar { return tableNamed(w.Relation, w.as) }

func (c *checker) update(update *pgq.UpdateStmt) {
	w := c.open(manifest.DBWrite, update.Relation)
	if w == nil {
		return
	}
	defer c.with(update.WithClause)()
	c.seesTarget = true
	c.from(update.FromClause, 1)
	c.children(update, "relation", "with_clause", "from_clause", "returning_list")
	update.Relation, update.TargetList = w.table(), w.assign(update.TargetList, func(string) *pgq.Node { return callOf("now") })
	update.WhereClause, update.ReturningList = c.visible(w.Relation, w.as, true, update.WhereClause), w.returning(update.ReturningList, true)
}

// assign checks a SET, and adds the time of the change.
func (w *writing) assign(assignments []*pgq.Node, now func(column string) *pgq.Node) []*pgq.Node {
	shape, stamped := w.Shape, false
	for _, item := range assignments {
		name := item.GetResTarget().Name
		if w.set(name); name == w.Tenant || slices.Contains(w.Primary(), name) || isNamed(shape.CreatedAt, name) {
			w.refuse("the column %q cannot be changed", name)
		}
		stamped = stamped || isNamed(shape.UpdatedAt, name)
	}
	if shape.UpdatedAt == nil || stamped {
		return assignments
	}
	return append(assignments, target(shape.UpdatedAt.Name, now(shape.UpdatedAt.Name)))
}

func isNamed(column *modelbase.Column, name string) bool { return column != nil && column.Name == name }

func (w *writing) set(column string) {
	if !slices.Contains(w.Open, column) && column != w.Tenant {
		w.refuse("there is no column %q in %q", column, w.Name)
	}
	if write := w.plan.Write; !slices.Contains(write.Columns, column) {
		write.Columns = append(write.Columns, column)
	}
}

func (c *checker) delete(node *pgq.Node, remove *pgq.DeleteStmt) {
	relation := c.Resolve(remove.Relation.Schemaname, remove.Relation.Relname)
	soft, kind := relation != nil && relation.Shape.DeletedAt != nil && !c.Hard, manifest.DBDelete
	if soft {
		kind = manifest.DBWrite
	}
	w := c.open(kind, remove.Relation)
	if w == nil {
		return
	}
	defer c.with(remove.WithClause)()
	c.seesTarget = true
	c.from(remove.UsingClause, 1)
	c.children(remove, "relation", "with_clause", "using_clause", "returning_list")
	remove.Relation, remove.WhereClause = w.table(), c.visible(w.Relation, w.as, soft, remove.WhereClause)
	if remove.ReturningList = w.returning(remove.ReturningList, true); !soft {
		return
	}
	marks := []*pgq.Node{target(w.Shape.DeletedAt.Name, callOf("now"))}
	if w.Shape.UpdatedAt != nil {
		marks = append(marks, target(w.Shape.UpdatedAt.Name, callOf("now")))
	}
	node.Node = &pgq.Node_UpdateStmt{UpdateStmt: &pgq.UpdateStmt{
		WithClause: remove.WithClause, Relation: remove.Relation, TargetList: marks,
		FromClause: remove.UsingClause, WhereClause: remove.WhereClause, ReturningList: remove.ReturningList,
	}}
}

// returning checks the list, and adds what Write promises. Rows that were there before are read.
func (w *writing) returning(items []*pgq.Node, existing bool) (list []*pgq.Node) {
	write := w.plan.Write
	if write.Returns = len(items) > 0; write.Returns && existing {
		w.use(manifest.DBRead, w.written)
	}
	for _, item := range items {
		ref := namesOf(item.GetResTarget().Val.GetColumnRef().GetFields())
		if w.Restricted && (slices.Equal(ref, []string{""}) || slices.Equal(ref, []string{w.as, ""})) {
			list = append(list, columnTargets(w.as, w.Open)...)
			continue
		}
		w.walk(item)
		list = append(list, item)
	}
	for _, key := range w.ForeignKeys {
		if w.isUnguarded(key) && slices.ContainsFunc(key.Columns, func(name string) bool { return slices.Contains(write.Columns, name) }) {
			write.References, write.Referring = append(write.References, key), append(write.Referring, key.Columns...)
		}
	}
	return slices.Concat(list, columnTargets(w.as, w.Primary()), columnTargets(w.as, write.Referring))
}

// isUnguarded is for a host's foreign keys. The kernel guards those of addons' tables itself.
func (w *writing) isUnguarded(key ddl.ForeignKey) bool {
	i := slices.Index(key.Columns, w.Tenant)
	return w.Addon == modelbase.HostAddon && key.TargetTenant != "" && (i < 0 || key.Targets[i] != key.TargetTenant)
}
