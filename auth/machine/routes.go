package machine

import (
	"cmp"
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Mode is what becomes of a machine that lacks a route's permission.
type Mode string

// The modes. Neither lets a bad token or another tenant through.
const (
	ModeEnforce Mode = "enforce"
	// ModeShadow lets it pass, and notes that in the audit log.
	ModeShadow Mode = "shadow"
)

// Route is an entry of the route map.
type Route struct {
	// Key is the method, and the path as it was given to the router that Mount returns, as in
	// "GET /reports/:id".
	Key string `json:"route_key"`
	// Permission is what a machine must hold. If it is empty or starts with ":model", the
	// route's handler decides.
	Permission permission.Capability `json:"permission_key"`
	Mode       Mode                  `json:"mode"`
	// Locked routes are never in shadow.
	Locked bool `json:"locked"`
}

// kernelRoutes leaves out those that only the operator may call.
func kernelRoutes() (routes []Route) {
	add := func(locked bool, prefix string, permissions map[string]permission.Capability) {
		for key, needs := range permissions {
			method, path, _ := strings.Cut(key, " ")
			routes = append(routes, Route{Key: method + " " + prefix + path, Permission: needs, Locked: locked})
		}
	}
	for _, base := range []string{"/dynamic/:model", "/data/:model/me", "/data/:model"} {
		add(false, base, map[string]permission.Capability{
			"GET ": ":model.read", "GET /facets": ":model.read", "GET /:id": ":model.read", "POST ": ":model.create",
			"PUT /:id": ":model.update", "PATCH /:id": ":model.update", "DELETE /:id": ":model.delete", "POST /:id/restore": ":model.delete",
			"GET /aggregate": ":model.read", "GET /export": ":model.read", "GET /export/template": ":model.create",
			"POST /import": ":model.create", "POST /import/validate": ":model.create", "POST /action/:key": ":model.:key", "POST /:id/action/:key": ":model.:key",
		})
	}
	add(false, "", map[string]permission.Capability{
		"GET /options/:model": ":model.read", "GET /search/:model": ":model.read", "GET /data/:model/models/:name?": ":model.*.read",
		"GET /metadata/table/:model": "", "GET /metadata/modal/:model": "", "GET /metadata/all": "", "GET /openapi.json": "", "GET /realtime/info": "", "POST /batch": "",
		"GET /audit": "audit.read", "GET /audit/export": "audit.export",
	})
	add(true, "", map[string]permission.Capability{
		"GET /addons": "modules.list", "GET /modules": "modules.list", "GET /modules/:key": "modules.list", "POST /modules": "modules.install",
		"PATCH /modules/:key": "modules.configure", "DELETE /modules/:key": "modules.uninstall",
		"POST /modules/:key/retry": "modules.install", "POST /modules/:key/rotate-secret": "modules.install",
		"GET /permissions": "roles.list", "GET /roles": "roles.list", "POST /roles": "roles.create",
		"PATCH /roles/:id": "roles.update", "DELETE /roles/:id": "roles.delete", "GET /users/:id/roles": "", "GET /users/:id/permissions": "",
		"POST /users/:id/roles": "roles.assign", "DELETE /users/:id/roles/:roleId": "roles.assign",
		"GET /apps": "apps.list", "POST /apps": "apps.create", "PATCH /apps/:id": "apps.update", "POST /apps/:id/rotate-secret": "apps.update",
	})
	return routes
}

// mapRoutes keeps the mode of a route that is there already.
func (s *Service) mapRoutes(ctx context.Context, routes ...Route) error {
	doc, err := json.Marshal(routes)
	if err != nil {
		return err
	}
	return s.inTransaction(ctx, func(ctx context.Context, tx *gorm.DB) error {
		changed, err := pg.Column[string](ctx, tx, `INSERT INTO public.system_api3_route_permission AS r (route_key, permission_key, locked)
			SELECT route_key, permission_key, locked FROM json_populate_recordset(NULL::public.system_api3_route_permission, $1) ORDER BY route_key
			ON CONFLICT (route_key) DO UPDATE SET permission_key = excluded.permission_key, locked = excluded.locked, updated_at = now()
				WHERE (r.permission_key, r.locked) <> (excluded.permission_key, excluded.locked) RETURNING route_key`, string(doc))
		if err != nil || len(changed) == 0 {
			return err
		}
		return s.announce(ctx, tx, uuid.Nil)
	})
}

var routeKey = regexp.MustCompile(`^(?:GET|POST|PUT|PATCH|DELETE|OPTIONS) /[!-~]*$`)

func checkHostRoute(key string) error {
	if len(key) > 500 || !routeKey.MatchString(key) {
		return modelbase.Errorf(modelbase.CodeBadRequest, `%q is not a route such as "GET /reports/:id"`, key)
	}
	if slices.ContainsFunc(kernelRoutes(), func(r Route) bool { return r.Key == key }) {
		return modelbase.Errorf(modelbase.CodeConflict, "%q is one of the kernel's routes", key)
	}
	return nil
}

// MapRoute opens one of the host's routes to the machines that hold a capability. It is stored,
// and may be repeated at every start.
func (s *Service) MapRoute(ctx context.Context, key string, needs permission.Capability) error {
	if !access.NewSet(needs).Covers(needs) {
		return modelbase.Errorf(modelbase.CodeBadRequest, "%q is not a capability such as reports.read", needs)
	}
	if err := checkHostRoute(key); err != nil {
		return err
	}
	return s.mapRoutes(ctx, Route{Key: key, Permission: needs})
}

// UnmapRoute closes one of the host's routes to machines again.
func (s *Service) UnmapRoute(ctx context.Context, key string) error {
	if err := checkHostRoute(key); err != nil {
		return err
	}
	return s.inTransaction(ctx, func(ctx context.Context, tx *gorm.DB) error {
		return cmp.Or(pg.Exec(ctx, tx, `DELETE FROM public.system_api3_route_permission WHERE route_key = $1`, key), s.announce(ctx, tx, uuid.Nil))
	})
}

// Routes returns the route map, in order of key.
func (s *Service) Routes(ctx context.Context) (routes []Route, err error) {
	err = s.k.DB.Run(ctx, pg.Owner(uuid.Nil), pg.Document(&routes, `SELECT row_to_json(r)::text FROM public.system_api3_route_permission r ORDER BY route_key COLLATE "C"`))
	return routes, err
}

// SetRouteMode switches a route to shadow, or back. It checks no permission.
func (s *Service) SetRouteMode(ctx context.Context, key string, mode Mode) (route Route, err error) {
	if mode != ModeEnforce && mode != ModeShadow {
		return route, modelbase.FieldErrors{"mode": {{Code: "invalid_option", Reason: "must be enforce or shadow"}}}.Err()
	}
	err = s.inTransaction(ctx, func(ctx context.Context, tx *gorm.DB) error {
		routes, err := s.Routes(ctx)
		i := slices.IndexFunc(routes, func(r Route) bool { return r.Key == key })
		switch {
		case err != nil:
			return err
		case i < 0:
			return modelbase.Errorf(modelbase.CodeNotFound, "the route %q is not in the map", key)
		case routes[i].Locked && mode == ModeShadow:
			return modelbase.Errorf(modelbase.CodeConflict, "the routes of roles, apps and addons are never in shadow")
		}
		route = routes[i]
		route.Mode = mode
		return cmp.Or(
			pg.Exec(ctx, tx, `UPDATE public.system_api3_route_permission SET mode = $2, updated_at = now() WHERE route_key = $1`, key, string(mode)),
			s.audit.Record(ctx, uuid.Nil, audit.Entry{
				Action: "route.updated", Target: "route", TargetID: key, Old: audit.ValuesOf(routes[i]), New: audit.ValuesOf(route),
			}),
			s.announce(ctx, tx, uuid.Nil))
	})
	return route, err
}
