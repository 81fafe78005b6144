package permission

import (
	"maps"
	"slices"

	"github.com/metacore/metacore/internal/access"
)

// systemPermissions are the kernel's own, with their descriptions. Those that no route of
// the kernel's asks for are there for the host's.
var systemPermissions = map[Capability]string{
	"apps.list": "See machine clients", "apps.create": "Add machine clients", "apps.update": "Change machine clients and rotate their secrets",
	"audit.read": "Read the audit log", "audit.export": "Export the audit log", "audit.delete": "Delete from the audit log",
	"billing.view": "See billing", "billing.change": "Change billing", "billing.export": "Export billing",
	"modules.list": "See addons", "modules.install": "Install addons", "modules.configure": "Configure addons", "modules.uninstall": "Export and uninstall addons",
	"roles.list": "See roles", "roles.create": "Add roles", "roles.update": "Change roles", "roles.delete": "Delete roles", "roles.assign": "Give roles to users",
	"settings.read": "See settings", "settings.update": "Change settings",
	"tenants.list": "See tenants", "tenants.create": "Add tenants", "tenants.update": "Change tenants", "tenants.block": "Block tenants", "tenants.delete": "Delete tenants",
	"users.list": "See users", "users.create": "Add users", "users.update": "Change users", "users.delete": "Delete users", "users.impersonate": "Act as another user",
}

// platformPermissions are the operator's alone, and no tenant's role can hold them.
var platformPermissions = map[Capability]string{
	"system.shutdown": "Shut the platform down", "system.backup": "Back the platform up", "system.restore": "Restore the platform",
}

var (
	allSystem = access.NewSet(slices.Sorted(maps.Keys(systemPermissions))...)
	// allReading is the Member's. It holds only within the modules that a user is assigned to.
	allReading = access.ReadingAll()
)

// builtIn are the roles that every tenant has.
var builtIn = []struct {
	role              Role
	name, description string
}{
	{RoleOwner, "Owner", "Everything in the tenant"},
	{RoleAdmin, "Admin", "Users, roles, addons, machine clients and the audit log"},
	{RoleMember, "Member", "Reads the modules that the user is assigned to"},
}

// defaults returns what a role holds by its name alone, or nil.
func (s *Service) defaults(role Role) *access.Set {
	switch {
	case slices.Contains(s.cfg.SuperRoles, role):
		return everything
	case role == RoleOwner, role == RoleAdmin:
		return allSystem
	case role == RoleMember:
		return allReading
	default:
		return nil
	}
}
