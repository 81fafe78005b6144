package localpg

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/pgconn"
)

// Join is Ensure for a short task. If another process runs the server in dir, it
// uses that one, which then waits up to a minute for Stop before it shuts down.
func Join(ctx context.Context, databaseURL, dir string) (*Server, error) {
	for {
		server, err := Ensure(ctx, databaseURL, dir)
		if !errors.Is(err, errInUse) {
			return server, err
		}
		if server := (&cluster{dir: filepath.Join(dir, "postgres")}).visit(ctx); server != nil {
			return server, nil
		}
		// It is starting, or stopping.
		select {
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), err)
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (c *cluster) guests() *flock.Flock { return flock.New(filepath.Join(c.dir, "guests")) }

// visit returns nil unless the server answers.
func (c *cluster) visit(ctx context.Context) *Server {
	lock := c.guests()
	if locked, _ := lock.TryRLock(); !locked {
		return nil
	}
	const portLine = 3
	password, _ := os.ReadFile(filepath.Join(c.dir, "password")) // without either, nothing answers
	status, _ := os.ReadFile(filepath.Join(c.data(), "postmaster.pid"))
	if lines := strings.Split(string(status), "\n"); len(lines) > portLine {
		address := urlOf(strings.TrimSpace(lines[portLine]), []byte(strings.TrimSpace(string(password))))
		if conn, err := pgconn.Connect(ctx, address); err == nil && conn.Close(ctx) == nil {
			return &Server{URL: address, stop: lock.Unlock}
		}
	}
	_ = lock.Unlock() // it goes with the process at the latest
	return nil
}

// awaitGuests calls stop once the processes that joined have left, or have had their minute.
func (c *cluster) awaitGuests(stop func() error) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	lock := c.guests()
	_, _ = lock.TryLockContext(ctx, 20*time.Millisecond) // the server stops either way
	return errors.Join(stop(), lock.Unlock())
}
