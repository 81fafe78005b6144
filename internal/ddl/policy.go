package ddl

import (
	"fmt"
	"slices"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// These are spelt as PostgreSQL prints them, so that the catalogue can be
// compared with them. A setting that was never made is NULL, and one whose
// transaction ended is ”; neither matches a row or raises an error.
const (
	currentTenant = `(NULLIF(current_setting('` + pg.TenantSetting + `'::text, true), ''::text))::uuid`
	allTenants    = `(current_setting('` + pg.AllTenantsSetting + `'::text, true) = 'on'::text)`
)

// policyPrefix marks the policies that are the kernel's to make and drop.
const policyPrefix = "metacore_"

// policy applies one condition, to reads and to writes, for every command.
type policy struct {
	Name string
	// Role is empty for PUBLIC.
	Role       string
	Permissive bool
	Condition  string
}

// A row passes if any permissive policy and every restrictive one allow it. The
// restrictive ones are the wall, which an addon's own policy cannot widen.
//
// PostgreSQL folds equal conditions, so the request role is left with a single
// comparison, and the owner with that or the all-tenants setting.
func forcedPolicies(tenantColumn, owner, requestRole string) []policy {
	own := ownRows(tenantColumn)
	return append([]policy{
		{policyPrefix + "own_rows", "", true, own},
		{policyPrefix + "all_tenants", owner, true, allTenants},
		{policyPrefix + "owner_wall", owner, false, "(" + own + " OR " + allTenants + ")"},
	}, requestWall(tenantColumn, requestRole)...)
}

// openPolicy keeps a host's table as open to other roles as it was before the
// kernel enabled row-level security on it.
var openPolicy = policy{policyPrefix + "open", "", true, "true"}

func requestWall(tenantColumn, requestRole string) []policy {
	if requestRole == "" {
		return nil
	}
	return []policy{{policyPrefix + "request_wall", requestRole, false, ownRows(tenantColumn)}}
}

// ownRows needs no quoting: a tenant column has one of a few fixed names.
func ownRows(tenantColumn string) string {
	return "(" + tenantColumn + " = " + currentTenant + ")"
}

func policyStatements(table string, have, want []policy) []string {
	var statements []string
	for _, p := range have {
		if !slices.Contains(want, p) {
			statements = append(statements, "DROP POLICY "+sqltext.Ident(p.Name)+" ON "+table)
		}
	}
	for _, p := range want {
		if slices.Contains(have, p) {
			continue
		}
		kind, role := "RESTRICTIVE", "PUBLIC"
		if p.Permissive {
			kind = "PERMISSIVE"
		}
		if p.Role != "" {
			role = sqltext.Ident(p.Role)
		}
		statements = append(statements, fmt.Sprintf("CREATE POLICY %s ON %s AS %s TO %s USING (%s) WITH CHECK (%[5]s)",
			sqltext.Ident(p.Name), table, kind, role, p.Condition))
	}
	return statements
}
