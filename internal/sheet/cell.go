package sheet

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

var null = json.RawMessage("null")

func (c Cell) filled() bool { return strings.TrimSpace(c.Text) != "" }

func (c Cell) text() string {
	if c.Kind == BareCell || c.Kind == QuotedCell {
		return unprotect(c.Text)
	}
	return c.Text
}

func (c *Column) holdsEmpty() bool { return c.FreeText || c.Type.Kind == coltype.Bytes }

func quote(text string) json.RawMessage {
	return jsonx.AppendString(make([]byte, 0, len(text)+2), text)
}

// read puts a cell's value, or its problem, in the row.
func (f *File) read(row *Row, i int, cell Cell) {
	if f.columns[i].Ignored {
		return
	}
	value, err := f.value(i, cell)
	if row.Values[i] = value; err != nil {
		row.Values[i] = nil
		row.Problems = append(row.Problems, Problem{row.Number, f.columns[i].Name, "invalid_type", err.Error()})
	}
}

func (f *File) value(i int, cell Cell) (json.RawMessage, error) {
	column, text := &f.columns[i], cell.text()
	kind := column.Type.Kind
	textual := kind == coltype.Text || kind == coltype.Other
	if !textual || f.padded && cell.Kind == BareCell {
		text = strings.TrimSpace(text)
	}
	switch {
	case cell.Kind == ErrorCell:
		return nil, fmt.Errorf("the cell holds %s", text)
	case text == "" && column.holdsEmpty() && (cell.Kind == StringCell || cell.Kind == QuotedCell && !f.quotesAll):
		return quote(""), nil
	case text == "":
		return null, nil
	case cell.Kind == NumberCell || cell.Kind == DateCell:
		return f.storedNumber(i, cell)
	}
	if value, found := f.choices[i].find(text); found {
		return optionJSON(column.Type, value), nil
	}
	switch kind {
	case coltype.Int, coltype.Decimal, coltype.Float:
		return f.number(text, kind)
	case coltype.Date, coltype.Timestamp:
		return f.moment(text, kind)
	case coltype.Bool:
		return boolean(text)
	case coltype.JSON:
		return f.document(text)
	default:
		return quote(text), nil
	}
}

func (f *File) document(text string) (json.RawMessage, error) {
	doc := []byte(text)
	if jsonx.Depth(doc) > f.depth {
		return nil, f.tooDeep()
	}
	if !json.Valid(doc) {
		return nil, errors.New(show(text) + " is not JSON; text in a JSON column needs double quotes")
	}
	return doc, nil
}

func (f *File) tooDeep() error {
	return fmt.Errorf("is past the limit of %d levels of nesting", f.depth)
}

func boolean(text string) (json.RawMessage, error) {
	switch strings.ToLower(text) {
	case "true", "1", "1.0", "yes", "y", "t", "on", "x", "✓", "✔", "sí", "si", "sim", "ja", "oui", "verdadero", "verdadeiro", "wahr", "vrai", "vero", "waar":
		return json.RawMessage("true"), nil
	case "false", "0", "0.0", "no", "n", "f", "off", "não", "nein", "non", "nee", "falso", "falsch", "faux", "onwaar":
		return json.RawMessage("false"), nil
	default:
		return nil, errors.New(show(text) + " is not true, false, yes or no")
	}
}

// choices finds an option by its value, and then by value or label in any case.
type choices struct {
	options      []modelbase.OptionDef
	exact, loose spellings
}

func loosen(text string) string { return norm.NFC.String(strings.ToLower(strings.TrimSpace(text))) }

func newChoices(options []modelbase.OptionDef) choices {
	c := choices{options, spellings{}, spellings{}}
	for i, option := range options {
		c.exact.add(option.Label, i)
		c.loose.add(loosen(option.Value), i)
		c.loose.add(loosen(option.Label), i)
	}
	for i, option := range options {
		c.exact[option.Value] = i
	}
	return c
}

func (c *choices) find(text string) (string, bool) {
	if len(c.options) == 0 || strings.TrimSpace(text) == "" {
		return "", false
	}
	i, found := c.exact[text]
	if !found {
		i, found = c.loose[loosen(text)]
	}
	if !found || i == several {
		return "", false
	}
	return c.options[i].Value, true
}

func optionJSON(t coltype.Type, value string) json.RawMessage {
	if canonical, problem := t.Parse(value); problem == nil {
		return t.JSON(canonical)
	}
	return quote(value)
}
