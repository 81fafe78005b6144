package sqlguard

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/manifest"
)

// cte is a WITH query. It runs under a name of ours, so a mistake about its scope could never
// leave a name to mean a real table.
type cte struct {
	written, own string
	columns      []string
}

// query checks and rewrites a SELECT or VALUES, and returns the names of its columns.
func (c *checker) query(query *pgq.SelectStmt) []string {
	if query.Op != pgq.SetOperation_SETOP_NONE {
		c.refuse("UNION, INTERSECT and EXCEPT are not allowed")
		return nil
	}
	defer c.with(query.WithClause)()
	defer c.enter()()
	sources := c.from(query.FromClause, 0)
	c.scope.settled = true
	c.children(query, "with_clause", "from_clause")
	c.completeGroups(query)
	return c.outputs(query, sources)
}

// with brings the queries into scope, until leave is called.
func (c *checker) with(clause *pgq.WithClause) (leave func()) {
	outer := len(c.ctes)
	if clause.GetRecursive() {
		c.refuse("WITH RECURSIVE is not allowed")
	}
	for _, item := range clause.GetCtes() {
		expr := item.GetCommonTableExpr()
		c.count(&c.subqueries, 1, c.Limits.SQLSubqueries, "subqueries")
		own := "metacore_with_" + strconv.Itoa(c.subqueries)
		if expr.Ctequery.GetSelectStmt() == nil {
			c.refuse("WITH may hold only SELECT")
			break
		}
		c.children(expr, "ctequery")
		columns := renamed(c.query(expr.Ctequery.GetSelectStmt()), expr.Aliascolnames)
		c.ctes, expr.Ctename = append(c.ctes, cte{expr.Ctename, own, columns}), own
	}
	return func() { c.ctes = c.ctes[:outer] }
}

// from takes the items that follow others, if there are any, and returns all their columns.
func (c *checker) from(items []*pgq.Node, others int) (columns []string) {
	c.count(&c.joins, max(len(items)+others-1, 0), c.Limits.SQLJoins, "joins")
	for _, item := range items {
		columns = append(columns, c.source(item)...)
	}
	return columns
}

func (c *checker) source(item *pgq.Node) []string {
	if c.err != nil {
		return nil
	}
	switch n := item.Node.(type) {
	case *pgq.Node_RangeVar:
		return c.table(item, n.RangeVar)
	case *pgq.Node_JoinExpr:
		columns := c.from([]*pgq.Node{n.JoinExpr.Larg, n.JoinExpr.Rarg}, 0)
		c.children(n.JoinExpr, "larg", "rarg")
		return columns
	case *pgq.Node_RangeSubselect:
		c.count(&c.subqueries, 1, c.Limits.SQLSubqueries, "subqueries")
		as := n.RangeSubselect.Alias
		columns := renamed(c.query(n.RangeSubselect.Subquery.GetSelectStmt()), as.GetColnames())
		c.declare(as.GetAliasname(), named{columns: columns})
		return columns
	case *pgq.Node_RangeFunction:
		return c.functionSource(n.RangeFunction)
	default:
		c.walk(item)
		c.refuse("FROM may hold only tables, joins, subqueries and functions")
		return nil
	}
}

// table puts a subquery of the tenant's live rows and the open columns in a table's place.
func (c *checker) table(item *pgq.Node, name *pgq.RangeVar) []string {
	as := cmp.Or(name.Alias, &pgq.Alias{Aliasname: name.Relname})
	var table named
	if with, ok := c.cteNamed(name); ok {
		name.Relname, name.Alias, table.columns = with.own, as, with.columns
	} else if relation := c.use(manifest.DBRead, name); relation != nil {
		const inner = "metacore_row"
		rows := newSelect()
		rows.FromClause = []*pgq.Node{{Node: &pgq.Node_RangeVar{RangeVar: tableNamed(relation, inner)}}}
		rows.TargetList, rows.WhereClause = columnTargets(inner, relation.Open), c.visible(relation, inner, true, nil)
		item.Node = subquery(rows, as).Node
		table = named{columns: relation.Open, relation: relation}
	}
	if len(as.Colnames) > 0 {
		table = named{columns: namesOf(as.Colnames)}
	}
	c.declare(as.Aliasname, table)
	return table.columns
}

func (c *checker) cteNamed(name *pgq.RangeVar) (cte, bool) {
	for _, with := range slices.Backward(c.ctes) {
		if name.Schemaname == "" && name.Relname == with.written {
			return with, true
		}
	}
	return cte{}, false
}

// visible is the condition that a row is the tenant's, and live if that is asked, and meets also.
// It is nil if there is nothing to ask.
func (c *checker) visible(relation *registry.Relation, as string, live bool, also *pgq.Node) *pgq.Node {
	var conditions []*pgq.Node
	if relation.Tenant != "" {
		conditions = append(conditions, pgq.MakeAExprNode(pgq.A_Expr_Kind_AEXPR_OP, nameNodes("="), columnNode(as, relation.Tenant), c.tenant(), 0))
	}
	if deleted := relation.Shape.DeletedAt; deleted != nil && live {
		conditions = append(conditions, isNull(columnNode(as, deleted.Name)))
	}
	if also != nil {
		conditions = append(conditions, also)
	}
	return allOf(conditions)
}

// tenant is the parameter that holds the tenant. It is numbered once the caller's are known.
func (c *checker) tenant() *pgq.Node {
	ref := &pgq.ParamRef{}
	c.tenantRefs = append(c.tenantRefs, ref)
	return castTo("uuid", &pgq.Node{Node: &pgq.Node_ParamRef{ParamRef: ref}})
}

func (c *checker) functionSource(source *pgq.RangeFunction) []string {
	call := source.Functions[0].GetList().GetItems()[0].GetFuncCall()
	name := builtIn(call.GetFuncname())
	if call != nil {
		c.walk(call)
	}
	if source.IsRowsfrom || !plainSources[name] && !jsonSources[name] {
		c.refuse("that function is not allowed in FROM")
		return nil
	}
	as := cmp.Or(source.Alias.GetAliasname(), name)
	columns := namesOf(source.Alias.GetColnames())
	for _, item := range source.Coldeflist {
		columns = append(columns, item.GetColumnDef().Colname)
		c.children(item.GetColumnDef())
	}
	if len(columns) == 0 && jsonSources[name] {
		columns = []string{"key", "value"}
	} else if len(columns) == 0 {
		columns = []string{as}
	}
	if source.Ordinality {
		columns = append(columns, "ordinality")
	}
	c.declare(as, named{columns: columns})
	return columns
}

// capRows keeps PostgreSQL from making more rows than will be read. LEAST passes over a null.
func capRows(query *pgq.SelectStmt, most int) {
	limit := castTo("int8", pgq.MakeAConstIntNode(int64(min(most, math.MaxInt32)), 0))
	if query.LimitCount == nil {
		query.LimitCount, query.LimitOption = limit, pgq.LimitOption_LIMIT_OPTION_COUNT
	} else {
		query.LimitCount = &pgq.Node{Node: &pgq.Node_MinMaxExpr{MinMaxExpr: &pgq.MinMaxExpr{Op: pgq.MinMaxOp_IS_LEAST, Args: []*pgq.Node{query.LimitCount, limit}}}}
	}
}
