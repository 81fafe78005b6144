package sqlguard

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	pgq "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const (
	catalogue = "pg_catalog"
	maxParams = 32767
)

// children walks m's fields, except those that the caller sees to.
func (c *checker) children(m proto.Message, except ...protoreflect.Name) {
	eachChild(m, func(field protoreflect.Name, child proto.Message) {
		if !slices.Contains(except, field) {
			c.walk(child)
		}
	})
}

// walk checks an expression. A table's name is no known kind of node here, so it can pass only
// where it is rewritten.
func (c *checker) walk(m proto.Message) {
	switch n := m.(type) {
	case *pgq.SubLink:
		c.count(&c.subqueries, 1, c.Limits.SQLSubqueries, "subqueries")
		c.operator(n.OperName)
	case *pgq.SelectStmt:
		c.query(n)
		return
	case *pgq.ColumnRef:
		c.column(n)
	case *pgq.FuncCall:
		c.function(n)
	case *pgq.TypeName:
		if name := builtIn(n.Names); !types[name] || n.Setof || n.PctType {
			c.refuse("the type %q is not allowed", dotted(namesOf(n.Names)...))
		}
	case *pgq.A_Expr:
		if n.Kind < pgq.A_Expr_Kind_AEXPR_BETWEEN {
			c.operator(n.Name)
		}
	case *pgq.SortBy:
		c.operator(n.UseOp)
	case *pgq.A_Indirection:
		// To PostgreSQL, (x).f is a call of any function f.
		if slices.ContainsFunc(n.Indirection, func(step *pgq.Node) bool { return step.GetAIndices() == nil }) {
			c.refuse("taking a field of an expression is not allowed")
		}
	case *pgq.A_Const:
		c.plan.Volatile = c.plan.Volatile || moments[strings.ToLower(strings.TrimSpace(n.GetSval().GetSval()))]
	case *pgq.ParamRef:
		if c.plan.Params = max(c.plan.Params, int(n.Number)); n.Number < 1 || n.Number > maxParams {
			c.refuse("parameters go from $1 to $%d", maxParams)
		}
	case *pgq.SQLValueFunction:
		if c.plan.Volatile = true; n.Op > pgq.SQLValueFunctionOp_SVFOP_LOCALTIMESTAMP_N {
			c.refuse("asking for the role, the schema or the database is not allowed")
		}
	default:
		if kind := string(m.ProtoReflect().Descriptor().Name()); !plainNodes[kind] {
			c.refuse("%s is not allowed", cmp.Or(constructs[kind], "the construct "+kind))
			return
		}
	}
	c.children(m)
}

// builtIn returns the name of something that is, or may be, PostgreSQL's own, or else "".
func builtIn(qualified []*pgq.Node) string {
	switch parts := namesOf(qualified); {
	case len(parts) == 1:
		return parts[0]
	case len(parts) == 2 && parts[0] == catalogue:
		return parts[1]
	default:
		return ""
	}
}

// function also names the schema, so that no namesake on the search path can stand in.
func (c *checker) function(call *pgq.FuncCall) {
	name := builtIn(call.Funcname)
	if !functions[name] && !volatileFunctions[name] && !plainSources[name] && !jsonSources[name] {
		c.refuse("the function %q is not allowed", dotted(namesOf(call.Funcname)...))
		return
	}
	c.plan.Volatile = c.plan.Volatile || volatileFunctions[name]
	c.boundWork(name, call.Args)
	// Of several arrays, unnest is syntax, and means the built-in one.
	if name != "unnest" || len(call.Args) < 2 {
		call.Funcname = nameNodes(catalogue, name)
	}
}

var wideField = regexp.MustCompile(`%[-$\d]*(?:\*|\d{4})`)

// boundWork is for the functions in which an argument multiplies the work, and which PostgreSQL
// cannot interrupt at the time limit.
func (c *checker) boundWork(function string, args []*pgq.Node) {
	const longestSet, widest = 100, 1000
	if len(args) < 2 {
		return
	}
	first, second := args[0].GetAConst(), args[1].GetAConst()
	switch function {
	case "translate", "btrim", "ltrim", "rtrim":
		if second.GetSval() == nil || len(second.GetSval().Sval) > longestSet {
			c.refuse("the characters for %s must be a literal of at most %d bytes", function, longestSet)
		}
	case "lpad", "rpad":
		if second.GetIval() == nil || second.GetIval().Ival > widest {
			c.refuse("the length for %s must be a literal of at most %d", function, widest)
		}
	case "format":
		if first.GetSval() == nil || wideField.MatchString(first.GetSval().Sval) {
			c.refuse("the text for format must be a literal, with widths under %d", widest)
		}
	}
}

func (c *checker) operator(name []*pgq.Node) {
	if parts := namesOf(name); len(parts) > 1 || len(parts) == 1 && !operators[parts[0]] {
		c.refuse("the operator %q is not allowed", dotted(parts...))
	}
}
