package metadata

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// completeTable derives the columns if the hints list none. Of a listed column
// it fills in only what the author left empty.
func completeTable(view registry.View, model *modelbase.Model, table *modelbase.TableMetadata) {
	table.Title = cmp.Or(table.Title, model.Label)
	if len(table.Columns) == 0 {
		deriveTable(model, table)
	}
	table.CanExport, table.CanImport = cmp.Or(table.CanExport, new(true)), cmp.Or(table.CanImport, new(model.Writers != modelbase.WrittenByNobody))
	completeActions(model, table)
	for i := range table.Columns {
		hint := &table.Columns[i]
		column := model.Column(hint.Key)
		if column == nil {
			hint.Label, hint.Type = cmp.Or(hint.Label, names.Humanize(hint.Key)), cmp.Or(hint.Type, "text")
			continue
		}
		hint.Ref = servedName(view, column, hint.Ref)
		hint.Label = cmp.Or(hint.Label, column.Label)
		if hint.Options == nil && len(column.Enum) > 0 {
			hint.Options = model.Options(column)
		}
		hint.Options = ownCopy(hint.Options)
		switch {
		case hint.Type != "":
		case hint.Ref != "":
			hint.Type = "relation"
		case len(hint.Options) > 0 && column.Type.Kind != coltype.Bool:
			hint.Type = "badge"
		default:
			hint.Type = column.Type.Cell()
		}
	}
}

func completeActions(model *modelbase.Model, table *modelbase.TableMetadata) {
	// A copy, for transformers to change.
	doc, _ := json.Marshal(model.AllActions()) // they came from JSON, or fail with the hints
	jsonx.Decode(doc, &table.Actions)
	var onRows, ownMenu bool
	for i := range table.Actions {
		action := &table.Actions[i]
		action.Label = cmp.Or(action.Label, names.Humanize(action.Key))
		// Without one of these a client never calls the server.
		action.Executable = action.Executable || action.Served() && !action.Confirm && action.ConfirmMessage == "" && len(action.AllFields()) == 0
		onRows, ownMenu = onRows || action.OnRow(), ownMenu || !action.Served() && action.Type != "link"
	}
	// Any row action replaces a client's own menu.
	if table.EnableCRUDActions && onRows && !ownMenu {
		table.Actions = slices.Concat([]modelbase.ActionDef{{Key: "view", Label: "View", Icon: "Eye"}, {Key: "edit", Label: "Edit", Icon: "Pencil"}},
			table.Actions, []modelbase.ActionDef{{Key: "delete", Label: "Delete", Icon: "Trash2"}})
	}
}

func deriveTable(model *modelbase.Model, table *modelbase.TableMetadata) {
	table.EnableCRUDActions = model.Writers != modelbase.WrittenByNobody
	for _, column := range model.Columns {
		kind := column.Type.Kind
		if model.Managed(column) && column != model.CreatedAt || kind == coltype.JSON || kind == coltype.Bytes {
			continue
		}
		def := modelbase.ColumnDef{Key: column.Name, Sortable: column.Ref == nil, Filterable: kind != coltype.UUID, Options: model.Options(column)}
		switch {
		case kind == coltype.Bool:
			// Clients draw no filter for a boolean that has no options.
			def.Options = []modelbase.OptionDef{{Value: "true", Label: "Yes"}, {Value: "false", Label: "No"}}
		case isProse(model, column):
			def.Type, def.Filterable = "truncate-text", false
		}
		table.Columns = append(table.Columns, def)
	}
	table.SearchColumns = nil
	for _, column := range model.SearchColumns() {
		table.SearchColumns = append(table.SearchColumns, column.Name)
	}
}

// isProse reports whether a column is for paragraphs. A Go string is text too,
// so in a host's model the type says nothing of that.
func isProse(model *modelbase.Model, column *modelbase.Column) bool {
	return column.Type.SQL == coltype.TextType.SQL && model.Addon != modelbase.HostAddon &&
		column != model.LabelColumn() && len(model.Options(column)) == 0
}

// completeModal is completeTable for the form.
func completeModal(view registry.View, model *modelbase.Model, modal *modelbase.ModalMetadata) {
	if modal.CreateTitle == "" && modal.EditTitle == "" {
		modal.Title = cmp.Or(modal.Title, model.Label)
	}
	if len(modal.Fields) == 0 {
		modal.Fields = deriveFields(model)
	}
	for i := range modal.Fields {
		hint := &modal.Fields[i]
		column := model.Column(hint.Key)
		if column == nil {
			continue
		}
		hint.Ref = servedName(view, column, hint.Ref)
		hint.Label = cmp.Or(hint.Label, column.Label)
		if hint.Options == nil {
			hint.Options = model.Options(column)
		}
		hint.Options = ownCopy(hint.Options)
		switch {
		case hint.Type != "":
		case hint.Ref != "":
			hint.Type = "dynamic_select"
		case len(hint.Options) > 0:
			hint.Type = "select"
		case isProse(model, column):
			hint.Type = "textarea"
		default:
			hint.Type = column.Type.Input()
		}
	}
}

func deriveFields(model *modelbase.Model) []modelbase.FieldDef {
	var fields []modelbase.FieldDef
	for _, column := range model.Columns {
		required := column.NotNull && column.Default.Kind == modelbase.DefaultNone
		// Forms have no control for these two.
		opaque := column.Type.Kind == coltype.JSON || column.Type.Kind == coltype.Bytes
		if model.Managed(column) || column.Type.Serial || opaque && !required {
			continue
		}
		field := modelbase.FieldDef{Key: column.Name, Required: required && !column.ReadOnly, Readonly: column.ReadOnly || model.Writers == modelbase.WrittenByNobody}
		if column.Default.Kind == modelbase.DefaultLiteral {
			field.DefaultValue = column.Type.JSON(column.Default.Value)
		}
		fields = append(fields, field)
	}
	return fields
}

// servedName returns the name that a column's target has in this tenant.
func servedName(view registry.View, column *modelbase.Column, hinted string) string {
	if column.Ref == nil {
		return hinted
	}
	target, _ := view.Target(column.Ref)
	return target.Served
}

// ownCopy keeps a transformer from changing the model's options, and labels
// those that have none.
func ownCopy(options []modelbase.OptionDef) []modelbase.OptionDef {
	var copied []modelbase.OptionDef
	for _, option := range options {
		extra := option.Extra
		option.Label, option.Extra = cmp.Or(option.Label, names.Humanize(option.Value)), map[string]json.RawMessage{}
		for key, value := range extra {
			option.Extra[key] = append(json.RawMessage(nil), value...)
		}
		copied = append(copied, option)
	}
	return copied
}
