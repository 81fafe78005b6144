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
// restrictive ones are the walls, which no other policy can widen.
const (
	// RequestWall keeps the request role to its tenant.
	RequestWall = policyPrefix + "request_wall"
	ownerWall   = policyPrefix + "owner_wall"
	// scopedWall binds the owner only while a tenant is set.
	scopedWall = policyPrefix + "scoped_wall"
	// open keeps a host's table as open as it was without row-level security.
	open = policyPrefix + "open"
)

func (have access) holds(name string) bool {
	return slices.ContainsFunc(have.Policies, func(p policy) bool { return p.Name == name })
}

// wanted returns a table's policies, and whether they must bind its owner.
func (have access) wanted(want Protection, requestRole string) (policies []policy, force bool) {
	own := ownRows(want.Tenant)
	if requestRole != "" {
		policies = append(policies, policy{RequestWall, requestRole, false, own})
	}
	if have.searched(want) {
		policies = append(policies, policy{policyPrefix + "search", have.Searcher, true, "true"})
	}
	if want.Reach == Forced || want.Reach == HostForced || have.holds(ownerWall) {
		// PostgreSQL folds equal conditions, so the request role is left with one comparison.
		if want.Reach == Forced || !have.OwnPolicies {
			policies = append(policies, policy{policyPrefix + "own_rows", "", true, own})
		}
		return append(policies,
			policy{policyPrefix + "all_tenants", have.Owner, true, allTenants},
			policy{ownerWall, have.Owner, false, "(" + own + " OR " + allTenants + ")"},
		), true
	}
	if force = requestRole == "" && want.Reach == TenantTransactions; force {
		policies = append(policies, policy{scopedWall, have.Owner, false, "(" + own + " OR (" + currentTenant + " IS NULL))"})
	}
	// Where the host has row-level security of its own, that decides who else sees what.
	if !have.OwnPolicies && (!have.Enabled && len(policies) > 0 || have.holds(open)) {
		policies = append(policies, policy{open, "", true, "true"})
	}
	return policies, force
}

func (have access) policyRepairs(table string, want Protection, requestRole string) []string {
	if want.Tenant == "" {
		return nil
	}
	policies, force := have.wanted(want, requestRole)
	statements := policyStatements(table, have.Policies, policies)
	if !have.Enabled && len(policies) > 0 {
		statements = append(statements, "ALTER TABLE "+table+" ENABLE ROW LEVEL SECURITY")
	}
	if force && !have.Forced {
		statements = append(statements, "ALTER TABLE "+table+" FORCE ROW LEVEL SECURITY")
	}
	return statements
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
