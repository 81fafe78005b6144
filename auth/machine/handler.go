package machine

import (
	"cmp"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

func (s *Service) mount(router fiber.Router) {
	// The gates come first, so that a caller who may not learns nothing from a 400.
	gate := s.k.Gate.Require
	router.Get("/apps", s.serveList)
	router.Post("/apps", gate("apps.create"), s.k.Keys.Middleware, s.serveCreate)
	router.Patch("/apps/:id", gate("apps.update"), s.serveUpdate)
	router.Post("/apps/:id/rotate-secret", gate("apps.update"), s.k.Keys.Middleware, s.serveRotate)

	router.Get("/auth/routes", operatorOnly, s.serveRoutes)
	router.Patch("/auth/routes", operatorOnly, s.serveRouteMode)
	router.Get("/auth/settings", operatorOnly, s.serveSettings)
	router.Patch("/auth/settings", operatorOnly, s.serveConfigure)
}

func operatorOnly(c *fiber.Ctx) error {
	if err := permission.RequireOperator(auth.UserFrom(c)); err != nil {
		return err
	}
	return c.Next()
}

func (s *Service) serveList(c *fiber.Ctx) error {
	apps, err := s.List(c.UserContext(), auth.UserFrom(c))
	return httpx.Answer(c, apps, err)
}

// readChange passes over what cannot be changed, so that an app can be sent back as it came.
func (s *Service) readChange(c *fiber.Ctx) (AppChange, error) {
	return httpx.Decode[AppChange](c, &s.k.Limits, "id", "client_id", "organization_id", "spans", "created_by", "created_at")
}

func withSecret(c *fiber.Ctx, status int, app App, err error) error {
	if err != nil {
		return err
	}
	c.Set(fiber.HeaderCacheControl, "no-store")
	return httpx.Data(c, status, app)
}

func (s *Service) serveCreate(c *fiber.Ctx) error {
	change, err := s.readChange(c)
	if err != nil {
		return err
	}
	app, err := s.Create(c.UserContext(), auth.UserFrom(c), change)
	return withSecret(c, fiber.StatusCreated, app, err)
}

func (s *Service) serveUpdate(c *fiber.Ctx) error {
	id, idErr := httpx.ID(c, "id")
	change, bodyErr := s.readChange(c)
	if err := cmp.Or(idErr, bodyErr); err != nil {
		return err
	}
	app, err := s.Update(c.UserContext(), auth.UserFrom(c), id, change)
	return httpx.Answer(c, app, err)
}

func (s *Service) serveRotate(c *fiber.Ctx) error {
	id, err := httpx.ID(c, "id")
	if err != nil {
		return err
	}
	var grace *time.Duration
	if c.Request().Header.ContentLength() > 0 || c.Request().Header.ContentLength() == -1 { // chunked
		body, err := httpx.Decode[struct {
			Hours *int `json:"grace_hours"`
		}](c, &s.k.Limits)
		switch {
		case err != nil:
			return err
		case body.Hours == nil:
		case *body.Hours < 0:
			return modelbase.Invalid("grace_hours", "must be 0 or more")
		default:
			grace = new(time.Duration(min(*body.Hours, 1<<20)) * time.Hour)
		}
	}
	app, err := s.RotateSecret(c.UserContext(), auth.UserFrom(c), id, grace)
	return withSecret(c, fiber.StatusOK, app, err)
}

func (s *Service) serveRoutes(c *fiber.Ctx) error {
	routes, err := s.Routes(c.UserContext())
	return httpx.Answer(c, routes, err)
}

func (s *Service) serveRouteMode(c *fiber.Ctx) error {
	body, err := httpx.Decode[Route](c, &s.k.Limits)
	if err != nil {
		return err
	}
	route, err := s.SetRouteMode(c.UserContext(), body.Key, body.Mode)
	return httpx.Answer(c, route, err)
}

func (s *Service) serveSettings(c *fiber.Ctx) error {
	settings, err := s.Settings(c.UserContext())
	return httpx.Answer(c, settings, err)
}

func (s *Service) serveConfigure(c *fiber.Ctx) error {
	change, err := httpx.Decode[Settings](c, &s.k.Limits)
	if err != nil {
		return err
	}
	settings, err := s.Configure(c.UserContext(), change)
	return httpx.Answer(c, settings, err)
}
