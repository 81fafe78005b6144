package plan

import (
	"cmp"
	"math"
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
	conditions := &builder{Source: s}
	if err := conditions.write(" FROM ", s.name, " t").whereVisible().narrow(q); err != nil {
		return page, err
	}
	from := conditions.sql.String()
	page.Count = pg.Statement{SQL: "SELECT count(*)" + from, Args: conditions.args}

	b := s.build()
	b.args, b.tenant = append(b.args, conditions.args...), conditions.tenant
	// With a parameter for LIMIT, PostgreSQL would plan the statement anew each time.
	b.write("SELECT ").record().write(from, " ORDER BY ", order, " LIMIT ", strconv.Itoa(page.Size))
	if page.Number > 1 {
		b.write(" OFFSET ", b.param(int64(page.Number-1)*int64(page.Size)))
	}
	page.Rows = b.statement()
	return page, nil
}

func (s *Source) clamp(size, fallback int) int {
	return min(cmp.Or(size, fallback), s.Limits.PerPage)
}

func (t *Table) order(sortBy, order string) (string, error) {
	column, direction := cmp.Or(t.CreatedAt, t.Key), " DESC"
	if sortBy != "" {
		var err error
		if column, err = t.lookup("sortBy", sortBy); err != nil {
			return "", err
		}
		direction = " ASC"
	}
	switch strings.ToLower(order) {
	case "":
	case "asc":
		direction = " ASC"
	case "desc":
		direction = " DESC"
	default:
		return "", modelbase.Errorf(modelbase.CodeBadRequest, "order must be asc or desc")
	}
	byKey := t.comparable(t.Key) + direction
	for _, part := range t.keyParts[1:] {
		byKey += ", " + t.comparable(part) + direction
	}
	switch {
	case column == t.Key && column.NotNull:
		return byKey, nil
	case column.NotNull:
		// Saying NULLS LAST here would keep an index from being read backwards.
		return t.comparable(column) + direction + ", " + byKey, nil
	default:
		return t.comparable(column) + direction + " NULLS LAST, " + byKey, nil
	}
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
