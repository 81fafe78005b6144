package permission

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// session is one permitted call, under the tenant's lock.
type session struct {
	*Service
	tx        *gorm.DB
	user      modelbase.AuthUser
	org       uuid.UUID
	catalogue *catalogue
	stored    []TenantRole
	grantor   access.Grantor
	// hostGrants is what the host's store adds to each built-in role.
	hostGrants map[Role][]Capability
}

func (r *Roles) open(ctx context.Context, user modelbase.AuthUser, needs Capability, work func(context.Context, *session) error) error {
	grantor, err := gate{r.s}.Grantor(ctx, user, needs)
	if err != nil {
		return err
	}
	org, hostGrants := user.GetOrganizationID(), map[Role][]Capability{}
	for _, b := range builtIn {
		set, err := r.s.storeGrants(ctx, holder{org: org, role: b.role, version: r.s.versions.Of(ctx, org)})
		if err != nil {
			return err
		}
		hostGrants[b.role] = set.List()
	}
	c, err := r.s.catalogue(ctx, org)
	if err != nil {
		return err
	}
	return r.s.k.DB.Transaction(modelbase.WithUser(ctx, user), pg.Owner(org), func(ctx context.Context, tx *gorm.DB) (err error) {
		s := &session{Service: r.s, tx: tx, user: user, org: org, catalogue: c, grantor: grantor, hostGrants: hostGrants}
		if err := pg.Lock(ctx, tx, "roles:"+org.String()); err != nil {
			return err
		}
		if err := s.load(ctx); err != nil {
			return err
		}
		return work(ctx, s)
	})
}

// load gives a tenant its built-in roles on first use.
func (s *session) load(ctx context.Context) (err error) {
	if s.stored, err = s.readRoles(ctx, s.org); err != nil || len(s.stored) > 0 {
		return err
	}
	for _, b := range builtIn {
		err := pg.Exec(ctx, s.tx, `INSERT INTO public.metacore_roles (organization_id, id, name, folded_name, description, built_in) VALUES ($1, $2, $3, $4, $5, true)`,
			s.org.String(), plan.NewKey().String(), b.name, string(b.role), b.description)
		if err != nil {
			return err
		}
	}
	s.stored, err = s.readRoles(ctx, s.org)
	return err
}

func (s *session) find(id uuid.UUID) (TenantRole, error) {
	if i := slices.IndexFunc(s.stored, func(role TenantRole) bool { return role.ID == id }); i >= 0 {
		return s.stored[i], nil
	}
	return TenantRole{}, modelbase.Errorf(modelbase.CodeNotFound, "role not found")
}

// grantsOf returns what a role holds, by default if it has nothing stored.
func (s *Service) grantsOf(role TenantRole) []Capability {
	if role.Permissions == nil {
		return slices.Clone(s.defaults(Role(role.Name).folded()).List())
	}
	return role.Permissions
}

// shown fills in what is not stored.
func (s *session) shown(role TenantRole) TenantRole {
	role.StalePermissions, role.DisabledModules, role.CreatedAt = []Capability{}, []string{}, role.CreatedAt.UTC()
	for _, grant := range role.Permissions {
		modules := s.catalogue.covered(grant)
		if len(modules) == 0 {
			role.Stale, role.StalePermissions = true, append(role.StalePermissions, grant)
		}
		for _, module := range modules {
			if module.Disabled && grant != Wildcard && !slices.Contains(role.DisabledModules, module.Key) {
				role.DisabledModules = append(role.DisabledModules, module.Key)
			}
		}
	}
	role.StaleRules = []string{}
	for _, model := range slices.Sorted(maps.Keys(role.Rules)) {
		if !role.Rules[model].fits(s.catalogue.view.Holder(model)) {
			role.Stale, role.StaleRules = true, append(role.StaleRules, model)
		}
	}
	role.Permissions = s.grantsOf(role)
	return role
}

// changed audits a change, and has it hold from its commit on.
func (s *session) changed(ctx context.Context, entry audit.Entry) error {
	if err := s.audit.Record(ctx, s.org, entry); err != nil {
		return err
	}
	pg.AfterCommit(ctx, func() { s.invalidate(s.org) })
	return replica.Record(ctx, s.k.DB, s.tx, replica.Grants, s.org)
}

func (s *session) audited(role TenantRole) audit.Values {
	return audit.ValuesOf(RoleChange{&role.Name, &role.Description, s.grantsOf(role), role.Rules})
}
