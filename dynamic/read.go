package dynamic

import (
	"context"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// list appends a page as a JSON array.
func (c *call) list(ctx context.Context, dst []byte, query modelbase.Query) (_ []byte, meta modelbase.PageMeta, err error) {
	if err := c.includeTrashed(ctx, query.Trashed); err != nil {
		return dst, meta, err
	}
	if err := c.pick(query); err != nil {
		return dst, meta, err
	}
	expansions, err := c.expansions(ctx, query.Expand)
	if err != nil {
		return dst, meta, err
	}
	if err := c.shortlist(ctx, query.SearchColumns, strings.TrimSpace(query.Search)); err != nil {
		return dst, meta, err
	}
	page, err := c.List(query)
	if err != nil {
		return dst, meta, err
	}
	start := len(dst)
	if dst, meta, err = c.readPage(ctx, dst, page, query); err != nil || len(expansions) == 0 {
		return dst, meta, err
	}
	dst, err = c.expand(ctx, dst[:start], slices.Clone(dst[start:]), expansions)
	return dst, meta, err
}

// shortlist lets an index narrow the search that follows.
func (c *call) shortlist(ctx context.Context, columns []string, words ...string) error {
	if statement, ok := c.Shortlist(columns, words...); ok && c.service.k.DB.Searches() {
		return c.run(ctx, statement)
	}
	return nil
}

// pick keeps a reference that is expanded, whether or not fields names it.
func (c *call) pick(query modelbase.Query) error {
	if len(query.Fields) == 0 {
		return nil
	}
	return c.Pick("fields", slices.Concat(query.Fields, query.Expand))
}

func (c *call) readPage(ctx context.Context, dst []byte, page plan.Page, query modelbase.Query) (_ []byte, _ modelbase.PageMeta, err error) {
	var total int64
	var rows int
	var cursor string
	dst = append(dst, '[')
	page.Rows.Read = func(row pg.Row) (err error) {
		if rows++; rows > page.Size {
			return nil
		} else if rows > 1 {
			dst = append(dst, ',')
		}
		if dst = c.AppendRecord(dst, row); rows == page.Size && page.Cursor != nil {
			cursor, err = page.Cursor.After(row)
		}
		return err
	}
	if query.NoCount || page.Whole {
		err = c.run(ctx, page.Rows)
		total = int64(rows)
	} else {
		page.Count.Read = func(row pg.Row) error { return row.Scan(&total) }
		err = c.run(ctx, page.Count, page.Rows)
	}
	if sent := pg.ServerError(err); sent != nil && page.Cursor != nil && *query.Cursor != "" &&
		(strings.HasPrefix(sent.Code, pg.ClassDataException) || sent.Code == pg.TooComplex) {
		err = plan.ErrCursor
	}
	meta := page.Meta(total, query)
	if rows > page.Size {
		meta.NextCursor = cursor
	}
	return append(dst, ']'), meta, err
}

// includeTrashed brings in deleted rows, among those that the user may both read and delete.
func (c *call) includeTrashed(ctx context.Context, trashed modelbase.Trashed) error {
	if trashed == "" {
		return nil
	} else if trashed != modelbase.TrashedWith && trashed != modelbase.TrashedOnly {
		return modelbase.Errorf(modelbase.CodeBadRequest, "trashed must be only or with")
	}
	rules, err := c.service.k.Gate.Permit(ctx, c.user, c.entry, permission.ActionDelete)
	if err != nil {
		return err
	}
	c.Trashed, c.Reach = trashed, c.Reach.And(c.reach(c.entry.Table, rules))
	return c.checkTrash()
}

func (c *call) checkTrash() error {
	if c.DeletedAt == nil {
		return modelbase.Errorf(modelbase.CodeBadRequest, "%q keeps no deleted records", c.entry.Served)
	}
	return nil
}

// show appends one record under a query's Fields, Expand and Trashed, and returns its entity tag.
func (c *call) show(ctx context.Context, dst []byte, key string, query modelbase.Query) (_ []byte, tag string, err error) {
	if err := c.includeTrashed(ctx, query.Trashed); err != nil {
		return dst, "", err
	}
	expansions, err := c.expansions(ctx, query.Expand)
	if err != nil {
		return dst, "", err
	}
	start := len(dst)
	if dst, err = c.get(ctx, dst, key); err != nil {
		return dst, "", err
	}
	if tag = c.Tag(dst[start:]); len(query.Fields)+len(expansions) == 0 {
		return dst, tag, nil
	}
	if err := c.pick(query); err != nil {
		return dst, "", err
	}
	page, err := c.Project([]byte{'['}, c.Table, dst[start:])
	if err == nil {
		page, err = c.expand(ctx, nil, append(page, ']'), expansions)
	}
	if err != nil {
		return dst, "", err
	}
	return append(dst[:start], page[1:len(page)-1]...), tag, nil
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
