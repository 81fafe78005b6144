package sqlguard

import (
	"math"
	"slices"
	"strings"
	"testing"

	pgq "github.com/pganalyze/pg_query_go/v6"
	"github.com/stretchr/testify/require"
	pgquery "github.com/wasilibs/go-pgquery"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

func relationOf(schema, name string, open ...string) *registry.Relation {
	table := &ddl.Table{Schema: schema, Name: name, Kind: "r", Tenant: "org", Columns: []ddl.Column{
		{Name: "id", Type: "uuid", NotNull: true}, {Name: "org", Type: "uuid", NotNull: true}, {Name: "a", Type: "text"}, {Name: "secret", Type: "text"},
		{Name: "updated_at", Type: "timestamp with time zone"}, {Name: "deleted_at", Type: "timestamp with time zone"},
	}, Indexes: []ddl.Index{{Columns: []string{"org", "id"}, Unique: true, Primary: true, Whole: true}, {Columns: []string{"org", "a"}, Unique: true}}}
	return &registry.Relation{Table: table, Shape: table.Model(), Open: open, Restricted: len(open) < len(table.Columns), Writable: true}
}

// FuzzCheck reads what the guard lets through with a walker of its own. Each table must be one
// that the plan declares, kept to the tenant, and each function, type and operator an allowed one.
func FuzzCheck(f *testing.F) {
	for _, sql := range []string{
		`SELECT t.id, count(*) FILTER (WHERE u.a LIKE $1), max(t.a::int) OVER () FROM t LEFT JOIN public.u USING (id) GROUP BY t.id ORDER BY 1 LIMIT 5`,
		`WITH t AS (SELECT * FROM u) SELECT (SELECT a FROM own.t), x FROM t, LATERAL unnest(ARRAY[1, 2]) x WHERE a IN ('b', 'c') OR a IS NULL`,
		`SELECT CASE WHEN a BETWEEN 'a' AND 'b' THEN trim(a) END, extract(year FROM now()), '{}'::jsonb -> 'k', (ARRAY[1])[1] FROM t /* c */`,
		`INSERT INTO t (a) VALUES ($1), (DEFAULT) ON CONFLICT (a) DO UPDATE SET a = excluded.a WHERE t.a > '' OR true RETURNING *`,
		`INSERT INTO u (a) SELECT DISTINCT a FROM t RETURNING u.*`,
		`UPDATE u x SET a = t.a FROM t WHERE t.id = x.id OR EXISTS (SELECT FROM u) RETURNING x.a`,
		`DELETE FROM t USING u WHERE NOT u.a = ANY ($2)`,
		`SELECT lower(a), version() FROM t`, `SELECT 't'::regclass`, `SELECT 1 OPERATOR(public.+) 1`, `SELECT * FROM pg_class`, `SELECT 1; SELECT 2`,
		`SELECT * FROM t UNION TABLE u FOR UPDATE`, `UPDATE u SET a = secret`,
	} {
		f.Add(sql, strings.HasPrefix(sql, "SELECT"))
	}
	relations := []*registry.Relation{relationOf("own", "t", "id", "org", "a", "secret", "updated_at", "deleted_at"), relationOf("public", "u", "id", "a")}
	resolve := func(schema, name string) *registry.Relation {
		for _, r := range relations {
			if r.Name == name && (schema == "" || schema == r.Schema) {
				return r
			}
		}
		return nil
	}
	limits := modelbase.Limits{}.WithDefaults()
	// The parser compiles itself on first use, which is too slow for one input.
	_, err := pgquery.Parse("")
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, sql string, hard bool) {
		plan, err := Check(Request{SQL: sql, Hard: hard, Limits: &limits, Resolve: resolve})
		if err != nil {
			var refused *modelbase.Error
			require.ErrorAs(t, err, &refused)
			require.NoError(t, refused.Cause, "the parser faulted")
			return
		}
		tree, err := pgquery.Parse(plan.SQL)
		require.NoError(t, err)
		require.Len(t, tree.Stmts, 1)
		require.Equal(t, plan.Operation == Select, plan.Write == nil)
		audit(t, plan, tree)

		// A second pass would add a second tenant to a write, and finds the tenant closed in u.
		if plan.Operation != Select || slices.ContainsFunc(plan.Uses, func(use Use) bool { return use.Relation.Restricted }) {
			return
		}
		roomy := limits
		roomy.SQLSubqueries, roomy.SQLBytes = math.MaxInt32, math.MaxInt32
		again, err := Check(Request{SQL: plan.SQL, Limits: &roomy, Resolve: resolve})
		if err != nil {
			require.Regexp(t, "past the limit|parameters go", err.Error(), plan.SQL)
			return
		}
		require.Equal(t, len(plan.Uses) > 0, len(again.Uses) > 0)
		require.Equal(t, plan.Volatile, again.Volatile)
	})
}

