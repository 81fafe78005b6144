package events

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pattern"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Option changes what a subscription gets.
type Option func(*subscription)

// InTenant keeps a subscription to one tenant's events.
func InTenant(orgID uuid.UUID) Option { return func(s *subscription) { s.org = &orgID } }

// FromEveryReplica gives a subscription other replicas' events too. Without it, a handler that every
// replica subscribes runs once for an event, where that was published.
func FromEveryReplica() Option { return func(s *subscription) { s.everyReplica = true } }

type subscription struct {
	everyReplica   bool
	bus            *Bus
	addon, pattern string
	// org is nil for all tenants.
	org     *uuid.UUID
	handler Handler
	queue   chan *Event
	stop    context.CancelFunc
	// queued is the bytes of the payloads in the queue.
	queued atomic.Int64
	// behind is set from a drop until the queue has emptied.
	behind atomic.Bool
}

// maxQueuedBytes bounds the memory that a stalled subscriber holds. One event always fits.
const maxQueuedBytes = 64 << 20

// offer never waits.
func (s *subscription) offer(event *Event) {
	if s.org != nil && *s.org != event.OrganizationID || !pattern.Event(s.pattern, event.Name) {
		return
	}
	if s.queued.Load() < maxQueuedBytes {
		select {
		case s.queue <- event:
			s.queued.Add(int64(len(event.Payload)))
			return
		default:
		}
	}
	if s.bus.dropped.Add(1); !s.behind.Swap(true) {
		s.bus.k.Logger.Warn("a subscriber's queue is full, so it loses events until it catches up", "addon", s.addon, "pattern", s.pattern)
	}
}

func (s *subscription) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case event, open := <-s.queue:
			if !open || ctx.Err() != nil {
				return
			}
			if s.queued.Add(-int64(len(event.Payload))); len(s.queue) == 0 {
				s.behind.Store(false)
			}
			if err := s.handle(modelbase.WithOrganization(ctx, event.OrganizationID), *event); err != nil {
				s.bus.k.Logger.ErrorContext(ctx, "a subscriber failed", "addon", s.addon, "event", event.Name, "error", err)
			}
		}
	}
}

// handle decides at the last moment, so that what was queued for an addon goes with its access.
func (s *subscription) handle(ctx context.Context, event Event) (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
		}
	}()
	if s.addon != Host {
		allows := func(kind, target string) bool {
			return s.bus.enforcer.Allows(ctx, event.OrganizationID, s.addon, kind, target)
		}
		if !allows(manifest.EventSubscribe, event.Name) {
			return nil
		}
		// The host's own records may have columns that it has not exposed.
		if event.Change != nil && (event.table == "" || !allows(manifest.DBRead, event.table)) {
			event.Payload = nil
		}
	}
	return s.handler(ctx, event)
}
