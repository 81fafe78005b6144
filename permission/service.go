package permission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/modelbase"
)

// PermissionStore says what roles and users hold. The tenant comes in the
// context: see modelbase.OrganizationFrom. Roles arrive in lower case.
type PermissionStore interface { //nolint:revive // hosts know it by this name
	GetRolePermissions(ctx context.Context, role Role) ([]Capability, error)
	GetUserPermissions(ctx context.Context, userID uuid.UUID) ([]Capability, error)
}

// revised is a store that tells when a tenant's grants have changed.
type revised interface {
	revision(org uuid.UUID) uint64
}

// Config configures a Service.
type Config struct {
	// Store is required, unless AllowAll is set.
	Store PermissionStore
	// SuperRoles hold Wildcard. Nil means DefaultSuperRoles; empty means none.
	SuperRoles []Role
	// AllowAll gives every user Wildcard.
	AllowAll bool
	// CacheTTL is how long a store's answer is kept. Default 1 minute; negative
	// keeps nothing. A change through this package's stores takes effect at once.
	CacheTTL time.Duration
	// OtherName returns a second spelling of a resource in the context's tenant,
	// under which a grant counts too, or "". host.NewApp sets it, so that a
	// model's short and full names are one.
	OtherName func(ctx context.Context, resource string) (string, error)
}

// Service checks capabilities. A warm check does no I/O. It is safe for
// concurrent use.
type Service struct {
	cfg    Config
	held   *cache.Cache[holder, *grants]
	stamps cache.Stamps[uuid.UUID]
}

// holder is a role, or with no role a user, in one tenant.
type holder struct {
	org, user uuid.UUID
	role      Role
	stamp     uint64
}

const maxCachedGrants = 200_000

// New returns a Service, or says what the configuration lacks.
func New(cfg Config) (*Service, error) {
	if store := reflect.ValueOf(cfg.Store); cfg.Store == nil && !cfg.AllowAll || store.Kind() == reflect.Pointer && store.IsNil() {
		return nil, errors.New("the permission store is nil")
	}
	if cfg.SuperRoles == nil {
		cfg.SuperRoles = DefaultSuperRoles()
	}
	cfg.SuperRoles = slices.Clone(cfg.SuperRoles)
	for i, role := range cfg.SuperRoles {
		cfg.SuperRoles[i] = role.folded()
	}
	weigh := func(g *grants) int { return 4 + len(g.list) }
	return &Service{cfg: cfg, held: cache.New[holder](maxCachedGrants, cmp.Or(cfg.CacheTTL, time.Minute), weigh)}, nil
}

// Invalidate drops what is cached of a tenant, or with uuid.Nil of all. Call it
// when a store of your own changes.
func (s *Service) Invalidate(org uuid.UUID) { s.stamps.Raise(org) }

// Check returns nil if the user holds the capability, and otherwise
// modelbase.ErrForbidden. If the store fails it returns
// modelbase.ErrUnavailable, and with no user modelbase.ErrUnauthenticated.
func (s *Service) Check(ctx context.Context, user modelbase.AuthUser, capability Capability) error {
	return s.CheckAny(ctx, user, capability)
}

// CheckAll is Check for each capability. It refuses an empty list.
func (s *Service) CheckAll(ctx context.Context, user modelbase.AuthUser, capabilities ...Capability) error {
	if len(capabilities) == 0 {
		return s.CheckAny(ctx, user)
	}
	for _, capability := range capabilities {
		if err := s.Check(ctx, user, capability); err != nil {
			return err
		}
	}
	return nil
}

// CheckAny is Check for at least one capability. It refuses an empty list.
func (s *Service) CheckAny(ctx context.Context, user modelbase.AuthUser, capabilities ...Capability) error {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return err
	}
	roles := modelbase.RolesOf(user)
	for _, capability := range capabilities {
		if allowed, err := s.allows(ctx, org, user.GetID(), roles, capability); allowed || err != nil {
			return err
		}
	}
	switch len(capabilities) {
	case 0:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: no capability was named")
	case 1:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: missing capability %q", capabilities[0])
	default:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: missing any of the capabilities %q", slices.Clone(capabilities))
	}
}

