// Package ws sends messages to users' WebSockets. It broadcasts nothing by itself unless
// host.AppConfig.Realtime is set, with which clients can also subscribe to changes to records.
package ws

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"

	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/wiring"
)

// Message is one text frame.
type Message struct {
	Type string `json:"type"`
	// Payload is sent as JSON.
	Payload any `json:"payload,omitempty"`
	// OrganizationID keeps it to the sockets that were opened in that tenant. Set it if one user
	// can be in several.
	OrganizationID uuid.UUID `json:"-"`
}

// Hub has the sockets of one replica. It is safe for concurrent use.
type Hub struct {
	// OnNotification, if set, gets each message for each of its recipients, connected or not, so
	// that the host can store it. It runs behind the send, one call at a time, on the replica that
	// sent. Set it before serving.
	OnNotification func(userID uuid.UUID, message Message)

	k            *wiring.Kernel
	realtime     bool
	origins      []string
	pingInterval time.Duration

	upgrader websocket.Upgrader
	relay    func(envelope)
	notices  notices

	mu               sync.RWMutex
	byUser, byTenant index
	sockets          int
	closed           bool
	// running counts the sockets, from their admission until their goroutines have ended.
	running sync.WaitGroup
}

// index finds sockets by an id.
type index map[uuid.UUID]map[*socket]struct{}

func (x index) add(id uuid.UUID, s *socket) {
	if x[id] == nil {
		x[id] = map[*socket]struct{}{}
	}
	x[id][s] = struct{}{}
}

func (x index) remove(id uuid.UUID, s *socket) {
	if delete(x[id], s); len(x[id]) == 0 {
		delete(x, id)
	}
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(k *wiring.Kernel, realtime bool, origins []string, pingInterval time.Duration) *Hub {
	h := &Hub{
		k: k, realtime: realtime, origins: slices.Clone(origins), pingInterval: cmp.Or(pingInterval, 30*time.Second),
		upgrader: newUpgrader(), byUser: index{}, byTenant: index{},
	}
	h.relay = relay.Topic(k.Relay, "socket", h.deliver)
	if realtime {
		k.Changes.Listen(h.changed)
		k.Relay.OnMissed(func() { h.each(uuid.Nil, (*socket).missedAll) })
	}
	k.Add(wiring.Part{OpenRoutes: h.mount, Routes: h.mountInfo, Close: h.close})
	return h
}

// envelope is a message with its recipients. With no frame, it ends their sockets.
type envelope struct {
	Users []uuid.UUID     `json:"users"`
	Org   uuid.UUID       `json:"org,omitzero"`
	Frame json.RawMessage `json:"frame,omitempty"`
}

// SendToUser is SendToUsers for one.
func (h *Hub) SendToUser(userID uuid.UUID, message Message) {
	h.SendToUsers([]uuid.UUID{userID}, message)
}

// SendToUsers sends to the users' sockets on this replica, and checks no permission. It never
// waits: a socket that is too far behind is closed.
func (h *Hub) SendToUsers(userIDs []uuid.UUID, message Message) { h.send(userIDs, message, false) }

// SendToUsersEverywhere is SendToUsers on every replica.
func (h *Hub) SendToUsersEverywhere(userIDs []uuid.UUID, message Message) {
	h.send(userIDs, message, true)
}

// Disconnect closes a user's sockets on every replica, as when a session of the host's own ends.
func (h *Hub) Disconnect(userID uuid.UUID) {
	e := envelope{Users: []uuid.UUID{userID}}
	h.deliver(e)
	h.relay(e)
}

func (h *Hub) send(users []uuid.UUID, message Message, everywhere bool) {
	frame, err := json.Marshal(message)
	if err != nil {
		h.k.Logger.Error("a message for WebSockets has no JSON form", "type", message.Type, "error", err)
		return
	}
	users = slices.Compact(slices.SortedFunc(slices.Values(users), func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) }))
	e := envelope{users, message.OrganizationID, frame}
	if h.deliver(e); everywhere {
		h.relay(e)
	}
	if h.OnNotification != nil {
		h.notify(users, message)
	}
}

func (h *Hub) deliver(e envelope) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	for _, user := range e.Users {
		for s := range h.byUser[user] {
			if e.Frame == nil {
				s.close(websocket.ClosePolicyViolation, "the session has ended")
			} else if e.Org == uuid.Nil || e.Org == s.org {
				s.offer(outgoing{frame: e.Frame})
			}
		}
	}
}

// each visits a tenant's sockets, or with uuid.Nil all.
func (h *Hub) each(org uuid.UUID, visit func(*socket)) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	for s := range h.byTenant[org] {
		visit(s)
	}
	if org != uuid.Nil {
		return
	}
	for _, sockets := range h.byTenant {
		for s := range sockets {
			visit(s)
		}
	}
}

// Sockets is the number that are open.
func (h *Hub) Sockets() int {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.sockets
}

// add is false once the Hub is closed.
func (h *Hub) add(s *socket) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.closed {
		h.byUser.add(s.user.GetID(), s)
		h.byTenant.add(s.org, s)
		h.sockets++
		h.running.Add(1)
	}
	return !h.closed
}

func (h *Hub) remove(s *socket) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.byUser.remove(s.user.GetID(), s)
	h.byTenant.remove(s.org, s)
	h.sockets--
	h.running.Done()
}

// close sends each socket what it has queued and a close frame, and waits for that and for
// OnNotification until ctx ends.
func (h *Hub) close(ctx context.Context) {
	h.mu.Lock()
	h.closed = true
	h.mu.Unlock()
	h.each(uuid.Nil, func(s *socket) { s.close(websocket.CloseGoingAway, "the server is stopping") })
	if !wiring.Await(ctx, &h.running) {
		h.each(uuid.Nil, (*socket).drop)
	}
}
