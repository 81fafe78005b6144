package modelbase

import (
	"encoding/json"
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
)

// ActionDef is a button on a model's rows, or on its toolbar.
type ActionDef struct {
	// Key ends its route, and its permission.
	Key   string `json:"key"`
	Label string `json:"label"`
	Icon  string `json:"icon,omitempty"`
	// Placement is "row", the default, or "table" or "create" for one that has no record.
	Placement string `json:"placement,omitempty"`
	// Type is "link" for one that only leads to its "linkUrl".
	Type           string `json:"type,omitempty"`
	Confirm        bool   `json:"confirm,omitempty"`
	ConfirmMessage string `json:"confirmMessage,omitempty"`
	Executable     bool   `json:"executable,omitempty"`
	// Fields, and those of the Steps, are all that it can be sent.
	Fields []FieldDef   `json:"fields,omitempty"`
	Steps  []ActionStep `json:"steps,omitempty"`
	// RequiresState lists the values of the record's StateColumn in which it can run.
	RequiresState []string `json:"requiresState,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// ActionStep is one page of an action's form.
type ActionStep struct {
	Title       string     `json:"title"`
	Description string     `json:"description,omitempty"`
	Fields      []FieldDef `json:"fields,omitempty"`
}

// MarshalJSON adds Extra.
func (a ActionDef) MarshalJSON() ([]byte, error) {
	type known ActionDef
	return jsonx.MarshalWithExtra(known(a), a.Extra)
}

// Served is false for what a client does by itself: a link, and "view", "edit" and "delete".
func (a ActionDef) Served() bool {
	return a.Type != "link" && a.Key != "view" && a.Key != "edit" && a.Key != "delete"
}

// OnRow reports whether it is run on a record.
func (a ActionDef) OnRow() bool { return a.Placement == "" || a.Placement == "row" }

// States returns RequiresState, which a manifest may also spell "requires_state".
func (a ActionDef) States() []string {
	states := a.RequiresState
	if states == nil {
		_ = json.Unmarshal(a.Extra["requires_state"], &states) // a manifest's has been checked
	}
	return states
}

// AllFields returns Fields, and then those of the Steps.
func (a ActionDef) AllFields() []FieldDef {
	fields := slices.Clone(a.Fields)
	for _, step := range a.Steps {
		fields = append(fields, step.Fields...)
	}
	return fields
}

// AllActions returns those of the table hints, and then the other Actions.
func (m *Model) AllActions() (all []ActionDef) {
	if m.TableHints != nil {
		all = slices.Clone(m.TableHints.Actions)
	}
	for _, action := range m.Actions {
		if !slices.ContainsFunc(all, func(a ActionDef) bool { return a.Key == action.Key }) {
			all = append(all, action)
		}
	}
	return all
}

// StateColumn returns "status", or else "state", or nil.
func (m *Model) StateColumn() *Column {
	if column := m.Column("status"); column != nil {
		return column
	}
	return m.Column("state")
}
