package dynamic

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

type modelHeading struct {
	Name     string `json:"name"`
	Table    string `json:"table"`
	AutoAPI  bool   `json:"autoApi"`
	ReadOnly bool   `json:"readOnly,omitempty"`
}

type modelSummary struct {
	modelHeading
	Columns   int      `json:"columns"`
	Relations []string `json:"relations"`
}

type modelDescription struct {
	modelHeading
	Columns   []columnDescription   `json:"columns"`
	Indexes   []indexDescription    `json:"indexes"`
	Relations []relationDescription `json:"relations"`
}

type columnDescription struct {
	Name     string          `json:"name"`
	Type     string          `json:"type"`
	Nullable bool            `json:"nullable"`
	Key      bool            `json:"pk,omitempty"`
	Default  json.RawMessage `json:"default,omitempty"`
}

type indexDescription struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Unique  bool     `json:"unique,omitempty"`
}

type relationDescription struct {
	Name       string `json:"name"`
	Column     string `json:"fk"`
	References string `json:"references"`
}

// serveModels describes an addon's models to whoever may read any of them. It
// answers from the registry, which every change to the addon refreshes.
func (s *Service) serveModels(c *fiber.Ctx) error {
	ctx, user, key, name := c.UserContext(), auth.UserFrom(c), httpx.Param(c, "model"), httpx.Param(c, "name")
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return err
	}
	entries, err := s.k.Registry.Models(ctx, org, key)
	if errors.Is(err, modelbase.ErrNotFound) && name == "" {
		// It may be a model's record whose key is "models".
		if other, findErr := s.find(ctx, key, user); findErr == nil && other.Key.Type.Kind == coltype.Text {
			return c.Next()
		}
	}
	if err != nil {
		return err
	}
	summaries, reads := []modelSummary{}, []permission.Capability{permission.Cap(key+".*", permission.ActionRead)}
	for i := range entries {
		if entries[i].Table, _, err = s.k.Gate.Visible(ctx, user, entries[i]); err != nil {
			return err
		}
		entry := entries[i]
		summaries, reads = append(summaries, summarize(entry)), append(reads, permission.Cap(entry.Resource(), permission.ActionRead))
	}
	if err := s.k.Gate.CheckAny(ctx, user, reads...); err != nil {
		return err
	}
	if name == "" {
		return httpx.Data(c, fiber.StatusOK, summaries)
	}
	i := slices.IndexFunc(entries, func(e registry.Entry) bool { return e.Name == name })
	if i < 0 {
		return modelbase.Errorf(modelbase.CodeNotFound, "the addon %q serves no model %q", key, name)
	}
	return httpx.Data(c, fiber.StatusOK, describe(entries[i]))
}

func heading(entry registry.Entry) modelHeading {
	return modelHeading{entry.Name, entry.Schema + "." + entry.Model.Table, true, entry.Writers != modelbase.WrittenByTenants}
}

func summarize(entry registry.Entry) modelSummary {
	summary := modelSummary{modelHeading: heading(entry), Columns: len(entry.Columns), Relations: []string{}}
	for _, column := range entry.References {
		if !slices.Contains(summary.Relations, column.Ref.Table) {
			summary.Relations = append(summary.Relations, column.Ref.Table)
		}
	}
	return summary
}

func describe(entry registry.Entry) modelDescription {
	d := modelDescription{modelHeading: heading(entry), Indexes: []indexDescription{}, Relations: []relationDescription{}}
	for _, column := range entry.Columns {
		described := columnDescription{
			Name: column.Name, Type: column.Type.Short(), Nullable: !column.NotNull,
			Key: column == entry.Key || slices.Contains(entry.KeyParts, column),
		}
		if column.Default.Kind == modelbase.DefaultLiteral {
			described.Default = column.Type.JSON(column.Default.Value)
		}
		d.Columns = append(d.Columns, described)
	}
	for _, index := range entry.Stored.Indexes {
		if !index.Primary && !slices.ContainsFunc(index.Columns, func(name string) bool { return entry.Column(name) == nil }) {
			d.Indexes = append(d.Indexes, indexDescription{index.Name, append([]string{}, index.Columns...), index.Unique})
		}
	}
	for _, column := range entry.References {
		d.Relations = append(d.Relations, relationDescription{strings.TrimSuffix(column.Name, "_id"), column.Name, column.Ref.Schema + "." + column.Ref.Table})
	}
	return d
}
