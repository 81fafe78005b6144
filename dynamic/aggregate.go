package dynamic

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// openQuery opens a read of the rows that the request's list parameters select.
func (s *Service) openQuery(c *fiber.Ctx) (*call, modelbase.Query, error) {
	call, openErr := s.openRequest(c, permission.ActionRead)
	query, queryErr := listquery.Parse(httpx.Params(c))
	if err := cmp.Or(openErr, queryErr); err != nil {
		return nil, query, err
	}
	if err := call.includeTrashed(c.UserContext(), query.Trashed); err != nil {
		return nil, query, err
	}
	return call, query, call.shortlist(c.UserContext(), query.SearchColumns, strings.TrimSpace(query.Search))
}

// facet is a value of a column, spelt as a filter takes it, and how many rows hold it.
type facet struct {
	Value string `json:"value"`
	Label string `json:"label"`
	Count int64  `json:"count"`
}

func (s *Service) serveFacets(c *fiber.Ctx) error {
	call, query, openErr := s.openQuery(c)
	params, paramsErr := readPickerParams(c, true)
	if err := cmp.Or(openErr, paramsErr); err != nil {
		return err
	}
	statement, column, err := call.Facets(query, params.field, httpx.Query(c, "q"), params.limit)
	if err != nil {
		return err
	}
	options, facets := call.Options(column), []facet{}
	statement.Read = func(row pg.Row) error {
		var label *string
		one := facet{Value: jsonx.Plain(row.AppendJSON(nil, 0, &column.Type))}
		err := row.Scan(new(any), &one.Count, &label)
		one.Label = *cmp.Or(label, &one.Value)
		if i := slices.IndexFunc(options, func(o modelbase.OptionDef) bool { return o.Value == one.Value }); i >= 0 {
			one.Label = cmp.Or(options[i].Label, one.Label)
		}
		facets = append(facets, one)
		return err
	}
	err = call.run(c.UserContext(), statement)
	return httpx.Answer(c, facets, err)
}

// totals is the answer to an aggregate, or to one group of it.
type totals struct {
	Group plan.Body `json:"group,omitempty"`
	Count int64     `json:"count"`
	// Counted is of the values that are not null.
	Counted plan.Body `json:"count_of,omitempty"`
	Sum     plan.Body `json:"sum,omitempty"`
	Avg     plan.Body `json:"avg,omitempty"`
	Min     plan.Body `json:"min,omitempty"`
	Max     plan.Body `json:"max,omitempty"`
}

func (t *totals) of(function string) plan.Body {
	values := map[string]*plan.Body{"": &t.Group, "count": &t.Counted, "sum": &t.Sum, "avg": &t.Avg, "min": &t.Min, "max": &t.Max}[function]
	if *values == nil {
		*values = plan.Body{}
	}
	return *values
}

func (s *Service) serveAggregate(c *fiber.Ctx) error {
	call, query, err := s.openQuery(c)
	if err != nil {
		return err
	}
	groups, named := listquery.Names(httpx.Query(c, "group_by")), listquery.Names(httpx.Query(c, "aggregate"))
	if len(groups)+len(named) == 0 {
		footer, err := call.footer(c.UserContext(), query)
		return httpx.Answer(c, footer, err)
	}
	var measures []plan.Measure
	for _, name := range named {
		function, column, _ := strings.Cut(name, ":")
		if m := (plan.Measure{Function: strings.ToLower(function), Column: column}); m != (plan.Measure{Function: "count"}) {
			measures = append(measures, m)
		}
	}
	all, err := call.aggregate(c.UserContext(), query, groups, measures)
	if err != nil || len(groups) > 0 {
		return httpx.Answer(c, all, err)
	}
	return httpx.Data(c, fiber.StatusOK, all[0])
}

func (c *call) aggregate(ctx context.Context, query modelbase.Query, groups []string, measures []plan.Measure) ([]totals, error) {
	statement, types, err := c.Aggregate(query, groups, measures)
	if err != nil {
		return nil, err
	}
	all := []totals{}
	statement.Read = func(row pg.Row) error {
		if len(all) == c.Limits.Groups {
			return modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d groups", c.Limits.Groups)
		}
		var t totals
		for i, name := range groups {
			t.of("")[name] = row.AppendJSON(nil, i, &types[i])
		}
		for i, m := range measures {
			t.of(m.Function)[m.Column] = row.AppendJSON(nil, len(groups)+i, &types[len(groups)+i])
		}
		err := json.Unmarshal(row.AppendJSON(nil, len(types), &coltype.BigintType), &t.Count)
		all = append(all, t)
		return err
	}
	err = c.run(ctx, statement)
	return all, err
}

// footer returns a figure for each column whose hints ask for one, or else each sum that
// makes sense.
func (c *call) footer(ctx context.Context, query modelbase.Query) (plan.Body, error) {
	var hinted, sums []plan.Measure
	for _, column := range c.Columns {
		if function := c.hintedAggregate(column); function != "" {
			hinted = append(hinted, plan.Measure{Function: function, Column: column.Name})
		} else if column.Type.Numeric() && column != c.Key && column.Ref == nil {
			sums = append(sums, plan.Measure{Function: "sum", Column: column.Name})
		}
	}
	if hinted == nil {
		hinted = sums
	}
	all, err := c.aggregate(ctx, query, nil, hinted)
	if err != nil {
		return nil, err
	}
	footer := plan.Body{}
	for _, m := range hinted {
		footer[m.Column] = all[0].of(m.Function)[m.Column]
	}
	return footer, nil
}

func (c *call) hintedAggregate(column *modelbase.Column) string {
	if c.TableHints == nil {
		return ""
	}
	var style struct{ Aggregate json.RawMessage }
	if i := slices.IndexFunc(c.TableHints.Columns, func(hint modelbase.ColumnDef) bool { return hint.Key == column.Name }); i >= 0 {
		_ = json.Unmarshal(c.TableHints.Columns[i].Extra["styleConfig"], &style) // any other shape asks for none
	}
	switch function := strings.ToLower(jsonx.Plain(style.Aggregate)); function {
	case "true":
		return "sum"
	case "false", "null":
		return ""
	default:
		return function
	}
}
