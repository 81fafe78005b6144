package permission

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
)

// TenantRole is a role of one tenant. A token's role of the same name, in any case, is this one.
type TenantRole struct {
	ID          uuid.UUID `json:"id"`
	TenantID    uuid.UUID `json:"tenant_id"`
	Name        string    `json:"name"`
	Description string    `json:"description"`
	// Scope is always "tenant".
	Scope       string       `json:"scope"`
	Permissions []Capability `json:"permission_ids"`
	// Rules is keyed by models' full names.
	Rules   map[string]Rule `json:"rules"`
	BuiltIn bool            `json:"built_in"`
	// CreatedBy is nil for a built-in role.
	CreatedBy *uuid.UUID `json:"created_by"`
	CreatedAt time.Time  `json:"created_at"`

	// StalePermissions are those that cover nothing, since their model or addon has gone. They
	// hold again if it comes back.
	Stale            bool         `json:"stale"`
	StalePermissions []Capability `json:"stale_permissions"`
	// StaleRules are the models whose rule names a column that has gone. It reaches no row.
	StaleRules []string `json:"stale_rules"`
	// DisabledModules are the disabled addons that it has permissions of.
	DisabledModules []string `json:"disabled_modules"`
}

// Assignment is a role that a user was given here, and not by their token.
type Assignment struct {
	UserID uuid.UUID `json:"user_id"`
	RoleID uuid.UUID `json:"role_id"`
	Name   string    `json:"name"`
	// Modules are what a Member may read.
	Modules []string `json:"modules"`
}

// compiledRole is immutable.
type compiledRole struct {
	TenantRole
	// set is nil for a built-in role that was never narrowed.
	set *access.Set
}

// tenantRoles is all of one tenant's.
type tenantRoles struct {
	byName map[Role]*compiledRole
	byID   map[uuid.UUID]*compiledRole
}

func (t *tenantRoles) weight() int {
	weight := 4
	for _, role := range t.byID {
		weight += 8 + len(role.Permissions) + 8*len(role.Rules)
	}
	return weight
}

var noRoles = &tenantRoles{}

func (s *Service) tenantRoles(ctx context.Context, tenant holder) (*tenantRoles, error) {
	if s.k.DB == nil {
		return noRoles, nil
	}
	return cached(ctx, s, s.roles, tenant, (*Service).compileRoles)
}

func (s *Service) compileRoles(ctx context.Context, tenant holder) (*tenantRoles, error) {
	stored, err := s.readRoles(ctx, tenant.org)
	t := &tenantRoles{byName: map[Role]*compiledRole{}, byID: map[uuid.UUID]*compiledRole{}}
	for _, role := range stored {
		compiled := &compiledRole{TenantRole: role}
		if role.Permissions != nil {
			compiled.set = access.NewSet(role.Permissions...)
		}
		t.byName[Role(role.Name).folded()], t.byID[role.ID] = compiled, compiled
	}
	return t, err
}

// readRoles gives nil Permissions to a built-in role that was never narrowed.
func (s *Service) readRoles(ctx context.Context, org uuid.UUID) (roles []TenantRole, err error) {
	err = s.k.DB.Run(ctx, pg.Owner(org), pg.Document(&roles, `SELECT (to_jsonb(r) || jsonb_build_object('tenant_id', organization_id, 'scope', 'tenant'))::text
		FROM public.metacore_roles r WHERE organization_id = $1 ORDER BY NOT built_in, created_at`, org.String()))
	return roles, err
}

func (s *Service) assignments(ctx context.Context, user holder) ([]Assignment, error) {
	if s.k.DB == nil {
		return nil, nil
	}
	return cached(ctx, s, s.assigned, user, (*Service).readAssignments)
}

func (s *Service) readAssignments(ctx context.Context, user holder) ([]Assignment, error) {
	all := []Assignment{}
	err := s.k.DB.Run(ctx, pg.Owner(user.org), pg.Document(&all, `SELECT json_build_object('user_id', u.user_id, 'role_id', u.role_id, 'name', r.name, 'modules', u.modules)::text
		FROM public.metacore_user_roles u JOIN public.metacore_roles r ON r.organization_id = u.organization_id AND r.id = u.role_id
		WHERE u.organization_id = $1 AND u.user_id = $2 ORDER BY u.created_at`, user.org.String(), user.user.String()))
	return all, err
}
