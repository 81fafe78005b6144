// Package tablemodel joins a manifest with the tables that its schema really has,
// to give the models that are served. It does no I/O.
package tablemodel

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Layout returns that of an addon's schema, which is org's own unless that is uuid.Nil.
func Layout(m manifest.Manifest, schema string, org uuid.UUID) ddl.Layout {
	layout := ddl.Layout{Schema: schema, Org: org}
	for _, definition := range m.ModelDefinitions {
		if !definition.OrgScoped {
			layout.Reference = append(layout.Reference, definition.TableName)
		}
	}
	return layout
}

// Wanted returns a model for all that the manifest serves. One that is to come
// from its table has only its names so far.
func Wanted(m manifest.Manifest, schema string) ([]*modelbase.Model, error) {
	models, err := m.CompileIn(schema)
	for _, model := range m.Models {
		if model.AutoAPI {
			models = append(models, &modelbase.Model{
				Addon: m.Key, Name: model.Name, Label: cmp.Or(model.Label, names.Humanize(model.Name)), Schema: schema, Table: model.TableName(),
				Audit: model.Audit, Actions: m.ActionsOf(model.Name),
			})
		}
	}
	return models, err
}

// Compile returns the models that are served. It leaves out any that Check refuses
// for want of a table, a key or a tenant.
func Compile(wanted []*modelbase.Model, layout ddl.Layout, tables ddl.Tables) (models []*modelbase.Model) {
	for _, want := range wanted {
		table := tables[want.Table]
		if unservable(table, layout) != "" {
			continue
		}
		model := table.Model()
		if want.Key != nil {
			model = declared(want, table, model)
		}
		model.Addon, model.Name, model.Label, model.Audit = want.Addon, want.Name, want.Label, want.Audit
		model.Actions = want.Actions
		if table.Kind == ddl.View {
			model.Writers = modelbase.WrittenByNobody
		}
		model.Indexes, model.SearchIndexed = nil, table.Searched
		for _, index := range table.Indexes {
			model.Indexes = append(model.Indexes, modelbase.Index{Name: index.Name, Columns: model.WithoutTenant(index.Columns), Unique: index.Unique})
		}
		refer(model, table, layout, tables)
		settleKey(model)
		models = append(models, model)
	}
	return models
}

// declared serves the declared columns, under the stricter of the manifest's rules
// and the table's.
func declared(want *modelbase.Model, table *ddl.Table, actual *modelbase.Model) *modelbase.Model {
	adapted := ddl.Adapt(want, table)
	model := *adapted
	model.Columns = nil
	for _, column := range adapted.Columns {
		if have := actual.Column(column.Name); have != nil {
			model.Columns = append(model.Columns, merge(*column, have))
		}
	}
	own := func(column *modelbase.Column) *modelbase.Column {
		if column == nil {
			return nil
		}
		return model.Column(column.Name)
	}
	model.Key, model.Tenant = own(adapted.Key), own(adapted.Tenant)
	model.CreatedAt, model.UpdatedAt, model.DeletedAt = own(adapted.CreatedAt), own(adapted.UpdatedAt), own(adapted.DeletedAt)
	if model.Key == nil { // a view with no id
		model.KeyParts = slices.DeleteFunc(slices.Clone(model.Columns), func(c *modelbase.Column) bool { return c == model.Tenant })
		model.Key = append(slices.Clip(model.KeyParts), model.Tenant)[0]
	}
	return &model
}

func merge(column modelbase.Column, have *modelbase.Column) *modelbase.Column {
	if have.Type.Kind != column.Type.Kind && (!have.Type.Numeric() || !column.Type.Numeric()) {
		column.Min, column.Max = "", ""
	}
	if have.Type.Kind != column.Type.Kind || !have.Type.Holds(column.Type) {
		column.Type = have.Type
	}
	if column.Default.Kind == modelbase.DefaultNone || have.Default.Kind == modelbase.DefaultLiteral {
		column.Default = have.Default
	}
	if column.Enum == nil {
		column.Enum = have.Enum
	}
	column.NotNull, column.ReadOnly = have.NotNull, have.ReadOnly
	return &column
}

// refer takes the references from the foreign keys. A table elsewhere is left for
// each request to resolve, and so is what a view is declared to refer to.
func refer(model *modelbase.Model, table *ddl.Table, layout ddl.Layout, tables ddl.Tables) {
	for _, column := range model.Columns {
		if ref := column.Ref; ref != nil && table.Kind == ddl.View && column != model.Tenant {
			column.Ref = &modelbase.Ref{Schema: ref.Schema, Table: ref.Table}
		} else {
			column.Ref = nil
		}
	}
	for _, key := range table.ForeignKeys {
		own := model.WithoutTenant(key.Columns)
		if len(own) != 1 || model.Column(own[0]) == nil {
			continue
		}
		column := model.Column(own[0])
		switch target := tables[key.Table]; {
		case key.Schema == layout.Schema && target != nil && !layout.Protection(target).Closed:
			column.Ref = target.AsTarget(key.Targets[slices.Index(key.Columns, own[0])], key.Name)
		case key.ToKey:
			column.Ref = &modelbase.Ref{Schema: key.Schema, Table: key.Table, Constraint: key.Name}
		default:
			continue
		}
		if column.Ref.OnDelete = key.OnDelete; column.Label == names.Humanize(column.Name) {
			column.Label = names.Humanize(strings.TrimSuffix(column.Name, "_id"))
		}
	}
}

// settleKey has the kernel make a UUID that nothing else would.
func settleKey(model *modelbase.Model) {
	switch key := model.Key; {
	case key == model.Tenant:
		key.Default.Kind = modelbase.DefaultOpaque
	case model.KeyParts != nil:
		for _, part := range model.KeyParts {
			part.CreateOnly = true
		}
	case key.Type.Kind == coltype.UUID && key.Default.Kind == modelbase.DefaultNone && key.Ref == nil:
		key.Default.Kind = modelbase.DefaultRandomUUID
	}
}
