package events_test

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

const watcher = `{"key":"watcher","name":"Watcher","version":"1.0.0","capabilities":[{"kind":"event:emit","target":"watcher.*"},
	{"kind":"event:subscribe","target":"watcher.*"}, {"kind":"event:subscribe","target":"hr.*"}, {"kind":"db:read","target":"addon_hr.notes"}]}`

func newOffice(t *testing.T, limits modelbase.Limits) *at.Office {
	t.Helper()
	o := at.New(t, hosttest.Config{App: host.AppConfig{Enforcement: new(security.ModeEnforce), Limits: limits, Logger: slog.New(slog.DiscardHandler)}})
	o.Install(watcher, o.Org, o.OtherOrg)
	return o
}

// listen subscribes. Events come in order, so the next one shows that none came before it.
func listen(t *testing.T, o *at.Office, addon, pattern string, options ...events.Option) (next func() events.Event) {
	t.Helper()
	heard := make(chan events.Event, 100)
	require.NoError(t, o.Bus.Subscribe(addon, pattern, func(ctx context.Context, e events.Event) error {
		assert.Equal(t, e.OrganizationID, modelbase.OrganizationFrom(ctx))
		heard <- e
		return nil
	}, options...))
	return func() events.Event {
		t.Helper()
		select {
		case e := <-heard:
			return e
		case <-time.After(time.Minute):
			require.FailNow(t, "no event came")
			return events.Event{}
		}
	}
}

func TestPatternsTenantsAndCapabilities(t *testing.T) {
	o, ctx := newOffice(t, modelbase.Limits{}), t.Context()
	all, some := listen(t, o, "watcher", "watcher.*"), listen(t, o, events.Host, "*.*.done", events.InTenant(o.OtherOrg))
	require.NoError(t, o.Bus.Publish(ctx, "watcher", "watcher.job.done", o.Org, map[string]int64{"n": 9007199254740993}))
	require.NoError(t, o.Bus.Publish(ctx, "watcher", "watcher.done", o.OtherOrg, nil))
	require.NoError(t, o.Bus.Publish(ctx, events.Host, "host.job.done", o.OtherOrg, "x"))
	first := all()
	require.Equal(t, events.Event{Name: "watcher.job.done", Addon: "watcher", OrganizationID: o.Org, At: first.At, Payload: []byte(`{"n":9007199254740993}`)}, first)
	require.Equal(t, "watcher.done", all().Name)
	require.Equal(t, "host.job.done", some().Name)

	ignore := func(context.Context, events.Event) error { return nil }
	for kind, errs := range map[error][]error{
		modelbase.ErrForbidden: {
			o.Bus.Publish(ctx, "watcher", "hr.contacts.created", o.Org, nil), o.Bus.Subscribe("watcher", "*", ignore), o.Bus.Subscribe("", "*", ignore),
			o.Bus.Publish(modelbase.WithOrganization(ctx, o.Org), "watcher", "watcher.done", o.OtherOrg, nil),
		},
		modelbase.ErrNotFound: {o.Bus.Publish(ctx, "watcher", "watcher.done", uuid.New(), nil), o.Bus.Publish(ctx, "watcher", "watcher.done", uuid.Nil, nil)},
		modelbase.ErrBadRequest: {
			o.Bus.Publish(ctx, "watcher", "watcher.*", o.Org, nil), o.Bus.Publish(ctx, "watcher", "watcher.x", o.Org, ignore), o.Bus.Subscribe("watcher", "watcher..x", ignore),
		},
	} {
		for i, err := range errs {
			assert.ErrorIs(t, err, kind, i)
		}
	}
	o.Enforcer.SetMode(security.ModeShadow)
	require.NoError(t, o.Bus.Publish(ctx, "hr", "watcher.undeclared", o.Org, nil))
	require.Equal(t, "hr", all().Addon)
}

func TestADisabledOrRemovedAddonHearsNothing(t *testing.T) {
	o := newOffice(t, modelbase.Limits{})
	next := listen(t, o, "watcher", "watcher.*")
	hears := func() bool {
		for _, org := range []uuid.UUID{o.Org, uuid.New(), uuid.Nil, o.OtherOrg} {
			require.NoError(t, o.Bus.Publish(t.Context(), events.Host, "watcher.ping", org, nil))
		}
		got := next().OrganizationID
		if got == o.Org {
			require.Equal(t, o.OtherOrg, next().OrganizationID)
		} else {
			require.Equal(t, o.OtherOrg, got)
		}
		return got == o.Org
	}
	require.True(t, hears())
	o.Owner.Patch("/modules/watcher", `{"status":"disabled"}`).Expect(http.StatusOK)
	require.False(t, hears())
	o.Owner.Patch("/modules/watcher", `{"status":"enabled"}`).Expect(http.StatusOK)
	require.True(t, hears())
	o.Owner.Delete("/modules/watcher").Expect(http.StatusOK)
	require.False(t, hears())
}

