package dynamic

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

func (s *Service) mountPickers(router fiber.Router, middleware func(path string) []fiber.Handler) {
	const options, search = "/options/:model", "/search/:model"
	router.Get(options, append(middleware(options), s.serveOptions)...)
	router.Get(search, append(middleware(search), s.serveSearch)...)
}

// pickerParams are the parameters of options, search and facets.
type pickerParams struct {
	field, term string
	limit       int
}

func readPickerParams(c *fiber.Ctx, needsField bool) (p pickerParams, err error) {
	p.field, p.term = httpx.Query(c, "field"), cmp.Or(httpx.Query(c, "q"), httpx.Query(c, "search"))
	if needsField && p.field == "" {
		return p, modelbase.Errorf(modelbase.CodeBadRequest, "the parameter field is required")
	}
	if limit := c.Query("limit"); limit != "" {
		p.limit, err = listquery.Positive("limit", limit)
	}
	return p, err
}

type choicesMeta struct {
	Type  string `json:"type"`
	Count int    `json:"count"`
}

func (s *Service) serveOptions(c *fiber.Ctx) error {
	ctx := c.UserContext()
	call, findErr := s.find(ctx, c.Params("model"), auth.UserFrom(c))
	params, paramsErr := readPickerParams(c, true)
	if err := cmp.Or(findErr, paramsErr); err != nil {
		return err
	}
	config, err := call.optionsConfig(ctx, params.field)
	if err != nil {
		return err
	}
	choices, err := call.options(ctx, config, params.term, httpx.Query(c, "filter_value"), params.limit)
	if err != nil {
		return err
	}
	meta := choicesMeta{"dynamic", len(choices)}
	if config.Model == "" {
		meta.Type = "static"
	}
	return httpx.DataWithMeta(c, choices, meta)
}

func (s *Service) serveSearch(c *fiber.Ctx) error {
	call, openErr := s.openRequest(c, permission.ActionRead)
	params, paramsErr := readPickerParams(c, false)
	if err := cmp.Or(openErr, paramsErr); err != nil {
		return err
	}
	choices, err := call.search(c.UserContext(), params.term, params.limit)
	if err != nil {
		return err
	}
	return httpx.DataWithMeta(c, choices, choicesMeta{"dynamic", len(choices)})
}
