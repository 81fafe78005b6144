// Package localpg runs a private PostgreSQL on loopback, for development and
// tests. It uses the installed binaries, and downloads some if there are none.
//
// On Unix the server stops when this process ends, however it ends. Under root
// it runs as the account postgres, or else nobody.
package localpg

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/internal/secretfile"
)

// Config says where the data lives and how the server runs.
type Config struct {
	// Dir keeps the data between runs, in its folder postgres. Empty means a
	// temporary folder that goes when the server stops.
	Dir string
	// Settings are PostgreSQL's own, such as "max_connections". The default "port" is a free one.
	Settings map[string]string
}

// Server is a running PostgreSQL.
type Server struct {
	// URL connects as the superuser.
	URL string

	stop func() error
}

// Stop shuts the server down and waits for it. Further calls do nothing.
func (s *Server) Stop() error { return s.stop() }

// Ensure returns a Server that stands for databaseURL, with nothing to stop, or
// starts one in dir if databaseURL is empty.
func Ensure(ctx context.Context, databaseURL, dir string) (*Server, error) {
	if databaseURL != "" {
		return &Server{URL: databaseURL, stop: func() error { return nil }}, nil
	}
	return Start(ctx, Config{Dir: dir})
}

// Start makes the cluster if need be, and returns once it takes connections.
// The context bounds the start only.
func Start(ctx context.Context, cfg Config) (*Server, error) {
	server, err := start(ctx, cfg)
	if err != nil {
		return nil, fmt.Errorf("start a local PostgreSQL: %w", err)
	}
	return server, nil
}

func start(ctx context.Context, cfg Config) (_ *Server, err error) {
	c := &cluster{settings: cfg.Settings, temporary: cfg.Dir == ""}
	release, err := c.claim(cfg.Dir)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, release())
		}
	}()
	if c.bin, err = findBinaries(ctx, c.major()); err != nil {
		return nil, err
	}
	password, err := secretfile.Load(filepath.Join(c.dir, "password"))
	if err != nil {
		return nil, err
	}
	if err := c.initialize(ctx); err != nil {
		return nil, err
	}
	// Another program may take the free port before the server binds it.
	for attempt := 1; ; attempt++ {
		address, stop, err := c.serve(ctx, password)
		if err == nil {
			return &Server{URL: address, stop: sync.OnceValue(func() error { return errors.Join(c.awaitGuests(stop), release()) })}, nil
		}
		if attempt == 3 || !strings.Contains(err.Error(), "could not bind") {
			return nil, err
		}
	}
}

// cluster is a folder that holds the data, a password, a log and a lock.
type cluster struct {
	dir, bin  string
	temporary bool
	settings  map[string]string
}

var errInUse = errors.New("another process is using")

// claim makes the folder and keeps other processes out of it until release.
func (c *cluster) claim(parent string) (release func() error, err error) {
	if c.temporary {
		c.dir, err = os.MkdirTemp("", "metacore-postgres-")
		return func() error { return os.RemoveAll(c.dir) }, err
	}
	if c.dir, err = filepath.Abs(filepath.Join(parent, "postgres")); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(c.dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(c.dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		err = fmt.Errorf("%w %s; stop it, or choose another data folder", errInUse, c.dir)
	}
	return lock.Unlock, err
}

func (c *cluster) data() string { return filepath.Join(c.dir, "data") }

func (c *cluster) log() string { return filepath.Join(c.dir, "log") }

// major is the PostgreSQL version that made the data, or 0 if there is none.
func (c *cluster) major() int {
	text, err := os.ReadFile(filepath.Join(c.data(), "PG_VERSION"))
	if err != nil {
		return 0
	}
	major, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return major
}

// initialize builds the data beside its place, so that an interrupted run
// leaves nothing that passes for a cluster.
func (c *cluster) initialize(ctx context.Context) error {
	if c.major() != 0 {
		return nil
	}
	const draft = "data.new"
	if err := os.RemoveAll(filepath.Join(c.dir, draft)); err != nil {
		return err
	}
	var failures error
	// Not every system has C.UTF-8.
	for _, locale := range []string{"C.UTF-8", "C"} {
		cmd, dir, done, err := c.command(ctx, filepath.Join(c.bin, "initdb"))
		if err != nil {
			return err
		}
		cmd.Args = append(cmd.Args, "--pgdata", filepath.Join(dir, draft), "--pwfile", filepath.Join(dir, "password"),
			"--username=postgres", "--auth=scram-sha-256", "--encoding=UTF8", "--locale="+locale)
		if c.temporary {
			cmd.Args = append(cmd.Args, "--no-sync")
		}
		output, err := cmd.CombinedOutput()
		done()
		if err == nil {
			return os.Rename(filepath.Join(c.dir, draft), c.data())
		}
		failures = errors.Join(failures, fmt.Errorf("initdb: %w: %s", err, output))
	}
	return failures
}

// serve starts the server on a free port and waits until it answers.
func (c *cluster) serve(ctx context.Context, password []byte) (address string, stop func() error, err error) {
	port := c.settings["port"]
	if port == "" {
		if port, err = freePort(ctx); err != nil {
			return "", nil, err
		}
	}
	args := []string{"-p", port, "-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories=", "-c", "timezone=UTC"}
	for name, value := range c.settings {
		args = append(args, "-c", name+"="+value)
	}
	exited, stop, err := c.launch(ctx, args)
	if err != nil {
		return "", nil, err
	}
	address = urlOf(port, password)
	if err := awaitReady(ctx, address, exited); err != nil {
		log, _ := os.ReadFile(c.log()) // the error stands without it
		return "", nil, errors.Join(fmt.Errorf("%w\n%s", err, log), stop())
	}
	return address, stop, nil
}

func urlOf(port string, password []byte) string {
	return (&url.URL{
		Scheme: "postgres", User: url.UserPassword("postgres", string(password)),
		Host: net.JoinHostPort("127.0.0.1", port), Path: "/postgres", RawQuery: "sslmode=disable",
	}).String()
}

func freePort(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, errors.Join(err, listener.Close())
}

func awaitReady(ctx context.Context, address string, exited <-chan struct{}) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, address)
		if err == nil {
			return conn.Close(ctx)
		}
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == "28P01" {
			return errors.New("the password file does not match the data")
		}
		select {
		case <-exited:
			return errors.New("the server exited")
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}
