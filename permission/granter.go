package permission

import (
	"context"
	"errors"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/modelbase"
)

// grantee is a role, or with no role a user, in one tenant or with uuid.Nil in all.
type grantee struct {
	org, user uuid.UUID
	role      Role
}

// granter is the methods that both stores share.
type granter struct {
	backend interface {
		// read includes what holds in every tenant.
		read(ctx context.Context, who grantee) ([]Capability, error)
		// write calls changed once the change can be read.
		write(ctx context.Context, who grantee, capabilities []Capability, granted bool) error
	}

	watchersMu sync.Mutex
	watchers   []func(org uuid.UUID)
}

var errNotMade = errors.New("the permission store was not made by its constructor")

func (g *granter) watch(watcher func(org uuid.UUID)) {
	g.watchersMu.Lock()
	defer g.watchersMu.Unlock()
	g.watchers = append(g.watchers, watcher)
}

func (g *granter) changed(org uuid.UUID) {
	g.watchersMu.Lock()
	watchers := g.watchers
	g.watchersMu.Unlock()
	for _, watcher := range watchers {
		watcher(org)
	}
}

// GetRolePermissions returns what the role holds in the context's tenant.
func (g *granter) GetRolePermissions(ctx context.Context, role Role) ([]Capability, error) {
	if !role.storable() {
		return nil, nil
	}
	return g.get(ctx, grantee{role: role.folded()})
}

// GetUserPermissions returns what the user holds in the context's tenant, beside
// their roles.
func (g *granter) GetUserPermissions(ctx context.Context, userID uuid.UUID) ([]Capability, error) {
	return g.get(ctx, grantee{user: userID})
}

func (g *granter) get(ctx context.Context, who grantee) ([]Capability, error) {
	if g.backend == nil {
		return nil, errNotMade
	}
	who.org = modelbase.OrganizationFrom(ctx)
	return g.backend.read(ctx, who)
}

// GrantRole gives a role capabilities in the context's tenant, or in every
// tenant if the context names none: see modelbase.WithOrganization. Granting
// twice is no error.
func (g *granter) GrantRole(ctx context.Context, role Role, capabilities ...Capability) error {
	return g.changeRole(ctx, role, capabilities, true)
}

// RevokeRole undoes GrantRole. A grant made for every tenant is revoked only by
// a context that names none.
func (g *granter) RevokeRole(ctx context.Context, role Role, capabilities ...Capability) error {
	return g.changeRole(ctx, role, capabilities, false)
}

// GrantUser is GrantRole for one user.
func (g *granter) GrantUser(ctx context.Context, userID uuid.UUID, capabilities ...Capability) error {
	return g.change(ctx, grantee{user: userID}, capabilities, true)
}

// RevokeUser undoes GrantUser.
func (g *granter) RevokeUser(ctx context.Context, userID uuid.UUID, capabilities ...Capability) error {
	return g.change(ctx, grantee{user: userID}, capabilities, false)
}

const maxRoleBytes = 256

func (r Role) storable() bool {
	return r != "" && len(r) <= maxRoleBytes && utf8.ValidString(string(r)) && !strings.ContainsRune(string(r), 0)
}

func (g *granter) changeRole(ctx context.Context, role Role, capabilities []Capability, granted bool) error {
	if !role.storable() {
		return modelbase.Errorf(modelbase.CodeBadRequest, "a role's name must be text of 1 to %d bytes", maxRoleBytes)
	}
	return g.change(ctx, grantee{role: role.folded()}, capabilities, granted)
}

func (g *granter) change(ctx context.Context, who grantee, capabilities []Capability, granted bool) error {
	if g.backend == nil {
		return errNotMade
	}
	for _, capability := range capabilities {
		if err := access.CheckSyntax(capability, modelbase.Limits{}.WithDefaults().PermissionKey); err != nil {
			return err
		}
	}
	who.org = modelbase.OrganizationFrom(ctx)
	return g.backend.write(ctx, who, capabilities, granted)
}
