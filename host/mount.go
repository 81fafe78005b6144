package host

import (
	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
)

// Mount adds the kernel's routes to a router, usually the group "/api". It returns the
// group for the host's own routes, which then get the same authentication, request ids,
// logging and error envelope. Those are closed to machines until Apps.MapRoute opens them.
//
// Fiber applies middleware by prefix, so add public routes under the same prefix
// before calling Mount.
func (a *App) Mount(router fiber.Router) fiber.Router {
	for _, part := range a.k.Parts {
		if part.OpenRoutes != nil {
			part.OpenRoutes(router)
		}
	}
	api := router.Group("", a.middleware("")...)
	for _, part := range a.k.Parts {
		if part.Routes != nil {
			part.Routes(api)
		}
	}
	return api
}

// MountOptions adds /options and /search, which pickers need.
func (a *App) MountOptions(router fiber.Router) {
	for _, part := range a.k.Parts {
		if part.Pickers != nil {
			part.Pickers(router, func(path string) []fiber.Handler { return a.middleware(fiber.MethodGet + " " + path) })
		}
	}
}

// middleware is for the route with that key, or with "" for a group.
func (a *App) middleware(routeKey string) []fiber.Handler {
	handlers := []fiber.Handler{httpx.Boundary(a.cfg.Logger)}
	for _, part := range a.k.Parts {
		if part.Middleware != nil {
			handlers = append(handlers, part.Middleware)
		}
	}
	return append(handlers, a.k.Authenticate(routeKey))
}
