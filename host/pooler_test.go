package host_test

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
)

// startPooler puts a PgBouncer in transaction mode, with one server connection
// for all its clients, in front of a database.
func startPooler(t *testing.T, databaseURL string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		pgtest.Unavailable(t, err)
	}
	target, err := pgx.ParseConfig(databaseURL)
	require.NoError(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address := listener.Addr().String()
	_, port, err := net.SplitHostPort(address)
	require.NoError(t, err)
	require.NoError(t, listener.Close())

	settings := fmt.Sprintf("[databases]\napp = host=%s port=%d dbname=%s user=%s password=%s\n[pgbouncer]\n"+
		"listen_addr = 127.0.0.1\nlisten_port = %s\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n",
		target.Host, target.Port, target.Database, target.User, target.Password, port)
	if os.Geteuid() == 0 {
		settings += "user = nobody\n"
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	require.NoError(t, os.WriteFile(file, []byte(settings), 0o600))
	pooler := exec.Command(program, file) //nolint:noctx // it must outlive the test's context, until the pools have closed
	require.NoError(t, pooler.Start())
	t.Cleanup(func() {
		require.NoError(t, pooler.Process.Kill())
		require.Error(t, pooler.Wait())
	})
	require.Eventually(t, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	}, 30*time.Second, 10*time.Millisecond)
	return (&url.URL{Scheme: "postgres", User: url.User(target.User), Host: address, Path: "/app", RawQuery: "sslmode=disable&default_query_exec_mode=exec"}).String()
}

func TestNothingIsLeftOnAPoolersConnection(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		pooled := startPooler(t, pgtest.New(t, login).URL)
		k := withNotes(t, pooled)
		requireIsolated(t, k)
		k.As(orgB, "owner").Get(notes)

		var left string
		require.NoError(t, pgtest.Open(t, pooled).Raw(`SELECT concat_ws('|', current_setting('app.current_org'), current_setting('app.all_orgs'), current_setting('role'),
			(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))`).Scan(&left).Error)
		require.Equal(t, "||none|0", left)
	}
}
