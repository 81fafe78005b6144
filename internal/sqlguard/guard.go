// Package sqlguard decides on an addon's SQL, and rewrites what it allows so that it keeps to one
// tenant's live rows. It works on PostgreSQL's own parse tree, refuses whatever it does not know,
// and does no I/O.
package sqlguard

import (
	"cmp"
	"slices"

	pgq "github.com/pganalyze/pg_query_go/v6"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// Request is a statement to decide on.
type Request struct {
	SQL string
	// Hard makes a DELETE remove rows that it would only mark.
	Hard   bool
	Limits *modelbase.Limits
	// Resolve returns nil for a name that is closed to the addon. The schema may be empty.
	Resolve func(schema, name string) *registry.Relation
}

// Operation is the kind of a statement, as it was written.
type Operation string

// The operations.
const (
	Select Operation = "SELECT"
	Insert Operation = "INSERT"
	Update Operation = "UPDATE"
	Delete Operation = "DELETE"
)

// Plan is a statement that may run, given the capabilities in Uses. It is immutable.
type Plan struct {
	Operation Operation
	// Redacted is the statement as it was written, without its literals and comments.
	Redacted string
	// Bytes is about how much text came with it.
	Bytes int
	Uses  []Use

	// SQL takes the caller's Params arguments, and then, if TakesTenant, the tenant.
	SQL         string
	Params      int
	TakesTenant bool
	// Volatile means that the same rows may give another result.
	Volatile bool

	// Write is nil for a SELECT.
	Write *Write
}

// Use is a capability that a statement needs, on a table with the name that it gave.
type Use struct {
	Kind         string
	Schema, Name string
	Relation     *registry.Relation
}

// Write describes a change. After what the caller asked for, its SQL returns the columns of the
// primary key, and then Referring.
type Write struct {
	Target *registry.Relation
	// Columns are those that the caller set.
	Columns []string
	// References are the foreign keys that were set, and that would accept another tenant's row.
	References []ddl.ForeignKey
	Referring  []string
	// Returns means that the caller asked for rows.
	Returns bool
	Upsert  bool
}

// Check returns the plan, or modelbase.ErrBadRequest or ErrTooLarge. With an error, the plan has
// only what was learnt for the audit log.
func Check(request Request) (*Plan, error) {
	c := &checker{Request: request, plan: &Plan{Bytes: 2 * len(request.SQL)}, mentioned: map[string]bool{}}
	tree, err := c.parse()
	if err != nil {
		return c.plan, err
	}
	if c.statement(tree.Stmts[0].Stmt); c.err != nil {
		return c.plan, c.err
	}
	for _, ref := range c.tenantRefs {
		ref.Number, c.plan.TakesTenant = int32(c.plan.Params+1), true
	}
	c.plan.SQL, err = render(tree)
	return c.plan, err
}

// Current reports whether each name still means the table that the plan was made for.
func (p *Plan) Current(resolve func(schema, name string) *registry.Relation) bool {
	return !slices.ContainsFunc(p.Uses, func(use Use) bool { return resolve(use.Schema, use.Name) != use.Relation })
}

// checker walks one statement. It keeps the first refusal, and goes on harmlessly.
type checker struct {
	Request
	plan *Plan
	err  error

	joins, subqueries int
	tenantRefs        []*pgq.ParamRef
	// ctes are those in scope, the innermost last.
	ctes  []cte
	scope *scope
	// mentioned has the names of the columns met so far, and "" for a star.
	mentioned map[string]bool
	// seesTarget is set where the row that is being written is in scope.
	seesTarget bool
}

func (c *checker) refuse(format string, args ...any) {
	c.err = cmp.Or[error](c.err, refusal(format, args...))
}

func refusal(format string, args ...any) error {
	return modelbase.Errorf(modelbase.CodeBadRequest, "statement refused: "+format, args...)
}

func (c *checker) count(counter *int, n, limit int, what string) {
	if *counter += n; *counter > limit {
		c.err = cmp.Or[error](c.err, modelbase.Errorf(modelbase.CodeTooLarge, "the statement is past the limit of %d %s", limit, what))
	}
}

func (c *checker) statement(node *pgq.Node) {
	switch n := node.Node.(type) {
	case *pgq.Node_SelectStmt:
		c.plan.Operation = Select
		c.query(n.SelectStmt)
		capRows(n.SelectStmt, c.Limits.SQLRows+1)
	case *pgq.Node_InsertStmt:
		c.plan.Operation = Insert
		c.insert(n.InsertStmt)
	case *pgq.Node_UpdateStmt:
		c.plan.Operation = Update
		c.update(n.UpdateStmt)
	case *pgq.Node_DeleteStmt:
		c.plan.Operation = Delete
		c.delete(node, n.DeleteStmt)
	default:
		c.refuse("only SELECT, INSERT, UPDATE and DELETE are allowed")
	}
}

// use resolves a table's name, or refuses it. What is closed and what does not exist look alike.
func (c *checker) use(kind string, name *pgq.RangeVar) *registry.Relation {
	relation := c.Resolve(name.Schemaname, name.Relname)
	if relation == nil || name.Catalogname != "" {
		c.refuse("there is no table %q that is open to the addon", dotted(name.Catalogname, name.Schemaname, name.Relname))
		return nil
	}
	if use := (Use{kind, name.Schemaname, name.Relname, relation}); !slices.Contains(c.plan.Uses, use) {
		c.plan.Uses = append(c.plan.Uses, use)
	}
	return relation
}
