// Package auth finds out who is calling: from a token that the host or an OpenID provider
// signed, or from the host's
// own resolver. It stores no users and no passwords.
package auth

import "github.com/google/uuid"

// User is a plain modelbase.AuthUser: what a token yields, and what host code
// can pass to the services.
type User struct {
	ID             uuid.UUID
	OrganizationID uuid.UUID
	Roles          []string
}

// GetID returns the user's id.
func (u User) GetID() uuid.UUID { return u.ID }

// GetOrganizationID returns the tenant.
func (u User) GetOrganizationID() uuid.UUID { return u.OrganizationID }

// GetRole returns the first role, or "".
func (u User) GetRole() string {
	if len(u.Roles) == 0 {
		return ""
	}
	return u.Roles[0]
}

// GetRoles returns all roles. The caller must not change them.
func (u User) GetRoles() []string { return u.Roles }
