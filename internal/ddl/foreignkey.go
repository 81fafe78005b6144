package ddl

import (
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// keyedColumn returns the column of a foreign key that the kernel made, or "".
func (s *subject) keyedColumn(key ForeignKey) string {
	if column := key.Columns[len(key.Columns)-1]; key.Name == names.ForeignKey(s.model.Table, column) {
		return column
	}
	return ""
}

func (s *subject) dropKey(key ForeignKey) {
	s.change("", "DROP CONSTRAINT "+sqltext.Ident(key.Name))
}

// foreignKeys makes the kernel's foreign keys match the model's references. One
// that a migration made stands in for the kernel's.
func (s *subject) foreignKeys(ctx context.Context, tx *gorm.DB) error {
	present := map[string]bool{}
	var existing []ForeignKey
	if s.table != nil {
		existing = s.table.ForeignKeys
	}
	for _, have := range existing {
		name := have.Columns[len(have.Columns)-1]
		if own := s.model.WithoutTenant(have.Columns); len(own) == 1 {
			name = own[0]
		}
		column, ours := s.model.Column(name), s.keyedColumn(have) != ""
		alike := column != nil && column.Ref != nil && column.Ref.Schema == have.Schema && column.Ref.Table == have.Table
		if alike && (!ours || column.Ref.OnDelete == have.OnDelete) || ours && s.onlyAdd {
			if present[name] = true; alike && column.Ref.OnDelete != "" && column.Ref.OnDelete != have.OnDelete {
				s.Warnings = append(s.Warnings, finding(s.model, name, "onDelete has no effect, since a migration made the foreign key %s", have.Name))
			}
		} else if ours {
			s.dropKey(have)
		}
	}
	for _, column := range s.model.Columns {
		if column.Ref == nil || present[column.Name] {
			continue
		}
		target, err := s.target(ctx, tx, column)
		if err != nil {
			return err
		}
		if target != nil {
			s.addKey(column, target)
		}
	}
	return nil
}

// target returns nil for a table that is not there yet, or is refused.
func (s *subject) target(ctx context.Context, tx *gorm.DB, column *modelbase.Column) (*Table, error) {
	ref := column.Ref
	if ref.Schema == s.model.Schema {
		if s.Pending.Creates(ref.Table) {
			return nil, nil
		}
		if model, table := s.adapted[ref.Table], s.tables[ref.Table]; model != nil && (table == nil || table.Primary() == nil) {
			return asCreated(model), nil
		}
	}
	target, err := inspectAny(ctx, tx, ref.Schema, ref.Table)
	if err == nil && (target == nil || !target.IsTable()) {
		s.refuse(column.Name, "it refers to %s.%s, which is not a table", ref.Schema, ref.Table)
		return nil, nil
	}
	return target, err
}

func (s *subject) addKey(column *modelbase.Column, target *Table) {
	name, key := Name{target.Schema, target.Name}, target.Key()
	if column == s.model.Tenant && slices.Equal(target.Primary(), []string{target.Tenant}) {
		key = target.Column(target.Tenant)
	}
	switch {
	case key == nil:
		s.refuse(column.Name, "it refers to %s, which has no key of one column", name)
	case target.Tenant != "" && s.model.Tenant == nil:
		s.refuse(column.Name, "rows that all tenants share cannot refer to %s, which belongs to tenants", name)
	case coltype.FromSQL(key.Type).Kind != column.Type.Kind && !s.Pending.Defines(target.Name, key.Name):
		s.refuse(column.Name, "its type must match the key of %s, which is %s", name, key.Type)
	default:
		s.addKeyTo(column, target, key.Name)
	}
}

func (s *subject) addKeyTo(column *modelbase.Column, target *Table, key string) {
	own, theirs := []string{column.Name}, []string{key}
	targetSQL, quoted := sqltext.Ident(target.Schema, target.Name), sqltext.Ident(column.Name)
	match := "r." + sqltext.Ident(key) + " = t." + quoted
	if target.Tenant != "" && column != s.model.Tenant {
		match += " AND r." + sqltext.Ident(target.Tenant) + " = t." + sqltext.Ident(s.model.Tenant.Name)
		// Where the target's key lacks the tenant, Secure adds a trigger that checks it.
		if both := []string{target.Tenant, key}; target.UniqueOn(both) {
			own, theirs = withTenant(s.model.Tenant, own...), both
		}
	}
	action := fmt.Sprintf("ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)",
		sqltext.Ident(column.Ref.Constraint), sqltext.Idents(own), targetSQL, sqltext.Idents(theirs))
	switch onDelete := column.Ref.OnDelete; onDelete {
	case "":
	case "SET NULL":
		action += " ON DELETE SET NULL (" + quoted + ")" // and not the tenant
	default:
		action += " ON DELETE " + onDelete
	}

	c := s.change(column.Name, action)
	c.refusal = "some rows refer to a row that does not exist"
	if s.table == nil || s.table.Column(column.Name) == nil || s.defined(column.Name) || s.Pending.Mentions(target.Name) {
		return
	}
	rows := " WHERE t." + quoted + " IS NOT NULL"
	if isNew := target.Kind == ""; !isNew {
		rows += " AND NOT EXISTS (SELECT 1 FROM " + targetSQL + " r WHERE " + match + ")"
	}
	s.forbid(c, c.refusal, rows, column.Name)
}
