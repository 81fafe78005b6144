package permission

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// Rule narrows whatever a role grants on one model.
type Rule struct {
	// Hide names columns that the role can neither see nor send.
	Hide []string `json:"hide,omitempty"`
	// ReadOnly names columns that it cannot change.
	ReadOnly []string `json:"read_only,omitempty"`
	// Rows holds the values that a row must have: JSON literals, or "$user" for the user's id.
	Rows map[string]json.RawMessage `json:"rows,omitempty"`
}

// fits reports whether the table has every column that the rule names.
func (r Rule) fits(table *plan.Table) bool {
	missing := func(name string) bool { return table == nil || table.Column(name) == nil }
	for name := range r.Rows {
		if missing(name) {
			return false
		}
	}
	return !slices.ContainsFunc(r.Hide, missing) && !slices.ContainsFunc(r.ReadOnly, missing)
}

// on gives no rows for a rule that no longer fits: its column may be there under a new name.
func (r Rule) on(table *plan.Table) access.Rules {
	rules := access.Rules{Hide: r.Hide, ReadOnly: slices.Concat(r.ReadOnly, r.Hide)}
	if !r.fits(table) {
		rules.Rows = []map[string]json.RawMessage{}
	} else if len(r.Rows) > 0 {
		rules.Rows = append(rules.Rows, r.Rows)
	}
	return rules
}

// normalRules returns rules under their models' full names. One that is just as the role had
// it stays, though its model or columns may have gone.
func normalRules(view registry.View, rules, before map[string]Rule, problems modelbase.FieldErrors) map[string]Rule {
	normal := map[string]Rule{}
	for _, name := range slices.Sorted(maps.Keys(rules)) {
		path, rule := "rules."+name, rules[name]
		table := view.Holder(name)
		if old, had := before[name]; had && sameJSON(old, rule) {
			normal[name] = rule
			continue
		} else if table == nil {
			problems.Add(path, "not_found", "is not a model of this tenant")
			continue
		}
		if _, twice := normal[table.FullName()]; twice {
			problems.Add(path, "duplicate", "is given twice, under its short and its full name")
		}
		rule.check(path, table, problems)
		normal[table.FullName()] = rule
	}
	return normal
}

func sameJSON[T any](a, b T) bool {
	first, firstErr := json.Marshal(a)
	second, secondErr := json.Marshal(b)
	return firstErr == nil && secondErr == nil && string(first) == string(second)
}

func (r Rule) check(path string, table *plan.Table, problems modelbase.FieldErrors) {
	for list, names := range map[string][]string{"hide": r.Hide, "read_only": r.ReadOnly} {
		for i, name := range names[:min(len(names), len(table.Columns)+1)] {
			switch at, column := fmt.Sprintf("%s.%s[%d]", path, list, i), table.Column(name); {
			case column == nil:
				problems.Add(at, "unknown_field", "%q is not a column of %s", name, table.Name)
			case slices.Index(names, name) < i:
				problems.Add(at, "invalid", "%q is named twice", name)
			case list == "hide" && (column == table.Key || slices.Contains(table.KeyParts, column)):
				problems.Add(at, "invalid", "%q is the key, which cannot be hidden", name)
			}
		}
	}
	for name, raw := range r.Rows {
		var text string
		if json.Unmarshal(raw, &text) == nil && text != plan.CurrentUser && strings.HasPrefix(strings.ToLower(text), plan.CurrentUser) {
			problems.Add(path+".rows."+name, "invalid", "must be a literal, or exactly %q", plan.CurrentUser)
		} else if _, err := table.Match(name, raw, uuid.Nil.String()); err != nil && len(problems) < 100 {
			problems.Add(path+".rows."+name, "invalid", "%v", err)
		}
	}
}
