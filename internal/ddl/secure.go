package ddl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Layout is what decides who reaches the tables of an addon's schema.
type Layout struct {
	Schema string
	// Org is the tenant whose own schema it is, or uuid.Nil if all share it.
	Org uuid.UUID
	// Reference names the declared tables that are not org_scoped.
	Reference []string
}

// Protection returns how requests may reach a table or a view, whoever made it.
func (l Layout) Protection(table *Table) Protection {
	p := Protection{Table: table.Name, Tenant: table.Tenant, ReadOnly: table.Kind == View}
	switch reference := slices.Contains(l.Reference, table.Name); {
	case table.Kind == Materialized, table.Kind == Foreign: // no policy can cover them
		p.Closed = true
	case table.Tenant != "":
	case l.Org != uuid.Nil:
		p.Tenant, p.ReadOnly = sqltext.Literal(l.Org.String())+"::uuid", p.ReadOnly || reference
	default:
		p.ReadOnly, p.Closed = true, !reference
	}
	if !table.IsTable() {
		p.Tenant = ""
	}
	return p
}

// ReadOnlyTables returns those of a schema that requests can read and not write: what
// Reference would name, for a caller that has no manifest.
func ReadOnlyTables(ctx context.Context, tx *gorm.DB, requestRole, schema string) ([]string, error) {
	return pg.Column[string](ctx, tx, `SELECT c.relname::text FROM pg_class c, pg_roles r WHERE c.oid = ANY (`+InSchema("pg_class")+`)
		AND r.rolname = $2 AND has_table_privilege(r.oid, c.oid, 'SELECT') AND NOT has_table_privilege(r.oid, c.oid, 'INSERT')`, schema, requestRole)
}

// Preview returns the statements that will protect a model's table once it is made.
func (l Layout) Preview(owner, requestRole string, model *modelbase.Model) []string {
	return access{Table: model.Table, Owner: owner, SchemaUsable: true}.repairs(l.Schema, l.Protection(asCreated(model)), requestRole)
}

// Secure makes or repairs the protection of everything in the schema, and returns
// its tables. A tenant column that is no uuid, or has lost its name, gives a Refusal.
func (l Layout) Secure(ctx context.Context, tx *gorm.DB, requestRole string) (Tables, error) {
	tables, err := l.inspectRenamed(ctx, tx)
	if err != nil {
		return nil, err
	}
	var protections []Protection
	var statements []string
	for _, table := range tables.Sorted() {
		if err := checkTenant(ctx, tx, table); err != nil {
			return nil, err
		}
		if table.Kind == View && !table.Invoker {
			statements = append(statements, "ALTER VIEW "+sqltext.Ident(l.Schema, table.Name)+" SET (security_invoker = true)")
		}
		protections, statements = append(protections, l.Protection(table)), append(statements, guardRepairs(table)...)
	}
	if err := pg.ExecAll(ctx, tx, statements); err != nil {
		return nil, err
	}
	if err := Protect(ctx, tx, requestRole, l.Schema, protections...); err != nil {
		return nil, err
	}
	if err := l.checkPolicies(ctx, tx, tables); err != nil {
		return nil, err
	}
	return tables, l.tame(ctx, tx, requestRole)
}

func checkTenant(ctx context.Context, tx *gorm.DB, table *Table) error {
	if tenant := table.Column(table.Tenant); tenant != nil && tenant.Type != coltype.UUIDType.SQL {
		return Refusal{finding(table.Model(), tenant.Name, "it is %s, and a tenant column must be uuid", tenant.Type)}
	}
	if table.Policed == "" || table.Policed == table.Tenant {
		return nil
	}
	filled, err := exists(ctx, tx, "SELECT 1 FROM "+sqltext.Ident(table.Schema, table.Name))
	if filled {
		return Refusal{finding(table.Model(), table.Policed, "it says whose the rows are, so it must keep one of the names %s", strings.Join(names.TenantColumns, ", "))}
	}
	return err
}

// guardRepairs gives a trigger to each foreign key between tenants' tables that
// lacks the tenant, since its check ignores policies.
func guardRepairs(table *Table) []string {
	var statements []string
	name, stale := sqltext.Ident(table.Schema, table.Name), slices.Clone(table.Guards)
	for _, key := range table.ForeignKeys {
		i := slices.Index(key.Columns, table.Tenant)
		if table.Tenant == "" || key.TargetTenant == "" || i >= 0 && key.Targets[i] == key.TargetTenant {
			continue
		}
		arguments := sqltext.Literal(key.Name) + ", " + sqltext.Literal(table.Tenant) + ", " + sqltext.Literal(key.TargetTenant)
		guard := names.TenantGuard(key.Name, arguments+key.Timing)
		if stale = slices.DeleteFunc(stale, func(have string) bool { return have == guard }); !slices.Contains(table.Guards, guard) {
			statements = append(statements, fmt.Sprintf(
				"CREATE CONSTRAINT TRIGGER %s AFTER INSERT OR UPDATE ON %s %s FOR EACH ROW EXECUTE FUNCTION public.metacore_check_tenant(%s)",
				sqltext.Ident(guard), name, key.Timing, arguments))
		}
	}
	for _, guard := range stale {
		statements = append(statements, "DROP TRIGGER "+sqltext.Ident(guard)+" ON "+name)
	}
	return statements
}
