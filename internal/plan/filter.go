package plan

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// narrow adds a query's filters and search to a WHERE clause.
func (b *builder) narrow(q modelbase.Query) error {
	if len(q.Filters) > b.Limits.Filters {
		return modelbase.Errorf(modelbase.CodeTooLarge, "past the limit of %d filters", b.Limits.Filters)
	}
	for _, filter := range q.Filters {
		column, err := b.lookup("filter", filter.Column)
		if err != nil {
			return err
		}
		if len(filter.Values) > b.Limits.InValues {
			return modelbase.Errorf(modelbase.CodeTooLarge, "filter on %q: past the limit of %d values", column.Name, b.Limits.InValues)
		}
		condition, err := b.condition(column, filter.Operator, filter.Values)
		if err != nil {
			return modelbase.Errorf(modelbase.CodeBadRequest, "filter on %q: %v", column.Name, err)
		}
		b.write(" AND ", condition)
	}
	return b.search(q.Search, q.SearchColumns)
}

// operator writes the condition of a filter that has the right number of values.
type operator struct {
	values    int
	condition func(b *builder, c *modelbase.Column, values []string) (string, error)
}

const anyNumber = -1

// operators is every filter operator. To add one, add a row.
var operators = map[modelbase.Operator]operator{
	modelbase.OpEq:      {1, (*builder).equal},
	modelbase.OpNeq:     {1, negated((*builder).equal)},
	modelbase.OpGt:      {1, comparison(">")},
	modelbase.OpGte:     {1, comparison(">=")},
	modelbase.OpLt:      {1, comparison("<")},
	modelbase.OpLte:     {1, comparison("<=")},
	modelbase.OpIn:      {anyNumber, (*builder).among},
	modelbase.OpNotIn:   {anyNumber, negated((*builder).among)},
	modelbase.OpRange:   {2, (*builder).between},
	modelbase.OpLike:    {1, (*builder).like},
	modelbase.OpILike:   {1, (*builder).contains},
	modelbase.OpHas:     {1, (*builder).holds},
	modelbase.OpNull:    {0, (*builder).isNull},
	modelbase.OpNotNull: {0, negated((*builder).isNull)},
}

type conditionFunc = func(*builder, *modelbase.Column, []string) (string, error)

func (b *builder) condition(c *modelbase.Column, name modelbase.Operator, values []string) (string, error) {
	op, known := operators[name]
	switch {
	case !known:
		return "", fmt.Errorf("unknown operator %q", name)
	case op.values != anyNumber && op.values != len(values):
		return "", fmt.Errorf("%s takes %d values, not %d", name, op.values, len(values))
	default:
		return op.condition(b, c, values)
	}
}

func negated(positive conditionFunc) conditionFunc {
	return func(b *builder, c *modelbase.Column, values []string) (string, error) {
		condition, err := positive(b, c, values)
		return "NOT (" + condition + ")", err
	}
}

func comparison(sign string) conditionFunc {
	return func(b *builder, c *modelbase.Column, values []string) (string, error) {
		return b.compare(c, sign, values[0])
	}
}

func parse(t coltype.Type, text string) (string, error) {
	value, problem := t.Parse(text)
	switch {
	case problem == nil:
		return value, nil
	case t.Kind == coltype.Timestamp && strings.Contains(text, " "):
		return "", fmt.Errorf("the value %s; in a URL, + is written %%2B", problem.Reason)
	default:
		return "", fmt.Errorf("the value %s", problem.Reason)
	}
}

func isDay(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

// compare takes a bare date on a timestamp column for that whole day, in UTC.
func (b *builder) compare(c *modelbase.Column, sign, text string) (string, error) {
	if c.Type.Kind == coltype.Timestamp && isDay(text) && (sign == "<=" || sign == ">") {
		text += "T23:59:59.999999Z"
	}
	value, err := parse(c.Type, text)
	if err != nil {
		return "", err
	}
	return b.comparable(c) + " " + sign + " " + b.param(value) + comparisonCast(c), nil
}

func (b *builder) equal(c *modelbase.Column, values []string) (string, error) {
	if kind := c.Type.Kind; kind == coltype.Timestamp || kind == coltype.Date {
		if from, to, ok := strings.Cut(values[0], "_"); ok {
			return b.between(c, []string{from, to})
		}
		if kind == coltype.Timestamp && isDay(values[0]) {
			return b.between(c, []string{values[0], values[0]})
		}
	}
	return b.compare(c, "=", values[0])
}

func (b *builder) between(c *modelbase.Column, ends []string) (string, error) {
	conditions := []string{"true"}
	for i, sign := range []string{">=", "<="} {
		if ends[i] == "" {
			continue
		}
		condition, err := b.compare(c, sign, ends[i])
		if err != nil {
			return "", err
		}
		conditions = append(conditions, condition)
	}
	return strings.Join(conditions, " AND "), nil
}

func (b *builder) among(c *modelbase.Column, texts []string) (string, error) {
	values := make([]string, len(texts))
	for i, text := range texts {
		var err error
		if values[i], err = parse(c.Type, text); err != nil {
			return "", err
		}
	}
	list := b.param(sqltext.Array(values))
	if cast := comparisonCast(c); cast != "" {
		list += cast + "[]"
	}
	return b.comparable(c) + " = ANY (" + list + ")", nil
}

func (b *builder) like(c *modelbase.Column, values []string) (string, error) {
	pattern, err := parse(coltype.TextType, values[0])
	if err != nil {
		return "", err
	}
	if trailing := len(pattern) - len(strings.TrimRight(pattern, `\`)); trailing%2 == 1 {
		return "", fmt.Errorf("the pattern %q ends in a lone backslash", pattern)
	}
	return b.column(c) + "::text LIKE " + b.param(pattern), nil
}

func (b *builder) contains(c *modelbase.Column, values []string) (string, error) {
	text, err := parse(coltype.TextType, values[0])
	if err != nil {
		return "", err
	}
	return lower(b.column(c)) + " LIKE " + once(lower(b.param(containing(text)))), nil
}

// holds matches the value as a string, and also as the number or boolean that
// it spells, since a URL cannot say which it means.
func (b *builder) holds(c *modelbase.Column, values []string) (string, error) {
	if c.Type.Kind != coltype.JSON {
		return "", fmt.Errorf("%s needs a JSON column", modelbase.OpHas)
	}
	text, err := parse(coltype.TextType, values[0])
	if err != nil {
		return "", err
	}
	arrays := []string{"[" + string(jsonx.AppendString(nil, text)) + "]"}
	if raw := []byte(text); json.Valid(raw) && jsonx.CheckStorable(raw) == nil {
		arrays = append(arrays, "["+text+"]")
	}
	return b.comparable(c) + " @> ANY (" + b.param(sqltext.Array(arrays)) + "::jsonb[])", nil
}

func (b *builder) isNull(c *modelbase.Column, _ []string) (string, error) {
	return b.column(c) + " IS NULL", nil
}
