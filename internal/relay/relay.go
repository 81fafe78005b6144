// Package relay carries messages of any size between the replicas on one database.
//
// Delivery is at most once, and in order for each sender. Frames are numbered and replicas send
// heartbeats, so a replica that may have missed something learns of it.
package relay

import (
	"context"
	"crypto/cipher"
	"crypto/rand"
	"encoding/json"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

// Transport is a broadcast channel, on which a sender hears itself too.
type Transport interface {
	// Publish sends frames in order. Each is ASCII, of under 8,000 bytes.
	Publish(ctx context.Context, channel string, frames []string) error
	// Listen calls ready once it is subscribed, and then receive with each frame, until ctx ends or
	// the connection is lost.
	Listen(ctx context.Context, channel string, ready func(), receive func(frame string)) error
}

const (
	heartbeat = 2 * time.Second
	// silence is how long a replica goes unheard before it is taken for dead.
	silence = 5 * heartbeat
	// gather lets messages share a notification, since those serialise commits.
	gather        = 5 * time.Millisecond
	maxQueuedSize = 64 << 20
)

// Relay is safe for concurrent use.
type Relay struct {
	transport Transport
	channel   string
	// seal keeps tenants' rows from whoever else can listen, and keeps those from sending.
	seal cipher.AEAD
	log  *slog.Logger
	self string

	handlers map[string]func(json.RawMessage) error
	onMissed []func()
	missed   atomic.Uint64

	out   outbox
	peers peers

	stop    func()
	running sync.WaitGroup
}

// New returns a Relay that is not started. Replicas must share the channel and the cipher.
func New(transport Transport, channel string, seal cipher.AEAD, log *slog.Logger) *Relay {
	return &Relay{
		transport: transport, channel: channel, seal: seal, log: log, self: rand.Text(), stop: func() {},
		handlers: map[string]func(json.RawMessage) error{}, out: outbox{wake: make(chan struct{}, 1)}, peers: peers{byID: map[string]*peer{}},
	}
}

// Topic adds a kind of message, before Start. Its name is shared with other versions of the kernel,
// and so is fixed. Handle gets other replicas' messages, and must be quick. Send never waits. A nil
// Relay sends nothing.
func Topic[T any](r *Relay, name string, handle func(T)) (send func(T)) {
	if r == nil {
		return func(T) {}
	}
	r.handlers[name] = func(body json.RawMessage) error {
		var value T
		err := json.Unmarshal(body, &value)
		if err == nil {
			handle(value)
		}
		return err
	}
	return func(value T) {
		if r.peers.alone() {
			// A replica that could not be heard may still be listening.
			r.out.lost.Store(true)
		} else {
			r.out.add(json.Marshal(message[T]{name, value}))
		}
	}
}

type message[T any] struct {
	Topic string `json:"t"`
	Body  T      `json:"b"`
}

// OnMissed adds, before Start, what to do when messages may have been lost. A nil Relay loses none.
func (r *Relay) OnMissed(do func()) {
	if r != nil {
		r.onMissed = append(r.onMissed, do)
	}
}

func (r *Relay) miss() {
	r.missed.Add(1)
	for _, do := range r.onMissed {
		do()
	}
}

// Missed counts the times that messages may have been lost.
func (r *Relay) Missed() uint64 { return r.missed.Load() }

// Peers is the number of other replicas that have been heard from.
func (r *Relay) Peers() int { return int(r.peers.count.Load()) }

// Start returns once it has tried to listen and to greet the others, and goes on trying until Close.
func (r *Relay) Start(ctx context.Context) {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	tried := make(chan struct{})
	r.running.Go(func() { r.listen(running, sync.OnceFunc(func() { close(tried) })) })
	select {
	case <-tried:
	case <-ctx.Done():
	}
	_ = r.flush(ctx, false) // the next heartbeat tries again
	r.running.Go(func() { r.send(running) })
	r.stop = sync.OnceFunc(func() {
		stop()
		r.running.Wait()
		_ = r.flush(context.Background(), true) // without it, the others take this one for lost
	})
}

// Close sends what is queued, and stops.
func (r *Relay) Close() { r.stop() }
