package dynamic

import (
	"cmp"
	"context"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

func (s *Service) mount(router fiber.Router) {
	router.Post("/batch", s.serveBatch)
	// Fixed words come before :id.
	router.Get("/data/:model/models/:name?", s.serveModels)
	// The published client uses all three bases.
	for _, base := range []string{"/dynamic/:model", "/data/:model/me", "/data/:model"} {
		router.Get(base, s.serveList)
		router.Post(base, s.serveCreate)
		router.Get(base+"/facets", s.serveFacets)
		router.Get(base+"/aggregate", s.serveAggregate)
		router.Get(base+"/export", s.serveExport)
		router.Get(base+"/export/template", s.serveTemplate)
		router.Post(base+"/import", func(c *fiber.Ctx) error { return s.serveImport(c, false) })
		router.Post(base+"/import/validate", func(c *fiber.Ctx) error { return s.serveImport(c, true) })
		router.Post(base+"/action/:key", s.serveAction)
		router.Get(base+"/:id", s.serveGet)
		router.Put(base+"/:id", s.serveUpdate)
		router.Patch(base+"/:id", s.serveUpdate)
		router.Delete(base+"/:id", s.serveDelete)
		router.Post(base+"/:id/restore", s.serveRestore)
		router.Post(base+"/:id/action/:key", s.serveAction)
	}
}

func (s *Service) openRequest(c *fiber.Ctx, action string) (*call, error) {
	return s.open(c.UserContext(), c.Params("model"), auth.UserFrom(c), action)
}

func (s *Service) openRecordRequest(c *fiber.Ctx, action string) (*call, string, error) {
	return s.openRecord(c.UserContext(), c.Params("model"), auth.UserFrom(c), action, httpx.Param(c, "id"))
}

func (s *Service) serveList(c *fiber.Ctx) error {
	call, openErr := s.openRequest(c, permission.ActionRead)
	query, queryErr := listquery.Parse(httpx.Params(c))
	if err := cmp.Or(openErr, queryErr); err != nil {
		return err
	}
	body, meta, err := call.list(c.UserContext(), httpx.Open(c), query)
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, httpx.AppendMeta(body, meta, query))
}

func (s *Service) serveGet(c *fiber.Ctx) error {
	call, key, openErr := s.openRecordRequest(c, permission.ActionRead)
	query, queryErr := listquery.Parse(httpx.Params(c))
	if err := cmp.Or(openErr, queryErr); err != nil {
		return err
	}
	body, tag, err := call.show(c.UserContext(), httpx.Open(c), key, query)
	if err != nil {
		return err
	}
	// The tag is of the record's own columns, and says nothing of the rows beside them.
	if c.Set(fiber.HeaderETag, tag); len(call.Links) == 0 && httpx.Matches(c.Get(fiber.HeaderIfNoneMatch), tag) {
		c.Status(fiber.StatusNotModified)
		return nil
	}
	return httpx.Close(c, fiber.StatusOK, body)
}

// answerWrite sends the record that a write has appended to httpx.Open.
func (c *call) answerWrite(request *fiber.Ctx, status int, body []byte, err error) error {
	if err != nil {
		return err
	}
	if !c.partial {
		request.Set(fiber.HeaderETag, c.Tag(httpx.DataIn(body)))
	}
	return httpx.Close(request, status, body)
}

// postObject calls serve with the JSON object of a permitted POST, once for each Idempotency-Key.
func (s *Service) postObject(c *fiber.Ctx, optional bool, serve func(context.Context, plan.Body) error) error {
	body, err := httpx.Body(c, s.k.Limits.BodyBytes)
	if err != nil {
		return err
	}
	var input plan.Body
	if len(body) > 0 || !optional {
		if input, err = httpx.ObjectIn(body, &s.k.Limits); err != nil {
			return err
		}
	}
	return s.k.Keys.Once(c, body, func() error { return serve(c.UserContext(), input) })
}

// onConflict returns nil for a create that is no upsert.
func (c *call) onConflict(ctx context.Context, parameter string) (*upsert, error) {
	if parameter == "" {
		return nil, nil
	}
	return c.upsertOn(ctx, listquery.Names(parameter))
}

func (s *Service) serveCreate(c *fiber.Ctx) error {
	call, err := s.openRequest(c, permission.ActionCreate)
	if err != nil {
		return err
	}
	upsert, err := call.onConflict(c.UserContext(), httpx.Query(c, "on_conflict"))
	if err != nil {
		return err
	}
	return s.postObject(c, false, func(ctx context.Context, input plan.Body) error {
		if upsert != nil {
			body, by, err := upsert.write(ctx, httpx.Open(c), input)
			return by.answerWrite(c, httpx.CreatedIf(by == call), body, err)
		}
		body, err := call.create(ctx, httpx.Open(c), input)
		return call.answerWrite(c, fiber.StatusCreated, body, err)
	})
}

func (s *Service) serveUpdate(c *fiber.Ctx) error {
	call, key, err := s.openRecordRequest(c, permission.ActionUpdate)
	if err != nil {
		return err
	}
	input, err := httpx.Object(c, call.Limits)
	if err != nil {
		return err
	}
	var body []byte
	err = call.ifMatch(c.UserContext(), key, c.Get(fiber.HeaderIfMatch), func(ctx context.Context) (err error) {
		body, err = call.update(ctx, httpx.Open(c), key, input)
		return err
	})
	return call.answerWrite(c, fiber.StatusOK, body, err)
}

func (s *Service) serveDelete(c *fiber.Ctx) error {
	call, key, err := s.openRecordRequest(c, permission.ActionDelete)
	if err == nil {
		err = call.ifMatch(c.UserContext(), key, c.Get(fiber.HeaderIfMatch), func(ctx context.Context) error { return call.delete(ctx, key) })
	}
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, append(httpx.Open(c), "null"...))
}

func (s *Service) serveRestore(c *fiber.Ctx) error {
	call, key, err := s.openRecordRequest(c, permission.ActionDelete)
	if err != nil {
		return err
	}
	call.Trashed = modelbase.TrashedOnly // for ifMatch to find it
	return s.k.Keys.Once(c, nil, func() error {
		var body []byte
		err := call.ifMatch(c.UserContext(), key, c.Get(fiber.HeaderIfMatch), func(ctx context.Context) (err error) {
			body, err = call.restore(ctx, httpx.Open(c), key)
			return err
		})
		return call.answerWrite(c, fiber.StatusOK, body, err)
	})
}
