package limitstest

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/wstest"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/ws"
)

func (s site) dial(t *testing.T, c *hosttest.Client, models ...string) *wstest.Client {
	t.Helper()
	return wstest.Dial(t, s.URL, c.Header.Get("Authorization"), models...)
}

// closing returns the close frame, which must be the next one.
func closing(t *testing.T, c *wstest.Client) (closed *websocket.CloseError) {
	t.Helper()
	require.NoError(t, c.SetReadDeadline(time.Now().Add(time.Minute)))
	_, _, err := c.ReadMessage()
	require.ErrorAs(t, err, &closed)
	return closed
}

func TestSockets(t *testing.T) {
	t.Parallel()
	s := newSite(t, host.AppConfig{Realtime: true})
	t.Run("subscriptions", func(t *testing.T) {
		c := s.dial(t, s.owner, strings.Fields(numbered(100, "model%d", " "))...)
		c.Send("SUBSCRIBE", "one more")
		require.Contains(t, c.Expect("ERROR"), "limit of 100 subscriptions")
	})
	t.Run("bytes of a message", func(t *testing.T) {
		c := s.dial(t, s.owner)
		send := func(size int) {
			require.NoError(t, c.WriteMessage(websocket.TextMessage, []byte(padded(`{"type":"SUBSCRIBE"}`, size))))
		}
		send(64 * kib)
		c.Expect("DATA_SUBSCRIBED")
		send(64*kib + 1)
		require.Equal(t, websocket.CloseMessageTooBig, closing(t, c).Code)
	})
}

// slowStore holds up the check of a user whose role is "slow…", and so that user's socket, at a
// point that the test knows of. A full network buffer would do so too, but only after a time.
type slowStore struct{ asked, answer chan struct{} }

func (s slowStore) GetRolePermissions(ctx context.Context, role permission.Role) ([]permission.Capability, error) {
	if strings.HasPrefix(string(role), "slow") {
		s.asked <- struct{}{}
		select {
		case <-s.answer:
		case <-ctx.Done():
		}
	}
	return []permission.Capability{"*"}, nil
}

func (slowStore) GetUserPermissions(context.Context, uuid.UUID) ([]permission.Capability, error) {
	return nil, nil
}

func TestASocketsQueue(t *testing.T) {
	t.Parallel()
	store := slowStore{make(chan struct{}, 1), make(chan struct{})}
	s := newSite(t, host.AppConfig{Realtime: true, PermissionStore: store})
	queue := func(messages int) *wstest.Client {
		user := s.As(s.org, "slow"+uuid.NewString())
		c := s.dial(t, user, "notes")
		s.owner.Post(notes, `{}`).Expect(http.StatusCreated)
		<-store.asked
		for range messages {
			s.Hub.SendToUser(user.User.ID, ws.Message{Type: "QUEUED"})
		}
		store.answer <- struct{}{}
		c.Event()
		return c
	}
	full := queue(256)
	for range 256 {
		full.Expect("QUEUED")
	}
	full.Quiet()
	require.NoError(t, full.Close())

	closed := closing(t, queue(257))
	require.Equal(t, websocket.CloseTryAgainLater, closed.Code)
	require.Contains(t, closed.Text, "past the limit of queued messages")
}
