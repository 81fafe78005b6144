package permission

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// Roles manages tenants' roles. Each method acts as a user, in their tenant, and checks what its
// route does. It is safe for concurrent use.
type Roles struct{ s *Service }

// RoleChange is a new role, or a change to one, in which a nil field leaves that as it is.
type RoleChange struct {
	Name        *string      `json:"name"`
	Description *string      `json:"description"`
	Permissions []Capability `json:"permission_ids"`
	// Rules is keyed by model, and replaces all that the role had.
	Rules map[string]Rule `json:"rules"`
}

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
	pg.AfterCommit(ctx, func() { s.Invalidate(s.org) })
	return replica.Record(ctx, s.k.DB, s.tx, replica.Grants, s.org)
}

func (s *session) audited(role TenantRole) audit.Values {
	return audit.ValuesOf(RoleChange{&role.Name, &role.Description, s.grantsOf(role), role.Rules})
}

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

func (s *session) save(ctx context.Context, old TenantRole, change RoleChange, entry audit.Entry) (TenantRole, error) {
	role, err := s.apply(old, change)
	if err != nil {
		return role, err
	}
	doc, err := json.Marshal(role)
	if err != nil {
		return role, err
	}
	err = pg.Exec(ctx, s.tx, `INSERT INTO public.metacore_roles (organization_id, id, name, folded_name, description, permission_ids, rules, created_by)
		SELECT $1, r.id, r.name, $2, r.description, r.permission_ids, r.rules, $3 FROM json_populate_record(NULL::public.metacore_roles, $4) r
		ON CONFLICT (organization_id, id) DO UPDATE SET name = excluded.name, folded_name = excluded.folded_name, description = excluded.description,
			permission_ids = excluded.permission_ids, rules = excluded.rules`, s.org.String(), string(Role(role.Name).folded()), s.user.GetID().String(), string(doc))
	entry.Target, entry.TargetID, entry.New = "role", role.ID.String(), s.audited(role)
	if err := cmp.Or(err, s.changed(ctx, entry), s.load(ctx)); err != nil {
		return role, err
	}
	role, err = s.find(role.ID)
	return s.shown(role), err
}

// apply returns the role with the change, or every reason to refuse that.
func (s *session) apply(old TenantRole, change RoleChange) (TenantRole, error) {
	role, problems := old, modelbase.FieldErrors{}
	if change.Name != nil {
		role.Name = strings.TrimSpace(*change.Name)
		s.checkName(old, role.Name, problems)
	}
	if role.Description = *cmp.Or(change.Description, &old.Description); !utf8.ValidString(role.Description) || strings.Contains(role.Description, "\x00") || len(role.Description) > 2000 {
		problems.Add("description", "invalid", "must be text of at most 2,000 bytes")
	}
	if change.Rules != nil {
		role.Rules = normalRules(s.catalogue.view, change.Rules, old.Rules, problems)
	}
	grants, err := s.distinct(change.Permissions)
	if err != nil {
		return role, err
	}
	if change.Permissions != nil {
		role.Permissions = s.normalFor(old, grants, problems)
	}
	// Tokens hold a role by its name, so a new name hands out all of it, as new rules may.
	renamed := Role(role.Name).folded() != Role(old.Name).folded()
	if renamed || !sameJSON(role.Rules, old.Rules) {
		grants = append(grants, old.Permissions...)
	} else {
		grants = slices.DeleteFunc(grants, access.NewSet(old.Permissions...).Covers)
	}
	if !old.BuiltIn {
		if err := s.grantor.MayHandOut(grants); err != nil {
			return role, err
		}
	}
	if err := problems.Err(); err != nil {
		return role, err
	}
	if renamed && slices.ContainsFunc(s.stored, func(other TenantRole) bool { return Role(other.Name).folded() == Role(role.Name).folded() }) {
		return role, &modelbase.Error{Code: modelbase.CodeConflict, Message: "another role has the same name", Fields: modelbase.FieldErrors{"name": {{Code: "duplicate", Reason: "is taken"}}}}
	}
	return role, nil
}

func (s *session) checkName(old TenantRole, name string, problems modelbase.FieldErrors) {
	const longest = 100
	switch folded := Role(name).folded(); {
	case old.BuiltIn && name != old.Name:
		problems.Add("name", "read_only", "cannot change in a built-in role")
	case name == "":
		problems.Add("name", "required", "is required")
	case !utf8.ValidString(name) || utf8.RuneCountInString(name) > longest || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }):
		problems.Add("name", "invalid", "must be at most %d printable characters", longest)
	case folded == RolePlatformOwner, s.defaults(folded) != nil && !slices.Contains([]Role{RoleOwner, RoleAdmin, RoleMember}, folded):
		problems.Add("name", "reserved", "is reserved")
	}
}

// normalFor returns nil for a built-in role that is given its default again.
func (s *session) normalFor(role TenantRole, grants []Capability, problems modelbase.FieldErrors) []Capability {
	const field = "permission_ids"
	if !role.BuiltIn {
		return s.catalogue.normal(field, grants, role.Permissions, problems)
	}
	defaults := s.defaults(Role(role.Name).folded())
	if slices.Equal(grants, defaults.List()) {
		return nil
	}
	grants = s.catalogue.normal(field, grants, role.Permissions, problems)
	for _, grant := range grants {
		if !defaults.Covers(grant) {
			problems.Add(field, "invalid", "%q is more than %s has by default, and a built-in role can only be narrowed", grant, role.Name)
		}
	}
	return grants
}
