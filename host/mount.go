package host

import (
	"context"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/idempotency"
	"github.com/metacore/metacore/internal/openapi"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Mount adds the kernel's routes to a router, usually the group "/api". It returns the
// group for the host's own routes, which then get the same authentication, request ids,
// logging and error envelope. Those are closed to machines until Apps.MapRoute opens them.
//
// Fiber applies middleware by prefix, so add public routes under the same prefix
// before calling Mount.
func (a *App) Mount(router fiber.Router) fiber.Router {
	a.Apps.MountOAuth(router, httpx.Boundary(a.cfg.Logger))
	if a.cfg.SQLProxy != nil {
		a.cfg.SQLProxy.Mount(router)
	}
	a.Hub.Mount(router)
	api := router.Group("", a.middleware(a.Apps.Middleware)...)
	a.Dynamic.Mount(api)
	a.Metadata.Mount(api)
	a.Hub.MountInfo(api)
	openapi.Service{Registry: a.registry, Permission: a.Permission, SQL: a.cfg.SQLProxy != nil, XLSX: a.cfg.Workbooks != nil}.Mount(api)
	a.Installer.Mount(api, a.keys().Middleware)
	a.Roles.Mount(api, a.keys().Middleware)
	a.Apps.Mount(api, a.keys().Middleware)
	a.Audit.Mount(api, audit.Gate{
		Check: func(ctx context.Context, user modelbase.AuthUser, key string) error {
			return a.Permission.Check(ctx, user, permission.Capability(key))
		},
		Operator: permission.RequireOperator, Sees: a.Permission.Sees,
	})
	return api
}

// MountOptions adds /options and /search, which pickers need.
func (a *App) MountOptions(router fiber.Router) {
	a.Dynamic.MountOptions(router, func(path string) []fiber.Handler {
		return a.middleware(a.Apps.MiddlewareFor(fiber.MethodGet + " " + path))
	})
}

func (a *App) keys() idempotency.Keys { return idempotency.Keys{DB: a.db, Limits: a.cfg.Limits} }

func (a *App) middleware(authenticate fiber.Handler) []fiber.Handler {
	handlers := []fiber.Handler{httpx.Boundary(a.cfg.Logger), a.Audit.Watch}
	if a.cfg.PermissionCounters != nil {
		handlers = append(handlers, a.Permission.OncePerRequest)
	}
	return append(handlers, authenticate)
}
