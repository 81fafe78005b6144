// Package ddl makes the database match a model: its table, indexes, foreign
// keys, policies and grants. Each step reads the catalogue first, and takes no
// lock on a table that is already right.
package ddl

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// columnNames gives the names behind an array of column numbers, in order.
func columnNames(table, numbers string) string {
	return `(SELECT json_agg(a.attname ORDER BY k.n) FROM unnest(` + numbers + `) WITH ORDINALITY k(attnum, n)
		JOIN pg_attribute a ON a.attrelid = ` + table + ` AND a.attnum = k.attnum)`
}

// policed gives the column that a table's policy takes for the tenant's.
func policed(table string) string {
	return `(SELECT attname FROM pg_attribute WHERE attrelid = ` + table + `.oid AND attnum = (SELECT max(d.refobjsubid) FROM pg_policy p
		JOIN pg_depend d ON d.classid = 'pg_policy'::regclass AND d.objid = p.oid WHERE p.polrelid = ` + table + `.oid AND p.polname = '` + ownerWall + `'))`
}

// tenantOf gives a table's tenant column: the one that the host named, or else one of
// the usual names. An addon's table may have several, as when a CRM has organizations
// of its own, and so they are ranked.
func tenantOf(table, schema string) string {
	return strings.NewReplacer("{t}", table, "{n}", schema, "{names}", sqltext.Literal(sqltext.Array(names.TenantColumns))).Replace(`coalesce(
	(SELECT tenant_column FROM public.metacore_host_tables WHERE schema_name = {n}.nspname AND table_name = {t}.relname),
	(SELECT a.attname FROM pg_attribute a WHERE a.attrelid = {t}.oid AND a.attname = ANY ({names}::name[])
	ORDER BY CASE WHEN {n}.nspname ~ '^(` + names.AddonSchemaPrefix + `|` + names.ModuleSchemaPrefix + `)' THEN ARRAY[
			a.atttypid = 'uuid'::regtype,
			a.attname IS NOT DISTINCT FROM ` + policed("{t}") + `,
			NOT EXISTS (SELECT FROM pg_constraint k WHERE k.conrelid = a.attrelid AND k.conkey = ARRAY[a.attnum]
				AND (SELECT relnamespace FROM pg_class WHERE oid = k.confrelid) = {n}.oid),
			a.attname = 'tenant_id' AND starts_with({n}.nspname, '` + names.ModuleSchemaPrefix + `'),
			EXISTS (SELECT FROM pg_index i WHERE i.indrelid = a.attrelid AND i.indisprimary AND i.indkey[0] = a.attnum),
			a.attnotnull] END DESC,
		array_position({names}::name[], a.attname) LIMIT 1))`)
}

