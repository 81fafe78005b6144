package host_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
)

func TestNothingIsLeftOnAPoolersConnection(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		pooled := pgtest.Pooler(t, pgtest.New(t, login).URL, 1)
		k := withNotes(t, pooled)
		requireIsolated(t, k)
		k.As(orgB, "owner").Get(notes)

		var left string
		require.NoError(t, pgtest.Open(t, pooled).Raw(`SELECT concat_ws('|', current_setting('app.current_org'), current_setting('app.all_orgs'), current_setting('role'),
			(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))`).Scan(&left).Error)
		require.Equal(t, "||none|0", left)
	}
}
