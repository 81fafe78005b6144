package ws_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/wstest"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

func live(t *testing.T) *at.Office {
	t.Helper()
	return at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true, JWTSecret: []byte(strings.Repeat("s", 32))}})
}

func TestSubscribersGetTheirTenantsChanges(t *testing.T) {
	o := live(t)
	require.JSONEq(t, `{"enabled":true,"ws_url":"ws`+o.URL[4:]+`/api/ws","max_models_per_connection":100}`, string(o.Owner.Get("/realtime/info").Data))
	c, stranger, nobody := dial(t, o.Kernel, o.Owner), dial(t, o.Kernel, o.Stranger, "*"), dial(t, o.Kernel, o.As(o.Org), "*")
	c.Send("SUBSCRIBE", "HR.contacts", "nothing")
	require.JSONEq(t, `{"models":["hr.contacts","nothing"]}`, c.Expect("DATA_SUBSCRIBED"))
	at.Create(o.Owner, at.Notes, `{}`)
	id := at.Create(o.Operator, at.Contacts, `{"name":"Ada"}`)
	require.Regexp(t, fmt.Sprintf(`^{"org_id":"%s","addon":"hr","model":"contacts","table":"contacts","action":"created","id":"%s","at":"[^"]+Z","actor_id":"%s"}$`,
		o.Org, id, o.Operator.User.ID), c.Expect("DATA_EVENT"))
	o.Owner.Patch(at.Contacts+"/"+id, `{"team":"x"}`).Expect(http.StatusOK)
	o.Owner.Delete(at.Contacts + "/" + id).Expect(http.StatusOK)
	o.Owner.Post(at.Contacts+"/"+id+"/restore", "").Expect(http.StatusOK)
	o.Owner.Post(at.Contacts+"/import", `[{"name":"a"},{"name":"b"}]`).Expect(http.StatusOK)
	for _, want := range []wstest.Event{{Action: "updated", ID: id, Fields: []string{"team"}}, {Action: "deleted", ID: id}, {Action: "created", ID: id}, {Action: "updated", Coalesced: 2}} {
		want.Model = "contacts"
		require.Equal(t, want, c.Event())
	}
	c.Send("UNSUBSCRIBE", "hr.contacts")
	require.JSONEq(t, `{"models":["nothing"]}`, c.Expect("DATA_SUBSCRIBED"))
	at.Create(o.Owner, at.Contacts, `{"name":"Bob"}`)
	for _, c := range []*wstest.Client{c, stranger, nobody} {
		c.Quiet()
	}
}

func TestAnEventFollowsItsCommit(t *testing.T) {
	o := live(t)
	o.Dynamic.RegisterHooks("notes", dynamic.Hooks{AfterCreate: func(_ context.Context, change *dynamic.Change) error {
		if time.Sleep(5 * time.Millisecond); change.Record["text"] == "refused" {
			return modelbase.Invalid("text", "is refused")
		}
		return nil
	}})
	c := dial(t, o.Kernel, o.Owner, "notes")
	var posts sync.WaitGroup
	posts.Go(func() {
		for range 20 {
			o.Owner.Post(at.Notes, `{"text":"refused"}`)
			o.Owner.Post(at.Notes, `{}`)
		}
	})
	for range 20 {
		o.Owner.Get(at.Notes + "/" + c.Event().ID).Expect(http.StatusOK)
	}
	posts.Wait()
	c.Quiet()
}

func TestEventsObeyFieldAndRowRules(t *testing.T) {
	o := live(t)
	clerk := o.With(`"permission_ids":["contacts.read"],"rules":{"contacts":{"hide":["salary"],"rows":{"manager_id":"$user","team":null}}}`)
	c, managed := dial(t, o.Kernel, clerk, "*"), `{"name":"Ada","manager_id":"`+clerk.User.ID.String()+`"}`
	other := at.Create(o.Owner, at.Contacts, `{"name":"Bob"}`)
	o.Owner.Patch(at.Contacts+"/"+other, `{"name":"Rob"}`).Expect(http.StatusOK)
	o.Owner.Delete(at.Contacts + "/" + other).Expect(http.StatusOK)
	own := at.Create(o.Owner, at.Contacts, managed)
	require.Equal(t, own, c.Event().ID)
	o.Owner.Patch(at.Contacts+"/"+own, `{"salary":1,"name":"Eve"}`).Expect(http.StatusOK)
	require.Equal(t, []string{"name"}, c.Event().Fields)
	o.Owner.Patch(at.Contacts+"/"+own, `{"team":"another"}`).Expect(http.StatusOK)
	o.Owner.Post(at.Contacts+"/import", `[{"name":"a"}]`).Expect(http.StatusOK)
	for range 2 {
		require.JSONEq(t, `{"dropped":0,"models":["contacts"]}`, c.Expect("DATA_EVENTS_DROPPED"))
	}
}

func TestASocketLosesItsAccess(t *testing.T) {
	o := live(t)
	user := o.As(o.Org)
	role := o.Role(`"permission_ids":["notes.read"]`, user)
	c := dial(t, o.Kernel, user, "notes")
	require.Equal(t, at.Create(o.Owner, at.Notes, `{}`), c.Event().ID)
	o.Owner.Patch("/roles/"+role, `{"permission_ids":[]}`).Expect(http.StatusOK)
	at.Create(o.Owner, at.Notes, `{}`)
	c.Quiet()

	token, err := auth.Sign([]byte(strings.Repeat("s", 32)), o.Owner.User, 4*time.Second)
	require.NoError(t, err)
	frames, code := wstest.Dial(t, o.URL, token, "notes").Drain()
	require.Equal(t, []int{0, websocket.ClosePolicyViolation}, []int{frames, code})
}

func TestABurstIsDeliveredOrItsLossIsTold(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true, Limits: modelbase.Limits{SocketQueue: 2}}})
	c, nobody := dial(t, o.Kernel, o.Owner, "notes"), dial(t, o.Kernel, o.As(o.Org), "notes")
	const create = `{"op":"create","model":"notes","data":{}}`
	o.Owner.Post("/batch", `{"operations":[`+strings.Repeat(create+",", 299)+create+`]}`).Expect(http.StatusOK)
	delivered, told := 0, 0
	for delivered+told < 300 {
		var notice struct{ Dropped int }
		frame := c.Next()
		require.NoError(t, json.Unmarshal(frame.Payload, &notice))
		if told += notice.Dropped; frame.Type == "DATA_EVENT" {
			delivered++
		}
	}
	require.Equal(t, 300, delivered+told)
	require.Positive(t, told)
	c.Quiet()
	nobody.Quiet()
}
