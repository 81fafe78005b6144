package sqlguard

import (
	"slices"
	"strings"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/registry"
)

// These make nodes exactly as the parser would, since render compares the two.

// namesOf gives "" for a star.
func namesOf(nodes []*pgq.Node) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.GetString_().GetSval()
	}
	return names
}

func nameNodes(names ...string) []*pgq.Node {
	nodes := make([]*pgq.Node, len(names))
	for i, name := range names {
		nodes[i] = pgq.MakeStrNode(name)
	}
	return nodes
}

func dotted(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ".")
}

func newSelect() *pgq.SelectStmt {
	return &pgq.SelectStmt{Op: pgq.SetOperation_SETOP_NONE, LimitOption: pgq.LimitOption_LIMIT_OPTION_DEFAULT}
}

func subquery(query *pgq.SelectStmt, as *pgq.Alias) *pgq.Node {
	return &pgq.Node{Node: &pgq.Node_RangeSubselect{RangeSubselect: &pgq.RangeSubselect{Subquery: &pgq.Node{Node: &pgq.Node_SelectStmt{SelectStmt: query}}, Alias: as}}}
}

func tableNamed(relation *registry.Relation, as string) *pgq.RangeVar {
	return &pgq.RangeVar{Schemaname: relation.Schema, Relname: relation.Name, Inh: true, Relpersistence: "p", Alias: &pgq.Alias{Aliasname: as}}
}

func columnNode(table, column string) *pgq.Node {
	return pgq.MakeColumnRefNode(nameNodes(table, column), 0)
}

// target is an item of a select list, or with a name one of a SET or of an INSERT's columns.
func target(name string, value *pgq.Node) *pgq.Node {
	return &pgq.Node{Node: &pgq.Node_ResTarget{ResTarget: &pgq.ResTarget{Name: name, Val: value}}}
}

func columnTargets(table string, columns []string) []*pgq.Node {
	targets := make([]*pgq.Node, len(columns))
	for i, column := range columns {
		targets[i] = target("", columnNode(table, column))
	}
	return targets
}

func callOf(name string) *pgq.Node {
	return pgq.MakeFuncCallNode(nameNodes(catalogue, name), nil, 0)
}

func castTo(name string, value *pgq.Node) *pgq.Node {
	return &pgq.Node{Node: &pgq.Node_TypeCast{TypeCast: &pgq.TypeCast{Arg: value, TypeName: &pgq.TypeName{Names: nameNodes(catalogue, name), Typemod: -1}}}}
}

func isNull(value *pgq.Node) *pgq.Node {
	return &pgq.Node{Node: &pgq.Node_NullTest{NullTest: &pgq.NullTest{Arg: value, Nulltesttype: pgq.NullTestType_IS_NULL}}}
}

func allOf(conditions []*pgq.Node) *pgq.Node {
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	default:
		return pgq.MakeBoolExprNode(pgq.BoolExprType_AND_EXPR, conditions, 0)
	}
}
