package openapi

import (
	"context"
	"slices"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// model is what one caller has of a model.
type model struct {
	// Entry lacks the hidden columns.
	registry.Entry
	// granted is by action.
	granted map[string]access.Rules
	// writable is false for a view, and for reference data unless the caller is the operator.
	writable bool
	// targets are the models that the caller may read, by the column that refers to each.
	targets map[*modelbase.Column]*model
}

// modelsOf returns, by full name, the tenant's models on which the user may do anything.
func (s Service) modelsOf(ctx context.Context, user modelbase.AuthUser) (map[string]*model, error) {
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return nil, err
	}
	view, err := s.Registry.View(ctx, org)
	if err != nil {
		return nil, err
	}
	models := map[string]*model{}
	for _, entry := range view.All() {
		m, err := s.modelOf(ctx, user, entry)
		if err != nil {
			return nil, err
		} else if len(m.granted) > 0 {
			models[entry.Full] = m
		}
	}
	for _, m := range models {
		for _, column := range m.References {
			if target, served := view.Target(column.Ref); served && models[target.Full] != nil && models[target.Full].may(permission.ActionRead) {
				m.targets[column] = models[target.Full]
			}
		}
	}
	return models, nil
}

var writes = []string{permission.ActionCreate, permission.ActionUpdate, permission.ActionDelete}

func (s Service) modelOf(ctx context.Context, user modelbase.AuthUser, entry registry.Entry) (*model, error) {
	m := &model{
		Entry: entry, granted: map[string]access.Rules{}, targets: map[*modelbase.Column]*model{},
		writable: entry.Writers == modelbase.WrittenByTenants || entry.Writers == modelbase.WrittenByOperator && permission.RequireOperator(user) == nil,
	}
	actions := append([]string{permission.ActionRead}, writes...)
	for _, action := range entry.AllActions() {
		if action.Served() {
			actions = append(actions, action.Key)
		}
	}
	for _, action := range actions {
		rules, granted, err := s.Gate.Rules(ctx, user, entry, action)
		if err != nil {
			return nil, err
		} else if granted {
			m.granted[action] = rules
		}
	}
	m.Table = entry.Narrowed(m.hidden(), nil)
	return m, nil
}

// hidden returns what a read hides or, for a caller who may not read, what all their writes do.
func (m *model) hidden() []string {
	if reading, reads := m.granted[permission.ActionRead]; reads {
		return reading.Hide
	}
	var hidden []string
	for _, column := range m.Columns {
		if !slices.ContainsFunc(writes, func(action string) bool { return m.may(action) && !m.hides(action, column) }) {
			hidden = append(hidden, column.Name)
		}
	}
	return hidden
}

func (m *model) may(action string) bool {
	_, granted := m.granted[action]
	return granted && (m.writable || !slices.Contains(writes, action))
}

func (m *model) hides(action string, column *modelbase.Column) bool {
	return slices.Contains(m.granted[action].Hide, column.Name)
}

// input returns the columns that a create or an update knows.
func (m *model) input(action string) *plan.Table {
	return m.Narrowed(m.granted[action].Hide, m.granted[action].ReadOnly)
}

// readsAll is false if an update may reach a row that a read does not, and so answer with a part of it.
func (m *model) readsAll() bool {
	return m.may(permission.ActionRead) && m.granted[permission.ActionRead].Rows == nil
}
