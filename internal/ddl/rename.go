package ddl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// inspectRenamed is InspectSchema, once the kernel's keys and indexes have followed any
// table or column that a migration renamed. They are found by names made from those.
func (l Layout) inspectRenamed(ctx context.Context, tx *gorm.DB) (Tables, error) {
	tables, err := InspectSchema(ctx, tx, l.Schema)
	if err != nil {
		return nil, err
	}
	// By way of a spare name, since two may have changed places.
	var away, back []string
	for _, table := range tables.Sorted() {
		taken := map[string]bool{}
		rename := func(alter, from, to string) {
			if from != to && !taken[to] {
				spare := sqltext.Ident(names.Index(from, nil, false))
				away, back = append(away, fmt.Sprintf(alter, sqltext.Ident(from), spare)), append(back, fmt.Sprintf(alter, spare, sqltext.Ident(to)))
			}
			taken[to] = true
		}
		escape := strings.NewReplacer("%", "%%").Replace
		for _, index := range table.Indexes {
			if names.IsObject(index.Name) {
				rename("ALTER INDEX "+escape(sqltext.Ident(l.Schema))+".%s RENAME TO %s", index.Name, table.nameOf(index))
			}
		}
		for _, key := range table.ForeignKeys {
			if names.IsObject(key.Name) {
				rename("ALTER TABLE "+escape(sqltext.Ident(l.Schema, table.Name))+" RENAME CONSTRAINT %s TO %s",
					key.Name, names.ForeignKey(table.Name, key.Columns[len(key.Columns)-1]))
			}
		}
	}
	if len(away) == 0 {
		return tables, nil
	}
	if err := pg.ExecAll(ctx, tx, append(away, back...)); err != nil {
		return nil, err
	}
	return InspectSchema(ctx, tx, l.Schema)
}

// nameOf undoes what indexSQL adds to an index's columns.
func (t *Table) nameOf(index Index) string {
	columns := slices.DeleteFunc(slices.Clone(index.Columns), func(name string) bool { return name == t.Tenant })
	switch whole := names.Index(t.Name, columns, index.Unique); {
	case index.Primary:
		return names.PrimaryKey(t.Name)
	case index.Unique, index.Name == whole, len(columns) < 2, t.Key() == nil || columns[len(columns)-1] != t.Key().Name:
		return whole
	default:
		return names.Index(t.Name, columns[:len(columns)-1], false)
	}
}
