package openapi

import (
	"encoding/json"
	"slices"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// named is unique among all models, since what follows the last dot is never part of a model's name.
func (m *model) named(what string) string { return m.Served + "." + what }

// schemas returns those that the model's routes refer to.
func (m *model) schemas() map[string]*schema {
	all := map[string]*schema{}
	if m.may(permission.ActionRead) {
		all[m.named("Column")] = words(namesOf(m.Columns)...)
	}
	if m.may(permission.ActionRead) || slices.ContainsFunc(writes, m.may) {
		all[m.named("Record")], all[m.named("Partial")] = m.record(), m.partial()
	}
	if m.may(permission.ActionCreate) {
		all[m.named("Create")] = createBody(m.input(permission.ActionCreate))
	}
	if m.may(permission.ActionUpdate) {
		all[m.named("Update")] = updateBody(m.input(permission.ActionUpdate))
	}
	return all
}

func namesOf(columns []*modelbase.Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}

func (m *model) record() *schema {
	s := m.answer(func(*model) *schema { return anyOf(ref("Reference"), typed("null")) })
	s.Description = "A whole record."
	for _, column := range m.Columns {
		if !slices.ContainsFunc(writes, func(action string) bool { return m.hides(action, column) }) {
			s.Required = append(s.Required, column.Name)
		}
	}
	return s
}

func (m *model) partial() *schema {
	s := m.answer(func(target *model) *schema {
		return anyOf(ref("Reference"), ref(target.named("Partial")), typed("null"))
	})
	s.Description = "A record, which is whole unless `fields` picks columns, or it is an update's of a row that the caller may not read."
	// In the order in which an id has them.
	if s.Required = namesOf(m.KeyParts); m.KeyParts == nil {
		s.Required = []string{m.Key.Name}
	}
	return s
}

// answer has the columns, and what arrives beside those that refer to a model.
func (m *model) answer(beside func(target *model) *schema) *schema {
	s := &schema{Title: m.Label, Type: types{"object"}, Properties: properties{}}
	for _, column := range m.Columns {
		s.Properties[column.Name] = returned(column)
		s.Properties[column.Name].ReadOnly = !m.Takes(column)
	}
	for _, key := range m.BesideKeys() {
		if column, err := m.ColumnOrBeside("", key); err == nil && m.targets[column] != nil {
			s.Properties[key] = beside(m.targets[column])
			s.Properties[key].ReadOnly = true
		}
	}
	return s
}

// body has what cannot be written as read-only, since a record can be sent back as it came.
func body(t *plan.Table, writable func(*modelbase.Column) bool) *schema {
	s := &schema{Type: types{"object"}, Properties: properties{}, Others: json.RawMessage("false")}
	for _, column := range t.Columns {
		field := accepted(column)
		field.ReadOnly = !writable(column)
		// Here "" stands for no value.
		if !field.ReadOnly && column.NotNull && column.Type.Kind == coltype.Text && !t.IsFreeText(column) {
			field.MinLength = max(field.MinLength, 1)
		}
		s.Properties[column.Name] = field
	}
	for _, key := range t.BesideKeys() {
		s.Properties[key] = &schema{ReadOnly: true}
	}
	return s
}

func createBody(t *plan.Table) *schema {
	s := body(t, t.Takes)
	for _, column := range t.Columns {
		switch field := s.Properties[column.Name]; {
		case column == t.Key && t.Managed(column) && column != t.Tenant && !column.ReadOnly:
			field.ReadOnly, field.Description = false, "Ignored, except in an upsert on it."
		case !t.Takes(column):
		case column.Default.Kind == modelbase.DefaultLiteral:
			field.Default = column.Type.JSON(column.Default.Value)
		case column.Default.Kind == modelbase.DefaultNone && column.NotNull:
			s.Required = append(s.Required, column.Name)
		}
	}
	return s
}

func updateBody(t *plan.Table) *schema {
	return body(t, func(c *modelbase.Column) bool { return t.Takes(c) && c != t.Key && !c.CreateOnly })
}
