package permission

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"reflect"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// PermissionStore says what the host grants to roles and users, beside tenants' own
// roles. The tenant comes in the context: see modelbase.OrganizationFrom. Roles arrive
// in lower case.
type PermissionStore interface { //nolint:revive // hosts know it by this name
	GetRolePermissions(ctx context.Context, role Role) ([]Capability, error)
	GetUserPermissions(ctx context.Context, userID uuid.UUID) ([]Capability, error)
}

// watchable is a store that tells when a tenant's grants have changed.
type watchable interface {
	watch(func(org uuid.UUID))
}

// Counters is a count of changes that all replicas share, such as a redisstore.Store.
type Counters interface {
	// Read returns a number that grows when the subject or uuid.Nil is raised.
	Read(ctx context.Context, subject uuid.UUID) (int64, error)
	Raise(ctx context.Context, subject uuid.UUID) error
}

// Config configures a Service.
type Config struct {
	// Store is required, unless AllowAll is set.
	Store PermissionStore
	// SuperRoles hold Wildcard. Nil means DefaultSuperRoles; empty means none.
	SuperRoles []Role
	// AllowAll gives every user Wildcard.
	AllowAll bool
	// Declared are the host's own capabilities, for tenants to put in their roles.
	Declared []Capability
	// CacheTTL is how long an answer is kept. By default that is 1 minute for a store's, and 10 for
	// tenants' roles. Negative keeps nothing. A change through this package takes effect at once.
	CacheTTL time.Duration
	// Counters, if set, is read in each request, so that a change on another replica
	// takes effect at once too.
	Counters Counters
	Limits   modelbase.Limits
	Logger   *slog.Logger
}

// Service checks capabilities. A warm check does no database I/O. It is safe for
// concurrent use.
type Service struct {
	cfg Config
	// k and audit are empty outside an App. There are then no tenants' roles, and a model's short
	// and full names are not one.
	k        *wiring.Kernel
	audit    *audit.Log
	versions cache.Versions
	tell     func(org uuid.UUID)
	granted  *cache.Cache[holder, *access.Set]
	roles    *cache.Cache[holder, *tenantRoles]
	assigned *cache.Cache[holder, []Assignment]
}

// holder is a tenant, or a role or a user in one, at one version.
type holder struct {
	org, user uuid.UUID
	role      Role
	version   cache.Version
}

// maxCached bounds each cache, in about the size of one capability.
const maxCached = 200_000

// New returns a Service that stands alone, or says what the configuration lacks. An App has its own.
func New(cfg Config) (*Service, error) {
	s, err := newService(cfg)
	if err == nil {
		s.watchStore()
	}
	return s, err
}

func newService(cfg Config) (*Service, error) {
	if store := reflect.ValueOf(cfg.Store); cfg.Store == nil && !cfg.AllowAll || store.Kind() == reflect.Pointer && store.IsNil() {
		return nil, errors.New("the permission store is nil")
	}
	if cfg.SuperRoles == nil {
		cfg.SuperRoles = DefaultSuperRoles()
	}
	cfg.SuperRoles, cfg.Declared = slices.Clone(cfg.SuperRoles), slices.Clone(cfg.Declared)
	for i, role := range cfg.SuperRoles {
		cfg.SuperRoles[i] = role.folded()
	}
	cfg.Limits, cfg.Logger = cfg.Limits.WithDefaults(), cmp.Or(cfg.Logger, slog.Default())
	if err := checkDeclared(cfg.Declared, cfg.Limits); err != nil {
		return nil, err
	}
	// Every change to roles is announced, so they expire only to catch an edit by hand.
	ttl, rolesTTL := cmp.Or(cfg.CacheTTL, time.Minute), cmp.Or(cfg.CacheTTL, 10*time.Minute)
	s := &Service{
		cfg:      cfg,
		k:        &wiring.Kernel{},
		tell:     func(uuid.UUID) {},
		versions: cache.Versions{Shared: cfg.Counters, Log: cfg.Logger},
		granted:  cache.New[holder](maxCached, ttl, func(s *access.Set) int { return 4 + len(s.List()) }),
		roles:    cache.New[holder](5*maxCached, rolesTTL, (*tenantRoles).weight),
		assigned: cache.New[holder](maxCached, rolesTTL, func(all []Assignment) int { return 4 + 2*len(all) }),
	}
	return s, nil
}

// watchStore comes last in building a Service, since a store may be in use elsewhere.
func (s *Service) watchStore() {
	if store, ok := s.cfg.Store.(watchable); ok {
		store.watch(s.invalidate)
	}
}

// Invalidate drops what is cached of a tenant, or with uuid.Nil of all, on every replica. Call it
// when a store of your own changes. An error is that of the Counters, without which other
// replicas hear of it a moment later.
func (s *Service) Invalidate(ctx context.Context, org uuid.UUID) error {
	defer s.tell(org)
	return s.versions.RaiseContext(ctx, org)
}

// invalidate is Invalidate for after a commit, when nobody is left to take an error.
func (s *Service) invalidate(org uuid.UUID) {
	s.versions.Raise(org)
	s.tell(org)
}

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
	if _, err := modelbase.TenantOf(user); err != nil {
		return err
	}
	for _, capability := range capabilities {
		if held, err := s.holds(ctx, user, capability); held || err != nil {
			return err
		}
	}
	switch len(capabilities) {
	case 0:
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: no capability was named")
	case 1:
		return s.deny(ctx, user, "missing capability %q", capabilities[0])
	default:
		return s.deny(ctx, user, "missing any of the capabilities %q", slices.Clone(capabilities))
	}
}

// deny returns nil for a machine on a route that is in shadow, and notes that.
func (s *Service) deny(ctx context.Context, user modelbase.AuthUser, format string, what any) error {
	denial := modelbase.Errorf(modelbase.CodeForbidden, "permission denied: "+format, what)
	client, _ := user.(*access.Client)
	if client == nil || client.ShadowRoute == "" || s.audit == nil {
		return denial
	}
	s.audit.Refused(modelbase.WithUser(ctx, user), client.OrganizationID, audit.Entry{
		Action: "permission.shadowed", Target: "route", TargetID: client.ShadowRoute, Details: map[string]string{"reason": denial.Message},
	})
	return nil
}

func (s *Service) holds(ctx context.Context, user modelbase.AuthUser, capability Capability) (held bool, err error) {
	w := wanted{long: capability}
	if s.k.Registry != nil && !s.cfg.AllowAll && systemPermissions[capability] == "" {
		view, err := s.k.Registry.View(ctx, user.GetOrganizationID())
		if err != nil {
			return false, err
		}
		if w = s.spell(view, capability); w.archived && !isOperator(user) {
			return false, nil
		}
	}
	err = s.eachHolding(ctx, user, func(h holding) bool {
		held = h.grants(w)
		return !held
	})
	return held, err
}

// Capabilities returns what the user's roles and the user were granted, sorted, with
// wildcards as they are. If Wildcard is among that, it stands alone.
func (s *Service) Capabilities(ctx context.Context, user modelbase.AuthUser) (all []Capability, err error) {
	if _, err := modelbase.TenantOf(user); err != nil {
		return nil, err
	}
	err = s.eachHolding(ctx, user, func(h holding) bool {
		all = append(all, h.list()...)
		return true
	})
	if err != nil {
		return nil, err
	}
	if slices.Contains(all, Wildcard) {
		return []Capability{Wildcard}, nil
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}
