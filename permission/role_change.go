package permission

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// RoleChange is a new role, or a change to one, in which a nil field leaves that as it is.
type RoleChange struct {
	Name        *string      `json:"name"`
	Description *string      `json:"description"`
	Permissions []Capability `json:"permission_ids"`
	// Rules is keyed by model, and replaces all that the role had.
	Rules map[string]Rule `json:"rules"`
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
