package plan

import (
	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/modelbase"
)

// inputTypes are those of the fields whose values are not left as JSON.
var inputTypes = map[string]coltype.Kind{
	"": coltype.Text, "text": coltype.Text, "textarea": coltype.Text, "email": coltype.Text, "boolean": coltype.Bool, "date": coltype.Date,
	"number": coltype.Decimal, "decimal": coltype.Decimal, "integer": coltype.Int, "datetime": coltype.Timestamp, "timestamp": coltype.Timestamp,
}

// ActionForm returns a model made of an action's fields, whose create takes what the action does.
func ActionForm(action modelbase.ActionDef) *Table {
	form := &modelbase.Model{Name: "the action", Key: &modelbase.Column{}}
	for _, field := range action.AllFields() {
		kind, typed := inputTypes[field.Type]
		// A client leaves out a field that a condition hides.
		column := &modelbase.Column{
			Name: field.Key, Label: field.Label,
			NotNull: field.Required && field.Extra["visibleWhen"] == nil && field.Extra["visible_when"] == nil,
		}
		if len(field.Options) > 0 && string(field.Extra["multiple"]) != "true" {
			kind, column.Enum = coltype.Text, make([]string, len(field.Options))
			for i, option := range field.Options {
				column.Enum[i] = option.Value
			}
		} else if !typed {
			kind = coltype.JSON
		}
		column.Type = coltype.Type{Kind: kind, Bits: 64}
		form.Columns = append(form.Columns, column)
	}
	return NewTable(form)
}