var inspectSQL = `SELECT json_build_object('Schema', n.nspname, 'Name', c.relname, 'Comment', obj_description(c.oid, 'pg_class'),
	'Kind', c.relkind, 'Tenant', ` + tenantOf("c", "n") + `, 'Policed', ` + policed("c") + `,
	'Columns', (SELECT json_agg(json_build_object('Name', a.attname, 'Type', format_type(a.atttypid, a.atttypmod),
			'NotNull', a.attnotnull, 'Identity', a.attidentity <> '', 'Generated', a.attgenerated <> '' OR a.attidentity = 'a',
			'Default', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = a.attrelid AND adnum = a.attnum),
			'Labels', (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = a.atttypid),
			'Comment', col_description(c.oid, a.attnum)) ORDER BY a.attnum)
		FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
	'Indexes', (SELECT json_agg(json_build_object('Name', x.name, 'Unique', i.indisunique, 'Primary', i.indisprimary,
			'Whole', i.indpred IS NULL AND i.indexprs IS NULL,
			'Columns', ` + columnNames("c.oid", "(i.indkey::int2[])[0:i.indnkeyatts - 1]") + `) ORDER BY x.name)
		FROM pg_index i, LATERAL (SELECT (SELECT relname FROM pg_class WHERE oid = i.indexrelid) AS name) x
		WHERE i.indrelid = c.oid AND i.indisvalid),
	'Searched', ` + searchedColumns("c") + `,
	'ForeignKeys', (SELECT json_agg(json_build_object('Name', f.conname, 'Schema', tn.nspname, 'Table', t.relname,
			'Columns', ` + columnNames("c.oid", "f.conkey") + `, 'Targets', ` + columnNames("t.oid", "f.confkey") + `,
			'TargetTenant', ` + tenantOf("t", "tn") + `, 'ToKey', (SELECT indisprimary FROM pg_index WHERE indexrelid = f.conindid),
			'OnDelete', CASE f.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'r' THEN 'RESTRICT' END,
			'Timing', CASE WHEN f.condeferred THEN 'INITIALLY DEFERRED' WHEN f.condeferrable THEN 'DEFERRABLE' END) ORDER BY f.conname)
		FROM pg_constraint f JOIN pg_class t ON t.oid = f.confrelid JOIN pg_namespace tn ON tn.oid = t.relnamespace
		WHERE f.conrelid = c.oid AND f.contype = 'f' AND f.conparentid = 0),
	'Guards', (SELECT json_agg(tgname) FROM pg_trigger WHERE tgrelid = c.oid AND tgparentid = 0 AND starts_with(tgname, '` + names.TenantGuardPrefix + `')),
	'Invoker', (SELECT option_value::boolean FROM pg_options_to_table(c.reloptions) WHERE option_name = 'security_invoker'),
	'Reads', (SELECT json_agg(json_build_object('Schema', (SELECT nspname FROM pg_namespace WHERE oid = s.relnamespace), 'Table', s.relname))
		FROM pg_class s WHERE c.relkind = 'v' AND s.oid <> c.oid AND s.relkind IN ` + relationKinds + ` AND s.oid = ANY (ARRAY(
			SELECT d.refobjid FROM pg_rewrite r JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
			WHERE r.ev_class = c.oid AND d.refclassid = 'pg_class'::regclass))))::text
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.relkind IN ` + relationKinds

const relationKinds = `('r', 'p', 'v', 'm', 'f')`

// InSchema is an array of the ids of the rows of a catalogue that belong to the
// schema named by $1. No catalogue has an index by schema, and with one schema for
// each tenant, scanning would cost more with every tenant.
func InSchema(catalogue string) string {
	return `ARRAY(SELECT objid FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass
		AND refobjid = to_regnamespace(quote_ident($1)) AND classid = '` + catalogue + `'::regclass)`
}

// ErrNoTable is what Inspect returns for a name that is not a table's.
var ErrNoTable = errors.New("no such table")

// Inspect describes a table. An empty schema means the search path.
func Inspect(ctx context.Context, db *gorm.DB, schema, name string) (*Table, error) {
	table, err := inspectAny(ctx, db, schema, name)
	if err == nil && (table == nil || !table.IsTable()) {
		return nil, ErrNoTable
	}
	return table, err
}

// inspectAny describes views too, and returns nil where there is nothing.
func inspectAny(ctx context.Context, db *gorm.DB, schema, name string) (*Table, error) {
	qualified := sqltext.Ident(name)
	if schema != "" {
		qualified = sqltext.Ident(schema, name)
	}
	found, err := pg.Documents[*Table](ctx, db, inspectSQL+` AND c.oid = to_regclass($1)`, qualified)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

// Tables is a schema's tables and views, by name.
type Tables map[string]*Table

// Sorted returns them in order of name.
func (all Tables) Sorted() []*Table {
	return slices.SortedFunc(maps.Values(all), func(a, b *Table) int { return strings.Compare(a.Name, b.Name) })
}

// InspectSchema describes everything in a schema, which need not exist.
func InspectSchema(ctx context.Context, db *gorm.DB, schema string) (Tables, error) {
	found, err := pg.Documents[*Table](ctx, db, inspectSQL+` AND c.oid = ANY (`+InSchema("pg_class")+`)`, schema)
	if err != nil {
		return nil, err
	}
	all := make(Tables, len(found))
	for _, table := range found {
		all[table.Name] = table
	}
	for _, view := range found {
		all.followTenant(view, map[string]bool{})
	}
	return all, nil
}

// followTenant gives a view that has several of the usual names the tenant column of
// what it reads.
func (all Tables) followTenant(view *Table, seen map[string]bool) {
	seen[view.Name] = true
	for _, read := range view.Reads {
		if source := all[read.Table]; read.Schema == view.Schema && source != nil {
			if !seen[source.Name] {
				all.followTenant(source, seen)
			}
			if view.Column(source.Tenant) != nil {
				view.Tenant = source.Tenant
			}
		}
	}
}
