package plan

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

const defaultFacets = 50

// Facets plans a column's commonest values among a query's rows, each with its count and, for a
// reference, its label. The term must be in that label, or else in the value.
func (s *Source) Facets(q modelbase.Query, name, term string, limit int) (pg.Statement, *modelbase.Column, error) {
	column, columnErr := s.lookup("field", name)
	term, termErr := cleanTerm(term)
	if err := cmp.Or(columnErr, termErr); err != nil {
		return pg.Statement{}, nil, err
	}
	b, value, label := s.build(), s.comparable(column), "NULL::text"
	if i := slices.IndexFunc(s.Links, func(link Link) bool { return link.Column == column && link.Labels != nil }); i >= 0 {
		label = "(SELECT r." + sqltext.Ident(s.Links[i].Labels.label.Name) + "::text " + b.referenced(s.Links[i], value) + ")"
	}
	b.write("SELECT ", column.Type.Select(value), ", count(*), ", label, " FROM ", s.name, " t").whereVisible().write(" AND ", value, "::text <> ''")
	err := b.narrow(q)
	if b.write(" GROUP BY ", value); term != "" {
		b.write(" HAVING ", fold("coalesce("+label+", "+value+"::text)"), " LIKE ", once(fold(b.param(containing(term)))))
	}
	return b.write(" ORDER BY 2 DESC, ", value, " LIMIT ", strconv.Itoa(s.clamp(limit, defaultFacets))).statement(), column, err
}

// Measure is a function of a column's values.
type Measure struct{ Function, Column string }

var decimalType = coltype.Type{Kind: coltype.Decimal}

func (s *Source) measure(m Measure) (string, coltype.Type, error) {
	if !slices.Contains([]string{"count", "sum", "avg", "min", "max"}, m.Function) || m.Column == "" {
		return "", decimalType, modelbase.Errorf(modelbase.CodeBadRequest, "aggregate takes count, or count, sum, avg, min or max with a column, as in sum:total")
	}
	column, err := s.lookup("aggregate", m.Column)
	if err != nil {
		return "", decimalType, err
	}
	switch value, t := s.column(column), column.Type; {
	case m.Function == "count":
		return "count(" + value + ")", coltype.BigintType, nil
	// A numeric cannot overflow, and adds up alike in any order.
	case m.Function == "sum" && t.Numeric():
		return "coalesce(sum(" + value + "::numeric), 0)::text", decimalType, nil
	case m.Function == "avg" && t.Numeric():
		return "trim_scale(avg(" + value + "::numeric))::text", decimalType, nil
	case (m.Function == "min" || m.Function == "max") && (t.Ordered() || t.Kind == coltype.Text):
		return t.Select(m.Function + "(" + value + ")"), t, nil
	default:
		return "", t, modelbase.Errorf(modelbase.CodeBadRequest, "aggregate: %q is a %s, which has no %s", column.Name, t, m.Function)
	}
}

// Aggregate plans a row for each group of a query's rows, up to one past the limit, or with no
// groups one for all. A row has the groups' values and the measures, of the types returned,
// and then its count.
func (s *Source) Aggregate(q modelbase.Query, groups []string, measures []Measure) (pg.Statement, []coltype.Type, error) {
	var selected, grouped []string
	var types []coltype.Type
	if len(groups)+len(measures) > s.Limits.Columns {
		return pg.Statement{}, nil, modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d aggregates and groups", s.Limits.Columns)
	}
	for _, name := range groups {
		column, err := s.lookup("group_by", name)
		if err != nil {
			return pg.Statement{}, nil, err
		}
		selected, grouped, types = append(selected, column.Type.Select(s.comparable(column))), append(grouped, s.comparable(column)), append(types, column.Type)
	}
	for _, m := range measures {
		expression, t, err := s.measure(m)
		if err != nil {
			return pg.Statement{}, nil, err
		}
		selected, types = append(selected, expression), append(types, t)
	}
	b := s.build()
	err := b.write("SELECT ", strings.Join(append(selected, "count(*)"), ", "), " FROM ", s.name, " t").whereVisible().narrow(q)
	if by := strings.Join(grouped, ", "); by != "" {
		b.write(" GROUP BY ", by, " ORDER BY ", by, " LIMIT ", strconv.Itoa(s.Limits.Groups+1))
	}
	return b.statement(), types, err
}
