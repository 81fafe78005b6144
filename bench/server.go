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
	"runtime"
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

// The servers. The quiet one is the kernel without realtime.
const (
	floorName      = "floor"
	gormName       = "GORM"
	pocketBaseName = "PocketBase"
	kernelName     = "kernel"
	quietName      = "quiet"
)

// builder makes a server, given where its data is.
type builder func(ctx context.Context, databaseURL string) (serve func(net.Listener) error, err error)

type server struct {
	name, address string
	pid           int
	stop          func() error
	// A line of input is answered with its allocations.
	input  io.Writer
	output *bufio.Reader
}

func startServer(ctx context.Context, name, databaseURL, secret string) (*server, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env = append(os.Environ(), serverVariable+"="+name, "DATABASE_URL="+databaseURL, "PGAPPNAME="+name, "METACORE_JWT_SECRET="+secret)
	cmd.Stderr = os.Stderr
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, cmd.Start()); err != nil {
		return nil, err
	}
	s := &server{name: name, pid: cmd.Process.Pid, input: input, output: bufio.NewReader(output)}
	s.stop = func() error { return errors.Join(input.Close(), cmd.Wait()) }
	if _, err := fmt.Fscan(s.output, &s.address); err != nil {
		return nil, errors.Join(fmt.Errorf("the %s did not start", name), s.stop())
	}
	return s, nil
}

// runServer prints its address, and serves until its standard input closes. With
// BENCH_PROFILE=x it writes profiles to x.<name>.cpu and x.<name>.heap.
func runServer(ctx context.Context, name string) (err error) {
	serve, err := map[string]builder{
		floorName: newFloor, gormName: newGORM, pocketBaseName: newPocketBase, kernelName: newKernel(true), quietName: newKernel(false),
	}[name](ctx, os.Getenv("DATABASE_URL"))
	if err != nil {
		return err
	}
	if prefix := os.Getenv("BENCH_PROFILE"); prefix != "" {
		cpu, cpuErr := os.Create(prefix + "." + name + ".cpu")
		heap, heapErr := os.Create(prefix + "." + name + ".heap")
		if err := errors.Join(cpuErr, heapErr, pprof.StartCPUProfile(cpu)); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
		defer func() { err = errors.Join(err, pprof.WriteHeapProfile(heap)) }()
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Println(listener.Addr())
	ended := make(chan error, 2)
	go func() { ended <- serve(listener) }()
	go func() {
		lines := bufio.NewScanner(os.Stdin)
		for lines.Scan() {
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			fmt.Println(memory.Mallocs, memory.TotalAlloc)
		}
		ended <- lines.Err()
	}()
	return <-ended
}

// newKernel is the kernel as a host gets it by default: token check, permission
// gate and row-level security.
func newKernel(realtime bool) builder {
	return func(ctx context.Context, databaseURL string) (func(net.Listener) error, error) {
		app, _, err := openKernel(ctx, databaseURL, os.Getenv("METACORE_JWT_SECRET"), func(cfg *host.AppConfig) { cfg.Realtime = realtime })
		if err != nil {
			return nil, err
		}
		server := fiber.New(app.FiberConfig())
		app.Mount(server.Group("/api"))
		return server.Listener, nil
	}
}
