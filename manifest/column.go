package manifest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// compileColumn leaves the kind Other where the type is at fault.
func (f *findings) compileColumn(path string, declared Column) *modelbase.Column {
	column := &modelbase.Column{
		Name:    declared.Name,
		Label:   cmp.Or(declared.Label, names.Humanize(declared.Name)),
		NotNull: declared.Required || declared.Nullable != nil && !*declared.Nullable,
	}
	if (declared.Required || declared.Primary) && declared.Nullable != nil && *declared.Nullable {
		f.fail(path+".nullable", "a column that is required or primary cannot be nullable")
	}
	if declared.refers() && declared.Label == "" {
		column.Label = names.Humanize(strings.TrimSuffix(declared.Name, "_id"))
	}
	if !f.compileType(path, declared, column) {
		return column
	}
	f.compileBounds(path, declared, column)
	f.compilePattern(path+".pattern", declared.Pattern, column)
	f.compileEnum(path+".enum", declared.Enum, column)
	if raw := f.given(path+".default", declared.Default); raw != nil {
		f.compileDefault(path+".default", raw, column)
	}
	if column.Type.Serial {
		column.NotNull, column.Default = true, modelbase.Default{Kind: modelbase.DefaultOpaque}
	}
	return column
}

// given returns nil for a value that is absent or null. A manifest built in Go
// may hold anything, so the syntax is checked too.
func (f *findings) given(path string, raw json.RawMessage) []byte {
	raw = bytes.TrimSpace(raw)
	if len(raw) == 0 || string(raw) == "null" {
		return nil
	}
	if !json.Valid(raw) {
		f.fail(path, "is not a JSON value")
		return nil
	}
	return raw
}

func (f *findings) compileType(path string, declared Column, column *modelbase.Column) bool {
	if declared.Type == "" {
		f.fail(path+".type", "is required")
		return false
	}
	var err error
	if column.Type, err = coltype.Named(declared.Type); err != nil {
		f.fail(path+".type", "%v", err)
		return false
	}
	switch {
	case declared.Size == 0:
	case column.Type.Kind != coltype.Text:
		f.warn(path+".size", "is ignored: only text has a size")
	default:
		if column.Type, err = column.Type.WithSize(declared.Size); err != nil {
			f.fail(path+".size", "%v", err)
		}
	}
	return true
}

func (f *findings) compileBounds(path string, declared Column, column *modelbase.Column) {
	measure := column.Type
	if measure.Kind == coltype.Text {
		measure = coltype.BigintType
	}
	bound := func(path string, raw json.RawMessage) string {
		if raw = f.given(path, raw); raw == nil {
			return ""
		}
		if !measure.Ordered() {
			f.fail(path, "a %s column has no bounds", declared.Type)
			return ""
		}
		value, problem := measure.ParseJSON(raw)
		if problem != nil {
			f.fail(path, "%s", problem.Reason)
			return ""
		}
		return value
	}
	column.Min, column.Max = bound(path+".min", declared.Min), bound(path+".max", declared.Max)
	if column.Min != "" && column.Max != "" && measure.Compare(column.Min, column.Max) > 0 {
		f.fail(path+".min", "is greater than max")
	} else if size := column.Type.Size; column.Min != "" && size > 0 && measure.Compare(column.Min, strconv.Itoa(size)) > 0 {
		f.fail(path+".min", "is greater than the size")
	}
}

func (f *findings) compilePattern(path, pattern string, column *modelbase.Column) {
	if pattern == "" {
		return
	}
	compiled, err := regexp.Compile(pattern)
	switch {
	case column.Type.Kind != coltype.Text:
		f.fail(path, "only text has a pattern")
	case err != nil:
		f.fail(path, "%v", err)
	default:
		column.Pattern = compiled
	}
}

func (f *findings) compileEnum(path string, options []json.RawMessage, column *modelbase.Column) {
	if kind := column.Type.Kind; len(options) > 0 && (kind == coltype.JSON || kind == coltype.Bytes) {
		f.fail(path, "a %s column has no enum", column.Type)
		return
	}
	var enum []string
	for i, option := range options {
		path := fmt.Sprintf("%s[%d]", path, i)
		raw := f.given(path, option)
		if raw == nil || string(raw) == `""` {
			f.fail(path, "must not be empty")
		} else if value, problem := column.Parse(raw); problem != nil {
			f.fail(path, "%s", problem.Reason)
		} else {
			enum = append(enum, value)
		}
	}
	column.Enum = enum
}