func TestABadSubscriberHarmsNoOther(t *testing.T) {
	o := newOffice(t, modelbase.Limits{EventQueue: 5})
	var panics atomic.Int32
	stalled, ended := make(chan struct{}), make(chan struct{})
	require.NoError(t, o.Bus.Subscribe(events.Host, "ping", func(context.Context, events.Event) error { panic(panics.Add(1)) }))
	require.NoError(t, o.Bus.Subscribe(events.Host, "*", func(ctx context.Context, _ events.Event) error {
		close(stalled)
		<-ctx.Done()
		close(ended)
		return nil
	}))
	next := listen(t, o, events.Host, "ping")
	for n := range int32(20) {
		require.NoError(t, o.Bus.Publish(t.Context(), events.Host, "ping", o.Org, n))
		require.Equal(t, fmt.Sprint(n), string(next().Payload))
		require.Eventually(t, func() bool { return panics.Load() == n+1 }, time.Minute, time.Millisecond)
		<-stalled
	}
	require.EqualValues(t, 14, o.Bus.Dropped())
	o.Bus.Unsubscribe(events.Host, "*")
	<-ended
	require.NoError(t, o.Bus.Publish(t.Context(), events.Host, "ping", o.Org, "still"))
	require.Equal(t, `"still"`, string(next().Payload))
}

func TestRecordChanges(t *testing.T) {
	o := newOffice(t, modelbase.Limits{})
	host, addon := listen(t, o, events.Host, "hr.*"), listen(t, o, "watcher", "hr.*")
	clerk := o.With(`"permission_ids":["hr.*"],"rules":{"notes":{"hide":["grade"]}}`)
	contact := at.Create(o.Owner, at.Contacts, `{"name":"Ada"}`)
	note := at.Create(o.Owner, at.Notes, `{"grade":7,"contact_id":"`+contact+`"}`)
	require.NotContains(t, clerk.Patch(at.Notes+"/"+note, `{"text":"x"}`).Expect(http.StatusOK).Body, "grade")
	o.Owner.Delete(at.Notes + "/" + note).Expect(http.StatusOK)
	o.Owner.Delete(at.Contacts + "/" + contact).Expect(http.StatusOK)
	o.Owner.Post(at.Contacts+"/"+contact+"/restore", "").Expect(http.StatusOK)
	o.Owner.Post(at.Notes+"/import/validate", `[{"text":"a"}]`).Expect(http.StatusOK)
	o.Owner.Post(at.Notes+"/import", `[{"text":"a"},{"text":"b"}]`).Expect(http.StatusOK)
	owner := o.Owner.User.ID
	for _, want := range []events.Change{
		{Model: "hr.contacts", Action: "created", ID: contact, ActorID: owner}, {Model: "hr.notes", Action: "created", ID: note, ActorID: owner},
		{Model: "hr.notes", Action: "updated", ID: note, ActorID: clerk.User.ID, Fields: []string{"text"}}, {Model: "hr.notes", Action: "deleted", ID: note, ActorID: owner},
		{Model: "hr.contacts", Action: "deleted", ID: contact, ActorID: owner}, {Model: "hr.contacts", Action: "restored", ID: contact, ActorID: owner},
		{Model: "hr.notes", Action: "changed", Count: 2, ActorID: owner},
	} {
		whole, limited := host(), addon()
		require.Equal(t, []any{want.Model + "." + want.Action, o.Org, &want, &want}, []any{whole.Name, whole.OrganizationID, whole.Change, limited.Change})
		if want.ID == note {
			require.Contains(t, string(whole.Payload), `"grade":7`)
			require.NotContains(t, string(whole.Payload), "Ada")
			require.JSONEq(t, string(whole.Payload), string(limited.Payload))
		} else {
			require.Nil(t, limited.Payload, "the addon may not read contacts")
		}
	}
}

func TestAnEventComesOnlyAfterItsCommit(t *testing.T) {
	o := newOffice(t, modelbase.Limits{})
	read := make(chan string, 100)
	require.NoError(t, o.Bus.Subscribe(events.Host, "hr.notes.created", func(ctx context.Context, e events.Event) error {
		note, err := o.Dynamic.Get(ctx, "notes", o.Owner.User, e.Change.ID)
		assert.NoError(t, err)
		read <- fmt.Sprint(note["text"])
		return nil
	}))
	for range 20 {
		at.Create(o.Owner, at.Notes, `{"text":"plain"}`)
		require.Equal(t, "plain", <-read)
	}
	o.Dynamic.RegisterHooks("notes", dynamic.Hooks{AfterCreate: func(ctx context.Context, change *dynamic.Change) error {
		if change.Record["text"] == "refused" {
			return cmp.Or(o.Bus.Publish(ctx, events.Host, "hr.notes.created", o.Org, nil), modelbase.Invalid("text", "is refused"))
		}
		return nil
	}})
	o.Owner.Post(at.Notes, `{"text":"refused"}`).Expect(http.StatusUnprocessableEntity)
	o.Owner.Post("/batch", `{"operations":[{"op":"create","model":"notes","data":{}},{"op":"create","model":"contacts","data":{}}]}`).Expect(http.StatusUnprocessableEntity)
	for _, text := range []string{"rolled back", "the host's"} {
		tx := o.DB.Begin()
		_, err := o.Dynamic.Create(dynamic.WithTx(t.Context(), tx), "notes", o.Owner.User, map[string]any{"text": text})
		require.NoError(t, err)
		time.Sleep(150 * time.Millisecond) // long enough for an early event to come
		end := map[bool]func() *gorm.DB{true: tx.Rollback, false: tx.Commit}[text == "rolled back"]
		require.NoError(t, end().Error)
	}
	require.Equal(t, "the host's", <-read)
	require.NoError(t, o.Close())
	require.Empty(t, read)
}