func (s *Service) allows(ctx context.Context, org, user uuid.UUID, roles []string, wanted Capability) (bool, error) {
	if slices.Contains(roles, string(RolePlatformOwner)) {
		return true, nil
	}
	var other Capability
	asked := s.cfg.OtherName == nil
	return s.anyGrants(ctx, org, user, roles, func(g *grants) (bool, error) {
		if g.allow(wanted) {
			return true, nil
		}
		if dot := strings.LastIndexByte(string(wanted), '.'); !asked && dot > 0 {
			resource, err := s.cfg.OtherName(modelbase.WithOrganization(ctx, org), string(wanted[:dot]))
			if asked = true; err != nil {
				return false, err
			}
			if resource != "" {
				other = Capability(resource) + wanted[dot:]
			}
		}
		return other != "" && g.allow(other), nil
	})
}

// anyGrants offers the user's grants to accept, the cheapest first, until it
// says yes.
func (s *Service) anyGrants(ctx context.Context, org, user uuid.UUID, roles []string, accept func(*grants) (bool, error)) (bool, error) {
	if s.isSuper(roles) {
		if ok, err := accept(everything); ok || err != nil || s.cfg.Store == nil {
			return ok, err
		}
	}
	stamp := s.stamps.Of(org)
	if store, ok := s.cfg.Store.(revised); ok {
		stamp += store.revision(org)
	}
	for i := range len(roles) + 1 {
		key := holder{org: org, stamp: stamp, user: user}
		if i < len(roles) {
			key.user, key.role = uuid.Nil, Role(roles[i])
		}
		g, err := s.load(ctx, key)
		if err != nil {
			return false, err
		}
		if ok, err := accept(g); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

func (s *Service) isSuper(roles []string) bool {
	return s.cfg.AllowAll || slices.ContainsFunc(roles, func(role string) bool { return slices.Contains(s.cfg.SuperRoles, Role(role)) })
}

// loadTimeout bounds a load, which no single caller can cancel.
const loadTimeout = 30 * time.Second

func (s *Service) load(ctx context.Context, key holder) (*grants, error) {
	if g, ok := s.held.Peek(key); ok {
		return g, nil
	}
	key.role = Role(strings.Clone(string(key.role))) // a resolver's may point into a request's buffer
	return s.held.Load(ctx, key, func(ctx context.Context) (*grants, error) {
		ctx, cancel := context.WithTimeout(modelbase.WithOrganization(ctx, key.org), loadTimeout)
		defer cancel()
		var list []Capability
		var err error
		if key.role != "" {
			list, err = s.cfg.Store.GetRolePermissions(ctx, key.role)
		} else {
			list, err = s.cfg.Store.GetUserPermissions(ctx, key.user)
		}
		if err != nil {
			return nil, &modelbase.Error{Code: modelbase.CodeUnavailable, Message: "the permission store is unavailable", Cause: fmt.Errorf("load grants: %w", err)}
		}
		return newGrants(list), nil
	})
}

// Capabilities returns what the user's roles and the user were granted, sorted.
// For a super role it is Wildcard alone.
func (s *Service) Capabilities(ctx context.Context, user modelbase.AuthUser) ([]Capability, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return nil, err
	}
	roles := modelbase.RolesOf(user)
	if s.isSuper(roles) || slices.Contains(roles, string(RolePlatformOwner)) {
		return []Capability{Wildcard}, nil
	}
	var all []Capability
	_, err = s.anyGrants(ctx, org, user.GetID(), roles, func(g *grants) (bool, error) {
		all = append(all, g.list...)
		return false, nil
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}
