package dynamic

import (
	"context"
	"encoding/json"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/idempotency"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/webhook"
	"github.com/metacore/metacore/modelbase"
)

// hookOf returns the URL to which the model's addon has an action delivered, or "".
func (c *call) hookOf(key string) string {
	if installed, ok := c.view.Installed(c.Addon); ok {
		return installed.Hooks[c.Name+"::"+key]
	}
	return ""
}

// deliver locks nothing, since the addon may well write the record before it answers.
func (a *Action) deliver(ctx context.Context, request *fiber.Ctx, def modelbase.ActionDef, body plan.Body) (err error) {
	c := a.call
	d := webhook.Delivery{ID: "msg_" + idempotency.ID(request), OrganizationID: c.org, UserID: a.User.GetID(), Addon: c.Addon, Model: c.Name, Action: a.Key}
	if def.OnRow() {
		whole := writer{call: c.withAllColumns()}
		record, err := a.load(ctx, whole, whole.Get(a.key), def.States(), request.Get(fiber.HeaderIfMatch))
		if err != nil {
			return err
		}
		d.Record = whole.Bare(record)
	}
	if a.Input, err = actionInput(def, body); err != nil {
		return err
	}
	if d.Input, err = json.Marshal(a.Input); err != nil {
		return err
	}
	installed, _ := c.view.Installed(c.Addon)
	result, err := c.service.webhooks.Send(ctx, installed, c.hookOf(a.Key), d)
	return httpx.Answer(request, result, err)
}
