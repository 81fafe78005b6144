package dynamic_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

func TestIfMatch(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		o := newShop(t, cfg)
		created := o.Owner.Post(orders, fmt.Sprintf(`{"subject":"a,\"}","extra":{"b":[1,2]},"weight":0.5,"buyer_id":%q}`, create(o.Owner, buyers, `{"name":"Ann"}`)))
		one, tag := orders+"/"+fmt.Sprint(created.Record()["id"]), created.Header.Get("ETag")
		require.Regexp(t, `^"[\w-]+"$`, tag)
		require.Equal(t, tag, o.Owner.Get(one+"?fields=subject&expand=buyer").Header.Get("ETag"))

		next := with(o.Owner, "If-Match", `"other", W/`+tag).Put(one, `{"quantity":2}`).Expect(http.StatusOK).Header.Get("ETag")
		stale := with(o.Owner, "If-Match", tag)
		stale.Put(one, `{"quantity":3}`).Expect(http.StatusPreconditionFailed)
		stale.Delete(one).Expect(http.StatusPreconditionFailed)
		stale.Post(one+"/action/pay", `{"amount":1}`).Expect(http.StatusPreconditionFailed)
		require.Equal(t, next, o.Owner.Get(one).Header.Get("ETag"))

		user := o.With(`"permission_ids":["orders.read"],"rules":{"orders":{"hide":["total"]}}`)
		o.Role(`"permission_ids":["orders.update","orders.delete"],"rules":{"orders":{"hide":["big"]}}`, user)
		with(user, "If-Match", user.Get(one).Header.Get("ETag")).Put(one, `{}`).Expect(http.StatusOK)
		with(user, "If-Match", "*").Delete(one).Expect(http.StatusOK)
		with(user, "If-Match", "*").Delete(one).Expect(http.StatusNotFound)

		plain := at.Contacts + "/" + create(o.Owner, at.Contacts, `{"name":"n"}`)
		with(o.Owner, "If-None-Match", o.Owner.Get(plain).Header.Get("ETag")).Get(plain).Expect(http.StatusNotModified)
	})
}

// together returns the sorted statuses of requests that are made at once.
func together(n int, request func(i int) *hosttest.Response) []int {
	var all sync.WaitGroup
	statuses := make([]int, n)
	for i := range n {
		all.Go(func() { statuses[i] = request(i).Status })
	}
	all.Wait()
	slices.Sort(statuses)
	return statuses
}

func TestRacingWrites(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	one := buyers + "/" + create(o.Owner, buyers, `{"name":"first"}`)
	editor := with(o.Owner, "If-Match", o.Owner.Get(one).Header.Get("ETag"))
	require.Equal(t, []int{200, 412, 412, 412}, together(4, func(i int) *hosttest.Response { return editor.Put(one, fmt.Sprintf(`{"name":"%d"}`, i)) }))
	require.Equal(t, []int{200, 200, 200, 201}, together(4, func(int) *hosttest.Response {
		return o.Owner.Post(buyers+"?on_conflict=email", `{"name":"n","email":"e"}`)
	}))
	require.Equal(t, []int{201, 201, 201, 201}, together(4, func(int) *hosttest.Response {
		return with(o.Owner, "Idempotency-Key", "k").Post(buyers, `{"name":"once"}`)
	}))
	require.Len(t, o.Owner.Get(buyers).Records(), 3)
}

