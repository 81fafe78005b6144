package ddl

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Protection says how requests may reach one table.
type Protection struct {
	Table string
	// Tenant is the SQL for whose a row is: the tenant column, or a constant.
	// Without it the table gets no policy.
	Tenant string
	// ReadOnly keeps the request role from writing, and Closed from reading too.
	ReadOnly, Closed bool
	// Additive leaves the request role any privilege that it has besides.
	Additive bool
	Reach    Reach
}

// Reach is whose queries a table's policy binds.
type Reach int

const (
	// Forced binds every query. A table that has it keeps it.
	Forced Reach = iota
	// HostForced is Forced, but leaves it to the host's own permissive policies,
	// if it has any, which of a tenant's rows can be seen.
	HostForced
	// RequestRole binds that role alone, and leaves what others see as it is.
	RequestRole
	// TenantTransactions is RequestRole. With no such role it binds the owner,
	// whenever a tenant is set.
	TenantTransactions
)

// WarnIfUnscoped logs that RequestRole will bind nobody on a table of tenants' rows.
func WarnIfUnscoped(ctx context.Context, log *slog.Logger, requestRole string, table *Table) {
	if requestRole == "" && table.Tenant != "" {
		log.WarnContext(ctx, "with no request role, your own SQL on this table sees every tenant's rows unless its policy is forced",
			"table", table.Schema+"."+table.Name)
	}
}

// ProtectionOf returns the full protection of a model's table.
func ProtectionOf(model *modelbase.Model) Protection {
	if model.Tenant == nil {
		return Protection{Table: model.Table, ReadOnly: true}
	}
	return Protection{Table: model.Table, Tenant: model.Tenant.Name}
}

// access is what the catalogue says about who reaches a table.
type access struct {
	Table, Owner    string
	Enabled, Forced bool
	SchemaUsable    bool
	// Public means that every role has some privilege on it.
	Public bool
	// Privileges are the request role's.
	Privileges []string
	// Strangers are the kernel's roles of the database that this one was copied from.
	Strangers []string
	// Sequences fill the table's columns, and are closed to the request role.
	Sequences []string
	Policies  []policy
	// OwnPolicies means that someone else gave it a permissive policy for all roles.
	OwnPolicies bool
	// Searcher is the search role, if there is one and the table has an index for it.
	Searcher string
	// SearcherReads means that it has its privileges.
	SearcherReads bool
}

func (have access) searched(want Protection) bool {
	return have.Searcher != "" && want.Tenant != "" && !want.Closed
}

// A policy that was altered to differ between reads and writes, or to cover one
// command or several roles, comes back with no condition and is made again.
var accessSQL = `SELECT json_build_object('Table', c.relname, 'Owner', pg_get_userbyid(c.relowner),
	'Enabled', c.relrowsecurity, 'Forced', c.relforcerowsecurity,
	'SchemaUsable', has_schema_privilege(r.oid, n.oid, 'USAGE'), 'Public', EXISTS (SELECT FROM aclexplode(c.relacl) WHERE grantee = 0),
	'Privileges', (SELECT json_agg(DISTINCT g.privilege_type) FROM aclexplode(c.relacl) g WHERE g.grantee = r.oid),
	'Strangers', (SELECT json_agg(DISTINCT s.rolname) FROM aclexplode(c.relacl) g JOIN pg_roles s ON s.oid = g.grantee
		WHERE starts_with(s.rolname, '` + pg.RequestRolePrefix + `') AND s.oid IS DISTINCT FROM r.oid
			OR starts_with(s.rolname, '` + pg.SearchRolePrefix + `') AND s.oid IS DISTINCT FROM searcher.oid),
	'Searcher', CASE WHEN ` + searchedColumns("c") + ` IS NOT NULL THEN searcher.rolname END,
	'SearcherReads', has_schema_privilege(searcher.oid, n.oid, 'USAGE') AND has_table_privilege(searcher.oid, c.oid, 'SELECT'),
	'Sequences', (SELECT json_agg(DISTINCT s.oid::regclass::text) FROM pg_attrdef a
		JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = a.oid AND d.refclassid = 'pg_class'::regclass
		JOIN pg_class s ON s.oid = d.refobjid
		WHERE a.adrelid = c.oid AND CASE WHEN s.relkind = 'S' THEN NOT has_sequence_privilege(r.oid, s.oid, 'USAGE') END),
	'OwnPolicies', EXISTS (SELECT FROM pg_policy p WHERE p.polrelid = c.oid AND p.polpermissive AND p.polroles = '{0}'
		AND NOT starts_with(p.polname, '` + policyPrefix + `')),
	'Policies', (SELECT json_agg(json_build_object('Name', p.polname, 'Permissive', p.polpermissive,
			'Role', (SELECT rolname FROM pg_roles WHERE oid = p.polroles[1]),
			'Condition', CASE WHEN p.polcmd = '*' AND cardinality(p.polroles) = 1
				AND pg_get_expr(p.polqual, c.oid) = pg_get_expr(p.polwithcheck, c.oid) THEN pg_get_expr(p.polqual, c.oid) END))
		FROM pg_policy p WHERE p.polrelid = c.oid AND starts_with(p.polname, '` + policyPrefix + `')))::text
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace LEFT JOIN pg_roles r ON r.rolname = $3
	LEFT JOIN pg_roles searcher ON searcher.rolname = replace($3::text, '` + pg.RequestRolePrefix + `', '` + pg.SearchRolePrefix + `')::name
WHERE c.oid = ANY (ARRAY(SELECT to_regclass(format('%I.%I', $1::text, name)) FROM unnest($2::text[]) name))`

