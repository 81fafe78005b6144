package permission

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// Roles manages tenants' roles. Each method acts as a user, in their tenant, and checks what its
// route does. It is safe for concurrent use.
type Roles struct{ s *Service }

// Catalogue returns what the tenant's roles can hold, by module. It needs "roles.list".
func (r *Roles) Catalogue(ctx context.Context, user modelbase.AuthUser) ([]Module, error) {
	if err := r.s.Check(ctx, user, "roles.list"); err != nil {
		return nil, err
	}
	c, err := r.s.catalogue(ctx, user.GetOrganizationID())
	if err != nil {
		return nil, err
	}
	return c.modules, nil
}

// List returns the roles, the built-in ones first. It needs "roles.list".
func (r *Roles) List(ctx context.Context, user modelbase.AuthUser) (roles []TenantRole, err error) {
	err = r.open(ctx, user, "roles.list", func(_ context.Context, s *session) error {
		for _, role := range s.stored {
			roles = append(roles, s.shown(role))
		}
		return nil
	})
	return roles, err
}

// Create adds a role. It needs "roles.create", and any system permission or wildcard that it grants.
func (r *Roles) Create(ctx context.Context, user modelbase.AuthUser, change RoleChange) (role TenantRole, err error) {
	err = r.open(ctx, user, "roles.create", func(ctx context.Context, s *session) (err error) {
		change.Name = cmp.Or(change.Name, new(""))
		role, err = s.save(ctx, TenantRole{ID: plan.NewKey(), Permissions: []Capability{}, Rules: map[string]Rule{}}, change, audit.Entry{Action: "role.created"})
		return err
	})
	return role, err
}

// Update changes a role. It needs "roles.update", and any system permission or wildcard
// that is added. Only the operator changes a built-in role, and never beyond its default.
func (r *Roles) Update(ctx context.Context, user modelbase.AuthUser, id uuid.UUID, change RoleChange) (role TenantRole, err error) {
	err = r.open(ctx, user, "roles.update", func(ctx context.Context, s *session) error {
		old, err := s.find(id)
		if err == nil && old.BuiltIn && !isOperator(user) {
			err = modelbase.Errorf(modelbase.CodeForbidden, "permission denied: only the operator changes a built-in role")
		}
		if err == nil {
			role, err = s.save(ctx, old, change, audit.Entry{Action: "role.updated", Old: s.audited(old)})
		}
		return err
	})
	return role, err
}

// Delete removes a role from the tenant, and from its users. It needs "roles.delete".
func (r *Roles) Delete(ctx context.Context, user modelbase.AuthUser, id uuid.UUID) error {
	return r.open(ctx, user, "roles.delete", func(ctx context.Context, s *session) error {
		role, err := s.find(id)
		if err == nil && role.BuiltIn {
			err = modelbase.Errorf(modelbase.CodeForbidden, "%s is built in, and cannot be deleted", role.Name)
		}
		if err == nil {
			err = pg.Exec(ctx, s.tx, `DELETE FROM public.metacore_roles WHERE organization_id = $1 AND id = $2`, s.org.String(), id.String())
		}
		if err != nil {
			return err
		}
		return s.changed(ctx, audit.Entry{Action: "role.deleted", Target: "role", TargetID: id.String(), Old: s.audited(role)})
	})
}
