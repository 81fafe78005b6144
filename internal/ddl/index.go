package ddl

import (
	"context"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// largeTable is the size in bytes past which building an index would hold up
// writes for longer than a request takes.
const largeTable = 4 << 20

func (s *subject) indexes(ctx context.Context, tx *gorm.DB) error {
	if s.table.Primary() == nil {
		s.change(s.model.Key.Name, "ADD "+primaryKeySQL(s.model)).refusal = "the table has no primary key, and some rows share a value"
	}
	wanted := slices.Clone(indexesOf(s.model))
	for _, have := range s.table.Indexes {
		same := func(x modelbase.Index) bool { return x.Name == have.Name }
		// A uniqueness that the model gave up, or that must now skip deleted rows.
		ours := have.Unique && have.Name == names.Index(s.model.Table, s.model.WithoutTenant(have.Columns), true)
		if ours && !s.onlyAdd && (!slices.ContainsFunc(wanted, same) || have.Whole && s.model.DeletedAt != nil) {
			// One that is made again must not be missing while the files run.
			s.add("", "DROP INDEX "+sqltext.Ident(s.model.Schema, have.Name)).Early = s.needed() && !slices.ContainsFunc(wanted, same)
		} else {
			wanted = slices.DeleteFunc(wanted, same)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	large, err := s.large(ctx, tx)
	for _, index := range wanted {
		c := s.add(append(slices.Clip(index.Columns), "")[0], indexSQL(s.model, index))
		c.refusal = "some rows hold values too long to index"
		switch {
		case index.Unique:
			s.forbidDuplicates(c, index)
			c.Early = s.Pending.Mentions(s.model.Table, "on conflict") && !slices.ContainsFunc(index.Columns, s.defined) &&
				!slices.ContainsFunc(s.table.Indexes, func(x Index) bool { return x.Name == index.Name }) &&
				!slices.ContainsFunc(index.Columns, func(name string) bool { return s.Pending.Rewrites(s.model.Table, name) })
		case large:
			c.postpone()
		}
	}
	return err
}

// large reports whether to postpone a new index.
func (s *subject) large(ctx context.Context, tx *gorm.DB) (large bool, err error) {
	if s.Live && s.table != nil && s.table.Kind != Partitioned {
		err = pg.QueryRow(ctx, tx, `SELECT pg_relation_size(to_regclass($1)) > $2`, []any{tableSQL(s.model), largeTable}, &large)
	}
	return large, err
}

// postpone makes a CREATE INDEX Deferred.
func (c *Change) postpone() {
	c.Deferred, c.Statements[0] = true, strings.Replace(c.Statements[0], "INDEX", "INDEX CONCURRENTLY", 1)
}

func (s *subject) forbidDuplicates(c *Change, index modelbase.Index) {
	c.refusal = "it is now unique, but some rows hold the same value, or one too long to index"
	rows, groups := " WHERE true", []string{"()"}
	if s.model.DeletedAt != nil && s.table.deletedAt() != "" {
		rows += " AND " + sqltext.Ident(s.model.DeletedAt.Name) + " IS NULL"
	}
	for _, name := range withTenant(s.model.Tenant, index.Columns...) {
		switch {
		case s.defined(name):
			return
		case s.table.Column(name) != nil:
			rows, groups = rows+" AND "+sqltext.Ident(name)+" IS NOT NULL", append(groups, sqltext.Ident(name))
		case s.model.Column(name).Default.Kind != modelbase.DefaultLiteral:
			return // its new values will be null, or all different
		}
	}
	s.forbid(c, c.refusal, rows+" GROUP BY "+strings.Join(groups, ", ")+" HAVING count(*) > 1", index.Columns...)
}
