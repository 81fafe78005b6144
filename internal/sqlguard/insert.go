package sqlguard

import (
	"slices"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func (c *checker) insert(insert *pgq.InsertStmt) {
	w := c.open(manifest.DBWrite, insert.Relation)
	if w == nil {
		return
	}
	defer c.with(insert.WithClause)()
	switch {
	case insert.Override != pgq.OverridingKind_OVERRIDING_NOT_SET:
		c.refuse("OVERRIDING is not allowed")
	case len(insert.Cols) == 0 && insert.SelectStmt != nil:
		c.refuse("an INSERT must name its columns")
	}
	c.children(insert, "relation", "with_clause", "on_conflict_clause", "returning_list")
	for _, item := range insert.Cols {
		w.give(item.GetResTarget().Name)
	}
	w.supply(insert)
	c.seesTarget = true
	if insert.OnConflictClause != nil {
		w.onConflict(insert.OnConflictClause)
	}
	insert.Relation, insert.ReturningList = w.table(), w.returning(insert.ReturningList, c.plan.Write.Upsert)
}

func (w *writing) give(name string) {
	w.set(name)
	column := w.Column(name)
	// Such a key is unique across tenants, or comes from a sequence that they share.
	shared := column != nil && slices.Contains(w.Primary(), name) &&
		(column.Serial() || column.Default != "" && w.Tenant != "" && !slices.Contains(w.Primary(), w.Tenant))
	if shared || name == w.Tenant || isNamed(w.Shape.CreatedAt, name) {
		w.refuse("the column %q is filled in for the addon; leave it out", name)
	}
}

// supply adds the tenant, and a key and timestamps that have no default.
func (w *writing) supply(insert *pgq.InsertStmt) {
	if rows := insert.SelectStmt.GetSelectStmt(); len(rows.GetDistinctClause()) > 0 {
		// A new key would make every row distinct.
		outer := newSelect()
		outer.TargetList = []*pgq.Node{target("", pgq.MakeColumnRefNode([]*pgq.Node{pgq.MakeAStarNode()}, 0))}
		outer.FromClause = []*pgq.Node{subquery(rows, &pgq.Alias{Aliasname: "metacore_row"})}
		insert.SelectStmt = &pgq.Node{Node: &pgq.Node_SelectStmt{SelectStmt: outer}}
	}
	add := func(column string, value func() *pgq.Node) {
		if insert.SelectStmt == nil { // DEFAULT VALUES
			insert.SelectStmt = &pgq.Node{Node: &pgq.Node_SelectStmt{SelectStmt: newSelect()}}
		}
		rows := insert.SelectStmt.GetSelectStmt()
		if insert.Cols = append(insert.Cols, target(column, nil)); len(rows.ValuesLists) == 0 {
			rows.TargetList = append(rows.TargetList, target("", value()))
		}
		for _, row := range rows.ValuesLists {
			row.GetList().Items = append(row.GetList().Items, value())
		}
	}
	lacks := func(column *modelbase.Column) bool {
		return column != nil && column.Name != w.Tenant && column.Default.Kind == modelbase.DefaultNone && !slices.Contains(w.plan.Write.Columns, column.Name)
	}
	if w.Tenant != "" {
		add(w.Tenant, w.tenant)
	}
	if key := w.Shape.Key; lacks(key) && key.Type.Kind == coltype.UUID && w.Shape.KeyParts == nil {
		add(key.Name, func() *pgq.Node { return callOf("gen_random_uuid") })
	}
	for _, stamp := range []*modelbase.Column{w.Shape.CreatedAt, w.Shape.UpdatedAt} {
		if lacks(stamp) {
			add(stamp.Name, func() *pgq.Node { return callOf("now") })
		}
	}
}

func (w *writing) onConflict(clause *pgq.OnConflictClause) {
	if clause.Infer != nil {
		w.arbiter(clause.Infer)
	}
	if clause.Action != pgq.OnConflictAction_ONCONFLICT_UPDATE {
		return
	}
	w.plan.Write.Upsert = true
	w.declareRow("excluded")
	w.children(clause, "infer")
	// The row that was to go in has the time already, and Citus takes no now() here.
	clause.TargetList = w.assign(clause.TargetList, func(column string) *pgq.Node { return columnNode("excluded", column) })
	clause.WhereClause = w.visible(w.Relation, w.as, true, clause.WhereClause)
}

// arbiter completes the columns of ON CONFLICT to the unique index that the kernel made of them,
// which starts with the tenant and skips deleted rows.
func (w *writing) arbiter(infer *pgq.InferClause) {
	var columns []string
	for _, item := range infer.IndexElems {
		element := item.GetIndexElem()
		if columns = append(columns, element.Name); len(element.Collation)+len(element.Opclass) > 0 || element.Name != w.Tenant && !slices.Contains(w.Open, element.Name) {
			w.refuse("ON CONFLICT takes only names of the table's columns")
		}
	}
	w.children(infer, "index_elems")
	if w.Tenant != "" && !slices.Contains(columns, w.Tenant) {
		columns, infer.IndexElems = append(columns, w.Tenant), append(infer.IndexElems, &pgq.Node{Node: &pgq.Node_IndexElem{IndexElem: &pgq.IndexElem{
			Name: w.Tenant, Ordering: pgq.SortByDir_SORTBY_DEFAULT, NullsOrdering: pgq.SortByNulls_SORTBY_NULLS_DEFAULT,
		}}})
	}
	slices.Sort(columns)
	if infer.Conname != "" || slices.Contains(columns, "") ||
		!slices.ContainsFunc(w.Indexes, func(x ddl.Index) bool {
			return x.Unique && slices.Equal(slices.Sorted(slices.Values(x.Columns)), columns)
		}) {
		w.refuse("ON CONFLICT must name the columns of a unique index that has the tenant")
	}
	if deleted := w.Shape.DeletedAt; deleted != nil && infer.WhereClause == nil {
		infer.WhereClause = isNull(columnNode(w.as, deleted.Name))
	}
}
