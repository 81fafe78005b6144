package modelbase

import (
	"context"
	"strings"

	"github.com/google/uuid"
)

// AuthUser is whoever makes a call. A user with several roles also has the
// method GetRoles() []string.
type AuthUser interface {
	GetID() uuid.UUID
	// GetOrganizationID is the tenant. uuid.Nil is never one.
	GetOrganizationID() uuid.UUID
	GetRole() string
}

// RolesOf returns the user's role names in lower case, since case means nothing
// in them: those of GetRoles if it gives any, or else that of GetRole.
func RolesOf(user AuthUser) []string {
	var names []string
	if several, ok := user.(interface{ GetRoles() []string }); ok {
		names = several.GetRoles()
	}
	if len(names) == 0 {
		names = []string{user.GetRole()}
	}
	roles := make([]string, 0, len(names))
	for _, name := range names {
		if name != "" {
			roles = append(roles, strings.ToLower(name))
		}
	}
	return roles
}

// TenantOf returns the user's tenant, or ErrUnauthenticated if there is no user
// or the user has none.
func TenantOf(user AuthUser) (uuid.UUID, error) {
	if user == nil {
		return uuid.Nil, Errorf(CodeUnauthenticated, "authentication required")
	}
	org := user.GetOrganizationID()
	if org == uuid.Nil {
		return uuid.Nil, Errorf(CodeUnauthenticated, "the caller has no organization")
	}
	return org, nil
}

type organizationKey struct{}

// WithOrganization names the tenant that work under ctx is for. The kernel sets
// it on authenticated requests, and for hooks, stores and transformers.
func WithOrganization(ctx context.Context, org uuid.UUID) context.Context {
	return context.WithValue(ctx, organizationKey{}, org)
}

// OrganizationFrom returns the tenant of ctx, or uuid.Nil if it has none.
func OrganizationFrom(ctx context.Context) uuid.UUID {
	org, _ := ctx.Value(organizationKey{}).(uuid.UUID)
	return org
}

type userKey struct{}

// userContext is two values in one allocation, since every request makes one.
type userContext struct {
	context.Context
	user AuthUser
}

func (c *userContext) Value(key any) any {
	switch key {
	case userKey{}:
		return c.user
	case organizationKey{}:
		return c.user.GetOrganizationID()
	default:
		return c.Context.Value(key)
	}
}

// WithUser names who work under ctx is done by, for the audit log, and is
// WithOrganization for their tenant. The kernel sets it on authenticated requests.
func WithUser(ctx context.Context, user AuthUser) context.Context {
	if user == nil {
		return ctx
	}
	return &userContext{ctx, user}
}

// UserFrom returns the user of ctx, or nil.
func UserFrom(ctx context.Context) AuthUser {
	user, _ := ctx.Value(userKey{}).(AuthUser)
	return user
}
