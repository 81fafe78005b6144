package permission

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/names"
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
		switch err := access.CheckSyntax(capability, limits.PermissionKey); {
		case err != nil:
			return err
		case strings.Contains(string(capability), "*"), names.IsSystemPrefix(prefix) && prefix != modelbase.HostAddon:
			return fmt.Errorf("%q cannot be declared: it is a wildcard, or starts as the kernel's own do", capability)
		}
	}
	return nil
}

func describe(key Capability) string {
	return names.Humanize(strings.ReplaceAll(string(key), ".", ": "))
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
	if err := s.k.Registry.Sync(ctx); err != nil {
		return nil, err
	}
	view, err := s.k.Registry.View(ctx, org)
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
	set := access.NewSet(grant)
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
		} else if long := c.service.spell(c.view, grant).long; access.IsPlatform(long) {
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

// distinct bounds the work that one request can ask for.
func (s *Service) distinct(grants []Capability) ([]Capability, error) {
	const most = 5000
	grants = slices.Compact(slices.Sorted(slices.Values(grants)))
	if len(grants) > most {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d permissions; use a wildcard", most)
	}
	for _, grant := range grants {
		if err := access.CheckSyntax(grant, s.cfg.Limits.PermissionKey); errors.Is(err, modelbase.ErrTooLarge) {
			return nil, err
		}
	}
	return grants, nil
}
