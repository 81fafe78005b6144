package machine

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// OrganizationHeader names the tenant of a machine's request.
const OrganizationHeader = "X-Organization-ID"

// middleware admits a machine to the routes that are in the map, and leaves any other caller to
// package auth. With no key it is for a router's Use.
func (s *Service) middleware(key string) fiber.Handler {
	if key == "" {
		return func(c *fiber.Ctx) error { return s.admit(c, func() string { return s.routers.keyOf(c) }) }
	}
	return func(c *fiber.Ctx) error { return s.admit(c, func() string { return key }) }
}

func (s *Service) admit(c *fiber.Ctx, routeKey func() string) error {
	token := httpx.Bearer(c)
	if !strings.HasPrefix(token, tokenPrefix) {
		return s.k.Callers.Middleware(c)
	}
	ctx := c.UserContext()
	session, err := s.authenticate(ctx, token)
	if err != nil {
		return err
	}
	client := &access.Client{AppID: session.App.ID, TokenID: session.ID, Permissions: session.permissions, Scope: session.scope}
	if client.OrganizationID, err = s.tenantOf(ctx, client, session.App, c.Get(OrganizationHeader)); err != nil {
		return err
	}
	s.k.Callers.Admit(c, client)

	routes, err := s.routes.Load(ctx, s.versions.Of(ctx, uuid.Nil), s.loadRoutes)
	if err != nil {
		return err
	}
	key := routeKey()
	route, mapped := routes[key]
	if !mapped {
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the route %sis closed to machine clients", strings.TrimLeft(key+" ", " "))
	}
	if route.Mode == ModeShadow && !route.Locked {
		client.ShadowRoute = route.Key
	}
	if route.Permission != "" && route.Permission[0] != ':' {
		if err := s.k.Gate.Check(c.UserContext(), client, route.Permission); err != nil {
			return err
		}
	}
	return c.Next()
}

func (s *Service) loadRoutes(ctx context.Context) (map[string]Route, error) {
	routes, err := s.Routes(ctx)
	byKey := make(map[string]Route, len(routes))
	for _, route := range routes {
		byKey[route.Key] = route
	}
	return byKey, err
}

func (s *Service) tenantOf(ctx context.Context, client *access.Client, app App, named string) (uuid.UUID, error) {
	if named == "" && len(app.Organizations) == 1 {
		return app.Organizations[0], nil
	}
	org, err := uuid.Parse(named)
	if err != nil {
		return org, modelbase.Errorf(modelbase.CodeBadRequest, "the header %s must be the UUID of one of the app's tenants", OrganizationHeader)
	}
	if slices.Contains(app.Organizations, org) {
		return org, nil
	}
	// It goes in the app's own tenant's log: the one that was named has no say in who names it.
	s.audit.Refused(modelbase.WithUser(ctx, client), app.OrganizationID, audit.Entry{Action: "organization.denied", Target: "organization", TargetID: org.String()})
	return org, modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the app is not allowed that organization")
}

// routers holds the routes of each Fiber app, since Fiber tells middleware only its own.
type routers struct {
	mu    sync.Mutex
	byApp map[*fiber.App]router
}

type router struct {
	// handlers tells when routes have been added.
	handlers uint32
	config   fiber.Config
	routes   []fiber.Route
}

func (r *routers) of(app *fiber.App) router {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.byApp == nil {
		r.byApp = map[*fiber.App]router{}
	}
	if r.byApp[app].handlers != app.HandlersCount() {
		r.byApp[app] = router{app.HandlersCount(), app.Config(), app.GetRoutes(true)}
	}
	return r.byApp[app]
}

// keyOf returns the key of the first route that the request will reach, or "". Going by the map's
// own patterns would let "/reports/:id" open a "/reports/secret" that comes before it.
func (r *routers) keyOf(c *fiber.Ctx) string {
	known, prefix := r.of(c.App()), strings.TrimSuffix(c.Route().Path, "/")
	for i := range known.routes {
		route := &known.routes[i]
		fixed := strings.TrimRight(route.Path[:strings.IndexAny(route.Path+":", `:*+\`)], "/")
		if route.Method != c.Method() || len(c.Path()) < len(fixed) || !strings.EqualFold(c.Path()[:len(fixed)], fixed) {
			continue
		}
		path := c.Path()
		if !known.config.StrictRouting && len(path) > 1 {
			path = strings.TrimRight(path, "/")
		}
		if fiber.RoutePatternMatch(path, route.Path, known.config) {
			return strings.Replace(route.Method, fiber.MethodHead, fiber.MethodGet, 1) + " " + strings.TrimPrefix(route.Path, prefix)
		}
	}
	return ""
}
