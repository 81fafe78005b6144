package modelbase

import (
	"encoding/json"

	"github.com/metacore/metacore/internal/jsonx"
)

// The JSON keys below are a contract with UI clients. An optional key is left
// out when it is zero, because clients give meaning to a key's presence. Each
// shape's Extra holds any other keys, which reach the client unchanged.

// TableMetadata describes a model's list view.
type TableMetadata struct {
	Title             string      `json:"title"`
	Columns           []ColumnDef `json:"columns"`
	SearchColumns     []string    `json:"searchColumns,omitempty"`
	SearchPlaceholder string      `json:"searchPlaceholder,omitempty"`
	EnableCRUDActions bool        `json:"enableCRUDActions,omitempty"`
	Filters           []FilterDef `json:"filters,omitempty"`
	PerPageOptions    []int       `json:"perPageOptions,omitempty"`
	DefaultPerPage    int         `json:"defaultPerPage,omitempty"`
	TitleKey          string      `json:"titleKey,omitempty"`
	Actions           []ActionDef `json:"actions,omitempty"`
	// CanExport and CanImport default to what the model allows.
	CanExport *bool `json:"canExport,omitempty"`
	CanImport *bool `json:"canImport,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// ColumnDef describes a column of the list view.
type ColumnDef struct {
	// Key is a column's name. Dots reach into a value.
	Key   string `json:"key"`
	Label string `json:"label"`
	Type  string `json:"type"`
	// Sortable is always sent, since clients take its absence for true.
	Sortable   bool   `json:"sortable"`
	Filterable bool   `json:"filterable,omitempty"`
	FilterType string `json:"filterType,omitempty"`
	// Searchable, once set on any column, makes clients search only the true ones.
	Searchable     *bool       `json:"searchable,omitempty"`
	Hidden         bool        `json:"hidden,omitempty"`
	Options        []OptionDef `json:"options,omitempty"`
	Ref            string      `json:"ref,omitempty"`
	SearchEndpoint string      `json:"searchEndpoint,omitempty"`
	CellStyle      string      `json:"cellStyle,omitempty"`
	Tooltip        string      `json:"tooltip,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// FilterDef describes a filter control in a column's header.
type FilterDef struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Type  string `json:"type"`
	// Column is filtered in place of Key.
	Column         string      `json:"column,omitempty"`
	Options        []OptionDef `json:"options,omitempty"`
	SearchEndpoint string      `json:"searchEndpoint,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// ModalMetadata describes a model's create and edit form.
type ModalMetadata struct {
	Title       string     `json:"title"`
	Fields      []FieldDef `json:"fields"`
	CreateTitle string     `json:"createTitle,omitempty"`
	EditTitle   string     `json:"editTitle,omitempty"`
	TitleKey    string     `json:"titleKey,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// FieldDef describes a field of the form. It guides the UI; what the server
// enforces is in the Column.
type FieldDef struct {
	Key            string          `json:"key"`
	Label          string          `json:"label"`
	Type           string          `json:"type"`
	Required       bool            `json:"required,omitempty"`
	Options        []OptionDef     `json:"options,omitempty"`
	DefaultValue   json.RawMessage `json:"defaultValue,omitempty"`
	Placeholder    string          `json:"placeholder,omitempty"`
	Readonly       bool            `json:"readonly,omitempty"`
	Hidden         bool            `json:"hidden,omitempty"`
	Ref            string          `json:"ref,omitempty"`
	SearchEndpoint string          `json:"searchEndpoint,omitempty"`
	// Validation is {"regex", "min", "max"} or a rule string.
	Validation json.RawMessage `json:"validation,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// OptionDef is one choice. Clients match Value as a string.
type OptionDef struct {
	Value string `json:"value" jsonx:"scalar"`
	Label string `json:"label"`
	Color string `json:"color,omitempty"`
	Icon  string `json:"icon,omitempty"`
	Image string `json:"image,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// MarshalJSON adds Extra, and never writes null for the columns.
func (t TableMetadata) MarshalJSON() ([]byte, error) {
	type known TableMetadata
	if t.Columns == nil {
		t.Columns = []ColumnDef{}
	}
	return jsonx.MarshalWithExtra(known(t), t.Extra)
}

// MarshalJSON adds Extra, and never writes null for the fields.
func (m ModalMetadata) MarshalJSON() ([]byte, error) {
	type known ModalMetadata
	if m.Fields == nil {
		m.Fields = []FieldDef{}
	}
	return jsonx.MarshalWithExtra(known(m), m.Extra)
}

// MarshalJSON adds Extra.
func (c ColumnDef) MarshalJSON() ([]byte, error) {
	type known ColumnDef
	return jsonx.MarshalWithExtra(known(c), c.Extra)
}

// MarshalJSON adds Extra.
func (f FilterDef) MarshalJSON() ([]byte, error) {
	type known FilterDef
	return jsonx.MarshalWithExtra(known(f), f.Extra)
}

// MarshalJSON adds Extra.
func (f FieldDef) MarshalJSON() ([]byte, error) {
	type known FieldDef
	return jsonx.MarshalWithExtra(known(f), f.Extra)
}

// MarshalJSON adds Extra.
func (o OptionDef) MarshalJSON() ([]byte, error) {
	type known OptionDef
	return jsonx.MarshalWithExtra(known(o), o.Extra)
}
