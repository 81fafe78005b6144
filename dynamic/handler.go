package dynamic

import (
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Mount adds the record routes to an authenticated router. host.App.Mount calls it.
func (s *Service) Mount(router fiber.Router) {
	// Fixed words come before :id.
	router.Get("/data/:model/models/:name?", s.serveModels)
	// The published client uses all three bases.
	for _, base := range []string{"/dynamic/:model", "/data/:model/me", "/data/:model"} {
		router.Get(base, s.serveList)
		router.Post(base, s.serveCreate)
		router.Get(base+"/facets", s.serveFacets)
		router.Get(base+"/:id", s.serveGet)
		router.Put(base+"/:id", s.serveUpdate)
		router.Patch(base+"/:id", s.serveUpdate)
		router.Delete(base+"/:id", s.serveDelete)
	}
}

func (s *Service) openRequest(c *fiber.Ctx, action string) (*call, error) {
	return s.open(c.UserContext(), c.Params("model"), auth.UserFrom(c), action)
}

func (s *Service) openRecordRequest(c *fiber.Ctx, action string) (*call, string, error) {
	return s.openRecord(c.UserContext(), c.Params("model"), auth.UserFrom(c), action, httpx.Param(c, "id"))
}

func (s *Service) serveList(c *fiber.Ctx) error {
	call, err := s.openRequest(c, permission.ActionRead)
	if err != nil {
		return err
	}
	query, err := listquery.Parse(httpx.Params(c))
	if err != nil {
		return err
	}
	body, meta, err := call.list(c.UserContext(), httpx.Open(c), query)
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, appendMeta(body, meta, !query.NoCount))
}

func appendMeta(body []byte, meta modelbase.PageMeta, counted bool) []byte {
	body = append(body, `,"meta":{`...)
	if counted {
		body = append(strconv.AppendInt(append(body, `"total":`...), meta.Total, 10), ',')
	}
	body = strconv.AppendInt(append(body, `"page":`...), int64(meta.Page), 10)
	body = strconv.AppendInt(append(body, `,"per_page":`...), int64(meta.PerPage), 10)
	if counted {
		body = strconv.AppendInt(append(body, `,"last_page":`...), meta.LastPage, 10)
	}
	return append(body, '}')
}

func (s *Service) serveGet(c *fiber.Ctx) error {
	call, key, err := s.openRecordRequest(c, permission.ActionRead)
	if err != nil {
		return err
	}
	body, err := call.get(c.UserContext(), httpx.Open(c), key)
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, body)
}

func (s *Service) serveCreate(c *fiber.Ctx) error {
	call, err := s.openRequest(c, permission.ActionCreate)
	if err != nil {
		return err
	}
	input, err := httpx.Object(c, call.Limits)
	if err != nil {
		return err
	}
	body, err := call.create(c.UserContext(), httpx.Open(c), input)
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusCreated, body)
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
	body, err := call.update(c.UserContext(), httpx.Open(c), key, input)
	if err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, body)
}

func (s *Service) serveDelete(c *fiber.Ctx) error {
	call, key, err := s.openRecordRequest(c, permission.ActionDelete)
	if err != nil {
		return err
	}
	if err := call.delete(c.UserContext(), key); err != nil {
		return err
	}
	return httpx.Close(c, fiber.StatusOK, append(httpx.Open(c), "null"...))
}
