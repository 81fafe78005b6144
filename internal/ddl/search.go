package ddl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// searchedColumns gives the columns of a table that a whole, valid index has under metacore_searched,
// whoever made it, or null.
func searchedColumns(table string) string {
	return `(SELECT json_agg(DISTINCT a.attname) FROM pg_index i, generate_series(1, i.indnkeyatts) k, pg_get_indexdef(i.indexrelid, k, false) definition, pg_attribute a
		WHERE i.indrelid = ` + table + `.oid AND i.indexprs IS NOT NULL AND i.indpred IS NULL AND i.indisvalid AND a.attrelid = i.indrelid AND a.attnum > 0
			AND definition IN (format('metacore_searched(%I)', a.attname), format('public.metacore_searched(%I)', a.attname)))`
}

// Trigrams returns pg_trgm's operator class, or "" where requests could not use an index of it.
func Trigrams(ctx context.Context, tx *gorm.DB, db *pg.DB) (string, error) {
	if !db.Searches() {
		return "", nil
	}
	classes, err := pg.Column[string](ctx, tx, `SELECT extnamespace::regnamespace || '.gin_trgm_ops' FROM pg_extension WHERE extname = 'pg_trgm'`)
	return strings.Join(classes, ""), err
}

// maxIndexColumns is PostgreSQL's limit.
const maxIndexColumns = 32

// indexable returns the model's searched columns, unless one index cannot hold them all.
func indexable(model *modelbase.Model) (columns []string) {
	for _, column := range model.SearchColumns() {
		// The text of other kinds may depend on a session's settings.
		if kind := column.Type.Kind; kind != coltype.Text && kind != coltype.Int && kind != coltype.UUID || len(columns) == maxIndexColumns {
			return nil
		}
		columns = append(columns, column.Name)
	}
	return columns
}

// dropSearchIndex drops the index if it is of other columns, or before one of them changes. That
// would build it again under the table's lock, even where the rows stay as they are.
func (s *subject) dropSearchIndex() {
	wanted := names.SearchIndex(s.model.Table, indexable(s.model))
	defined := slices.ContainsFunc(s.table.Searched, s.defined)
	widened := slices.IndexFunc(s.Changes, func(c Change) bool {
		return c.retypes && c.model == s.model && slices.Contains(s.table.Searched, c.column)
	})
	table := *s.table
	table.Indexes = slices.DeleteFunc(slices.Clone(table.Indexes), func(have Index) bool {
		if !names.IsSearchIndex(have.Name) || have.Name == wanted && !defined && widened < 0 {
			return false
		}
		drop := Change{Statements: []string{"DROP INDEX " + sqltext.Ident(s.model.Schema, have.Name)}, Early: s.needed(), model: s.model}
		s.Changes = slices.Insert(s.Changes, max(widened, 0), drop)
		return true
	})
	s.table = &table
}

// searchIndex waits for the pending files, which may fill the table or change its columns.
func (s *subject) searchIndex(ctx context.Context, tx *gorm.DB) error {
	if s.table != nil && !s.onlyAdd {
		s.dropSearchIndex()
	}
	columns := indexable(s.model)
	name := names.SearchIndex(s.model.Table, columns)
	if s.Trigrams == "" || len(columns) == 0 || s.table != nil && slices.ContainsFunc(s.table.Indexes, func(x Index) bool { return x.Name == name }) {
		return nil
	}
	for i, column := range columns {
		columns[i] = "public.metacore_searched(" + sqltext.Ident(column) + ") " + s.Trigrams
	}
	c := s.add("", fmt.Sprintf("CREATE INDEX %s ON %s USING gin (%s)", sqltext.Ident(name), tableSQL(s.model), strings.Join(columns, ", ")))
	large, err := s.large(ctx, tx)
	if large {
		c.postpone()
	}
	return err
}
