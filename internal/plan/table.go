// Package plan checks a request against a model and gives SQL with arguments.
// It does no I/O. Names in the SQL come from the model only, and every value is
// a parameter.
package plan

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Table is a model with the pieces that all its statements share. It is safe for concurrent use.
type Table struct {
	*modelbase.Model
	// References are the columns that have a Ref.
	References []*modelbase.Column

	name       string
	selectList string
	fields     []field
	byName     map[string]*field
	// beside maps the key under which a referenced row arrives to its column.
	beside   map[string]*field
	searched []*modelbase.Column
	label    *modelbase.Column
	// keyParts is KeyParts, or else Key alone.
	keyParts []*modelbase.Column

	variants variants
}

// field is a column with its spellings.
type field struct {
	*modelbase.Column
	quoted string
	// jsonKey and besideKey are JSON keys with their colon.
	jsonKey, besideKey []byte
	besideName         string
	// freeText columns keep "". Elsewhere it stands for no value.
	freeText bool
	// locked columns are read-only to this caller.
	locked bool
}

// NewTable prepares a model for planning.
func NewTable(model *modelbase.Model) *Table {
	t := &Table{
		Model:    model,
		name:     sqltext.Ident(model.Schema, model.Table),
		fields:   make([]field, len(model.Columns)),
		byName:   make(map[string]*field, len(model.Columns)),
		beside:   map[string]*field{},
		searched: model.SearchColumns(),
		label:    model.LabelColumn(),
	}
	if t.keyParts = model.KeyParts; len(t.keyParts) == 0 {
		t.keyParts = []*modelbase.Column{model.Key}
	}
	selected := make([]string, len(model.Columns))
	for i, column := range model.Columns {
		f := &t.fields[i]
		*f = field{Column: column, quoted: sqltext.Ident(column.Name), jsonKey: jsonKey(column.Name), freeText: isFreeText(model, column)}
		t.byName[column.Name] = f
		selected[i] = column.Type.Select("t." + f.quoted)
		if column.Ref != nil {
			t.References = append(t.References, column)
			key := t.besideKey(column)
			t.beside[key], f.besideKey, f.besideName = f, jsonKey(key), key
		}
	}
	t.selectList = strings.Join(selected, ", ")
	return t
}

func jsonKey(name string) []byte { return append(jsonx.AppendString(nil, name), ':') }

// besideKey is "ticket" for ticket_id, or "<column>_record" where that is taken.
func (t *Table) besideKey(column *modelbase.Column) string {
	key := strings.TrimSuffix(column.Name, "_id")
	for longer := column.Name; t.Column(key) != nil || t.beside[key] != nil; key = longer {
		longer += "_record"
	}
	return key
}

func isFreeText(model *modelbase.Model, column *modelbase.Column) bool {
	// A host's NOT NULL DEFAULT '' is how a Go string says "optional".
	optional := !column.NotNull || column.Default == modelbase.Default{Kind: modelbase.DefaultLiteral}
	return column.Type.Kind == coltype.Text && optional && !model.IsUnique(column) && column.Ref == nil && column.Pattern == nil &&
		(column.Min == "" || column.Min == "0") && len(model.Options(column)) == 0
}

// IsFreeText reports whether "" is a value of the column. Elsewhere it stands for none.
func (t *Table) IsFreeText(c *modelbase.Column) bool { return isFreeText(t.Model, c) }

// Takes reports whether a create stores a value that is sent for one of the table's columns.
func (t *Table) Takes(c *modelbase.Column) bool {
	return !t.Managed(c) && !c.ReadOnly && !t.byName[c.Name].locked
}

// BesideKeys returns those under which referenced rows arrive.
func (t *Table) BesideKeys() []string { return slices.Sorted(maps.Keys(t.beside)) }

// Shows reports whether the table metadata has a column for the reference.
func (t *Table) Shows(reference *modelbase.Column) bool {
	if t.TableHints == nil || len(t.TableHints.Columns) == 0 {
		return true
	}
	return slices.ContainsFunc(t.TableHints.Columns, func(hint modelbase.ColumnDef) bool {
		head, _, _ := strings.Cut(hint.Key, ".")
		return head == reference.Name || t.beside[head] == t.byName[reference.Name]
	})
}

// column returns a column as statements spell it.
func (t *Table) column(c *modelbase.Column) string { return "t." + t.quoted(c) }

// quoted also knows the columns that a Narrowed table hides, which its statements
// still need.
func (t *Table) quoted(c *modelbase.Column) string {
	if f := t.byName[c.Name]; f != nil {
		return f.quoted
	}
	return sqltext.Ident(c.Name)
}

// keySeparator parts the values of a canonical key. No value can hold it.
const keySeparator = "\x00"

// ParseKey returns an id in canonical form, or modelbase.ErrBadRequest. The id of a
// key of several columns is their values, written as in an IN filter.
func (t *Table) ParseKey(id string) (string, error) {
	values := []string{id}
	if len(t.keyParts) > 1 {
		if values, _ = listquery.SplitList(id); len(values) != len(t.keyParts) {
			return "", modelbase.Errorf(modelbase.CodeBadRequest,
				"the id must be the key's %d values with commas between, and double quotes around one that has a comma", len(t.keyParts))
		}
	}
	for i, part := range t.keyParts {
		var problem *coltype.Problem
		if values[i], problem = part.Type.Parse(values[i]); problem != nil {
			return "", modelbase.Errorf(modelbase.CodeBadRequest, "the id %s", problem.Reason)
		}
	}
	return strings.Join(values, keySeparator), nil
}

// IDOf returns a record's id, as ParseKey takes it.
func (t *Table) IDOf(record Body) string {
	values := make([]string, len(t.keyParts))
	for i, part := range t.keyParts {
		if values[i] = jsonx.Plain(record[part.Name]); len(values) > 1 && strings.ContainsAny(values[i], `,"`) {
			values[i] = `"` + strings.ReplaceAll(values[i], `"`, `""`) + `"`
		}
	}
	return strings.Join(values, ",")
}

// Native turns a record's JSON into the values that Go callers get.
func (t *Table) Native(record map[string]json.RawMessage) map[string]any {
	native := make(map[string]any, len(record))
	for name, raw := range record {
		columnType := labelType
		if f := t.byName[name]; f != nil {
			columnType = f.Type
		}
		native[name] = columnType.Native(bytes.TrimSpace(raw))
	}
	return native
}
