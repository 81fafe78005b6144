package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime/pprof"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/host"
)

const (
	// serverVariable makes this program the named server, so that each has a
	// process, and a garbage collector, to itself.
	serverVariable = "BENCH_SERVER"
	poolSize       = 16
)

type server struct {
	name, address string
	pid           int
	stop          func() error
}

func startServer(ctx context.Context, name, databaseURL, secret string) (*server, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env = append(os.Environ(), serverVariable+"="+name, "DATABASE_URL="+databaseURL, "METACORE_JWT_SECRET="+secret)
	cmd.Stderr = os.Stderr
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, cmd.Start()); err != nil {
		return nil, err
	}
	s := &server{name: name, pid: cmd.Process.Pid, stop: func() error { return errors.Join(input.Close(), cmd.Wait()) }}
	lines := bufio.NewScanner(output)
	if !lines.Scan() {
		return nil, errors.Join(fmt.Errorf("the %s did not start", name), s.stop())
	}
	s.address = lines.Text()
	return s, nil
}

// runServer prints its address, and serves until its standard input closes. With
// BENCH_PROFILE=x it writes a CPU profile to x.<name>.prof.
func runServer(ctx context.Context, name string) error {
	build := map[string]func(context.Context, string) (*fiber.App, error){"floor": newFloor, "kernel": newKernel(false), "realtime": newKernel(true)}[name]
	app, err := build(ctx, os.Getenv("DATABASE_URL"))
	if err != nil {
		return err
	}
	if prefix := os.Getenv("BENCH_PROFILE"); prefix != "" {
		file, err := os.Create(prefix + "." + name + ".prof")
		if err := errors.Join(err, pprof.StartCPUProfile(file)); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Println(listener.Addr())
	ended := make(chan error, 2)
	go func() { ended <- app.Listener(listener) }()
	go func() {
		_, err := io.Copy(io.Discard, os.Stdin)
		ended <- err
	}()
	return <-ended
}

// newKernel is the kernel as a host gets it by default: token check, permission
// gate and row-level security.
func newKernel(realtime bool) func(context.Context, string) (*fiber.App, error) {
	return func(ctx context.Context, databaseURL string) (*fiber.App, error) {
		app, _, err := openKernel(ctx, databaseURL, os.Getenv("METACORE_JWT_SECRET"), func(cfg *host.AppConfig) { cfg.Realtime = realtime })
		if err != nil {
			return nil, err
		}
		server := fiber.New(app.FiberConfig())
		app.Mount(server.Group("/api"))
		return server, nil
	}
}
