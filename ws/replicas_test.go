package ws_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/ws"

	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/redisstore"
)

// pair is two replicas that never poll, so that only their messages can tell them of anything.
type pair struct {
	*at.Office
	other *hosttest.Kernel
	// cut breaks the connections on which they listen.
	cut func()
}

func overEachTransport(t *testing.T, test func(*testing.T, pair)) {
	t.Parallel()
	for _, transport := range []string{"PostgreSQL", "Redis"} {
		t.Run(transport, func(t *testing.T) {
			var p pair
			cfg := host.AppConfig{Realtime: true, PollInterval: time.Hour}
			p.cut = func() {
				require.NoError(t, p.DB.Exec(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'`).Error)
			}
			if transport == "Redis" {
				server := pgtest.NewRedis(t)
				store, err := redisstore.Open(t.Context(), server.URL)
				require.NoError(t, err)
				t.Cleanup(func() { require.NoError(t, store.Close()) })
				cfg.Broker, p.cut = store, func() {
					server.Stop()
					server.Start()
				}
			}
			p.Office = at.New(t, hosttest.Config{App: cfg})
			p.other = p.Replica()
			require.Eventually(t, func() bool { return p.Stats().Peers+p.other.Stats().Peers == 2 }, time.Minute, time.Millisecond)
			test(t, p)
		})
	}
}

func TestEventsAndMessagesCrossReplicas(t *testing.T) {
	overEachTransport(t, func(t *testing.T, p pair) {
		heard := map[string]chan events.Event{}
		for name, subscriber := range map[string]struct {
			*hosttest.Kernel
			options []events.Option
		}{"here": {p.Kernel, nil}, "there": {p.other, nil}, "everywhere": {p.other, []events.Option{events.FromEveryReplica()}}} {
			to := make(chan events.Event, 10)
			heard[name] = to
			require.NoError(t, subscriber.Bus.Subscribe(events.Host, "*", func(_ context.Context, e events.Event) error {
				to <- e
				return nil
			}, subscriber.options...))
		}
		c := dial(t, p.other, p.Owner)
		huge := strings.Repeat("€\"", 500_000)
		at.Create(p.Owner, at.Notes, `{"text":"`+strings.Repeat("€", 3000)+`"}`)
		require.NoError(t, p.Bus.Publish(t.Context(), events.Host, "huge", p.Org, huge))
		for range 2 {
			require.Equal(t, <-heard["here"], <-heard["everywhere"])
		}
		require.NoError(t, p.other.Bus.Publish(t.Context(), events.Host, "own", p.Org, nil))
		require.Equal(t, "own", (<-heard["there"]).Name)

		users := []uuid.UUID{p.Owner.User.ID}
		p.Hub.SendToUsers(users, ws.Message{Type: "LOCAL"})
		p.Hub.SendToUsersEverywhere(users, ws.Message{Type: "HUGE", Payload: huge})
		require.Len(t, c.Expect("HUGE"), len(huge)+500_002)
		p.Hub.Disconnect(users[0])
		_, code := c.Drain()
		require.Equal(t, websocket.ClosePolicyViolation, code)
		require.Zero(t, p.other.Stats().Missed)
	})
}

func TestInvalidationsCrossReplicas(t *testing.T) {
	overEachTransport(t, func(t *testing.T, p pair) {
		there := func(c *hosttest.Client) *hosttest.Client {
			return at.Bearing(p.other, strings.TrimPrefix(c.Header.Get("Authorization"), "Bearer "))
		}
		becomes := func(c *hosttest.Client, path, before, after string, change func()) {
			t.Helper()
			shows := func(text string) {
				require.Eventually(t, func() bool { return strings.Contains(there(c).Get(path).Body, text) }, time.Minute, 5*time.Millisecond, path)
			}
			shows(before)
			change()
			shows(after)
		}
		var title atomic.Value
		title.Store("Before")
		p.other.Metadata.AddTableTransformer(func(_ context.Context, _ modelbase.AuthUser, _ string, table *modelbase.TableMetadata) error {
			table.Title = fmt.Sprint(title.Load())
			return nil
		})
		becomes(p.Owner, "/metadata/table/notes", "Before", "After", func() {
			title.Store("After")
			p.Metadata.InvalidateModel("notes")
		})
		becomes(p.Owner, "/metadata/modal/notes", "grade", "mood", func() {
			p.Install(strings.NewReplacer("1.0.0", "1.1.0", `"grade"`, `"mood"`).Replace(at.Manifest))
		})
		user := p.As(p.Org)
		role := p.Role(`"permission_ids":["notes.read"]`, user)
		becomes(user, at.Notes, `"success":true`, "forbidden", func() { p.Owner.Delete("/roles/" + role).Expect(http.StatusOK) })
		client := at.NewClient(p.Owner, `"permissions":["notes.read"]`)
		token := p.Token(client)
		becomes(at.Bearing(p.Kernel, token), at.Notes, `"success":true`, "revoked", func() { client.OAuth(p.Kernel, "revoke", "token="+token).Expect(http.StatusOK) })
	})
}

func TestAfterALostConnectionClientsAreToldAndEventsResume(t *testing.T) {
	overEachTransport(t, func(t *testing.T, p pair) {
		c := dial(t, p.other, p.Owner, "notes")
		p.cut()
		require.JSONEq(t, `{"dropped":0,"models":["notes"]}`, c.Expect("DATA_EVENTS_DROPPED"))
		// Until the sender is back too, its losses are told of.
		for at.Create(p.Owner, at.Notes, `{}`); c.Next().Type != "DATA_EVENT"; {
			at.Create(p.Owner, at.Notes, `{}`)
		}
	})
}

func TestWhoeverElseListensLearnsNothing(t *testing.T) {
	server := pgtest.NewRedis(t)
	store, err := redisstore.Open(t.Context(), server.URL)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	tap := &tapped{Store: store}
	cfg := hosttest.Config{App: host.AppConfig{Broker: tap, Realtime: true, JWTSecret: []byte(strings.Repeat("s", 32))}}
	o := at.New(t, cfg)
	unrelated, other := hosttest.New(t, cfg), o.Replica()
	c := dial(t, other, o.Owner, "notes")
	require.Equal(t, at.Create(o.Owner, at.Notes, `{"text":"private"}`), c.Event().ID)
	require.Zero(t, unrelated.Stats().Peers)
	tap.Lock()
	for _, frame := range tap.frames {
		part, _ := base64.StdEncoding.DecodeString(frame[strings.LastIndexByte(frame, ' ')+1:])
		require.NotContains(t, frame+string(part), "private")
	}
	tap.lose = true
	tap.Unlock()

	// A frame that goes astray leaves a gap in the numbers.
	at.Create(o.Owner, at.Notes, `{"text":"`+strings.Repeat("x", 20_000)+`"}`)
	c.Expect("DATA_EVENTS_DROPPED")
}

// tapped is Redis with a record of what is sent. With lose, the first of several frames is not.
type tapped struct {
	*redisstore.Store
	sync.Mutex
	frames []string
	lose   bool
}

func (b *tapped) Publish(ctx context.Context, channel string, frames []string) error {
	b.Lock()
	if b.frames = append(b.frames, frames...); b.lose && len(frames) > 1 {
		frames = frames[1:]
	}
	b.Unlock()
	return b.Store.Publish(ctx, channel, frames)
}
