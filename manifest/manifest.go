// Package manifest parses and validates an addon's manifest, and compiles the
// tables that it declares. It does no I/O.
//
// Three dialects give one Manifest: manifest.json has ModelDefinitions,
// module.manifest.json has Models, and manifest.yaml has Tables.
package manifest

import (
	"encoding/json"

	"github.com/metacore/metacore/modelbase"
)

// KernelVersion is the manifest level that a manifest's "kernel" range is
// checked against. It is not the version of this module.
const KernelVersion = "2.0.0"

// Isolation is how an addon keeps tenants' rows apart.
type Isolation string

// The isolation modes. Empty means IsolationShared.
const (
	IsolationShared            Isolation = "shared"
	IsolationSchemaPerTenant   Isolation = "schema-per-tenant"
	IsolationDatabasePerTenant Isolation = "database-per-tenant" // reserved
)

// Manifest describes an addon. At every level, Extra keeps the keys that the
// kernel does not know.
type Manifest struct {
	// Key names the addon, its schema and its permissions. Where the file has
	// none, Parse takes ID, or the part of a Name such as "@acme/crm" after the slash.
	Key         string `json:"key"`
	ID          string `json:"id,omitempty" jsonx:"scalar"`
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	// Version is a semantic version.
	Version string `json:"version" jsonx:"scalar"`
	// Kernel is a range of versions such as ">=2.0.0". Empty accepts any.
	Kernel           string            `json:"kernel,omitempty" jsonx:"scalar"`
	TenantIsolation  Isolation         `json:"tenant_isolation,omitempty"`
	ModelDefinitions []ModelDefinition `json:"model_definitions,omitempty"`
	Tables           []Table           `json:"tables,omitempty"`
	Models           []Model           `json:"models,omitzero"`
	Capabilities     []Capability      `json:"capabilities,omitempty"`
	// Actions is lists of modelbase.ActionDef by model, or one list whose items name their "model".
	Actions json.RawMessage `json:"actions,omitempty"`
	// Hooks maps "model::action" to the URL that the action is delivered to.
	Hooks map[string]string `json:"hooks,omitempty"`
	// Permissions is a list of the addon's own permissions, or an object whose
	// "database" lists the tables that it asks to "read" and "write".
	Permissions json.RawMessage `json:"permissions,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`

	nearMisses []Problem
}

// ModelDefinition declares a table and the model that serves it.
type ModelDefinition struct {
	TableName string `json:"table_name"`
	// ModelKey is the name in URLs and permissions. Default: TableName.
	ModelKey string `json:"model_key,omitempty"`
	Label    string `json:"label,omitempty"`
	// OrgScoped gives each tenant its own rows. Without it the table is
	// reference data, which all tenants read and only the operator writes.
	OrgScoped  bool `json:"org_scoped"`
	SoftDelete bool `json:"soft_delete,omitempty"`
	// Audit puts each change to a record in the audit log.
	Audit   bool                     `json:"audit,omitempty"`
	Columns []Column                 `json:"columns"`
	Indexes []Index                  `json:"indexes,omitempty"`
	Table   *modelbase.TableMetadata `json:"table,omitempty"`
	Modal   *modelbase.ModalMetadata `json:"modal,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Column declares a column. Default, Min, Max and Enum hold JSON values.
type Column struct {
	Name        string `json:"name"`
	Label       string `json:"label,omitempty"`
	Description string `json:"description,omitempty"`
	Type        string `json:"type"`
	// Primary makes the column the key, in place of "id".
	Primary bool `json:"primary,omitempty"`
	// Nullable, if given, is the opposite of Required.
	Nullable *bool `json:"nullable,omitempty"`
	// Size is the most characters that text may have.
	Size     int  `json:"size,omitempty"`
	Required bool `json:"required,omitempty"`
	Index    bool `json:"index,omitempty"`
	// Unique holds within a tenant, among rows that are not deleted.
	Unique bool `json:"unique,omitempty"`
	// Default is a literal, "now()", "current_date" or "gen_random_uuid()".
	Default json.RawMessage `json:"default,omitempty"`
	// Ref is a model of this manifest, or any "schema.table".
	Ref string `json:"ref,omitempty"`
	// ForeignKey is the long form of Ref.
	ForeignKey *ForeignKey `json:"foreignKey,omitempty"`
	// Min and Max bound a number or a time, or the length of text.
	Min json.RawMessage `json:"min,omitempty"`
	Max json.RawMessage `json:"max,omitempty"`
	// Pattern is a regular expression in Go's syntax. It is not anchored.
	Pattern string            `json:"pattern,omitempty"`
	Enum    []json.RawMessage `json:"enum,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// ForeignKey makes a column refer to a row.
type ForeignKey struct {
	// Table is one of this manifest, one that the host exposes, or "schema.table".
	Table string `json:"table"`
	// Column may be left out, since it is always that table's key.
	Column string `json:"column,omitempty"`
	// OnDelete is CASCADE, SET NULL, RESTRICT or, by default, NO ACTION.
	OnDelete string `json:"onDelete,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Index declares an index over several columns. The tenant always comes first.
type Index struct {
	Columns []string `json:"columns"`
	Unique  bool     `json:"unique,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Table is a ModelDefinition that lists its own key and tenant column. With a
// deleted_at column, its deletes are soft.
type Table struct {
	Name        string                   `json:"name"`
	Label       string                   `json:"label,omitempty"`
	Description string                   `json:"description,omitempty"`
	Audit       bool                     `json:"audit,omitempty"`
	Columns     []Column                 `json:"columns"`
	Indexes     []Index                  `json:"indexes,omitempty"`
	Table       *modelbase.TableMetadata `json:"table,omitempty"`
	Modal       *modelbase.ModalMetadata `json:"modal,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Model names a table or a view that a migration makes.
type Model struct {
	Name  string `json:"name"`
	Label string `json:"label,omitempty"`
	// Table is in the addon's schema, which it may name. Default: Name.
	Table string `json:"table,omitempty"`
	// AutoAPI serves it. Without that, no route reaches it.
	AutoAPI bool `json:"autoApi"`
	Audit   bool `json:"audit,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Capability is something that the addon asks to be allowed to do.
type Capability struct {
	Kind   string `json:"kind"`
	Target string `json:"target"`
	Reason string `json:"reason,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}
