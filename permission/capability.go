// Package permission decides what a user may do. A capability is
// "<resource>.<action>"; a store grants capabilities to roles and users; a
// Service checks them, from Go or as Fiber middleware.
package permission

import (
	"regexp"
	"slices"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// Capability is something that a user may do, such as "tickets.read" or
// "helpdesk.tickets.read". A grant may also be "helpdesk.*",
// "helpdesk.tickets.*" or "*", and the action "write" grants create and update.
type Capability string

// Wildcard grants everything within a tenant. It stops short of "system.*" and
// "platform.*".
const Wildcard Capability = "*"

// The actions of every model.
const (
	ActionRead   = "read"
	ActionCreate = "create"
	ActionUpdate = "update"
	ActionDelete = "delete"
)

// Cap returns the capability of an action on a resource.
func Cap(resource, action string) Capability { return Capability(resource + "." + action) }

// Role is a role's name. Case means nothing in it.
type Role string

// The roles that the kernel names.
const (
	RoleOwner  Role = "owner"
	RoleAdmin  Role = "admin"
	RoleMember Role = "member"
	// RolePlatformOwner is the operator, who passes every check. Never let a
	// tenant choose this name for a role.
	RolePlatformOwner Role = "platform_owner"
)

func (r Role) folded() Role { return Role(strings.ToLower(string(r))) }

// DefaultSuperRoles returns the roles that hold Wildcard unless Config names others.
func DefaultSuperRoles() []Role { return []Role{RoleOwner} }

// RequireOperator returns modelbase.ErrForbidden unless the user has
// RolePlatformOwner. No grant stands in for that.
func RequireOperator(user modelbase.AuthUser) error {
	if _, err := modelbase.TenantOf(user); err != nil {
		return err
	}
	if !slices.Contains(modelbase.RolesOf(user), string(RolePlatformOwner)) {
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: only the role %q may do this", RolePlatformOwner)
	}
	return nil
}

const maxCapabilityLength = 128

var capabilitySyntax = regexp.MustCompile(`^(?:\*|(?:[\w-]+\.)+(?:[\w-]+|\*))$`)

func (c Capability) check() error {
	switch {
	case len(c) > maxCapabilityLength:
		return modelbase.Errorf(modelbase.CodeTooLarge, "the capability is past the limit of %d characters", maxCapabilityLength)
	case !capabilitySyntax.MatchString(string(c)):
		return modelbase.Errorf(modelbase.CodeBadRequest, "%q is not a capability such as tickets.read or tickets.*", c)
	default:
		return nil
	}
}

// grants is what one role or user holds, arranged for checking. It is immutable.
type grants struct {
	list []Capability
	// keys holds exact capabilities, and each wildcard without its star.
	keys map[Capability]struct{}
}

func newGrants(list []Capability) *grants {
	g := &grants{list: slices.Clone(list), keys: make(map[Capability]struct{}, len(list))}
	for _, capability := range list {
		text := string(capability)
		if resource, ok := strings.CutSuffix(text, ".write"); ok {
			g.keys[Cap(resource, ActionCreate)], g.keys[Cap(resource, ActionUpdate)] = struct{}{}, struct{}{}
		}
		// A store's "" or "crm." must not pass for a wildcard.
		if capability.check() == nil {
			g.keys[Capability(strings.TrimSuffix(text, "*"))] = struct{}{}
		}
	}
	return g
}

var everything = newGrants([]Capability{Wildcard})

func (g *grants) has(key Capability) bool {
	_, ok := g.keys[key]
	return ok
}

func (g *grants) allow(wanted Capability) bool {
	for i := range len(wanted) {
		if wanted[i] == '.' && g.has(wanted[:i+1]) {
			return true
		}
	}
	reserved := strings.HasPrefix(string(wanted), "system.") || strings.HasPrefix(string(wanted), "platform.")
	return g.has(wanted) || g.has("") && !reserved
}
