package permission

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// wanted is a capability in the spellings that it has in one tenant.
type wanted struct {
	long, short Capability
	archived    bool
}

// spell leaves the host's own as they are, whatever models a tenant installs.
func (s *Service) spell(view registry.View, capability Capability) wanted {
	if slices.Contains(s.cfg.Declared, capability) {
		return wanted{long: capability}
	}
	long, short, archived := view.Spell(string(capability))
	return wanted{Capability(long), Capability(short), archived}
}

// holding is one of the ways in which a user comes by capabilities.
type holding struct {
	set *access.Set
	// within, if set, must cover a capability too.
	within *access.Set
	// loose means that a short name counts, as in a host's store.
	loose bool
	// all is the operator's.
	all   bool
	rules map[string]Rule
}

func (h holding) grants(w wanted) bool {
	if h.within != nil && !h.within.Covers(w.long) {
		return false
	}
	return h.all || h.set.Covers(w.long) || h.loose && h.set.Covers(w.short)
}

func (h holding) list() []Capability {
	if h.within == nil {
		return h.set.List()
	}
	var both []Capability
	for _, pair := range [][2]*access.Set{{h.set, h.within}, {h.within, h.set}} {
		both = append(both, slices.DeleteFunc(slices.Clone(pair[0].List()), func(c Capability) bool { return !pair[1].Covers(c) })...)
	}
	return both
}

func isOperator(user modelbase.AuthUser) bool { return RequireOperator(user) == nil }

// eachHolding yields what the user holds, the cheapest first, for as long as yield wants more.
func (s *Service) eachHolding(ctx context.Context, user modelbase.AuthUser, yield func(holding) bool) error {
	if client, ok := user.(*access.Client); ok {
		yield(holding{set: cmp.Or(client.Permissions, nothing), within: client.Scope})
		return nil
	}
	names := modelbase.RolesOf(user)
	if operator := slices.Contains(names, string(RolePlatformOwner)); operator || s.cfg.AllowAll {
		yield(holding{set: everything, all: operator})
		return nil
	}
	tenant := holder{org: user.GetOrganizationID(), version: s.versions.Of(ctx, user.GetOrganizationID())}
	roles, err := s.tenantRoles(ctx, tenant)
	if err != nil {
		return err
	}
	for _, name := range names {
		if more, err := s.yieldRole(ctx, tenant, Role(name), roles.byName[Role(name)], nil, yield); !more {
			return err
		}
	}
	tenant.user = user.GetID()
	assignments, err := s.assignments(ctx, tenant)
	if err != nil {
		return err
	}
	for _, assignment := range assignments {
		role, more := roles.byID[assignment.RoleID], true
		if role != nil && role.BuiltIn {
			more, err = s.yieldRole(ctx, holder{org: tenant.org, version: tenant.version}, Role(role.Name).folded(), role, assignment.Modules, yield)
		} else if role != nil {
			// A tenant can give its role any name, so that earns nothing from the host's store.
			more = yield(holding{set: role.set, rules: role.Rules})
		}
		if !more {
			return err
		}
	}
	set, err := s.storeGrants(ctx, tenant)
	if err == nil {
		yield(holding{set: set, loose: true})
	}
	return err
}

func (s *Service) holdings(ctx context.Context, user modelbase.AuthUser) (all []holding, err error) {
	err = s.eachHolding(ctx, user, func(h holding) bool {
		all = append(all, h)
		return true
	})
	return all, err
}

var nothing, everything = access.NewSet(), access.NewSet(Wildcard)

// yieldRole yields what a name stands for: the tenant's role, which may be nil, and what
// the host grants to that name.
func (s *Service) yieldRole(ctx context.Context, tenant holder, name Role, role *compiledRole, modules []string, yield func(holding) bool) (more bool, err error) {
	defaults := s.defaults(name)
	h := holding{set: defaults}
	if role != nil {
		h.set, h.rules = cmp.Or(role.set, defaults), role.Rules
	}
	if defaults == allReading {
		h.within = access.Reading(modules)
	}
	if h.set != nil && !yield(h) {
		return false, nil
	}
	tenant.role = name
	set, err := s.storeGrants(ctx, tenant)
	return err == nil && yield(holding{set: set, loose: true, rules: h.rules}), err
}

// loadTimeout bounds a load, which no single caller can cancel.
const loadTimeout = 30 * time.Second

// cached fails closed: with no answer in the cache and none from the source, it is unavailable.
// It takes a method and its receiver apart, since a method value would be allocated for every check.
func cached[V any](ctx context.Context, s *Service, c *cache.Cache[holder, V], key holder, load func(*Service, context.Context, holder) (V, error)) (V, error) {
	if value, ok := c.Peek(key); ok {
		return value, nil
	}
	own := key
	own.role = Role(strings.Clone(string(key.role))) // a resolver's may point into a request's buffer
	return c.Load(ctx, own, func(ctx context.Context) (V, error) {
		ctx, cancel := context.WithTimeout(modelbase.WithOrganization(ctx, own.org), loadTimeout)
		defer cancel()
		value, err := load(s, ctx, own)
		if err != nil {
			err = &modelbase.Error{Code: modelbase.CodeUnavailable, Message: "the permission store is unavailable", Cause: fmt.Errorf("load grants: %w", err)}
		}
		return value, err
	})
}

func (s *Service) storeGrants(ctx context.Context, key holder) (*access.Set, error) {
	if s.cfg.Store == nil {
		return nothing, nil
	}
	return cached(ctx, s, s.granted, key, (*Service).loadGrants)
}

func (s *Service) loadGrants(ctx context.Context, key holder) (*access.Set, error) {
	if key.role != "" {
		list, err := s.cfg.Store.GetRolePermissions(ctx, key.role)
		return access.NewSet(list...), err
	}
	list, err := s.cfg.Store.GetUserPermissions(ctx, key.user)
	return access.NewSet(list...), err
}
