// Package changes tells the parts of the kernel, on every replica, of committed writes to rows.
package changes

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/relay"
)

// The actions of a Change.
const (
	Created  = "created"
	Updated  = "updated"
	Deleted  = "deleted"
	Restored = "restored"
	// Changed is for many rows, which are not named.
	Changed = "changed"
)

// Change is a write. It is immutable once published.
type Change struct {
	// Org is uuid.Nil for reference data.
	Org uuid.UUID `json:"org"`
	// Addon owns the table. Model is empty where none serves it.
	Addon  string `json:"addon"`
	Model  string `json:"model,omitempty"`
	Table  string `json:"table"`
	Action string `json:"action"`
	ID     string `json:"id,omitempty"`
	// Count is the number of rows, for Changed.
	Count int `json:"count,omitempty"`
	// Actor is the user or app, and ByAddon the addon whose SQL it was.
	Actor   uuid.UUID `json:"actor,omitzero"`
	ByAddon string    `json:"by_addon,omitempty"`
	At      time.Time `json:"at"`
	// Fields names what an update wrote.
	Fields []string `json:"fields,omitempty"`
	// Record has every column. It is nil after an addon's SQL.
	Record json.RawMessage `json:"record,omitempty"`
	// Remote means that another replica made it.
	Remote bool `json:"-"`
}

// Listener must be quick. On the writer's replica, it is called before the writer gets its answer.
type Listener func(*Change)

// Stream is safe for concurrent use.
type Stream struct {
	db        *pg.DB
	relay     func(*Change)
	listeners []Listener
}

// NewStream returns one with no listeners.
func NewStream(db *pg.DB, messages *relay.Relay) *Stream {
	s := &Stream{db: db}
	s.relay = relay.Topic(messages, "change", func(change *Change) {
		change.Remote = true
		s.deliver(change)
	})
	return s
}

// Listen adds a listener, before the Stream is shared.
func (s *Stream) Listen(listener Listener) { s.listeners = append(s.listeners, listener) }

// Publish delivers the changes once the transaction of ctx, if there is one, has committed.
func (s *Stream) Publish(ctx context.Context, changes ...*Change) error {
	return s.db.WhenCommitted(ctx, func() {
		now := time.Now().UTC()
		for _, change := range changes {
			change.At = now
			s.deliver(change)
			s.relay(change)
		}
	})
}

func (s *Stream) deliver(change *Change) {
	for _, listener := range s.listeners {
		listener(change)
	}
}