// Protect makes or repairs the policies and grants of a schema's tables, and
// skips those that do not exist. An empty requestRole means that there is none.
func Protect(ctx context.Context, tx *gorm.DB, requestRole, schema string, protections ...Protection) error {
	if err := LockSchema(ctx, tx, schema); err != nil {
		return err
	}
	wanted := make(map[string]Protection, len(protections))
	tables := make([]string, len(protections))
	for i, protection := range protections {
		wanted[protection.Table], tables[i] = protection, protection.Table
	}
	found, err := pg.Documents[access](ctx, tx, accessSQL, schema, sqltext.Array(tables), requestRole)
	for i := 0; i < len(found) && err == nil; i++ {
		found[i].SchemaUsable = found[i].SchemaUsable || i > 0 // the first table's repairs saw to it
		err = pg.ExecAll(ctx, tx, found[i].repairs(schema, wanted[found[i].Table], requestRole))
	}
	if err != nil {
		return fmt.Errorf("set up policies and grants in schema %s: %w", schema, err)
	}
	return nil
}

func (have access) repairs(schema string, want Protection, requestRole string) []string {
	table := sqltext.Ident(schema, have.Table)
	return slices.Concat(have.policyRepairs(table, want, requestRole), have.grantRepairs(schema, table, want, requestRole))
}

func (have access) grantRepairs(schema, table string, want Protection, requestRole string) []string {
	var statements []string
	if len(have.Strangers) > 0 {
		statements = append(statements, "REVOKE ALL ON "+table+" FROM "+sqltext.Idents(have.Strangers))
	}
	if want.Closed && have.Public {
		statements = append(statements, "REVOKE ALL ON "+table+" FROM PUBLIC")
	}
	if requestRole == "" {
		return statements
	}
	role := sqltext.Ident(requestRole)
	if !have.SchemaUsable {
		statements = append(statements, "GRANT USAGE ON SCHEMA "+sqltext.Ident(schema)+" TO "+role)
	}
	if searcher := sqltext.Ident(have.Searcher); have.searched(want) && !have.SearcherReads {
		statements = append(statements, "GRANT USAGE ON SCHEMA "+sqltext.Ident(schema)+" TO "+searcher, "GRANT SELECT ON "+table+" TO "+searcher)
	}
	if want.Closed {
		if len(have.Privileges) > 0 {
			statements = append(statements, "REVOKE ALL ON "+table+" FROM "+role)
		}
		return statements
	}
	// Never TRUNCATE, which ignores policies.
	privileges := []string{"DELETE", "INSERT", "SELECT", "UPDATE"}
	if want.ReadOnly {
		privileges = []string{"SELECT"}
	} else if len(have.Sequences) > 0 {
		statements = append(statements, "GRANT USAGE ON SEQUENCE "+strings.Join(have.Sequences, ", ")+" TO "+role)
	}
	if want.Additive {
		privileges = slices.Compact(slices.Sorted(slices.Values(slices.Concat(privileges, have.Privileges))))
	}
	if !slices.Equal(slices.Sorted(slices.Values(have.Privileges)), privileges) {
		statements = append(statements, "REVOKE ALL ON "+table+" FROM "+role, "GRANT "+strings.Join(privileges, ", ")+" ON "+table+" TO "+role)
	}
	return statements
}
