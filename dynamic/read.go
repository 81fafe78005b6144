package dynamic

import (
	"context"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// list appends a page as a JSON array.
func (c *call) list(ctx context.Context, dst []byte, query modelbase.Query) ([]byte, modelbase.PageMeta, error) {
	page, err := c.List(query)
	if err != nil {
		return dst, modelbase.PageMeta{}, err
	}
	var total int64
	dst = append(dst, '[')
	first := len(dst)
	page.Rows.Read = func(row pg.Row) error {
		if len(dst) > first {
			dst = append(dst, ',')
		}
		dst = c.AppendRecord(dst, row)
		return nil
	}
	if query.NoCount {
		err = c.run(ctx, page.Rows)
	} else {
		page.Count.Read = func(row pg.Row) error { return row.Scan(&total) }
		err = c.run(ctx, page.Count, page.Rows)
	}
	return append(dst, ']'), page.Meta(total, query), err
}

// get appends one record.
func (c *call) get(ctx context.Context, dst []byte, key string) ([]byte, error) {
	return c.one(dst, c.Get(key), func(statement pg.Statement) error { return c.run(ctx, statement) })
}

// one appends the record that a statement returns, or reports that there is none.
func (c *call) one(dst []byte, statement pg.Statement, run func(pg.Statement) error) ([]byte, error) {
	before := len(dst)
	statement.Read = func(row pg.Row) error {
		if len(dst) == before { // nothing keeps a view's key unique
			dst = c.AppendRecord(dst, row)
		}
		return nil
	}
	if err := run(statement); err != nil {
		return dst[:before], err
	}
	if len(dst) == before {
		return dst, c.notFound()
	}
	return dst, nil
}
