package plan

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

const defaultPerPage = 20

// Get reads one record by its canonical key.
func (s *Source) Get(key string) pg.Statement {
	return s.build().write("SELECT ").record().write(" FROM ", s.name, " t").whereKey(key).statement()
}

// Lock is Get, and keeps other writers from the row until the transaction ends.
func (s *Source) Lock(key string) pg.Statement {
	statement := s.Get(key)
	statement.SQL += " FOR NO KEY UPDATE OF t"
	return statement
}

// Page is a planned list.
type Page struct {
	Rows, Count  pg.Statement
	Number, Size int
	// Whole is set if no row can be off the page, so that Count need not run.
	Whole bool
	// Cursor is set for a page that goes by one. Rows then has a row more than Size, unless it is the last.
	Cursor *Cursor
}

// Meta places the page among all the rows, unless the query asked for no count.
func (p Page) Meta(total int64, q modelbase.Query) modelbase.PageMeta {
	meta := modelbase.PageMeta{Page: p.Number, PerPage: p.Size}
	if !q.NoCount {
		meta.Total, meta.LastPage = total, max((total+int64(p.Size)-1)/int64(p.Size), 1)
	}
	return meta
}

// List plans one page and the count of all.
func (s *Source) List(q modelbase.Query) (Page, error) {
	if q.Page < 0 || q.PerPage < 0 {
		return Page{}, modelbase.Errorf(modelbase.CodeBadRequest, "page and per_page must be 1 or more")
	}
	page := Page{Number: min(cmp.Or(q.Page, 1), math.MaxInt32), Size: s.clamp(q.PerPage, defaultPerPage)}
	order, err := s.order(q.SortBy, q.Order)
	if err != nil {
		return page, err
	}
	first := page.Number == 1 && (q.Cursor == nil || *q.Cursor == "")
	page.Whole = first && s.shortlist != nil && strings.Count(*s.shortlist, ",") < page.Size
	conditions := s.build()
	if err := conditions.write(" FROM ", s.name, " t").whereVisible().narrow(q); err != nil {
		return page, err
	}
	from := conditions.sql.String()
	page.Count = pg.Statement{SQL: "SELECT count(*)" + from, Args: slices.Clip(conditions.args)}

	b := s.build()
	b.args, b.tenant = append(b.args, conditions.args...), conditions.tenant
	var start []*string
	limit, offset := page.Size, int64(page.Number-1)*int64(page.Size)
	if b.write("SELECT ").record(); q.Cursor != nil {
		if page.Number > 1 {
			return page, modelbase.Errorf(modelbase.CodeBadRequest, "page cannot go with cursor")
		}
		if page.Cursor, start, err = b.seek(order, *q.Cursor); err != nil {
			return page, err
		}
		limit++
	}
	b.rowsFrom(from, order, start, offset, limit)
	// With a parameter for LIMIT, PostgreSQL would plan the statement anew each time.
	if b.write(" ORDER BY ", s.orderBy(order), " LIMIT ", strconv.Itoa(limit)); offset > 0 {
		b.write(" OFFSET ", b.param(offset))
	}
	page.Rows = b.statement()
	return page, nil
}

// All plans every row of a query, with those columns and no labels.
func (s *Source) All(q modelbase.Query, columns []*modelbase.Column) (pg.Statement, error) {
	order, err := s.order(q.SortBy, q.Order)
	if err != nil {
		return pg.Statement{}, err
	}
	b, separator := s.build(), "SELECT "
	for _, column := range columns {
		b.write(separator, column.Type.Select(s.column(column)))
		separator = ", "
	}
	err = b.write(" FROM ", s.name, " t").whereVisible().narrow(q)
	return b.write(" ORDER BY ", s.orderBy(order)).statement(), err
}

// Among plans the records that hold one of the values in a column.
func (s *Source) Among(name string, values []string) (pg.Statement, error) {
	column, err := s.lookup("expand", name)
	if err != nil {
		return pg.Statement{}, err
	}
	b := s.build().write("SELECT ").record().write(" FROM ", s.name, " t").whereVisible()
	condition, err := b.among(column, values)
	return b.write(" AND ", condition).statement(), err
}

// Matching plans the records, two at most, that hold all the values, and locks them.
func (s *Source) Matching(values []Value) pg.Statement {
	b := s.build().write("SELECT ").record().write(" FROM ", s.name, " t").whereVisible()
	return b.write(" AND ", b.within(&Reach{[][]Value{values}}, "t"), " LIMIT 2 FOR NO KEY UPDATE OF t").statement()
}

func (s *Source) clamp(size, fallback int) int {
	return min(cmp.Or(size, fallback), s.Limits.PerPage)
}

// comparable spells a column in a type that has = and <.
func (t *Table) comparable(c *modelbase.Column) string {
	switch c.Type.Kind {
	case coltype.JSON:
		return t.column(c) + "::jsonb"
	case coltype.Other:
		return t.column(c) + "::text"
	default:
		return t.column(c)
	}
}

// comparisonCast lets a value that a narrow column cannot hold match no row.
func comparisonCast(c *modelbase.Column) string {
	if c.Type.Kind == coltype.Int {
		return "::bigint"
	}
	return ""
}
