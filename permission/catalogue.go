package permission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// Module is a group of the catalogue: the kernel's own permissions, an addon's or the host's.
type Module struct {
	Key  string `json:"module"`
	Name string `json:"name"`
	// Disabled addons keep their permissions.
	Disabled    bool         `json:"disabled"`
	Permissions []Permission `json:"permissions"`
}

// Permission is a capability in the catalogue.
type Permission struct {
	Key         Capability `json:"key"`
	Description string     `json:"description"`
}

const systemModule = "system"

func checkDeclared(declared []Capability, limits modelbase.Limits) error {
	for _, capability := range declared {
		prefix, _, _ := strings.Cut(string(capability), ".")
		switch err := capability.check(limits.PermissionKey); {
		case err != nil:
			return err
		case strings.Contains(string(capability), "*"), names.IsSystemPrefix(prefix) && prefix != modelbase.HostAddon:
			return fmt.Errorf("%q cannot be declared: it is a wildcard, or starts as the kernel's own do", capability)
		}
	}
	return nil
}

// Seed stores the kernel's permissions and the host's. host.NewApp calls it.
func (s *Service) Seed(ctx context.Context) error {
	own, hosts := map[string]string{}, map[string]string{}
	for _, permissions := range []map[Capability]string{systemPermissions, platformPermissions} {
		for key, description := range permissions {
			own[string(key)] = description
		}
	}
	for _, key := range s.cfg.Declared {
		hosts[string(key)] = describe(key)
	}
	return s.cfg.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if _, err := registry.RecordPermissions(ctx, tx, systemModule, own); err != nil {
			return err
		}
		_, err := registry.RecordPermissions(ctx, tx, modelbase.HostAddon, hosts)
		return err
	})
}

func describe(key Capability) string {
	return modelbase.Humanize(strings.ReplaceAll(string(key), ".", ": "))
}

func listed[K ~string](descriptions map[K]string) []Permission {
	permissions := []Permission{}
	for _, key := range slices.Sorted(maps.Keys(descriptions)) {
		permissions = append(permissions, Permission{Capability(key), descriptions[key]})
	}
	return permissions
}

// catalogue is what a tenant's roles can hold.
type catalogue struct {
	service *Service
	view    registry.View
	modules []Module
}

// catalogue has what another replica has just installed.
func (s *Service) catalogue(ctx context.Context, org uuid.UUID) (*catalogue, error) {
	if err := s.cfg.Registry.Sync(ctx); err != nil {
		return nil, err
	}
	view, err := s.cfg.Registry.View(ctx, org)
	if err != nil {
		return nil, err
	}
	c := &catalogue{service: s, view: view, modules: []Module{{Key: systemModule, Name: "System", Permissions: listed(systemPermissions)}}}
	for _, module := range view.Modules() {
		if module.Key == modelbase.HostAddon {
			for _, key := range s.cfg.Declared {
				module.Permissions[string(key)] = describe(key)
			}
		}
		if len(module.Permissions) > 0 {
			c.modules = append(c.modules, Module{module.Key, module.Name, module.Disabled, listed(module.Permissions)})
		}
	}
	return c, nil
}

// covered returns the modules of which a grant covers anything.
func (c *catalogue) covered(grant Capability) (modules []Module) {
	set := NewSet(grant)
	for _, module := range c.modules {
		if slices.ContainsFunc(module.Permissions, func(p Permission) bool { return set.Covers(p.Key) }) {
			modules = append(modules, module)
		}
	}
	return modules
}

// normal returns grants in their long form, sorted. One that covers nothing is a problem of the
// field, unless it is among those kept from before.
func (c *catalogue) normal(field string, grants, kept []Capability, problems modelbase.FieldErrors) []Capability {
	normal := []Capability{}
	for _, grant := range grants {
		if slices.Contains(kept, grant) {
			normal = append(normal, grant)
		} else if long := c.service.spell(c.view, grant).long; isPlatform(long) {
			problems.Add(field, "reserved", "%q is the operator's, and cannot be granted in a tenant", grant)
		} else if len(c.covered(long)) > 0 {
			normal = append(normal, long)
		} else if len(problems[field]) < 20 {
			problems.Add(field, "unknown_permission", "%q is not in this tenant's catalogue", grant)
		}
	}
	slices.Sort(normal)
	return slices.Compact(normal)
}

// Normal checks grants against the catalogues of some tenants, and returns them in their long
// form. Each must cover something in one of them, or be among those kept from before. It returns
// modelbase.ErrValidation, under the field's name, or ErrTooLarge.
func (s *Service) Normal(ctx context.Context, orgs []uuid.UUID, field string, grants, kept []Capability) ([]Capability, error) {
	grants, err := s.distinct(grants)
	normal, problems := []Capability{}, modelbase.FieldErrors{}
	for i := 0; i < len(orgs) && len(grants) > 0 && err == nil; i++ {
		var c *catalogue
		if c, err = s.catalogue(ctx, orgs[i]); err != nil {
			break
		}
		problems = modelbase.FieldErrors{}
		grants = slices.DeleteFunc(grants, func(grant Capability) bool {
			long := c.normal(field, []Capability{grant}, kept, problems)
			normal = append(normal, long...)
			return len(long) > 0
		})
	}
	slices.Sort(normal)
	return slices.Compact(normal), cmp.Or(err, problems.Err())
}

// distinct bounds the work that one request can ask for.
func (s *Service) distinct(grants []Capability) ([]Capability, error) {
	const most = 5000
	grants = slices.Compact(slices.Sorted(slices.Values(grants)))
	if len(grants) > most {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d permissions; use a wildcard", most)
	}
	for _, grant := range grants {
		if err := grant.check(s.cfg.Limits.PermissionKey); errors.Is(err, modelbase.ErrTooLarge) {
			return nil, err
		}
	}
	return grants, nil
}

// Grantor is what a user held at one moment. It does no I/O, and so can be asked in a
// transaction, where a host's store might wait for ever for a connection.
type Grantor struct{ holdings []holding }

// Grantor returns the user's, if they hold the capability. Its errors are those of Check.
func (s *Service) Grantor(ctx context.Context, user modelbase.AuthUser, needs Capability) (Grantor, error) {
	if err := s.Check(ctx, user, needs); err != nil {
		return Grantor{}, err
	}
	holdings, err := s.holdings(ctx, user)
	return Grantor{holdings}, err
}

func (g Grantor) holds(w wanted) bool {
	return slices.ContainsFunc(g.holdings, func(h holding) bool { return h.grants(w) })
}

// MayHandOut returns modelbase.ErrForbidden if the grants cover Wildcard, or any of the
// kernel's own permissions, that the user does not hold.
func (g Grantor) MayHandOut(grants []Capability) error {
	set := NewSet(grants...)
	guarded := slices.Concat([]Capability{Wildcard}, allSystem.list, slices.DeleteFunc(slices.Clone(grants), func(c Capability) bool { return !isPlatform(c) }))
	for _, capability := range guarded {
		if set.Covers(capability) && !g.holds(wanted{long: capability}) {
			return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: you cannot hand out %q, which you do not hold", capability)
		}
	}
	return nil
}
