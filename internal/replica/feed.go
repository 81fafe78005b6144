package replica

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/relay"
)

// Handler drops or reloads what is cached for a tenant, or with uuid.Nil for
// all. If it fails, it is called again at the next poll.
type Handler func(ctx context.Context, org uuid.UUID) error

// Feed delivers recorded changes to this process.
type Feed struct {
	db       *pg.DB
	log      *slog.Logger
	handlers map[Topic][]Handler

	// turn admits one poll at a time, and guards seen and finished.
	turn chan struct{}
	seen int64
	// started and finished number the polls.
	started  atomic.Int64
	finished int64

	wake    chan struct{}
	stop    context.CancelFunc
	running sync.WaitGroup
}

// NewFeed returns a feed of the changes made from now on.
func NewFeed(ctx context.Context, db *pg.DB, messages *relay.Relay, log *slog.Logger) (*Feed, error) {
	f := &Feed{db: db, log: log, handlers: map[Topic][]Handler{}, turn: make(chan struct{}, 1), wake: make(chan struct{}, 1), stop: func() {}}
	tell := relay.Topic(messages, "poll", func(struct{}) { f.nudge() })
	messages.OnMissed(f.nudge)
	db.Announce = func() {
		f.nudge()
		tell(struct{}{})
	}
	return f, db.Run(ctx, pg.Owner(uuid.Nil), latest(&f.seen))
}

func (f *Feed) nudge() {
	select {
	case f.wake <- struct{}{}:
	default:
	}
}

func latest(version *int64) pg.Statement {
	return pg.Statement{
		SQL:  `SELECT coalesce(max(version), 0) FROM public.metacore_changes`,
		Read: func(row pg.Row) error { return row.Scan(version) },
	}
}

// Subscribe adds a handler. Call it before Start.
func (f *Feed) Subscribe(topic Topic, handler Handler) {
	f.handlers[topic] = append(f.handlers[topic], handler)
}

// Start polls at the interval, and whenever a change is announced, until Close.
func (f *Feed) Start(interval time.Duration) {
	ctx, stop := context.WithCancel(context.Background())
	f.stop = stop
	f.running.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		failing := false
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			case <-f.wake:
			}
			err := f.Sync(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				f.log.Warn("cannot poll for changes; serving from the cache until it works", "error", err)
			}
			failing = err != nil
		}
	})
}

// Close stops the feed and waits for it.
func (f *Feed) Close() {
	f.stop()
	f.running.Wait()
}

// Sync delivers every change that was committed before the call. Callers that
// wait together share one poll.
func (f *Feed) Sync(ctx context.Context) error {
	before := f.started.Load()
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if f.finished > before {
		return nil
	}
	number := f.started.Add(1)
	if err := f.poll(pg.WithoutTx(ctx)); err != nil {
		return err
	}
	f.finished = number
	return nil
}

type change struct {
	topic Topic
	org   uuid.UUID
}

func (f *Feed) poll(ctx context.Context) error {
	var newest int64
	var changes []change
	err := f.db.Run(ctx, pg.Owner(uuid.Nil), latest(&newest), pg.Statement{
		SQL:  `SELECT topic, subject FROM public.metacore_changes WHERE version > $1 ORDER BY version`,
		Args: []any{f.seen},
		Read: func(row pg.Row) error {
			var c change
			err := row.Scan(&c.topic, &c.org)
			changes = append(changes, c)
			return err
		},
	})
	if err != nil {
		return err
	}
	if newest < f.seen {
		// The database went back in time, as after a restore.
		for topic := range f.handlers {
			changes = append(changes, change{topic: topic})
		}
	}
	for _, c := range changes {
		for _, handle := range f.handlers[c.topic] {
			if err := handle(ctx, c.org); err != nil {
				return err
			}
		}
	}
	f.seen = newest
	return nil
}
