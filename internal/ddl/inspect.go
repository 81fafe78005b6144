// Package ddl makes the database match a model: its table, indexes, foreign
// keys, policies and grants. Each step reads the catalogue first, and takes no
// lock on a table that is already right.
package ddl

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Table is a table as the catalogue describes it.
type Table struct {
	Schema, Name, Comment string
	Columns               []Column
	Indexes               []Index
	ForeignKeys           []ForeignKey
}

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
}

// Index is an index of a Table. Columns leaves out expressions.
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
}

// columnNames gives the names behind an array of column numbers, in order.
func columnNames(table, numbers string) string {
	return `(SELECT json_agg(a.attname ORDER BY k.n) FROM unnest(` + numbers + `) WITH ORDINALITY k(attnum, n)
		JOIN pg_attribute a ON a.attrelid = ` + table + ` AND a.attnum = k.attnum)`
}

var inspectSQL = `SELECT json_build_object('Schema', n.nspname, 'Name', c.relname, 'Comment', obj_description(c.oid, 'pg_class'),
	'Columns', (SELECT json_agg(json_build_object('Name', a.attname, 'Type', format_type(a.atttypid, a.atttypmod),
			'NotNull', a.attnotnull, 'Default', pg_get_expr(d.adbin, d.adrelid), 'Identity', a.attidentity <> '',
			'Generated', a.attgenerated <> '' OR a.attidentity = 'a', 'Comment', col_description(c.oid, a.attnum)) ORDER BY a.attnum)
		FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
		WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
	'Indexes', (SELECT json_agg(json_build_object('Name', x.relname, 'Unique', i.indisunique, 'Primary', i.indisprimary,
			'Whole', i.indpred IS NULL AND i.indexprs IS NULL,
			'Columns', ` + columnNames("c.oid", "(i.indkey::int2[])[0:i.indnkeyatts - 1]") + `) ORDER BY x.relname)
		FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid WHERE i.indrelid = c.oid),
	'ForeignKeys', (SELECT json_agg(json_build_object('Name', f.conname, 'Schema', tn.nspname, 'Table', t.relname,
			'Columns', ` + columnNames("c.oid", "f.conkey") + `, 'Targets', ` + columnNames("t.oid", "f.confkey") + `) ORDER BY f.conname)
		FROM pg_constraint f JOIN pg_class t ON t.oid = f.confrelid JOIN pg_namespace tn ON tn.oid = t.relnamespace
		WHERE f.conrelid = c.oid AND f.contype = 'f'))::text
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.oid = to_regclass($1) AND c.relkind IN ('r', 'p')`

// ErrNoTable is what Inspect returns for a name that is not a table's.
var ErrNoTable = errors.New("no such table")

// Inspect describes a table. An empty schema means the search path.
func Inspect(ctx context.Context, db *gorm.DB, schema, name string) (*Table, error) {
	qualified := sqltext.Ident(name)
	if schema != "" {
		qualified = sqltext.Ident(schema, name)
	}
	var doc []byte
	if err := pg.QueryRow(ctx, db, inspectSQL, []any{qualified}, &doc); errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNoTable
	} else if err != nil {
		return nil, err
	}
	var table Table
	return &table, json.Unmarshal(doc, &table)
}

// Column returns the column of that name, or nil.
func (t *Table) Column(name string) *Column {
	if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return &t.Columns[i]
	}
	return nil
}

// Tenant names the tenant column, or is empty.
func (t *Table) Tenant() string {
	return names.FindTenant(func(name string) bool { return t.Column(name) != nil })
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
	own := slices.DeleteFunc(slices.Clone(t.Primary()), func(name string) bool { return name == t.Tenant() })
	if len(own) != 1 {
		return nil
	}
	return t.Column(own[0])
}

// literalDefault matches a constant as pg_get_expr writes it.
var literalDefault = regexp.MustCompile(`^(?:'((?:[^']|'')*)'::[a-z ]+|([\d.]+|true|false))$`)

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
	return &modelbase.Ref{Schema: t.Schema, Table: t.Name, Constraint: constraint, Key: key, Tenant: t.Tenant(), DeletedAt: t.deletedAt()}
}

// UniqueOn reports whether a foreign key may point at exactly these columns.
func (t *Table) UniqueOn(columns []string) bool {
	return slices.ContainsFunc(t.Indexes, func(x Index) bool {
		return x.Unique && x.Whole && slices.Equal(slices.Sorted(slices.Values(x.Columns)), slices.Sorted(slices.Values(columns)))
	})
}
