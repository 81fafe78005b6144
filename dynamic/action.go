package dynamic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// ActionHandler carries out an action, in a transaction, as a Hook does. Its result is sent as JSON.
type ActionHandler func(ctx context.Context, action *Action) (result any, err error)

// Action is a run of one that a model declares.
type Action struct {
	// Model is the model's full name.
	Model, Key string
	User       modelbase.AuthUser
	Tx         *gorm.DB
	// Record has every column, whatever the user's roles hide. It is locked, and in a state that
	// the action requires. It is nil for a toolbar action.
	Record map[string]any
	// Input holds the declared fields that were filled in.
	Input map[string]any

	call *call
	key  string
}

// Update changes the action's record, through its hooks and audit. The action's permission is all
// that it needs, and it may write any column. It returns what the user may see of the record.
func (a *Action) Update(ctx context.Context, input map[string]any) (map[string]any, error) {
	if a.Record == nil {
		return nil, errors.New("a toolbar action has no record to update")
	}
	c := *a.call
	c.input = c.entry.Table
	body, err := c.encode(input)
	if err := cmp.Or(c.checkWriter(), err); err != nil {
		return nil, err
	}
	// The handler, not the user, decides where the record ends up.
	c.readable, c.Reach = cmp.Or(c.readable, c.Reach), nil
	return c.decode(c.update(ctx, nil, a.key, body))
}

type actionName struct{ model, key string }

// RegisterAction sets the handler of an action, in place of any before. The model is named as in
// RegisterHooks, and its full name wins.
func (s *Service) RegisterAction(model, key string, handler ActionHandler) {
	s.actions.Store(actionName{model, key}, handler)
}

func (c *call) handlerOf(key string) ActionHandler {
	for _, model := range []string{c.entry.Full, c.entry.Served} {
		stored, _ := c.service.actions.Load(actionName{model, key})
		if handler, _ := stored.(ActionHandler); handler != nil {
			return handler
		}
	}
	return nil
}

func (s *Service) serveAction(c *fiber.Ctx) error {
	ctx, name, id := c.UserContext(), httpx.Param(c, "key"), httpx.Param(c, "id")
	call, err := s.find(ctx, c.Params("model"), auth.UserFrom(c))
	if err != nil {
		return err
	}
	declared := call.AllActions()
	i := slices.IndexFunc(declared, func(a modelbase.ActionDef) bool { return a.Key == name && a.Served() && a.OnRow() == (id != "") })
	if i < 0 {
		return modelbase.Errorf(modelbase.CodeNotFound, "%q has no %s action %q", call.entry.Served, map[bool]string{true: "row", false: "toolbar"}[id != ""], name)
	}
	if err := cmp.Or(call.permit(ctx, name), call.link(ctx)); err != nil {
		return err
	}
	action := &Action{Model: call.entry.Full, Key: name, User: call.user, call: call}
	if id != "" {
		if action.key, err = call.ParseKey(id); err != nil {
			return err
		}
	}
	return s.postObject(c, true, func(ctx context.Context, body plan.Body) error {
		handler := call.handlerOf(name)
		if handler == nil && call.hookOf(name) != "" {
			return action.deliver(ctx, c, declared[i], body)
		}
		return s.k.DB.Transaction(modelbase.WithUser(ctx, call.user), call.scope(), func(ctx context.Context, tx *gorm.DB) error {
			action.Tx = tx
			if err := action.prepare(ctx, declared[i], c.Get(fiber.HeaderIfMatch), body); err != nil {
				return err
			} else if handler == nil {
				return modelbase.Errorf(modelbase.CodeNotFound, "the action %q has neither a handler of the host's nor a hook in its manifest", name)
			}
			result, err := handler(ctx, action)
			if err == nil {
				// It may have written anything through Tx.
				err = s.k.Changes.Publish(ctx, &changes.Change{Org: call.org, Action: changes.Changed})
			}
			return httpx.Answer(c, result, err)
		})
	})
}

func (a *Action) prepare(ctx context.Context, def modelbase.ActionDef, tags string, body plan.Body) (err error) {
	if def.OnRow() {
		w := writer{call: a.call.withAllColumns(), tx: a.Tx}
		statement := w.Lock(a.key)
		if w.Writers == modelbase.WrittenByNobody {
			statement = w.Get(a.key)
		}
		if _, err := a.load(ctx, w, statement, def.States(), tags); err != nil {
			return err
		}
	}
	a.Input, err = actionInput(def, body)
	return err
}

// load sets Record and returns its JSON, if that has one of the states and one of the tags.
func (a *Action) load(ctx context.Context, w writer, statement pg.Statement, states []string, tags string) ([]byte, error) {
	record, err := w.record(ctx, nil, statement)
	if a.Record, err = w.decode(record, err); err != nil {
		return nil, w.overtaken(ctx, err)
	}
	if err := a.call.matchTags(ctx, record, tags); err != nil || len(states) == 0 {
		return record, err
	}
	if column := w.StateColumn(); column == nil || a.Record[column.Name] == nil || !slices.Contains(states, fmt.Sprint(a.Record[column.Name])) {
		return nil, modelbase.Errorf(modelbase.CodeConflict, "the action %q needs a record that is %s", a.Key, strings.Join(states, " or "))
	}
	return record, nil
}

// actionInput checks a body as a create does.
func actionInput(def modelbase.ActionDef, body plan.Body) (map[string]any, error) {
	form := plan.ActionForm(def)
	for _, column := range form.Columns {
		if isBlank(body[column.Name]) {
			delete(body, column.Name)
		}
	}
	values := form.BindCreate(body)
	return values.Native(), values.Problems.Err()
}
