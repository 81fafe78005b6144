package pg

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
)

// Fiber gives a request a context that is never cancelled. For such a one, these set time limits
// without a context and a timer of its own, which would be a quarter of what a get allocates.

// sharedTimeout hands one context to all who start to wait at about the same time.
type sharedTimeout struct {
	limit   time.Duration
	current atomic.Pointer[expiring]
}

type expiring struct {
	context.Context
	cancel context.CancelFunc
	made   time.Time
}

// withValues has one context's end and another's values.
type withValues struct {
	context.Context
	values context.Context
}

func (c *withValues) Value(key any) any { return c.values.Value(key) }

// bound is context.WithTimeout, or up to a twentieth later.
func (s *sharedTimeout) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if ctx.Done() != nil {
		return context.WithTimeout(ctx, s.limit)
	}
	shared, slack := s.current.Load(), s.limit/20
	if shared == nil || time.Since(shared.made) > slack {
		shared = &expiring{made: time.Now()}
		shared.Context, shared.cancel = context.WithTimeout(context.Background(), s.limit+slack)
		s.current.Store(shared)
	}
	return &withValues{shared, ctx}, func() {}
}

// within gives up on the connection if use has not returned by the limit.
func within(ctx context.Context, conn *pgx.Conn, limit time.Duration, use func(context.Context) error) error {
	if ctx.Done() != nil {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		return use(ctx)
	}
	socket := conn.PgConn().Conn()
	if err := socket.SetDeadline(time.Now().Add(limit)); err != nil {
		return err
	}
	defer func() {
		if !conn.IsClosed() { // or else another goroutine is closing it, under a deadline of its own
			_ = socket.SetDeadline(time.Time{}) // fails only on a closed socket
		}
	}()
	return use(context.Background()) //nolint:contextcheck // pgx watches any other context
}
