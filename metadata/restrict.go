package metadata

import (
	"context"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// restriction is what a user's roles take from a model. It is applied after the
// transformers, so that none can put a hidden column back.
type restriction struct {
	hidden, readOnly []string
	// actions are those that the user may not run.
	actions []string
}

func (s *Service) restrictionOf(ctx context.Context, user modelbase.AuthUser, entry registry.Entry) (r restriction, err error) {
	shown, readOnly, err := s.gate.Visible(ctx, user, entry)
	if err != nil {
		return r, err
	}
	r.hidden, r.readOnly = entry.HiddenIn(shown), readOnly
	for _, action := range entry.AllActions() {
		if _, granted, err := s.gate.Rules(ctx, user, entry, action.Key); err != nil {
			return r, err
		} else if action.Served() && !granted {
			r.actions = append(r.actions, action.Key)
		}
	}
	return r, nil
}

// hides also knows a key that reaches into a column or its referenced row.
func (r restriction) hides(key string) bool {
	head, _, _ := strings.Cut(key, ".")
	return slices.Contains(r.hidden, head) || slices.Contains(r.hidden, key)
}

func restrictTable(r restriction, table *modelbase.TableMetadata) {
	table.Columns = slices.DeleteFunc(table.Columns, func(c modelbase.ColumnDef) bool { return r.hides(c.Key) })
	table.Filters = slices.DeleteFunc(table.Filters, func(f modelbase.FilterDef) bool { return r.hides(f.Key) || r.hides(f.Column) })
	table.Actions = slices.DeleteFunc(table.Actions, func(a modelbase.ActionDef) bool { return slices.Contains(r.actions, a.Key) })
	table.SearchColumns = slices.DeleteFunc(table.SearchColumns, r.hides)
	for i := range table.Columns {
		if r.hides(table.Columns[i].Tooltip) {
			table.Columns[i].Tooltip = ""
		}
	}
}

func restrictModal(r restriction, modal *modelbase.ModalMetadata) {
	modal.Fields = slices.DeleteFunc(modal.Fields, func(f modelbase.FieldDef) bool { return r.hides(f.Key) })
	for i := range modal.Fields {
		if field := &modal.Fields[i]; slices.Contains(r.readOnly, field.Key) {
			field.Readonly, field.Required = true, false
		}
	}
}
