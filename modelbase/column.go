package modelbase

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
)

// Parse checks a valid JSON value other than null against the column's type and
// rules. It returns the value in PostgreSQL's text form, or the problem.
func (c *Column) Parse(raw []byte) (string, *FieldError) {
	value, problem := c.Type.ParseJSON(raw)
	if problem == nil {
		problem = c.check(value)
	}
	if problem == nil {
		return value, nil
	}
	failure := &FieldError{Code: problem.Code, Reason: problem.Reason}
	if problem.Bound != "" {
		failure.Params = map[string]string{problem.Code: problem.Bound}
	}
	if problem.Length {
		failure.Params["kind"] = "length"
	}
	return "", failure
}

func (c *Column) check(value string) *coltype.Problem {
	if problem := c.checkBounds(value); problem != nil {
		return problem
	}
	if problem := c.Type.Fit(value); problem != nil {
		return problem
	}
	if c.Pattern != nil && !c.Pattern.MatchString(value) {
		return &coltype.Problem{Code: "regex", Reason: "must match " + c.Pattern.String()}
	}
	if len(c.Enum) > 0 && !slices.ContainsFunc(c.Enum, func(option string) bool { return c.Type.Equal(option, value) }) {
		return &coltype.Problem{Code: "invalid_option", Reason: "must be one of " + strings.Join(c.Enum, ", ")}
	}
	return nil
}

func (c *Column) checkBounds(value string) *coltype.Problem {
	if c.Min == "" && c.Max == "" {
		return nil
	}
	measure, isText := c.Type, c.Type.Kind == coltype.Text
	if isText {
		measure, value = coltype.BigintType, strconv.Itoa(utf8.RuneCountInString(value))
	}
	var problem *coltype.Problem
	switch {
	case c.Min != "" && measure.Compare(value, c.Min) < 0:
		problem = coltype.Below(c.Min)
	case c.Max != "" && measure.Compare(value, c.Max) > 0:
		problem = coltype.Above(c.Max)
	default:
		return nil
	}
	if isText {
		problem.Length = true
		problem.Reason += " characters long"
	}
	return problem
}

// Options returns the choices that a column offers: those of the modal hints,
// of the table hints, or its enum. Only an enum refuses other values.
func (m *Model) Options(c *Column) []OptionDef {
	if m.ModalHints != nil {
		for _, field := range m.ModalHints.Fields {
			if field.Key == c.Name && len(field.Options) > 0 {
				return field.Options
			}
		}
	}
	if m.TableHints != nil {
		for _, column := range m.TableHints.Columns {
			if column.Key == c.Name && len(column.Options) > 0 {
				return column.Options
			}
		}
	}
	var options []OptionDef
	for _, value := range c.Enum {
		options = append(options, OptionDef{Value: value, Label: names.Humanize(value)})
	}
	return options
}

// SearchColumns returns the columns that a search looks in: those that the
// table hints name or mark, or else all text.
func (m *Model) SearchColumns() []*Column {
	var names []string
	if m.TableHints != nil {
		names = slices.Clone(m.TableHints.SearchColumns)
		for _, column := range m.TableHints.Columns {
			if column.Searchable != nil && *column.Searchable {
				names = append(names, column.Key)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(m.Columns), func(c *Column) bool {
		if len(names) > 0 {
			return !slices.Contains(names, c.Name)
		}
		return c.Type.Kind != coltype.Text
	})
}

// LabelColumn returns the column that names a row to people.
func (m *Model) LabelColumn() *Column {
	for _, name := range []string{"label", "name", "title", "subject", "display_name", "full_name"} {
		if column := m.Column(name); column != nil && column.Type.Kind == coltype.Text {
			return column
		}
	}
	if searched := m.SearchColumns(); len(searched) > 0 {
		return searched[0]
	}
	for _, column := range m.Columns {
		if column.Type.Ordered() && column.Ref == nil && !m.Managed(column) {
			return column
		}
	}
	return m.Key
}
