// Package permission decides what a user may do. A capability is
// "<resource>.<action>". A tenant's own roles hold them, with rules for fields and
// rows, and a host's store may grant more. A Service checks them, from Go or as Fiber
// middleware.
package permission

import (
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/modelbase"
)

// Capability is something that a user may do, such as "tickets.read" or
// "helpdesk.tickets.read". A grant may also be "helpdesk.*",
// "helpdesk.tickets.*", "helpdesk.*.read" or "*", and the action "write" grants create and update.
type Capability = access.Capability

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
