package events

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/pattern"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// Bus is safe for concurrent use.
type Bus struct {
	k        *wiring.Kernel
	enforcer *security.Enforcer
	relay    func(*Event)

	mu            sync.RWMutex
	subscriptions []*subscription
	closed        bool

	running sync.WaitGroup
	dropped atomic.Uint64
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(k *wiring.Kernel, enforcer *security.Enforcer) *Bus {
	b := &Bus{k: k, enforcer: enforcer}
	b.relay = relay.Topic(k.Relay, "event", func(event *Event) { b.deliver(event, true) })
	k.Changes.Listen(b.changed)
	k.Add(wiring.Part{Close: b.close})
	return b
}

// Publish sends the payload, as JSON, to the subscribers in one tenant, and does not wait for
// them. Under a transaction it is sent if that commits. An addon must be enabled in the tenant, and
// needs event:emit. The errors are those of security.Enforcer.Check, and modelbase.ErrBadRequest.
func (b *Bus) Publish(ctx context.Context, addonKey, event string, orgID uuid.UUID, payload any) error {
	if err := pattern.CheckEvent(event); err != nil || strings.Contains(event, "*") {
		return modelbase.Errorf(modelbase.CodeBadRequest, "an event's name must be words of letters, digits, _, : and -, with dots between, not %.200q", event)
	}
	if working := modelbase.OrganizationFrom(ctx); addonKey != Host && working != uuid.Nil && working != orgID {
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: an addon cannot publish from one tenant to another")
	}
	if err := b.enforcer.Check(ctx, orgID, addonKey, manifest.EventEmit, event); err != nil {
		return err
	}
	doc, err := json.Marshal(payload)
	if err != nil {
		return &modelbase.Error{Code: modelbase.CodeBadRequest, Message: "the payload has no JSON form: " + err.Error(), Cause: err}
	}
	published := &Event{Name: strings.Clone(event), Addon: strings.Clone(addonKey), OrganizationID: orgID, Payload: doc}
	return b.k.DB.WhenCommitted(ctx, func() {
		published.At = time.Now().UTC()
		b.deliver(published, false)
		b.relay(published)
	})
}

// Subscribe has handler called with the events that the pattern covers. In a pattern, * is one
// word, or at the end one or more.
//
// An addon needs event:subscribe for the whole pattern, so publish it first. It gets the events
// of the tenants in which it is enabled, for as long as it is.
func (b *Bus) Subscribe(addonKey, eventPattern string, handler Handler, options ...Option) error {
	if err := pattern.CheckEvent(eventPattern); err != nil {
		return modelbase.Errorf(modelbase.CodeBadRequest, "the pattern %.200q %v", eventPattern, err)
	} else if handler == nil {
		return errors.New("the handler is nil")
	}
	if err := b.enforcer.CheckCapability(addonKey, manifest.EventSubscribe, eventPattern); err != nil {
		return err
	}
	s := &subscription{bus: b, addon: addonKey, pattern: eventPattern, handler: handler, queue: make(chan *Event, b.k.Limits.EventQueue)}
	for _, option := range options {
		option(s)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return errors.New("the bus is closed")
	}
	ctx, stop := context.WithCancel(context.Background())
	s.stop, b.subscriptions = stop, append(b.subscriptions, s)
	b.running.Go(func() { s.run(ctx) })
	return nil
}

// Unsubscribe ends an addon's subscriptions with those patterns, or with none given all of them.
// What they have queued is dropped.
func (b *Bus) Unsubscribe(addonKey string, patterns ...string) {
	b.remove(func(s *subscription) bool {
		ends := s.addon == addonKey && (len(patterns) == 0 || slices.Contains(patterns, s.pattern))
		if ends {
			s.stop()
		}
		return ends
	})
}

func (b *Bus) remove(ends func(*subscription) bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.subscriptions = slices.DeleteFunc(b.subscriptions, ends)
}

func (b *Bus) changed(c *changes.Change) {
	b.mu.RLock()
	heard := len(b.subscriptions) > 0
	b.mu.RUnlock()
	if heard && c.Model != "" {
		b.deliver(b.eventOf(c), c.Remote)
	}
}

func (b *Bus) deliver(event *Event, remote bool) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for _, s := range b.subscriptions {
		if !remote || s.everyReplica {
			s.offer(event)
		}
	}
}

// Dropped counts the events that found a subscriber's queue full.
func (b *Bus) Dropped() uint64 { return b.dropped.Load() }

// close lets the subscribers finish what is queued until ctx ends, and then abandons them.
func (b *Bus) close(ctx context.Context) {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	b.remove(func(s *subscription) bool {
		close(s.queue)
		context.AfterFunc(ctx, s.stop)
		return true
	})
	if !wiring.Await(ctx, &b.running) {
		b.k.Logger.WarnContext(ctx, "a subscriber was still busy when the bus closed")
	}
}
