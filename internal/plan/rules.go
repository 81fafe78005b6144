package plan

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// variants holds a table's Narrowed forms. Tenants make them, so it is bounded.
type variants struct {
	sync.RWMutex
	byRules map[string]*Table
}

const maxVariants = 64

// Narrowed returns the table as a caller has it whose roles hide some columns and keep
// them from changing others. A hidden one is in no answer, and is unknown to every
// parameter and body. The key cannot be hidden.
func (t *Table) Narrowed(hidden, readOnly []string) *Table {
	if len(hidden)+len(readOnly) == 0 {
		return t
	}
	rules := strings.Join(hidden, "\x00") + "\x00\x00" + strings.Join(readOnly, "\x00")
	t.variants.RLock()
	narrowed := t.variants.byRules[rules]
	t.variants.RUnlock()
	if narrowed != nil {
		return narrowed
	}

	model := *t.Model
	model.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c *modelbase.Column) bool {
		return slices.Contains(hidden, c.Name) && !slices.Contains(t.keyParts, c)
	})
	narrowed = NewTable(&model)
	for i := range narrowed.fields {
		narrowed.fields[i].locked = slices.Contains(readOnly, narrowed.fields[i].Name)
	}
	t.variants.Lock()
	defer t.variants.Unlock()
	if t.variants.byRules == nil || len(t.variants.byRules) == maxVariants {
		t.variants.byRules = map[string]*Table{}
	}
	t.variants.byRules[rules] = narrowed
	return narrowed
}

// HiddenIn returns the columns that a Narrowed table lacks, and the keys under which
// their referenced rows would arrive.
func (t *Table) HiddenIn(narrowed *Table) (hidden []string) {
	if narrowed == t {
		return nil
	}
	for _, keys := range []map[string]*field{t.byName, t.beside} {
		for key, f := range keys {
			if narrowed.byName[f.Name] == nil {
				hidden = append(hidden, key)
			}
		}
	}
	slices.Sort(hidden)
	return hidden
}

// CurrentUser stands for the caller's id in a row rule.
const CurrentUser = "$user"

// Match returns the value that a row rule asks of a column, or says what is wrong with it.
func (t *Table) Match(name string, raw json.RawMessage, user string) (Value, error) {
	f := t.byName[name]
	switch {
	case f == nil:
		return Value{}, fmt.Errorf("is not a column of %s", t.Name)
	case f.Type.Kind == coltype.JSON || f.Type.Kind == coltype.Bytes:
		return Value{}, fmt.Errorf("is a %s column, which a rule cannot match", f.Type)
	case !json.Valid(raw):
		return Value{}, errors.New("must be a JSON value")
	case string(raw) == "null":
		return Value{Column: f.Column, Null: true}, nil
	}
	if text, err := jsonx.Unquote(raw); err == nil && text == CurrentUser {
		raw = jsonx.AppendString(nil, user)
	}
	text, problem := f.Type.ParseJSON(raw)
	if problem != nil {
		return Value{}, errors.New(problem.Reason)
	}
	return Value{Column: f.Column, Text: text}, nil
}

// Reach is the rows that hold all the values of any one alternative.
type Reach struct {
	alternatives [][]Value
}

// Reach compiles row rules, of which nil stands for all rows. One that no longer fits
// the table, as after an upgrade, reaches none.
func (t *Table) Reach(rules []map[string]json.RawMessage, user string) *Reach {
	if rules == nil {
		return nil
	}
	reach := &Reach{}
	for _, rule := range rules {
		var values []Value
		for _, name := range slices.Sorted(maps.Keys(rule)) {
			if value, err := t.Match(name, rule[name], user); err == nil {
				values = append(values, value)
			}
		}
		if len(values) == len(rule) {
			reach.alternatives = append(reach.alternatives, values)
		}
	}
	return reach
}

// Holds reports whether a record with all its columns is in reach. It is stricter than SQL for a
// type whose equal values may be spelt differently.
func (r *Reach) Holds(record Body) bool {
	return slices.ContainsFunc(r.alternatives, func(values []Value) bool {
		return !slices.ContainsFunc(values, func(want Value) bool {
			raw := record[want.Name]
			if raw == nil || string(raw) == "null" || want.Null {
				return !want.Null || string(raw) != "null"
			}
			have, problem := want.Type.ParseJSON(raw)
			return problem != nil || !want.Type.Equal(have, want.Text)
		})
	})
}

// And returns the rows that are in both. Nil stands for all.
func (r *Reach) And(other *Reach) *Reach {
	if r == nil || other == nil {
		return cmp.Or(r, other)
	}
	both := &Reach{}
	for _, mine := range r.alternatives {
		for _, theirs := range other.alternatives {
			both.alternatives = append(both.alternatives, slices.Concat(mine, theirs))
		}
	}
	return both
}

// Supply gives a create the values that all its row rules ask for and that the caller
// is not allowed to send, without which it could never succeed.
func (r *Reach) Supply(input *Table, w *Write) {
	if r == nil || len(r.alternatives) == 0 {
		return
	}
	for _, value := range r.alternatives[0] {
		agreed := !slices.ContainsFunc(r.alternatives, func(other []Value) bool { return !slices.Contains(other, value) })
		if f := input.byName[value.Name]; agreed && (f == nil || f.locked) && !input.Managed(value.Column) && !value.ReadOnly {
			w.Values = append(w.Values, value)
		}
	}
}

// within is the condition that the row with that alias is in reach.
func (b *builder) within(reach *Reach, alias string) string {
	alternatives := []string{"false"}
	for _, values := range reach.alternatives {
		conditions := []string{"true"}
		for _, value := range values {
			column := alias + "." + sqltext.Ident(value.Name)
			switch {
			case value.Null:
				conditions = append(conditions, column+" IS NULL")
			case value.Type.Kind == coltype.Other:
				conditions = append(conditions, column+"::text = "+b.param(value.Text))
			default:
				conditions = append(conditions, column+" = "+b.written(value))
			}
		}
		alternatives = append(alternatives, strings.Join(conditions, " AND "))
	}
	return "(" + strings.Join(alternatives, " OR ") + ")"
}
