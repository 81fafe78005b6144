package ddl

import (
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// recall takes a table that the kernel made for the previous model of one that left
// the manifest and has come back.
func (d *differ) recall() {
	for _, model := range d.Models {
		if table := d.Served[model.Table]; table != nil && table.Comment == Managed && byTable(d.Previous, model.Table) == nil {
			d.Previous = append(slices.Clip(d.Previous), table.Model())
		}
	}
}

// abandon deals with the tables and columns that were made early for a version that
// then failed, so that a corrected manifest is not held to them. No request has seen
// them. What a migration has used, or holds data, stays, and counts as previously declared.
func (d *differ) abandon(ctx context.Context, tx *gorm.DB) error {
	for _, model := range d.Abandoned {
		s := subject{differ: d, model: model, was: byTable(d.Previous, model.Table), table: d.tables[model.Table]}
		switch {
		case s.table == nil || !s.table.IsTable():
		case d.Served[model.Table] != nil:
			if err := s.abandonColumns(ctx, tx); err != nil {
				return err
			}
		case s.table.Comment == Managed:
			filled, err := exists(ctx, tx, "SELECT 1 FROM "+tableSQL(model))
			if err != nil {
				return err
			}
			if filled || d.Ran.Mentions(model.Table) {
				d.Previous = append(slices.Clip(d.Previous), model)
				continue
			}
			s.add("", "DROP TABLE "+tableSQL(model)).Early = true
			delete(d.tables, model.Table)
		}
	}
	return nil
}

func (s *subject) abandonColumns(ctx context.Context, tx *gorm.DB) error {
	if s.was == nil {
		return nil
	}
	table, was := *s.table, *s.was
	for _, column := range s.model.Columns {
		if table.Column(column.Name) == nil || s.Served[table.Name].Column(column.Name) != nil {
			continue
		}
		// The operator may have filled it by hand.
		filled, err := exists(ctx, tx, fmt.Sprintf("SELECT 1 FROM %s WHERE %s::text <> %s",
			tableSQL(s.model), sqltext.Ident(column.Name), sqltext.Literal(column.Default.Value)))
		switch {
		case err != nil:
			return err
		case filled, s.Ran.Mentions(table.Name):
			was.Columns = append(slices.Clip(was.Columns), column)
		default:
			s.change(column.Name, "DROP COLUMN "+sqltext.Ident(column.Name)).Early = true
			table.Columns = slices.DeleteFunc(slices.Clone(table.Columns), func(c Column) bool { return c.Name == column.Name })
			table.Indexes = slices.DeleteFunc(slices.Clone(table.Indexes), func(x Index) bool { return slices.Contains(x.Columns, column.Name) })
		}
	}
	s.tables[table.Name] = &table
	s.Previous = append([]*modelbase.Model{&was}, s.Previous...) // byTable finds the first
	return nil
}
