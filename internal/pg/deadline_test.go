package pg_test

import (
	"context"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pg"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestATimeLimitEndsAWaitAndIsLiftedAfterOne(t *testing.T) {
	address := pgtest.New(t, pgtest.Superuser).URL
	for _, ctx := range []context.Context{context.Background(), t.Context()} {
		conn, err := pgx.Connect(ctx, address)
		require.NoError(t, err)
		require.NoError(t, pg.Within(ctx, conn, time.Millisecond, func(context.Context) error { return nil }))
		_, err = conn.Exec(ctx, "SELECT pg_sleep(0.02)")
		require.NoError(t, err)

		err = pg.Within(ctx, conn, 20*time.Millisecond, func(ctx context.Context) error { return conn.PgConn().Exec(ctx, "SELECT pg_sleep(60)").Close() })
		require.ErrorIs(t, pg.Classify(err), modelbase.ErrUnavailable)
		require.True(t, conn.IsClosed())
	}
}
