package dynamic_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func TestActions(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	one := "/data/orders/me/" + create(o.Owner, orders, `{"subject":"s","big":5}`)
	pay := one + "/action/pay"
	require.Contains(t, o.Owner.Post(pay, `{"amount":1}`).Expect(http.StatusNotFound).Message, "neither a handler")
	o.Dynamic.RegisterAction("shop.orders", "pay", func(ctx context.Context, action *dynamic.Action) (any, error) {
		record, err := action.Update(ctx, map[string]any{"status": "paid", "total": action.Input["amount"], "quantity": action.Record["big"]})
		if action.Input["amount"] == json.Number("0") {
			return nil, modelbase.Invalid("amount", "is nothing")
		}
		return record, err
	})
	o.Dynamic.RegisterAction("orders", "recount", func(_ context.Context, action *dynamic.Action) (any, error) {
		var n int64
		return &n, action.Tx.Table("addon_shop.orders").Count(&n).Error
	})

	require.Contains(t, o.With(`"permission_ids":["orders.read","orders.write"]`).Post(pay, `{}`).Expect(http.StatusForbidden).Message, "orders.pay")
	o.With(`"permission_ids":["orders.pay"],"rules":{"orders":{"rows":{"subject":"other"}}}`).Post(pay, `{"amount":1}`).Expect(http.StatusNotFound)
	for _, path := range []string{one + "/action/nothing", one + "/action/recount", one + "/action/edit", orders + "/action/pay"} {
		o.Owner.Post(path, `{}`).Expect(http.StatusNotFound)
	}
	require.Equal(t, []string{"amount:required", "means:invalid_option", "tip:unknown_field"}, refused(o.Owner.Post(pay, `{"amount":"","means":"gold","tip":1}`)))
	require.Equal(t, []string{"amount:invalid"}, refused(o.Owner.Post(pay, `{"amount":0}`)))
	require.Equal(t, "open", o.Owner.Get(one).Record()["status"])

	cashier := o.With(`"permission_ids":["orders.pay","orders.read"],"rules":{"orders":{"hide":["big"],"read_only":["status"]}}`)
	require.Equal(t, []int{200, 409, 409}, together(3, func(int) *hosttest.Response {
		answer := cashier.Post(pay, `{"amount":"9.50","means":""}`)
		assert.NotContains(t, answer.Body, "big")
		return answer
	}))
	require.Contains(t, o.Owner.Get(one).Body, `"status":"paid","code":null,"quantity":5,"total":9.50`)
	require.Len(t, o.Owner.Get("/audit?f_action=record.updated&f_actor_uid="+cashier.User.ID.String()).Records(), 1)
	create(o.Stranger, orders, `{"subject":"theirs"}`)
	require.Equal(t, "1", string(o.Machine(`"permissions":["orders.recount"]`).Post("/data/orders/me/action/recount", "").Data))

	for user, want := range map[*hosttest.Client][]string{o.Owner: {"view", "edit", "pay", "recount!", "delete"}, cashier: {"view", "edit", "pay", "delete"}} {
		table, err := o.Metadata.Table(t.Context(), "orders", user.User)
		require.NoError(t, err)
		var keys []string
		for _, action := range table.Actions {
			keys = append(keys, action.Key+map[bool]string{true: "!"}[action.Executable])
		}
		require.Equal(t, want, keys)
	}
}

func TestAManifestsActionsAreChecked(t *testing.T) {
	parse := func(actions string) (*manifest.Manifest, error) {
		return manifest.Parse([]byte(strings.Replace(at.Manifest, `"actions":`, `"actions":`+actions+`,"former":`, 1)))
	}
	for actions, want := range map[string]string{
		`{"nothing":[{"key":"a"}]}`: "actions.nothing[0]", `[{"key":"a"}]`: "actions[0]", `7`: "must be a list", `{"notes":[{"key":"a.b"}]}`: "must be a letter",
		`{"notes":[{"key":"update"}]}`: "is taken", `{"notes":[{"key":"a"},{"key":"a"}]}`: "declared twice", `{"notes":[{"key":"a","placement":"top"}]}`: "placement",
		`{"notes":[{"key":"a","requiresState":["open"]}]}`: `"status" or "state"`, `{"notes":[{"key":"a","requires_state":"open"}]}`: "must be a list",
	} {
		_, err := parse(actions)
		require.ErrorContains(t, err, want, actions)
	}
	m, err := parse(`[{"model":"notes","key":"pin"}]`)
	require.NoError(t, err)
	require.Equal(t, "pin", m.ActionsOf("notes")[0].Key)
}
