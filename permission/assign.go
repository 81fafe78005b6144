package permission

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// Assign gives a user a role, and reports whether they lacked it. For Member, modules names the
// addons that they may read, or "host", in place of any before. It needs "roles.assign", any of
// the kernel's own permissions that the role has, and for Owner that role itself.
func (r *Roles) Assign(ctx context.Context, user modelbase.AuthUser, userID, roleID uuid.UUID, modules ...string) (assignment Assignment, added bool, err error) {
	err = r.open(ctx, user, "roles.assign", func(ctx context.Context, s *session) error {
		role, before, err := s.assignable(ctx, userID, roleID)
		if err != nil {
			return err
		}
		assignment = Assignment{userID, roleID, role.Name, append([]string{}, slices.Compact(slices.Sorted(slices.Values(modules)))...)}
		had := slices.IndexFunc(before, func(a Assignment) bool { return a.RoleID == roleID })
		if added = had < 0; added && len(before) >= s.cfg.Limits.Roles {
			return modelbase.Errorf(modelbase.CodeTooLarge, "the user is at the limit of %d roles", s.cfg.Limits.Roles)
		}
		entry, kept := audit.Entry{Action: "role.assigned", Target: "user", TargetID: userID.String(), New: audit.ValuesOf(assignment)}, []string{}
		if !added {
			entry.Old, kept = audit.ValuesOf(before[had]), before[had].Modules
		}
		if err := s.checkModules(role, assignment.Modules, kept); err != nil || !added && slices.Equal(kept, assignment.Modules) {
			return err
		}
		doc, _ := json.Marshal(assignment.Modules) // it is only text
		err = pg.Exec(ctx, s.tx, `INSERT INTO public.metacore_user_roles (organization_id, user_id, role_id, modules) VALUES ($1, $2, $3, $4)
			ON CONFLICT (organization_id, user_id, role_id) DO UPDATE SET modules = $4`, s.org.String(), userID.String(), roleID.String(), string(doc))
		return cmp.Or(err, s.changed(ctx, entry))
	})
	return assignment, added, err
}

func (s *session) checkModules(role TenantRole, modules, kept []string) error {
	problems := modelbase.FieldErrors{}
	for _, key := range modules {
		switch {
		case !role.BuiltIn || Role(role.Name).folded() != RoleMember:
			problems.Add("modules", "invalid", "is only for the Member role")
		case slices.Contains(kept, key), key != systemModule && slices.ContainsFunc(s.catalogue.modules, func(m Module) bool { return m.Key == key }):
			continue
		default:
			problems.Add("modules", "unknown_module", "%q is not an addon of this tenant", key)
		}
		break
	}
	return problems.Err()
}

// Unassign takes from a user a role that Assign gave them. It needs what Assign does.
func (r *Roles) Unassign(ctx context.Context, user modelbase.AuthUser, userID, roleID uuid.UUID) error {
	return r.open(ctx, user, "roles.assign", func(ctx context.Context, s *session) error {
		_, before, err := s.assignable(ctx, userID, roleID)
		had := slices.IndexFunc(before, func(a Assignment) bool { return a.RoleID == roleID })
		if err != nil || had < 0 {
			return cmp.Or[error](err, modelbase.Errorf(modelbase.CodeNotFound, "the user was not given that role"))
		}
		err = pg.Exec(ctx, s.tx, `DELETE FROM public.metacore_user_roles WHERE organization_id = $1 AND user_id = $2 AND role_id = $3`,
			s.org.String(), userID.String(), roleID.String())
		return cmp.Or(err, s.changed(ctx, audit.Entry{Action: "role.unassigned", Target: "user", TargetID: userID.String(), Old: audit.ValuesOf(before[had])}))
	})
}

// assignable returns a role that the caller may hand out, and the assignments that a user has.
func (s *session) assignable(ctx context.Context, userID, roleID uuid.UUID) (TenantRole, []Assignment, error) {
	role, err := s.find(roleID)
	if err != nil {
		return role, nil, err
	}
	name, grants := Role(role.Name).folded(), s.grantsOf(role)
	if role.BuiltIn {
		grants = slices.Concat(grants, s.hostGrants[name])
	}
	if name == RoleOwner && !isOperator(s.user) {
		if names, err := s.roleNames(ctx, s.user); err != nil || !slices.Contains(names, string(RoleOwner)) {
			return role, nil, cmp.Or[error](err, modelbase.Errorf(modelbase.CodeForbidden, "permission denied: only an Owner gives or takes that role"))
		}
	}
	if err := s.grantor.MayHandOut(grants); err != nil {
		return role, nil, err
	}
	assignments, err := s.readAssignments(ctx, holder{org: s.org, user: userID})
	return role, assignments, err
}

// roleNames returns those of the user's token and assignments, in lower case.
func (s *Service) roleNames(ctx context.Context, user modelbase.AuthUser) ([]string, error) {
	names := modelbase.RolesOf(user)
	if _, isClient := user.(*access.Client); isClient {
		return names, nil
	}
	assignments, err := s.readAssignments(ctx, holder{org: user.GetOrganizationID(), user: user.GetID()})
	for _, assignment := range assignments {
		names = append(names, string(Role(assignment.Name).folded()))
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// Assignments returns the roles that a user was given here. For anyone but the caller it needs
// "roles.list" or "users.list".
func (r *Roles) Assignments(ctx context.Context, user modelbase.AuthUser, userID uuid.UUID) ([]Assignment, error) {
	if _, err := r.subject(ctx, user, userID); err != nil {
		return nil, err
	}
	return r.s.readAssignments(ctx, holder{org: user.GetOrganizationID(), user: userID})
}

// subject returns the user that a caller asks about. Of anyone else's token nothing is known.
func (r *Roles) subject(ctx context.Context, user modelbase.AuthUser, userID uuid.UUID) (modelbase.AuthUser, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil || userID == user.GetID() {
		return user, err
	}
	return auth.User{ID: userID, OrganizationID: org}, r.s.CheckAny(ctx, user, "roles.list", "users.list")
}

// Effective is what one user may do.
type Effective struct {
	UserID uuid.UUID `json:"user_id"`
	Roles  []string  `json:"roles"`
	// Permissions are those of the catalogue that the user holds, and Grants what they come from.
	Permissions []Capability `json:"permissions"`
	Grants      []Capability `json:"grants"`
}

// Effective returns what a user may do. It needs what Assignments does.
func (r *Roles) Effective(ctx context.Context, user modelbase.AuthUser, userID uuid.UUID) (Effective, error) {
	e := Effective{UserID: userID, Permissions: []Capability{}, Grants: []Capability{}}
	user, err := r.subject(ctx, user, userID)
	if err != nil {
		return e, err
	}
	c, err := r.s.catalogue(ctx, user.GetOrganizationID())
	if err != nil {
		return e, err
	}
	holdings, err := r.s.holdings(ctx, user)
	for _, module := range c.modules {
		for _, p := range module.Permissions {
			if (grantor{holdings}).holds(r.s.spell(c.view, p.Key)) {
				e.Permissions = append(e.Permissions, p.Key)
			}
		}
	}
	grants, grantsErr := r.s.Capabilities(ctx, user)
	for _, grant := range grants {
		if w := r.s.spell(c.view, grant); !w.archived && (!strings.Contains(string(grant), "*") || len(c.covered(w.long)) > 0) {
			e.Grants = append(e.Grants, grant)
		}
	}
	names, namesErr := r.s.roleNames(ctx, user)
	e.Roles = names
	return e, cmp.Or(err, grantsErr, namesErr)
}
