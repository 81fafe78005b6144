package openapi

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/modelbase"
)

// valueOf describes a type's values as they are returned.
func valueOf(t coltype.Type) *schema {
	switch t.Kind {
	case coltype.Int:
		return &schema{Type: types{"integer"}, Format: "int" + strconv.Itoa(t.Bits)}
	case coltype.Decimal:
		return &schema{Type: types{"number"}, Format: "decimal"}
	case coltype.Float:
		return &schema{Type: types{"number"}, Format: map[int]string{32: "float", 64: "double"}[t.Bits]}
	case coltype.Bool:
		return typed("boolean")
	case coltype.Timestamp:
		return formatted("date-time")
	case coltype.Date:
		return formatted("date")
	case coltype.UUID:
		return formatted("uuid")
	case coltype.JSON:
		return &schema{}
	case coltype.Bytes:
		return &schema{Type: types{"string"}, Format: "byte", Encoding: "base64"}
	default:
		return typed("string")
	}
}

// returned describes a column in an answer.
func returned(c *modelbase.Column) *schema {
	s := valueOf(c.Type)
	s.Title = c.Label
	for _, value := range c.Enum {
		s.Enum = append(s.Enum, c.Type.JSON(value))
	}
	if !c.NotNull && s.Type != nil {
		s.Type = append(s.Type, "null")
	}
	if !c.NotNull && s.Enum != nil {
		s.Enum = append(s.Enum, json.RawMessage("null"))
	}
	switch {
	case c.Type.Numeric():
		s.Minimum, s.Maximum = json.Number(c.Min), json.Number(c.Max)
	case c.Type.Kind == coltype.Text:
		s.MinLength, s.MaxLength = lengths(c)
	default:
		s.Earliest, s.Latest = c.Min, c.Max
	}
	if c.Pattern != nil {
		if pattern := c.Pattern.String(); c.Type.Kind == coltype.Text && !onlyGo.MatchString(pattern) {
			s.Pattern = pattern
		} else {
			s.GoPattern = pattern
		}
	}
	return s
}

// onlyGo finds what ECMAScript would refuse or read otherwise: flags, named groups, POSIX
// classes, a class that starts with "]", and escapes other than the common ones.
var onlyGo = regexp.MustCompile(`\(\?[^:]|\[:|\[\^?\]|\\[^dDwWsSbBnrt^$\\.*+?()[\]{}|/]`)

func lengths(c *modelbase.Column) (least int, most *int) {
	least, _ = strconv.Atoi(c.Min) // empty is 0
	if bound, err := strconv.Atoi(c.Max); err == nil && (c.Type.Size == 0 || bound < c.Type.Size) {
		return least, &bound
	} else if c.Type.Size > 0 {
		return least, new(c.Type.Size)
	}
	return least, nil
}

// accepted describes a column in a body.
func accepted(c *modelbase.Column) *schema {
	s := returned(c)
	// As a string, a number keeps its digits in a client that has only floats.
	if long := c.Type.Kind == coltype.Decimal || c.Type.Kind == coltype.Int && c.Type.Bits == 64; long && s.Enum == nil {
		s.Type, s.Pattern = slices.Insert(s.Type, 1, "string"), `^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$`
	}
	return s
}
