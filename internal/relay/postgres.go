package relay

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// Postgres is a Transport on LISTEN and NOTIFY.
type Postgres struct {
	DB *pg.DB
	// Direct is where to listen, with no pooler in between.
	Direct *pgx.ConnConfig
}

// Publish notifies in a transaction of its own, which need not wait for the disk.
func (p Postgres) Publish(ctx context.Context, channel string, frames []string) error {
	return p.DB.Run(pg.WithoutTx(ctx), pg.Owner(uuid.Nil), pg.Statement{
		SQL:  `SELECT set_config('synchronous_commit', 'off', true), count(pg_notify($1, frame)) FROM unnest($2::text[]) frame`,
		Args: []any{channel, sqltext.Array(frames)},
	})
}

// Listen has a connection of its own.
func (p Postgres) Listen(ctx context.Context, channel string, ready func(), receive func(string)) error {
	// A copy of a live connection's settings would deliver to that connection.
	config := p.Direct.Copy()
	config.OnNotification = func(_ *pgconn.PgConn, n *pgconn.Notification) { receive(n.Payload) }
	within := func(do func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, silence)
		defer cancel()
		return do(ctx)
	}
	var conn *pgconn.PgConn
	if err := within(func(ctx context.Context) (err error) {
		conn, err = pgconn.ConnectConfig(ctx, &config.Config)
		return err
	}); err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }() // the error that ended it matters more
	err := within(func(ctx context.Context) error { return conn.Exec(ctx, "LISTEN "+sqltext.Ident(channel)).Close() })
	if err == nil {
		ready()
	}
	for err == nil {
		// A connection can die with no word.
		if err = within(conn.WaitForNotification); errors.Is(err, context.DeadlineExceeded) {
			err = within(conn.Ping)
		}
	}
	return err
}