func TestIdempotencyKeys(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		o, body := newShop(t, cfg), `{"subject":"s"}`
		user := with(o.As(o.Org), "Idempotency-Key", "k")
		role := o.Role(`"permission_ids":["*"]`, user)
		user.Post(orders, `{}`).Expect(http.StatusUnprocessableEntity) // a failure does not use the key up
		first := user.Post(orders, body).Expect(http.StatusCreated)

		elsewhere := o.Replica().As(o.Org)
		elsewhere.Header = user.Header
		again := elsewhere.Post(orders, body).Expect(http.StatusCreated)
		require.Equal(t, []string{first.Body, first.Header.Get("ETag"), "true"}, []string{again.Body, again.Header.Get("ETag"), again.Header.Get("Idempotent-Replayed")})
		require.Contains(t, user.Post(orders, `{"subject":"other"}`).Expect(http.StatusUnprocessableEntity).Message, "Idempotency-Key")
		for _, other := range []*hosttest.Client{o.Owner, o.Stranger} {
			require.NotEqual(t, first.Body, with(other, "Idempotency-Key", "k").Post(orders, body).Expect(http.StatusCreated).Body)
		}
		for path, body := range map[string]string{"/roles": `{"name":"r"}`, "/batch": `{"operations":[{"op":"create","model":"buyers","data":{"name":"n"}}]}`, buyers + "/import": "name\nAnn"} {
			require.JSONEq(t, string(user.Post(path, body).Data), string(user.Post(path, body).Data))
		}
		require.Len(t, o.Owner.Get(buyers).Records(), 2)

		for path, name := range map[string]string{"/apps": "client_secret", "/modules/shop/rotate-secret": "secret"} {
			answer := user.Post(path, `{"name":"robot"}`).Record()
			require.Zero(t, count(t, o.DB, fmt.Sprintf("metacore_idempotency_keys WHERE position('%s' IN body) > 0", answer[name])))
			delete(answer, name)
			require.Equal(t, answer, user.Post(path, `{"name":"robot"}`).Record())
		}

		require.NoError(t, o.DB.Transaction(func(tx *gorm.DB) error {
			return errors.Join(dynamic.SetAllOrgs(tx), tx.Exec("UPDATE metacore_idempotency_keys SET created_at = now() - interval '25 hours'").Error)
		}))
		require.NotEqual(t, first.Body, user.Post(orders, body).Expect(http.StatusCreated).Body)
		o.Owner.Delete("/roles/" + role).Expect(http.StatusOK)
		user.Post(orders, body).Expect(http.StatusForbidden)
	})
}

func TestUpsert(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	var ran []string
	note := func(name string) dynamic.Hook {
		return func(context.Context, *dynamic.Change) error { ran = append(ran, name); return nil }
	}
	o.Dynamic.RegisterHooks("orders", dynamic.Hooks{AfterCreate: note("create"), AfterUpdate: note("update")})
	const byCode, id = orders + "?on_conflict=code", "01900000-0000-7000-8000-000000000001"
	first := o.Owner.Post(byCode, `{"id":"`+id+`","code":"A","subject":"one","total":5}`).Expect(http.StatusCreated).Record()
	require.NotEqual(t, id, first["id"])
	second := o.Owner.Post(byCode, `{"code":"A","status":"paid"}`).Expect(http.StatusOK).Record()
	require.Equal(t, []any{first["id"], "one", "paid"}, []any{second["id"], second["subject"], second["status"]})
	require.Equal(t, []string{"create", "update"}, ran)
	o.Stranger.Post(byCode, `{"code":"A","subject":"theirs"}`).Expect(http.StatusCreated)

	for _, status := range []int{http.StatusCreated, http.StatusOK} {
		require.Equal(t, id, o.Owner.Post(orders+"?on_conflict=id", `{"id":"`+id+`","subject":"s"}`).Expect(status).Record()["id"])
	}
	require.Equal(t, []string{"id:invalid_type"}, refused(o.Owner.Post(orders+"?on_conflict=id", `{"id":"x","subject":"s"}`)))
	for _, bad := range []string{"subject", "nothing", "code,subject", "organization_id"} {
		o.Owner.Post(orders+"?on_conflict="+bad, `{"subject":"s"}`).Expect(http.StatusBadRequest)
	}
	for members, status := range map[string]int{
		`"permission_ids":["orders.create"]`: http.StatusForbidden, `"permission_ids":["orders.update"]`: http.StatusForbidden,
		`"permission_ids":["shop.*"],"rules":{"orders":{"rows":{"status":"open"}}}`: http.StatusConflict,
	} {
		o.With(members).Post(byCode, `{"code":"A","subject":"mine now"}`).Expect(status)
	}
	record, created, err := o.Dynamic.Upsert(t.Context(), "orders", o.Owner.User, []string{"code"}, map[string]any{"code": "A", "quantity": 7})
	require.NoError(t, err)
	require.Equal(t, []any{false, "one", int64(7)}, []any{created, record["subject"], record["quantity"]})
}

