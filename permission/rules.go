package permission

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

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

// Rules is what all of a user's roles that grant an action leave of a model. The zero value
// leaves all of it.
type Rules struct {
	// Hide is what every one of them hides, and ReadOnly what none of them can change.
	Hide, ReadOnly []string
	// Rows add up. Nil means all.
	Rows []map[string]json.RawMessage
}

func (r Rules) restricts() bool { return len(r.Hide)+len(r.ReadOnly) > 0 || r.Rows != nil }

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
func (r Rule) on(table *plan.Table) Rules {
	rules := Rules{Hide: r.Hide, ReadOnly: slices.Concat(r.ReadOnly, r.Hide)}
	if !r.fits(table) {
		rules.Rows = []map[string]json.RawMessage{}
	} else if len(r.Rows) > 0 {
		rules.Rows = append(rules.Rows, r.Rows)
	}
	return rules
}

func (r Rules) or(other Rules) Rules {
	both := Rules{Hide: common(r.Hide, other.Hide), ReadOnly: common(r.ReadOnly, other.ReadOnly)}
	if r.Rows != nil && other.Rows != nil {
		both.Rows = append(slices.Clone(r.Rows), other.Rows...)
	}
	return both
}

func common(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(name string) bool { return !slices.Contains(b, name) })
}

// Rules reports whether the user may take an action on a model, and under which rules. The
// kernel's services call it, as they do Permit and Visible.
func (s *Service) Rules(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (rules Rules, granted bool, err error) {
	w := wanted{long: Cap(model.Full, action)}
	if resource := model.Resource(); resource != model.Full {
		w.short = Cap(resource, action)
	}
	err = s.eachHolding(ctx, user, func(h holding) bool {
		if !h.grants(w) {
			return true
		}
		if own := h.rules[model.Full].on(model.Table); granted {
			rules = rules.or(own)
		} else {
			rules, granted = own, true
		}
		return rules.restricts()
	})
	return rules, granted, err
}

// Permit is Check for an action on a model, and returns its Rules.
func (s *Service) Permit(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (Rules, error) {
	rules, granted, err := s.Rules(ctx, user, model, action)
	if err == nil && !granted {
		err = s.deny(ctx, user, "missing capability %q", Cap(model.Resource(), action))
	}
	return rules, err
}

// Visible returns a model as it is described to the user, and the columns that no write of
// theirs can change. One who may not read it gets what their writes have.
func (s *Service) Visible(ctx context.Context, user modelbase.AuthUser, model registry.Entry) (shown *plan.Table, readOnly []string, err error) {
	var writing Rules
	var writes bool
	for _, action := range []string{ActionCreate, ActionUpdate} {
		switch rules, granted, err := s.Rules(ctx, user, model, action); {
		case err != nil:
			return nil, nil, err
		case granted && writes:
			writing = writing.or(rules)
		case granted:
			writing, writes = rules, true
		}
	}
	reading, reads, err := s.Rules(ctx, user, model, ActionRead)
	if !reads {
		reading = writing
	}
	return model.Narrowed(reading.Hide, nil), writing.ReadOnly, err
}

// Sees reports whether the user may read every row of a model, given by its full name, and
// which of its columns they may not. The model need not exist any more.
func (s *Service) Sees(ctx context.Context, user modelbase.AuthUser, model string) (all bool, hidden []string, err error) {
	view, err := s.cfg.Registry.View(ctx, user.GetOrganizationID())
	if err != nil {
		return false, nil, err
	}
	if s.spell(view, Cap(model, ActionRead)).archived && !isOperator(user) {
		return false, nil, nil
	}
	rules, granted, err := s.Rules(ctx, user, entryOf(view, model), ActionRead)
	return granted && rules.Rows == nil, rules.Hide, err
}

// entryOf also knows a model that is not being served.
func entryOf(view registry.View, fullName string) registry.Entry {
	if entry, found := view.Find(fullName); found {
		return entry
	}
	return registry.Entry{Table: view.Holder(fullName), Served: fullName, Full: fullName}
}

// CheckWhole returns modelbase.ErrForbidden if a rule keeps any rows or fields of an addon's
// from the user.
func (s *Service) CheckWhole(ctx context.Context, user modelbase.AuthUser, addon string) error {
	view, err := s.cfg.Registry.View(ctx, user.GetOrganizationID())
	if err != nil {
		return err
	}
	holdings, err := s.holdings(ctx, user)
	for _, h := range holdings {
		for model := range h.rules {
			if !strings.HasPrefix(model, addon+".") {
				continue
			}
			if rules, _, err := s.Rules(ctx, user, entryOf(view, model), ActionRead); err != nil || len(rules.Hide) > 0 || rules.Rows != nil {
				return cmp.Or[error](err, modelbase.Errorf(modelbase.CodeForbidden, "permission denied: your roles' rules keep part of %q from you", model))
			}
		}
	}
	return err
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
