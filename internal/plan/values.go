package plan

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/modelbase"
)

// Body is a record as a caller sent it: valid JSON values by name.
type Body = map[string]json.RawMessage

// Value is what a write gives one column: canonical text, or null.
type Value struct {
	*modelbase.Column
	Text string
	Null bool
}

// Arg is the value as a statement's argument.
func (v Value) Arg() any {
	if v.Null {
		return nil
	}
	return v.Text
}

// Write is a body checked against a model.
type Write struct {
	// Values are the valid ones, in the model's order.
	Values []Value
	// Unchanged are sent for read-only columns, which must already hold them.
	Unchanged []Value
	// Problems is nil if the body can be written.
	Problems modelbase.FieldErrors
	// Malformed means that some problem is more than a value left out of a create.
	Malformed bool
}

var (
	// Required is the problem of a column that is left with no value.
	Required = modelbase.FieldError{Code: "required", Reason: "is required"}
	readOnly = modelbase.FieldError{Code: "read_only", Reason: "is read-only"}
)

// refuse adds a problem that no hook or callback can mend.
func (w *Write) refuse(name string, problem modelbase.FieldError) {
	w.addProblem(name, problem)
	w.Malformed = true
}

func (w *Write) addProblem(name string, problem modelbase.FieldError) {
	if w.Problems == nil {
		w.Problems = modelbase.FieldErrors{}
	}
	w.Problems[name] = append(w.Problems[name], problem)
}

// BindCreate checks the body of a create, and finds every problem at once.
func (t *Table) BindCreate(body Body) *Write { return t.bind(body, true) }

// BindUpdate checks the body of an update, and finds every problem at once.
func (t *Table) BindUpdate(body Body) *Write { return t.bind(body, false) }

func (t *Table) bind(body Body, creating bool) *Write {
	w := &Write{Values: make([]Value, 0, min(len(body), len(t.fields)))}
	for name := range body {
		if t.byName[name] == nil && t.beside[name] == nil {
			w.refuse(name, t.unknown(name, len(w.Problems)))
		}
		if len(w.Problems) > len(t.fields)+maxUnknown {
			break
		}
	}
	for i := range t.fields {
		if f := &t.fields[i]; !t.Managed(f.Column) && (creating || f.Column != t.Key) {
			w.bindField(f, body[f.Name], creating)
		}
	}
	return w
}

// maxUnknown keeps an answer small where a body is all unknown fields.
const maxUnknown = 100

func (t *Table) unknown(name string, earlier int) modelbase.FieldError {
	problem := modelbase.FieldError{Code: "unknown_field", Reason: "is not a field of " + t.Name}
	if earlier < 10 {
		if near := jsonx.Nearest(name, slices.Sorted(maps.Keys(t.byName))); near != "" {
			problem.Reason += fmt.Sprintf("; did you mean %q?", near)
		}
	}
	return problem
}

// bindField takes a nil raw for a field that the body lacks.
func (w *Write) bindField(f *field, raw []byte, creating bool) {
	// Forms send "" for every field that nobody touched.
	blank := string(raw) == `""` && !f.freeText
	value := Value{Column: f.Column, Null: blank || string(raw) == "null"}
	fixed := f.ReadOnly || (f.CreateOnly || f.locked) && !creating
	switch {
	case creating && fixed, !creating && raw == nil:
		return
	case creating && f.locked:
		if raw != nil && !blank && !f.isDefault(raw) {
			w.refuse(f.Name, readOnly)
		}
		return
	case creating && (raw == nil || blank):
		if f.NotNull && f.Default.Kind == modelbase.DefaultNone {
			w.addProblem(f.Name, Required)
		}
		return
	case value.Null && f.NotNull && !fixed:
		w.refuse(f.Name, Required)
		return
	case !value.Null:
		var problem *modelbase.FieldError
		if value.Text, problem = f.Parse(raw); problem != nil {
			w.refuse(f.Name, *problem)
			return
		}
	}
	if fixed {
		w.Unchanged = append(w.Unchanged, value)
	} else {
		w.Values = append(w.Values, value)
	}
}

// isDefault reports whether a create would store that value if it were left out.
func (f *field) isDefault(raw []byte) bool {
	if f.Default.Kind == modelbase.DefaultNone {
		return string(raw) == "null" || string(raw) == `""`
	}
	value, problem := f.Parse(raw)
	return problem == nil && f.Default.Kind == modelbase.DefaultLiteral && string(raw) != "null" && f.Type.Equal(value, f.Default.Value)
}

// Native returns the values as Go callers get them.
func (w *Write) Native() map[string]any {
	record := make(map[string]any, len(w.Values))
	for _, value := range w.Values {
		record[value.Name] = value.Native()
	}
	return record
}

// Native returns the value as Go callers get it.
func (v Value) Native() any {
	if v.Null {
		return nil
	}
	return v.Type.Native(v.Type.JSON(v.Text))
}
