// Package manifest parses and validates an addon's manifest, and compiles its
// model definitions. It does no I/O.
package manifest

import (
	"encoding/json"
	"strings"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/names"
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
	// Key names the addon, its schema and its permissions.
	Key         string `json:"key"`
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	// Version is a semantic version.
	Version string `json:"version"`
	// Kernel is a range of versions such as ">=2.0.0". Empty accepts any.
	Kernel           string            `json:"kernel,omitempty"`
	TenantIsolation  Isolation         `json:"tenant_isolation,omitempty"`
	ModelDefinitions []ModelDefinition `json:"model_definitions,omitempty"`
	Capabilities     []Capability      `json:"capabilities,omitempty"`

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
	OrgScoped  bool                     `json:"org_scoped"`
	SoftDelete bool                     `json:"soft_delete,omitempty"`
	Columns    []Column                 `json:"columns"`
	Table      *modelbase.TableMetadata `json:"table,omitempty"`
	Modal      *modelbase.ModalMetadata `json:"modal,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Column declares a column. Default, Min, Max and Enum hold JSON values.
type Column struct {
	Name  string `json:"name"`
	Label string `json:"label,omitempty"`
	Type  string `json:"type"`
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
	// Min and Max bound a number or a time, or the length of text.
	Min json.RawMessage `json:"min,omitempty"`
	Max json.RawMessage `json:"max,omitempty"`
	// Pattern is a regular expression in Go's syntax. It is not anchored.
	Pattern string            `json:"pattern,omitempty"`
	Enum    []json.RawMessage `json:"enum,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Capability is something that the addon asks to be allowed to do.
type Capability struct {
	Kind   string `json:"kind"`
	Target string `json:"target"`
	Reason string `json:"reason,omitempty"`

	Extra map[string]json.RawMessage `json:"-"`
}

// Schema returns the PostgreSQL schema of the addon's tables.
func (m Manifest) Schema() string {
	return names.AddonSchemaPrefix + strings.ReplaceAll(m.Key, "-", "_")
}

// MarshalJSON adds Extra.
func (m Manifest) MarshalJSON() ([]byte, error) {
	type known Manifest
	return jsonx.MarshalWithExtra(known(m), m.Extra)
}

// MarshalJSON adds Extra.
func (d ModelDefinition) MarshalJSON() ([]byte, error) {
	type known ModelDefinition
	return jsonx.MarshalWithExtra(known(d), d.Extra)
}

// MarshalJSON adds Extra.
func (c Column) MarshalJSON() ([]byte, error) {
	type known Column
	return jsonx.MarshalWithExtra(known(c), c.Extra)
}

// MarshalJSON adds Extra.
func (c Capability) MarshalJSON() ([]byte, error) {
	type known Capability
	return jsonx.MarshalWithExtra(known(c), c.Extra)
}
