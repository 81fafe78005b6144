// Package openapi describes the API, as one caller has it, in an OpenAPI 3.1 document.
//
// To describe a new route, add a row to fixedRoutes, any schema that it names to
// components.yaml, and a call of it to answers_test.go.
package openapi

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/registry"
)

// Service serves the document. It is safe for concurrent use.
type Service struct {
	Registry *registry.Registry
	Gate     access.Gate
	// XLSX says that exports can be workbooks.
	XLSX bool
	// SQL says that addons' SQL is served.
	SQL bool
}

// Mount adds /openapi.json to an authenticated router. It needs no permission.
func (s Service) Mount(router fiber.Router) { router.Get("/openapi.json", s.serve) }

func (s Service) serve(c *fiber.Ctx) error {
	models, err := s.modelsOf(c.UserContext(), auth.UserFrom(c))
	if err != nil {
		return err
	}
	// The request's path, unlike the route's, has the values of any parameters in the prefix.
	doc, err := describe(site{prefix: parent(c.Path()), pickers: hasPickers(c), xlsx: s.XLSX, sql: s.SQL}, models)
	if err != nil {
		return err
	}
	body, err := json.Marshal(doc)
	if err != nil {
		return err
	}
	digest := sha256.Sum256(body)
	if httpx.NotModified(c, `"`+base64.RawURLEncoding.EncodeToString(digest[:15])+`"`) {
		return nil
	}
	c.Set(fiber.HeaderContentType, fiber.MIMEApplicationJSONCharsetUTF8)
	return c.Send(body)
}

func parent(path string) string {
	return path[:strings.LastIndexByte(strings.TrimRight(path, "/"), '/')]
}

// hasPickers reports whether the host has mounted /options and /search beside the document.
func hasPickers(c *fiber.Ctx) bool {
	options := parent(c.Route().Path) + "/options/:model"
	return slices.ContainsFunc(c.App().GetRoutes(true), func(r fiber.Route) bool { return r.Path == options })
}
