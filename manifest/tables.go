package manifest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/names"
)

// usualTenant is what Tables call their tenant column.
const usualTenant = "tenant_id"

func (t Table) has(column string) bool {
	return slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Name == column })
}

// tenant prefers the usual name, so that organization_id is free for other uses.
func (t Table) tenant() string {
	if t.has(usualTenant) {
		return usualTenant
	}
	return names.FindTenant(t.has)
}

func (t Table) declaration(path string) declaration {
	return declaration{
		ModelDefinition: ModelDefinition{
			TableName: t.Name, Label: t.Label, OrgScoped: true, Audit: t.Audit, SoftDelete: t.has(names.DeletedAt),
			Columns: t.Columns, Indexes: t.Indexes, Table: t.Table, Modal: t.Modal, Extra: t.Extra,
		},
		path: path, namePath: path + ".name", tenant: cmp.Or(t.tenant(), usualTenant),
	}
}

var (
	reservedPrefixes = []string{"pg_", "metacore_", "system_api3_", "permission_role_", "permission_user_"}
	// A table of one of these names would hide the host's from foreign keys and SQL.
	hostTables = []string{"tenants", "users"}
	// sqlWords are those that PostgreSQL takes for a table's name only in quotes.
	sqlWords = strings.Fields(`all analyse analyze and any array as asc asymmetric authorization binary both case cast check
		collate collation column concurrently constraint create cross current_catalog current_date current_role current_schema
		current_time current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign
		freeze from full grant group having ilike in initially inner intersect into is isnull join lateral leading left like
		limit localtime localtimestamp natural not notnull null offset on only or order outer overlaps placing primary
		references returning right select session_user similar some symmetric system_user table tablesample then to trailing
		true union unique user using variadic verbose when where window with`)
)

// checkTable holds a Table to what a ModelDefinition is given unasked.
func (f *findings) checkTable(path string, table Table) {
	tenant := table.tenant()
	if !slices.ContainsFunc(table.Columns, func(c Column) bool { return c.Primary && c.Name != tenant }) {
		f.fail(path+".columns", "the primary key is missing; give a column other than the tenant's \"primary: true\"")
	}
	if tenant == "" {
		f.fail(path+".columns", "the column %s is missing; add it, of type uuid", usualTenant)
	}
	switch name := strings.ToLower(table.Name); {
	case slices.ContainsFunc(reservedPrefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }):
		f.fail(path+".name", "%q is reserved: PostgreSQL's or the kernel's own tables are named so", table.Name)
	case slices.Contains(hostTables, name):
		f.fail(path+".name", "%q is reserved for the host's table", table.Name)
	case slices.Contains(sqlWords, name):
		f.fail(path+".name", "%q is reserved in SQL", table.Name)
	}
}
