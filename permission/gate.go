package permission

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// gate is the Service as the kernel's own services have it. access.Gate describes its methods.
type gate struct{ *Service }

func (s gate) Require(needs Capability) fiber.Handler { return s.Gate(nil, needs) }

func (gate) RequireOperator(user modelbase.AuthUser) error { return RequireOperator(user) }

func (s gate) Rules(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (rules access.Rules, granted bool, err error) {
	w := wanted{long: Cap(model.Full, action)}
	if resource := model.Resource(); resource != model.Full {
		w.short = Cap(resource, action)
	}
	err = s.eachHolding(ctx, user, func(h holding) bool {
		if !h.grants(w) {
			return true
		}
		if own := h.rules[model.Full].on(model.Table); granted {
			rules = rules.Or(own)
		} else {
			rules, granted = own, true
		}
		return rules.Restricts()
	})
	return rules, granted, err
}

func (s gate) Permit(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (access.Rules, error) {
	rules, granted, err := s.Rules(ctx, user, model, action)
	if err == nil && !granted {
		err = s.deny(ctx, user, "missing capability %q", Cap(model.Resource(), action))
	}
	return rules, err
}

func (s gate) Visible(ctx context.Context, user modelbase.AuthUser, model registry.Entry) (shown *plan.Table, readOnly []string, err error) {
	var writing access.Rules
	var writes bool
	for _, action := range []string{ActionCreate, ActionUpdate} {
		switch rules, granted, err := s.Rules(ctx, user, model, action); {
		case err != nil:
			return nil, nil, err
		case granted && writes:
			writing = writing.Or(rules)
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

func (s gate) Sees(ctx context.Context, user modelbase.AuthUser, model string) (all bool, hidden []string, err error) {
	view, err := s.k.Registry.View(ctx, user.GetOrganizationID())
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

func (s gate) CheckWhole(ctx context.Context, user modelbase.AuthUser, addon string) error {
	view, err := s.k.Registry.View(ctx, user.GetOrganizationID())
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

func (s gate) Normal(ctx context.Context, orgs []uuid.UUID, field string, grants, kept []Capability) ([]Capability, error) {
	grants, err := s.distinct(grants)
	normal, problems := []Capability{}, modelbase.FieldErrors{}
	for i := 0; i < len(orgs) && len(grants) > 0 && err == nil; i++ {
		var c *catalogue
		if c, err = s.catalogue(ctx, orgs[i]); err != nil {
			break
		}
		problems = modelbase.FieldErrors{}
		grants = slices.DeleteFunc(grants, func(grant Capability) bool {
			long := c.normal(field, []Capability{grant}, kept, problems)
			normal = append(normal, long...)
			return len(long) > 0
		})
	}
	slices.Sort(normal)
	return slices.Compact(normal), cmp.Or(err, problems.Err())
}

// grantor is an access.Grantor.
type grantor struct{ holdings []holding }

func (s gate) Grantor(ctx context.Context, user modelbase.AuthUser, needs Capability) (access.Grantor, error) {
	if err := s.Check(ctx, user, needs); err != nil {
		return nil, err
	}
	holdings, err := s.holdings(ctx, user)
	return grantor{holdings}, err
}

func (g grantor) holds(w wanted) bool {
	return slices.ContainsFunc(g.holdings, func(h holding) bool { return h.grants(w) })
}

func (g grantor) MayHandOut(grants []Capability) error {
	set := access.NewSet(grants...)
	guarded := slices.Concat([]Capability{Wildcard}, allSystem.List(), slices.DeleteFunc(slices.Clone(grants), func(c Capability) bool { return !access.IsPlatform(c) }))
	for _, capability := range guarded {
		if set.Covers(capability) && !g.holds(wanted{long: capability}) {
			return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: you cannot hand out %q, which you do not hold", capability)
		}
	}
	return nil
}
