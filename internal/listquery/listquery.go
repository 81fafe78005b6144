// Package listquery parses a list's URL parameters into a plain value. It knows
// nothing of models.
package listquery

import (
	"errors"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// Parse reads the parameters that it knows and skips the rest. An empty one
// counts as absent, as a cleared control sends it, except for cursor.
func Parse(params iter.Seq2[string, string]) (modelbase.Query, error) {
	var q modelbase.Query
	for name, value := range params {
		if name == "cursor" {
			q.Cursor = new(value)
		}
		if value == "" {
			continue
		}
		var err error
		switch name {
		case "page":
			q.Page, err = Positive(name, value)
		case "per_page":
			q.PerPage, err = Positive(name, value)
		case "sortBy":
			q.SortBy = value
		case "order":
			q.Order = value
		case "search":
			q.Search = value
		case "search_columns":
			q.SearchColumns = Names(value)
		case "fields":
			q.Fields = append(q.Fields, Names(value)...)
		case "expand":
			q.Expand = append(q.Expand, Names(value)...)
		case "trashed":
			q.Trashed = modelbase.Trashed(strings.ToLower(value))
		case "count":
			count, parseErr := strconv.ParseBool(value)
			if q.NoCount = !count; parseErr != nil {
				err = modelbase.Errorf(modelbase.CodeBadRequest, "count must be true or false")
			}
		default:
			if column, ok := strings.CutPrefix(name, "f_"); ok {
				var filter modelbase.Filter
				filter, err = parseFilter(column, value)
				q.Filters = append(q.Filters, filter)
			}
		}
		if err != nil {
			return q, err
		}
	}
	return q, nil
}

// Names splits a list of columns.
func Names(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
}

// Positive parses a count. One that is too large to hold becomes the largest.
func Positive(name, value string) (int, error) {
	n, err := strconv.ParseInt(value, 10, 32)
	if n < 1 || err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, modelbase.Errorf(modelbase.CodeBadRequest, "%s must be a whole number of 1 or more", name)
	}
	return int(min(n, math.MaxInt32)), nil
}

// parseFilter reads "[operator:]value". An unknown prefix is part of the value.
func parseFilter(column, text string) (modelbase.Filter, error) {
	prefix, rest, prefixed := strings.Cut(text, ":")
	filter := modelbase.Filter{Column: column, Operator: modelbase.Operator(strings.ToLower(prefix))}
	switch op := filter.Operator; {
	case (op == modelbase.OpNull || op == modelbase.OpNotNull) && rest == "":
		return filter, nil
	case !prefixed:
	case op == modelbase.OpIn, op == modelbase.OpNotIn:
		var err error
		if filter.Values, err = SplitList(rest); err != nil {
			return filter, modelbase.Errorf(modelbase.CodeBadRequest, "filter on %q: %v", column, err)
		}
		return filter, nil
	case op == modelbase.OpRange:
		separator := ","
		if strings.Contains(rest, "|") {
			separator = "|"
		}
		filter.Values = strings.Split(rest, separator)
		return filter, nil
	case takesOneValue(op):
		filter.Values = []string{rest}
		return filter, nil
	}
	return modelbase.Filter{Column: column, Operator: modelbase.OpEq, Values: []string{text}}, nil
}

func takesOneValue(op modelbase.Operator) bool {
	switch op {
	case modelbase.OpEq, modelbase.OpNeq, modelbase.OpGt, modelbase.OpGte, modelbase.OpLt, modelbase.OpLte,
		modelbase.OpLike, modelbase.OpILike, modelbase.OpHas:
		return true
	default:
		return false
	}
}

// SplitList splits at commas. A value in double quotes may hold commas, and a
// doubled quote for a quote. Elsewhere a quote is a plain character, which is
// where encoding/csv would differ, as it would on line breaks.
func SplitList(text string) ([]string, error) {
	var values []string
	for more := text != ""; more; {
		var value string
		if !strings.HasPrefix(text, `"`) {
			value, text, more = strings.Cut(text, ",")
			values = append(values, value)
			continue
		}
		end := closingQuote(text)
		if end < 0 {
			return nil, errors.New("a quote is not closed")
		}
		values = append(values, strings.ReplaceAll(text[1:end], `""`, `"`))
		if text, more = strings.CutPrefix(text[end+1:], ","); !more && text != "" {
			return nil, errors.New("a comma must follow a closing quote")
		}
	}
	return values, nil
}

func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if !strings.HasPrefix(text[i+1:], `"`) {
			return i
		}
		i++
	}
	return -1
}
