package ddl

import (
	"regexp"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Table is a table or a view as the catalogue describes it. Its JSON is stored,
// so fields may be added and never renamed.
type Table struct {
	Schema, Name, Comment string
	Kind                  Kind
	// Tenant names the tenant column, and Policed the one that the policy has so far.
	Tenant, Policed string
	Columns         []Column
	Indexes         []Index
	ForeignKeys     []ForeignKey
	// Searched names the columns that an index can search.
	Searched []string
	// Guards are the kernel's triggers that add the tenant to a foreign key.
	Guards []string
	// Invoker means that a view obeys the policies of whoever reads it.
	Invoker bool
	// Reads is what a view selects from.
	Reads []Name
}

// Name is a table's, with its schema.
type Name struct{ Schema, Table string }

func (n Name) String() string { return n.Schema + "." + n.Table }

// Kind is PostgreSQL's relkind.
type Kind string

// The kinds that differ from a plain table.
const (
	Partitioned  Kind = "p"
	View         Kind = "v"
	Materialized Kind = "m"
	Foreign      Kind = "f"
)

// IsTable reports whether it stores rows that a policy can cover.
func (t *Table) IsTable() bool { return t.Kind != View && t.Kind != Materialized && t.Kind != Foreign }

// Column is a column of a Table.
type Column struct {
	Name, Type string
	NotNull    bool
	// Default is the expression, if there is one.
	Default string
	// Identity columns are numbered by the database.
	Identity bool
	// Generated columns refuse any value.
	Generated bool
	Comment   string
	// Labels are the values of an enum type.
	Labels []string
}

// Index is a valid index of a Table. Columns leaves out expressions.
type Index struct {
	Name    string
	Columns []string
	Unique  bool
	Primary bool
	// Whole indexes have neither a predicate nor an expression.
	Whole bool
}

// ForeignKey is a foreign key of a Table.
type ForeignKey struct {
	Name          string
	Columns       []string
	Schema, Table string
	Targets       []string
	// TargetTenant names that table's tenant column. ToKey means that Targets are its primary key.
	TargetTenant string
	ToKey        bool
	// OnDelete is spelt as in modelbase.Ref, and Timing as in a constraint.
	OnDelete, Timing string
}

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return &t.Columns[i]
	}
	return nil
}

// deletedAt names the column of soft deletes, or is empty.
func (t *Table) deletedAt() string {
	if c := t.Column(names.DeletedAt); c != nil && coltype.FromSQL(c.Type).Kind == coltype.Timestamp {
		return c.Name
	}
	return ""
}

// Primary returns the columns of the primary key.
func (t *Table) Primary() []string {
	if i := slices.IndexFunc(t.Indexes, func(x Index) bool { return x.Primary }); i >= 0 {
		return t.Indexes[i].Columns
	}
	return nil
}

// Key returns the one column that the primary key has beside the tenant, or nil.
func (t *Table) Key() *Column {
	own := slices.DeleteFunc(slices.Clone(t.Primary()), func(name string) bool { return name == t.Tenant })
	if len(own) != 1 {
		return nil
	}
	return t.Column(own[0])
}

// literalDefault matches a constant as pg_get_expr writes it.
var literalDefault = regexp.MustCompile(`^(?:'((?:[^']|'')*)'::[\w ."]+|([\d.]+|true|false))$`)

// Serial reports whether the database numbers the column.
func (c *Column) Serial() bool { return c.Identity || strings.HasPrefix(c.Default, "nextval(") }

// ParseDefault classifies the column's default.
func (c *Column) ParseDefault() modelbase.Default {
	switch {
	case c.Default == "" && !c.Identity:
		return modelbase.Default{}
	case c.Default == "gen_random_uuid()":
		return modelbase.Default{Kind: modelbase.DefaultRandomUUID}
	}
	if match := literalDefault.FindStringSubmatch(c.Default); match != nil {
		if value, problem := coltype.FromSQL(c.Type).Parse(strings.ReplaceAll(match[1], "''", "'") + match[2]); problem == nil {
			return modelbase.Default{Kind: modelbase.DefaultLiteral, Value: value}
		}
	}
	return modelbase.Default{Kind: modelbase.DefaultOpaque}
}

// AsTarget describes the table to a foreign key that points at its column key.
func (t *Table) AsTarget(key, constraint string) *modelbase.Ref {
	return &modelbase.Ref{Schema: t.Schema, Table: t.Name, Constraint: constraint, Key: key, Tenant: t.Tenant, DeletedAt: t.deletedAt()}
}

// UniqueOn reports whether a foreign key may point at exactly these columns.
func (t *Table) UniqueOn(columns []string) bool {
	return slices.ContainsFunc(t.Indexes, func(x Index) bool {
		return x.Unique && x.Whole && slices.Equal(slices.Sorted(slices.Values(x.Columns)), slices.Sorted(slices.Values(columns)))
	})
}
