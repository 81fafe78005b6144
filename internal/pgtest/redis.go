package pgtest

import (
	"errors"
	"net"
	"os/exec"
	"testing"
	"time"
)

// Redis is a server of the test's own, which keeps nothing on disk.
type Redis struct {
	URL string

	t       testing.TB
	port    string
	process *exec.Cmd
}

// NewRedis starts one that is stopped after the test.
func NewRedis(t testing.TB) *Redis {
	t.Helper()
	port := FreePort(t)
	r := &Redis{URL: "redis://127.0.0.1:" + port, t: t, port: port}
	t.Cleanup(r.Stop)
	r.Start()
	return r
}

// Start starts it again, empty, after Stop.
func (r *Redis) Start() {
	r.t.Helper()
	program, err := exec.LookPath("redis-server")
	if err != nil {
		Unavailable(r.t, err)
	}
	r.process = exec.Command(program, "--bind", "127.0.0.1", "--port", r.port, "--save", "", "--dir", r.t.TempDir()) //nolint:noctx // it must outlive the test's context
	must(r.t, r.process.Start())
	awaitPort(r.t, r.port)
}

// Stop kills it.
func (r *Redis) Stop() {
	if r.process != nil {
		_, _, r.process = r.process.Process.Kill(), r.process.Wait(), nil
	}
}

// FreePort returns one on loopback.
func FreePort(t testing.TB) string {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	_, port, err := net.SplitHostPort(listener.Addr().String())
	must(t, errors.Join(err, listener.Close()))
	return port
}

func awaitPort(t testing.TB, port string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", "127.0.0.1:"+port)
		if err == nil {
			must(t, conn.Close())
			return
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}
