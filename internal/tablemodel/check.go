package tablemodel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// NoTable is why a model whose table is missing cannot be served.
const NoTable = "no migration makes it"

// unservable says why a table, which may be nil, cannot be served, or is empty.
func unservable(table *ddl.Table, layout ddl.Layout) string {
	switch {
	case table == nil:
		return NoTable
	case table.Kind == ddl.Materialized:
		return "a materialized view is never served, since no policy covers its rows"
	case table.Kind == ddl.Foreign:
		return "a foreign table is never served, since no policy covers its rows"
	case layout.Protection(table).Closed:
		return "it has no tenant column, so it cannot be served; give it one of " + strings.Join(names.TenantColumns, ", ")
	case table.Model().Key == nil:
		return "it has no primary key, so it cannot be served"
	default:
		return ""
	}
}

func finding(layout ddl.Layout, table, format string, args ...any) ddl.Finding {
	return ddl.Finding{Table: table, Message: layout.Schema + "." + table + ": " + fmt.Sprintf(format, args...)}
}

// Check returns why some of the wanted models cannot be served. Serves reports
// whether requests may read a table of another schema.
func Check(wanted []*modelbase.Model, layout ddl.Layout, tables ddl.Tables, serves func(schema, table string) bool) (refusal ddl.Refusal) {
	for _, want := range wanted {
		table := tables[want.Table]
		if why := unservable(table, layout); why != "" {
			refusal = append(refusal, finding(layout, want.Table, "%s", why))
			continue
		}
		if closed := closedSource(table, layout, tables, serves, map[string]bool{}); closed != "" {
			refusal = append(refusal, finding(layout, want.Table, "the view reads %s, which is closed to requests", closed))
		}
		for _, column := range want.Columns {
			if table.Kind == ddl.View && table.Column(column.Name) == nil && !want.Managed(column) {
				refusal = append(refusal, finding(layout, want.Table, "the view has no column %q", column.Name))
			}
		}
	}
	return refusal
}

// closedSource returns what a view reads, at any depth, that requests cannot.
func closedSource(view *ddl.Table, layout ddl.Layout, tables ddl.Tables, serves func(schema, table string) bool, seen map[string]bool) string {
	seen[view.Name] = true
	for _, read := range view.Reads {
		switch source := tables[read.Table]; {
		case read.Schema != layout.Schema:
			if !serves(read.Schema, read.Table) {
				return read.String()
			}
		case layout.Protection(source).Closed:
			return read.String()
		case !seen[read.Table]:
			if closed := closedSource(source, layout, tables, serves, seen); closed != "" {
				return closed
			}
		}
	}
	return ""
}

// Warnings returns what is allowed in a schema's tables, but probably not meant.
func Warnings(layout ddl.Layout, tables ddl.Tables) (warnings []ddl.Finding) {
	for _, table := range tables.Sorted() {
		if table.Tenant == "" || !table.IsTable() {
			continue
		}
		for _, other := range names.TenantColumns {
			if other != table.Tenant && table.Column(other) != nil {
				warnings = append(warnings, finding(layout, table.Name, "the tenant column is %s, and %s is an ordinary one", table.Tenant, other))
			}
		}
		for _, index := range table.Indexes {
			// Two tenants never want the same key where that is generated.
			key := table.Key()
			generated := index.Primary && (key == nil || key.Serial() || key.Type == coltype.UUIDType.SQL)
			if layout.Org == uuid.Nil && index.Unique && !generated && !slices.Contains(index.Columns, table.Tenant) {
				warnings = append(warnings, finding(layout, table.Name,
					"the unique key %s lacks %s, so one tenant's values block another's", index.Name, table.Tenant))
			}
		}
	}
	return warnings
}