func TestTrashAndRestore(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	require.NoError(t, o.RegisterModel("memos", func() modelbase.ModelDefiner { return &Memo{} }))
	one := orders + "/" + create(o.Owner, orders, `{"subject":"gone","code":"A"}`)
	o.Owner.Post(one+"/restore", "").Expect(http.StatusNotFound)
	o.Owner.Delete(one).Expect(http.StatusOK)
	usurper := orders + "/" + create(o.Owner, orders, `{"subject":"here","code":"A"}`)
	require.Equal(t, []string{"gone"}, column(o.Owner.Get(orders+"?trashed=only"), "subject"))
	require.Equal(t, []string{"here", "gone"}, column(o.Owner.Get(orders+"?trashed=with"), "subject"))
	require.NotNil(t, o.Owner.Get(one + "?trashed=with").Record()["deleted_at"])
	o.Owner.Get(orders + "?trashed=yes").Expect(http.StatusBadRequest)
	o.Owner.Get(buyers + "?trashed=only").Expect(http.StatusBadRequest)

	user := o.With(`"permission_ids":["orders.read","orders.update"]`)
	user.Get(orders + "?trashed=only").Expect(http.StatusForbidden)
	user.Post(one+"/restore", "").Expect(http.StatusForbidden)
	o.Role(`"permission_ids":["orders.delete"],"rules":{"orders":{"rows":{"status":"paid"}}}`, user)
	require.Empty(t, user.Get(orders+"?trashed=only").Records())
	user.Post(one+"/restore", "").Expect(http.StatusNotFound)

	o.Owner.Post(one+"/restore", "").Expect(http.StatusConflict)
	o.Owner.Delete(usurper).Expect(http.StatusOK)
	require.Len(t, o.With(`"permission_ids":["orders.delete"]`).Post(one+"/restore", "").Record(), 1, "a restore is no way to read")
	o.Owner.Get(one).Expect(http.StatusOK)
	require.Len(t, o.Owner.Get("/audit?f_action=record.restored").Records(), 1)

	memo := create(o.Owner, "/dynamic/memos", `{"text":"kept"}`)
	o.Owner.Delete("/dynamic/memos/" + memo).Expect(http.StatusOK)
	record, err := o.Dynamic.Restore(t.Context(), "memos", o.Owner.User, memo)
	require.NoError(t, err)
	require.Equal(t, []any{"kept", nil}, []any{record["text"], record["deleted_at"]})
}

func TestBatch(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		o := newShop(t, cfg)
		const buyer = `{"op":"create","model":"buyers","data":{"name":"Ann"}}`
		batch := func(c *hosttest.Client, operations ...string) *hosttest.Response {
			return c.Post("/batch", `{"operations":[`+strings.Join(operations, ",")+`]}`)
		}
		for operation, status := range map[string]int{
			`{"op":"create","model":"orders","data":{}}`: 422, `{"op":"create","model":"nothing","data":{}}`: 404, `{"op":"read","model":"orders"}`: 400,
			`{"op":"update","model":"buyers","data":{}}`: 400, `{"op":"delete","model":"buyers","id":{"$ref":1}}`: 400, `{"op":"delete","model":"orders","id":{"$ref":0}}`: 404,
			`{"op":"create","model":"buyers","body":{}}`: 400, `7`: 400, `null`: 400,
		} {
			answer := batch(o.Owner, buyer, operation).Expect(status)
			require.Contains(t, answer.Message, "operation 1: ", operation)
			require.Contains(t, answer.Body, `"index":1`)
		}
		batch(o.With(`"permission_ids":["buyers.create"]`), buyer, `{"op":"delete","model":"buyers","id":{"$ref":0}}`).Expect(http.StatusForbidden)
		o.Owner.Post("/batch", `{}`).Expect(http.StatusBadRequest)
		require.Empty(t, o.Owner.Get(buyers).Records())

		done := batch(o.Owner, buyer, `{"op":"create","model":"orders","data":{"subject":"s","buyer_id":{"$ref":0},"extra":{"$ref":"#/a"}}}`,
			`{"op":"update","model":"buyers","id":{"$ref":0},"data":{"name":"Anne"}}`, `{"op":"delete","model":"orders","id":{"$ref":1}}`).Records()
		require.Equal(t, []any{done[0]["id"], map[string]any{"$ref": "#/a"}, "Anne"}, []any{done[1]["buyer_id"], done[1]["extra"], done[2]["name"]})
		require.Nil(t, done[3])
		require.Len(t, o.Owner.Get(orders+"?trashed=only").Records(), 1)
	})
}
