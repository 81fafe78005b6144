package metadata

import (
	"context"
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

func (s *Service) mount(router fiber.Router) {
	serve := func(path string, find func(ctx context.Context, model string, user modelbase.AuthUser) (document, error)) {
		router.Get(path, func(c *fiber.Ctx) error {
			doc, err := find(c.UserContext(), c.Params("model"), auth.UserFrom(c))
			if err != nil {
				return err
			}
			return httpx.Tagged(c, doc.json, `"`+doc.tag+`"`)
		})
	}
	serve("/metadata/table/:model", func(ctx context.Context, model string, user modelbase.AuthUser) (document, error) {
		return s.tables.named(ctx, s, model, user)
	})
	serve("/metadata/modal/:model", func(ctx context.Context, model string, user modelbase.AuthUser) (document, error) {
		return s.modals.named(ctx, s, model, user)
	})
	serve("/metadata/all", func(ctx context.Context, _ string, user modelbase.AuthUser) (document, error) {
		return s.all(ctx, user)
	})
}

// all gathers the tenant's models. Its version changes when any of them does.
func (s *Service) all(ctx context.Context, user modelbase.AuthUser) (document, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return document{}, err
	}
	view, err := s.registry.View(ctx, org)
	if err != nil {
		return document{}, err
	}
	all := struct {
		Tables  map[string]json.RawMessage `json:"tables"`
		Modals  map[string]json.RawMessage `json:"modals"`
		Version string                     `json:"version"`
	}{Tables: map[string]json.RawMessage{}, Modals: map[string]json.RawMessage{}}
	var tags []byte
	for _, entry := range view.All() {
		table, err := s.tables.document(ctx, s, view, entry, user)
		if err != nil {
			return document{}, err
		}
		modal, err := s.modals.document(ctx, s, view, entry, user)
		if err != nil {
			return document{}, err
		}
		all.Tables[entry.Served], all.Modals[entry.Served] = table.json, modal.json
		tags = append(tags, entry.Served+" "+table.tag+modal.tag...)
	}
	all.Version = newDocument(tags).tag
	encoded, err := json.Marshal(all)
	return document{encoded, all.Version}, err
}
