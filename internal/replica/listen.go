package replica

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 10 * time.Second
)

// listen signals wake for each notification, reconnecting until ctx ends.
func listen(ctx context.Context, config *pgx.ConnConfig, wake chan<- struct{}, log *slog.Logger) {
	delay := firstRetry
	for {
		err := listenOnce(ctx, config, func() {
			delay = firstRetry
			select {
			case wake <- struct{}{}:
			default:
			}
		})
		if delay == firstRetry && ctx.Err() == nil {
			log.Warn("cannot listen for changes; polling until it works", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(delay):
			delay = min(2*delay, lastRetry)
		}
	}
}

// listenOnce also signals as soon as it listens, for what it missed before.
func listenOnce(ctx context.Context, config *pgx.ConnConfig, signal func()) error {
	// A copy of a live connection's settings would deliver to that connection.
	config = config.Copy()
	config.OnNotification = nil
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }() // the error that ended it matters more
	_, err = conn.Exec(ctx, "LISTEN "+channel)
	for err == nil {
		signal()
		_, err = conn.WaitForNotification(ctx)
	}
	return err
}
