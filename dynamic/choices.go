package dynamic

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// OptionsConfig says what a field's picker offers: Static choices, or else the
// rows of Model.
type OptionsConfig struct {
	Static []modelbase.OptionDef
	Model  string
	// SearchConfig says how those rows are searched and shown.
	SearchConfig
	// FilterBy is the column of Model that the request's filter_value must equal.
	FilterBy string
}

// SearchConfig says how a model's rows are searched and shown. An empty field
// takes the model's searched columns, its key or its label column.
type SearchConfig struct {
	Columns                   []string
	Value, Label, Description string
}

// OptionsConfigResolver replaces what the manifest implies for a field, or
// returns nil to keep it. The model comes under its name in the user's tenant.
type OptionsConfigResolver func(ctx context.Context, user modelbase.AuthUser, model, field string) (*OptionsConfig, error)

// SearchConfigResolver replaces what the manifest implies for a model's search,
// or returns nil to keep it.
type SearchConfigResolver func(ctx context.Context, user modelbase.AuthUser, model string) (*SearchConfig, error)

// choice is an item of /options and /search. Clients read either name of each pair.
type choice struct {
	ID          string `json:"id"`
	Value       string `json:"value"`
	Label       string `json:"label"`
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	Color       string `json:"color,omitempty"`
	Icon        string `json:"icon,omitempty"`
	Image       string `json:"image,omitempty"`
}

// optionsConfig returns the host's answer, or else the manifest's.
func (c *call) optionsConfig(ctx context.Context, field string) (*OptionsConfig, error) {
	shown, _, err := c.service.k.Gate.Visible(ctx, c.user, c.entry)
	if err != nil {
		return nil, err
	}
	hidden := shown.Column(field) == nil && c.Column(field) != nil
	if resolve := c.service.resolveOptions; resolve != nil && !hidden {
		if config, err := resolve(ctx, c.user, c.entry.Served, field); config != nil || err != nil {
			return config, err
		}
	}
	switch column := shown.Column(field); {
	case column == c.Key, column == nil && field == "id":
		return &OptionsConfig{Model: c.entry.Served}, nil
	case column == nil:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "field: unknown column %q", field)
	case column.Ref != nil:
		target, ok := c.view.Target(column.Ref)
		if !ok {
			return nil, modelbase.Errorf(modelbase.CodeNotFound, "the model that %q refers to is not installed", field)
		}
		return &OptionsConfig{Model: target.Served, SearchConfig: SearchConfig{Value: column.Ref.Key}}, nil
	case len(c.Options(column)) == 0:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "field: %q has neither options nor a reference", field)
	default:
		return &OptionsConfig{Static: c.Options(column)}, nil
	}
}

// options needs read permission on the model whose rows, or static choices, it returns.
func (c *call) options(ctx context.Context, config *OptionsConfig, term, filterValue string, limit int) ([]choice, error) {
	if config.Model == "" {
		return staticChoices(config.Static, term, limit), c.permit(ctx, permission.ActionRead)
	}
	target, err := c.service.open(ctx, config.Model, c.user, permission.ActionRead)
	if err != nil {
		return nil, err
	}
	var filters []modelbase.Filter
	if config.FilterBy != "" && filterValue != "" {
		filters = []modelbase.Filter{{Column: config.FilterBy, Operator: modelbase.OpEq, Values: []string{filterValue}}}
	}
	return target.choices(ctx, config.SearchConfig, term, filters, limit)
}

func staticChoices(options []modelbase.OptionDef, term string, limit int) []choice {
	words := strings.Fields(fold(term))
	var choices []choice
	for _, option := range options {
		text := fold(option.Label + " " + option.Value)
		if slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			continue
		}
		choices = append(choices, choice{
			ID: option.Value, Value: option.Value, Label: option.Label, Name: option.Label,
			Color: option.Color, Icon: option.Icon, Image: option.Image,
		})
		if len(choices) == limit {
			break
		}
	}
	return choices
}

// fold drops case and accents.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

func (c *call) search(ctx context.Context, term string, limit int) ([]choice, error) {
	var config SearchConfig
	if resolve := c.service.resolveSearch; resolve != nil {
		resolved, err := resolve(ctx, c.user, c.entry.Served)
		if err != nil {
			return nil, err
		}
		if resolved != nil {
			config = *resolved
		}
	}
	return c.choices(ctx, config, term, nil, limit)
}

func (c *call) choices(ctx context.Context, config SearchConfig, term string, filters []modelbase.Filter, limit int) ([]choice, error) {
	// What the host configures may name a column that this user cannot see.
	hidden := func(name string) bool { return c.Column(name) == nil && c.entry.Column(name) != nil }
	for _, name := range []*string{&config.Label, &config.Description} {
		if hidden(*name) {
			*name = ""
		}
	}
	searched := slices.DeleteFunc(slices.Clone(config.Columns), hidden)
	if err := c.shortlist(ctx, searched, strings.Fields(term)...); err != nil {
		return nil, err
	}
	statement, err := c.Choices(plan.Choices{
		Value: config.Value, Label: config.Label, Description: config.Description,
		Searched: searched, Term: term, Filters: filters, Limit: limit,
	})
	if err != nil {
		return nil, err
	}
	var choices []choice
	statement.Read = func(row pg.Row) error {
		var one choice
		err := row.Scan(&one.Value, &one.Label, &one.Description)
		one.ID, one.Name = one.Value, one.Label
		choices = append(choices, one)
		return err
	}
	err = c.run(ctx, statement)
	return choices, err
}
