package pgtest

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Pooler puts a PgBouncer in transaction mode, with that many server connections
// for all its clients, in front of a database, and returns its URL.
func Pooler(t testing.TB, databaseURL string, size int) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		Unavailable(t, err)
	}
	target, err := pgx.ParseConfig(databaseURL)
	must(t, err)
	port := FreePort(t)

	settings := fmt.Sprintf("[databases]\napp = host=%s port=%d dbname=%s user=%s password=%s\n[pgbouncer]\n"+
		"listen_addr = 127.0.0.1\nlisten_port = %s\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = %d\n",
		target.Host, target.Port, target.Database, target.User, target.Password, port, size)
	if os.Geteuid() == 0 {
		settings += "user = nobody\n"
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	must(t, os.WriteFile(file, []byte(settings), 0o600))
	pooler := exec.Command(program, file) //nolint:noctx // it must outlive the test's context, until the pools have closed
	must(t, pooler.Start())
	t.Cleanup(func() {
		must(t, pooler.Process.Kill())
		_ = pooler.Wait() // it was killed
	})
	awaitPort(t, port)
	return (&url.URL{Scheme: "postgres", User: url.User(target.User), Host: "127.0.0.1:" + port, Path: "/app", RawQuery: "sslmode=disable&default_query_exec_mode=exec"}).String()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
