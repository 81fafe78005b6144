// Package changes tells the parts of one kernel of committed writes to rows.
package changes

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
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

// Listener is called on the writer's goroutine, before the writer gets its answer. It must be
// quick.
type Listener func(*Change)

// Stream is safe for concurrent use.
type Stream struct {
	db *pg.DB
	// listeners is replaced whole, under mu.
	listeners atomic.Pointer[[]*Listener]
	mu        sync.Mutex
}

// NewStream returns one with no listeners.
func NewStream(db *pg.DB) *Stream {
	s := &Stream{db: db}
	s.listeners.Store(new([]*Listener))
	return s
}

// Listen adds a listener, until stop is called.
func (s *Stream) Listen(listener Listener) (stop func()) {
	s.edit(func(all []*Listener) []*Listener { return append(all, &listener) })
	return func() {
		s.edit(func(all []*Listener) []*Listener {
			return slices.DeleteFunc(all, func(l *Listener) bool { return l == &listener })
		})
	}
}

func (s *Stream) edit(change func([]*Listener) []*Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners.Store(new(change(slices.Clone(*s.listeners.Load()))))
}

// Heard reports whether anything listens. If not, a writer can spare itself the Change.
func (s *Stream) Heard() bool { return len(*s.listeners.Load()) > 0 }

// Publish delivers the changes once the transaction of ctx, if there is one, has committed.
func (s *Stream) Publish(ctx context.Context, changes ...*Change) error {
	return s.db.WhenCommitted(ctx, func() {
		now := time.Now().UTC()
		for _, change := range changes {
			change.At = now
			s.Deliver(change)
		}
	})
}

// Deliver calls the listeners.
func (s *Stream) Deliver(change *Change) {
	for _, listener := range *s.listeners.Load() {
		(*listener)(change)
	}
}
