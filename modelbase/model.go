package modelbase

import (
	"regexp"
	"slices"

	"github.com/metacore/metacore/internal/coltype"
)

// HostAddon stands where an addon's key would, in the names of a host's models.
const HostAddon = "host"

// Model is the compiled form of a manifest's model, a migration's table or a
// host's struct. DDL, validation, SQL and metadata all read it. The kernel makes
// models and shares them between goroutines: never change one.
type Model struct {
	// Addon is the addon's key, or HostAddon.
	Addon string
	// Name is the short name, unique within the addon.
	Name  string
	Label string

	Schema, Table string

	// Columns are those that the API serves, in order.
	Columns []*Column
	// Key identifies a row within its tenant.
	Key *Column
	// KeyParts is nil unless it takes several columns to do that. Key is the first.
	KeyParts []*Column
	// Tenant is nil in reference data, and may be in a tenant's own schema.
	Tenant *Column
	// Writers says who may change rows, given the permission.
	Writers Writers
	// Audit puts each change to a record in the audit log.
	Audit bool
	// The timestamps may be nil. With DeletedAt, deletes are soft.
	CreatedAt, UpdatedAt, DeletedAt *Column
	// Indexes leave out the tenant column, which leads each that the kernel makes.
	Indexes []Index
	// SearchIndexed names the columns that an index can search.
	SearchIndexed []string

	// TableHints and ModalHints are what the author wrote, if anything.
	TableHints *TableMetadata
	ModalHints *ModalMetadata

	// Actions are those declared apart from TableHints. See AllActions.
	Actions []ActionDef

	// Factory makes the host's struct, through which writes go. It is nil for a
	// model that has none.
	Factory func() ModelDefiner
}

// Writers is who may change a model's rows.
type Writers uint8

// The kinds of writer.
const (
	WrittenByTenants Writers = iota
	// WrittenByOperator marks reference data.
	WrittenByOperator
	// WrittenByNobody marks a view.
	WrittenByNobody
)

// Column is one column of a Model. Values in it are in PostgreSQL's text form.
type Column struct {
	Name  string
	Label string
	// Type's fields are part of the API, and its methods are not. SQL is PostgreSQL's name for it.
	Type coltype.Type
	// NotNull columns are required, unless they have a default.
	NotNull bool
	// ReadOnly columns may be sent back, but not changed.
	ReadOnly bool
	// CreateOnly columns are read-only once the row exists.
	CreateOnly bool
	Default    Default
	Ref        *Ref

	// Min and Max bound the value, or the length of text. Empty is no bound.
	Min, Max string
	Pattern  *regexp.Regexp
	Enum     []string
}

// Default is what a column holds when a create leaves it out.
type Default struct {
	Kind DefaultKind
	// Value is the literal, or the SQL that a host's struct gives for DefaultOpaque.
	Value string
}

// DefaultKind says where a default comes from.
type DefaultKind uint8

// The kinds of default.
const (
	DefaultNone DefaultKind = iota
	DefaultLiteral
	DefaultNow
	DefaultToday
	DefaultRandomUUID
	// DefaultOpaque is made by something that the kernel does not look into: a
	// sequence, or the host's table or struct.
	DefaultOpaque
)

// Ref is the table whose key a column holds.
type Ref struct {
	Schema, Table string
	// Constraint names the foreign key.
	Constraint string
	// Key, Tenant and DeletedAt name that table's columns. Key is empty where
	// the table was out of sight when the model was compiled.
	Key, Tenant, DeletedAt string
	// OnDelete is "CASCADE", "SET NULL" or "RESTRICT". Empty blocks the delete too.
	OnDelete string
}

// Index is an index of a Model. A unique one with no columns allows each tenant
// one row.
type Index struct {
	Name    string
	Columns []string
	Unique  bool
}

// FullName is "<addon>.<name>", which means this model in every tenant.
func (m *Model) FullName() string { return m.Addon + "." + m.Name }

// Column returns the column of that name, or nil.
func (m *Model) Column(name string) *Column {
	for _, column := range m.Columns {
		if column.Name == name {
			return column
		}
	}
	return nil
}

// Managed reports whether the kernel sets the column itself, and so ignores it
// in a body: the tenant, the timestamps, and a key that something generates.
func (m *Model) Managed(c *Column) bool {
	if c == m.Key {
		return c.Default.Kind != DefaultNone
	}
	return c == m.Tenant || c == m.CreatedAt || c == m.UpdatedAt || c == m.DeletedAt
}

// WithoutTenant returns the column names other than the tenant's.
func (m *Model) WithoutTenant(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return m.Tenant != nil && name == m.Tenant.Name })
}

// IsUnique reports whether the column alone must differ between a tenant's rows.
func (m *Model) IsUnique(c *Column) bool {
	return slices.ContainsFunc(m.Indexes, func(x Index) bool { return x.Unique && len(x.Columns) == 1 && x.Columns[0] == c.Name })
}

// RefTo describes this model as the target of a foreign key.
func (m *Model) RefTo(constraint string) *Ref {
	ref := &Ref{Schema: m.Schema, Table: m.Table, Constraint: constraint, Key: m.Key.Name}
	if m.Tenant != nil {
		ref.Tenant = m.Tenant.Name
	}
	if m.DeletedAt != nil {
		ref.DeletedAt = m.DeletedAt.Name
	}
	return ref
}
