package sheet

import (
	"bytes"
	"encoding/json"
	"regexp"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// jsonStart tells JSON from a CSV file with a title such as "[Draft] Prices".
var jsonStart = regexp.MustCompile(`^\s*(?:\[\s*(?:[\[\]{"]|$|(?:null|[-\d.]+)\s*(?:,|\]\s*$))|\{\s*["}'])`)

func startsAsJSON(text []byte) bool { return jsonStart.Match(text[:min(len(text), 4096)]) }

// openJSON takes an array of objects, the API's {"data": […]}, or objects one
// after another.
func (f *File) openJSON(doc []byte) error {
	const around = 3 // the envelope, the array and the row
	if jsonx.Depth(doc) > f.depth+around {
		return modelbase.Errorf(modelbase.CodeTooLarge, "the file is past the limit of %d levels of nesting", f.depth)
	}
	f.names = newHeaderNames(f.columns, func(c *Column) string { return c.Name })
	items, err := f.jsonItems(doc)
	if err != nil {
		return err
	}
	const mostProblems = 100
	keys, seen := map[string]int{}, newEvidence()
	_ = jsonx.EachPart(items, func(number int, item []byte) error { // only stops early
		return jsonx.EachMember(item, func(key, value []byte) error {
			i, known := keys[string(key)]
			if !known {
				name, _ := jsonx.Unquote(key) // the document is valid
				i = f.names.column(name)
				if keys[string(key)] = i; i < 0 {
					f.Problems = append(f.Problems, f.names.problem(number, name, i))
				}
			}
			if i >= 0 && !f.columns[i].Ignored && f.spelled(i, value) {
				text, _ := jsonx.Unquote(value)
				f.observe(seen, number, i, text)
			}
			if len(f.Problems) >= mostProblems {
				return errEnough
			}
			return nil
		})
	})
	f.delimiter = ',' // a lone point is a decimal point here too
	f.settle(seen)
	f.rows = func(visit func(Row) error) error {
		values := make([]json.RawMessage, len(f.columns))
		return jsonx.EachPart(items, func(number int, item []byte) error {
			clear(values)
			return visit(f.jsonRow(Row{Number: number, Values: values}, item, keys))
		})
	}
	return nil
}

// jsonItems returns the valid array of rows.
func (f *File) jsonItems(doc []byte) ([]byte, error) {
	err := jsonx.CheckSyntax(doc)
	if doc = bytes.TrimSpace(doc); err != nil {
		list := []byte{'['}
		for line := range bytes.Lines(doc) {
			if line = bytes.TrimSpace(line); len(line) > 0 {
				list = append(append(list, line...), ',')
			}
		}
		if list[len(list)-1] = ']'; doc[0] != '{' || !json.Valid(list) {
			return nil, refuse("the file is not valid JSON: %v", err)
		}
		return list, nil
	}
	if doc[0] == '[' {
		return doc, nil
	}
	var data []byte
	_ = jsonx.EachMember(doc, func(key, value []byte) error {
		if string(key) == `"data"` && value[0] == '[' && f.names.column("data") == unknown {
			data = value
		}
		return nil
	})
	if data == nil {
		data = append(append([]byte{'['}, doc...), ']')
	}
	return data, nil
}

// spelled reports whether a value is a string that is read as a cell would be.
func (f *File) spelled(column int, value []byte) bool {
	kind := f.columns[column].Type.Kind
	textual := kind == coltype.Text || kind == coltype.Other
	return value[0] == '"' && len(value) > 2 && kind != coltype.JSON &&
		(!textual || len(f.columns[column].Options) > 0) && jsonx.CheckStorable(value) == nil
}

func (f *File) jsonRow(row Row, item []byte, keys map[string]int) Row {
	if item[0] != '{' {
		row.Problems = []Problem{{row.Number, "", "invalid_type", "the item must be an object, not " + jsonx.Describe(item)}}
	}
	_ = jsonx.EachMember(item, func(key, value []byte) error {
		switch i := keys[string(key)]; {
		case f.columns[i].Ignored:
		case row.Values[i] != nil:
			row.Problems = append(row.Problems, Problem{row.Number, f.columns[i].Name, "duplicate_column", "is given twice"})
		case f.spelled(i, value):
			text, _ := jsonx.Unquote(value) // the document is valid
			f.read(&row, i, Cell{Kind: StringCell, Text: text})
		case jsonx.Depth(value) > f.depth:
			row.Problems = append(row.Problems, Problem{row.Number, f.columns[i].Name, string(modelbase.CodeTooLarge), f.tooDeep().Error()})
		default:
			row.Values[i] = value
		}
		return nil
	})
	return row
}
