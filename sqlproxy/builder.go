package sqlproxy

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/metacore/metacore/modelbase"
)

// Builder makes a statement, which goes through the same checks as any other. Each method returns
// a copy, and a fault is reported by the one that runs it.
type Builder struct {
	db    *DB
	query query
	err   error
}

// Table starts a statement on "table" or "schema.table".
func (db *DB) Table(name string) Builder { return Builder{db: db, query: query{Table: name}} }

// Select adds columns, such as "name", "chats.id", "chats.*" or "chats.id as chat". Default: all.
func (b Builder) Select(columns ...string) Builder {
	b.query.Select = slices.Concat(b.query.Select, columns)
	return b
}

// Join adds an inner join, on a comparison of two columns.
func (b Builder) Join(table, left, operator, right string) Builder {
	b.query.Joins = append(slices.Clip(b.query.Joins), join{table, left, operator, right, false})
	return b
}

// LeftJoin is Join that keeps the rows with no match.
func (b Builder) LeftJoin(table, left, operator, right string) Builder {
	b.query.Joins = append(slices.Clip(b.query.Joins), join{table, left, operator, right, true})
	return b
}

// Where adds a condition that rows must meet. The operator is =, !=, <>, <, <=, >, >=, like, ilike,
// not like, not ilike, or with a slice in or not in. With nil, = and != test for null.
func (b Builder) Where(column, operator string, value any) Builder {
	encoded := b.encode(column, value)
	b.query.Where = append(slices.Clip(b.query.Where), condition{column, operator, encoded})
	return b
}

// WhereEq is Where with =.
func (b Builder) WhereEq(column string, value any) Builder { return b.Where(column, "=", value) }

// OrderBy adds a column to sort by, "asc" or "desc".
func (b Builder) OrderBy(column, direction string) Builder {
	b.query.OrderBy = append(slices.Clip(b.query.OrderBy), order{column, direction})
	return b
}

// Limit bounds the rows.
func (b Builder) Limit(rows int) Builder {
	b.query.Limit = &rows
	return b
}

// Offset skips rows.
func (b Builder) Offset(rows int) Builder {
	b.query.Offset = &rows
	return b
}

// Get runs the SELECT.
func (b Builder) Get(ctx context.Context) (*Result, error) { return b.run(ctx) }

// Insert adds a row, and returns it, or the columns given to Select.
func (b Builder) Insert(ctx context.Context, values map[string]any) (map[string]any, error) {
	b.query.Insert = b.encodeAll(values)
	result, err := b.run(ctx)
	if err != nil || len(result.Rows) == 0 { // a trigger may drop it
		return nil, err
	}
	return result.Rows[0], nil
}

// Update sets columns of the rows that meet the conditions. Its result has the columns given to Select.
func (b Builder) Update(ctx context.Context, values map[string]any) (*Result, error) {
	b.query.Update = b.encodeAll(values)
	return b.run(ctx)
}

// Delete deletes the rows that meet the conditions, as DB.Exec does.
func (b Builder) Delete(ctx context.Context) (*Result, error) {
	b.query.Delete = true
	return b.run(ctx)
}

// HardDelete deletes them as DB.ExecHard does.
func (b Builder) HardDelete(ctx context.Context) (*Result, error) {
	b.query.Hard = true
	return b.Delete(ctx)
}

func (b *Builder) encode(column string, value any) json.RawMessage {
	encoded, err := encode(value)
	if err != nil {
		b.err = modelbase.Errorf(modelbase.CodeBadRequest, "the value for %q %v", column, err)
	}
	return encoded
}

func (b *Builder) encodeAll(values map[string]any) map[string]json.RawMessage {
	encoded := make(map[string]json.RawMessage, len(values))
	for column, value := range values {
		encoded[column] = b.encode(column, value)
	}
	return encoded
}

func (b Builder) run(ctx context.Context) (*Result, error) {
	s, err := b.query.statement()
	if err := cmp.Or(b.err, err); err != nil {
		return nil, err
	}
	found, err := b.db.run(ctx, s)
	if err != nil {
		return nil, err
	}
	return found.native(), nil
}