func audit(t *testing.T, plan *Plan, tree *pgq.ParseResult) {
	tables, kept := 0, 0
	keep := func(name *pgq.RangeVar, where *pgq.Node) {
		if name.GetSchemaname() != "" && keepsToTenant(plan, name, where) {
			kept++
		}
	}
	eachNode(t, tree, func(node proto.Message) {
		switch n := node.(type) {
		case *pgq.RangeVar:
			if n.Schemaname == "" {
				require.Regexp(t, `^metacore_with_\d+$`, n.Relname, plan.SQL)
				return
			}
			tables++
			require.True(t, slices.ContainsFunc(plan.Uses, func(use Use) bool { return use.Relation.Schema == n.Schemaname && use.Relation.Name == n.Relname }), plan.SQL)
		case *pgq.SelectStmt:
			require.True(t, n.IntoClause == nil && n.LockingClause == nil, plan.SQL)
			if len(n.FromClause) == 1 {
				keep(n.FromClause[0].GetRangeVar(), n.WhereClause)
			}
		case *pgq.UpdateStmt:
			keep(n.Relation, n.WhereClause)
		case *pgq.DeleteStmt:
			keep(n.Relation, n.WhereClause)
		case *pgq.InsertStmt:
			given := slices.ContainsFunc(n.Cols, func(column *pgq.Node) bool { return column.GetResTarget().Name == "org" })
			if given && (!plan.Write.Upsert || keepsToTenant(plan, n.Relation, n.OnConflictClause.WhereClause)) {
				kept++
			}
		default:
			require.True(t, isAllowed(plan, node), "%v in %s", node, plan.SQL)
		}
	})
	require.Equal(t, tables, kept, "a table is not kept to the tenant in %s", plan.SQL)
}

func isAllowed(plan *Plan, node proto.Message) bool {
	switch n := node.(type) {
	case *pgq.FuncCall:
		name, qualified := strings.CutPrefix(strings.Join(namesOf(n.Funcname), "."), "pg_catalog.")
		return (qualified || name == "unnest") && (functions[name] || plainSources[name] || jsonSources[name] || volatileFunctions[name] && (plan.Volatile || plan.Write != nil))
	case *pgq.TypeName:
		return types[strings.TrimPrefix(strings.Join(namesOf(n.Names), "."), "pg_catalog.")]
	case *pgq.A_Expr:
		name := strings.Join(namesOf(n.Name), ".")
		return operators[name] || strings.Contains(name, "BETWEEN")
	case *pgq.ParamRef:
		return n.Number >= 1 && (int(n.Number) <= plan.Params || plan.TakesTenant && int(n.Number) == plan.Params+1)
	default:
		return !strings.HasSuffix(string(node.ProtoReflect().Descriptor().Name()), "Stmt") || node.ProtoReflect().Descriptor().Name() == "RawStmt"
	}
}

// keepsToTenant reports whether a condition starts with "row.org = $tenant AND".
func keepsToTenant(plan *Plan, row *pgq.RangeVar, where *pgq.Node) bool {
	if all := where.GetBoolExpr(); all.GetBoolop() == pgq.BoolExprType_AND_EXPR {
		where = all.Args[0]
	}
	test := where.GetAExpr()
	return slices.Equal(namesOf(test.GetName()), []string{"="}) &&
		slices.Equal(namesOf(test.GetLexpr().GetColumnRef().GetFields()), []string{row.GetAlias().GetAliasname(), "org"}) &&
		int(test.GetRexpr().GetTypeCast().GetArg().GetParamRef().GetNumber()) == plan.Params+1
}

func eachNode(t *testing.T, tree proto.Message, visit func(proto.Message)) {
	require.NoError(t, protorange.Range(tree.ProtoReflect(), func(path protopath.Values) error {
		if message, ok := path.Index(-1).Value.Interface().(protoreflect.Message); ok {
			visit(message.Interface())
		}
		return nil
	}))
}
