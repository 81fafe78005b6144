package ddl

import (
	"cmp"
	"slices"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Model returns the column as a model has it.
func (c *Column) Model() *modelbase.Column {
	column := &modelbase.Column{
		Name: c.Name, Label: names.Humanize(c.Name), Type: coltype.FromSQL(c.Type),
		NotNull: c.NotNull, ReadOnly: c.Generated, Default: c.ParseDefault(), Enum: c.Labels,
	}
	column.Type.Serial = column.Type.Kind == coltype.Int && c.Serial()
	return column
}

// Model returns the table's columns and key as a model has them, with no name,
// indexes or references. A view's key is its id, or else all its columns together.
// The Key is nil for a table that has no primary key.
func (t *Table) Model() *modelbase.Model {
	model := &modelbase.Model{Schema: t.Schema, Table: t.Name}
	var all []string
	for i := range t.Columns {
		model.Columns, all = append(model.Columns, t.Columns[i].Model()), append(all, t.Columns[i].Name)
	}
	stamp := func(name string) *modelbase.Column {
		if column := model.Column(name); column != nil && column.Type.Kind == coltype.Timestamp && !column.ReadOnly {
			return column
		}
		return nil
	}
	model.Tenant = model.Column(t.Tenant)
	model.CreatedAt, model.UpdatedAt, model.DeletedAt = stamp(names.CreatedAt), stamp(names.UpdatedAt), stamp(names.DeletedAt)

	key := t.Primary()
	switch {
	case t.IsTable():
	case t.Column(names.Key) != nil:
		key = []string{names.Key}
	default:
		key = all
	}
	// A table with one row for each tenant has nothing else to be addressed by.
	if own := model.WithoutTenant(key); len(own) > 0 {
		key = own
	}
	for _, name := range key {
		model.Key, model.KeyParts = cmp.Or(model.Key, model.Column(name)), append(model.KeyParts, model.Column(name))
	}
	if len(model.KeyParts) == 1 {
		model.KeyParts = nil
	}
	return model
}

// Adapt returns a copy of a declared model with the tenant column and the key that
// its table has, which differ where a migration made the table.
func Adapt(declared *modelbase.Model, table *Table) *modelbase.Model {
	model := *declared
	model.Columns = slices.Clone(declared.Columns)
	// place puts a column in the place of another, and of any namesake.
	place := func(role **modelbase.Column, column *modelbase.Column) {
		model.Columns = slices.DeleteFunc(model.Columns, func(c *modelbase.Column) bool { return c.Name == column.Name && c != *role })
		if i := slices.Index(model.Columns, *role); i >= 0 {
			model.Columns[i] = column
		} else {
			model.Columns = append(model.Columns, column)
		}
		*role = column
	}
	if key := table.Key(); key != nil {
		if actual := key.Model(); actual.Name != declared.Key.Name || actual.Type.Kind != declared.Key.Type.Kind {
			place(&model.Key, actual)
		}
	}
	if table.Tenant != "" && (declared.Tenant == nil || declared.Tenant.Name != table.Tenant) {
		place(&model.Tenant, &modelbase.Column{Name: table.Tenant, Label: names.Humanize(table.Tenant), Type: coltype.UUIDType, NotNull: true})
		model.Writers, model.Indexes = modelbase.WrittenByTenants, nil
		for _, index := range declared.Indexes {
			if index.Columns = model.WithoutTenant(index.Columns); len(index.Columns) > 0 || index.Unique {
				index.Name = names.Index(model.Table, index.Columns, index.Unique)
				model.Indexes = append(model.Indexes, index)
			}
		}
	}
	return &model
}
