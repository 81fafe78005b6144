package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/valyala/fasthttp"
)

// anyList has thousands of different statements, which no cache can hold.
var anyList = operation{"Any list", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, random *rand.Rand) {
	columns := strings.Split(floorColumns, ", ")
	request.SetRequestURI(fmt.Sprintf("%s?per_page=%d&sortBy=%s&fields=%s", ticketsPath, 1+random.IntN(50), columns[random.IntN(len(columns))], columns[random.IntN(len(columns))]))
}}

var mixed = append([]operation{anyList,
	{"Search", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, random *rand.Rand) {
		request.SetRequestURI(ticketsPath + "?search=" + strconv.Itoa(random.IntN(1e6)))
	}},
	{"Update", fasthttp.StatusOK, func(request *fasthttp.Request, t *tenant, random *rand.Rand) {
		post(request, ticketsPath+"/"+t.tickets[random.IntN(len(t.tickets))], "", random)
		request.Header.SetMethod(fasthttp.MethodPatch)
	}},
	{"Metadata", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, _ *rand.Rand) { request.SetRequestURI("/api/metadata/all") }},
	{"Unknown model", fasthttp.StatusNotFound, func(request *fasthttp.Request, _ *tenant, random *rand.Rand) {
		request.SetRequestURI(ticketsPath + strconv.Itoa(random.Int()))
	}},
}, operations...)

// runSoak reads the memory of the real command when idle, and after each tenth of a mixed load.
// Each tenth has new connections, and a new subscriber in every tenant.
func runSoak(ctx context.Context, o options, out io.Writer) (err error) {
	var stops cleanup
	defer stops.run(&err)
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	stops.add(database.Stop)
	s, err := startServe(ctx, database.URL, data.secret, &stops)
	if err != nil {
		return err
	}
	load := func(round, number uint64) worker {
		c := newClient(s, round, number)
		return worker{close: c.CloseIdleConnections, call: func(context.Context) error { return c.call(data, mixed[c.random.IntN(len(mixed))]) }}
	}
	o.round = o.soak / 10
	time.Sleep(o.round / 10)
	for tenth, requests := uint64(0), 0; ; tenth++ {
		resident, err := s.megabytes("VmRSS")
		_, printErr := fmt.Fprintf(out, "After %s and %d requests: %.1f MB\n", o.round*time.Duration(tenth), requests, resident)
		if err := errors.Join(err, printErr); err != nil || tenth == 10 {
			return err
		}
		hangUp, err := subscribe(ctx, s, data, o.tenants)
		if err != nil {
			return err
		}
		var done outcome
		err = done.measure(ctx, o, load, tenth)
		if hangUp(); err != nil {
			return err
		}
		requests += len(done.latencies)
	}
}

// startServe builds and starts metacore serve.
func startServe(ctx context.Context, databaseURL, secret string, stops *cleanup) (*server, error) {
	folder, err := stops.folder()
	if err != nil {
		return nil, err
	}
	binary := filepath.Join(folder, "metacore")
	build := exec.CommandContext(ctx, "go", "-C", "..", "build", "-o", binary, "./cmd/metacore")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, output)
	}
	cmd := exec.CommandContext(ctx, binary, "serve")
	cmd.Env = append(os.Environ(), "DATABASE_URL="+databaseURL, "METACORE_JWT_SECRET="+secret, "METACORE_ADDR=127.0.0.1:0")
	cmd.Dir, cmd.Stderr = folder, os.Stderr
	output, err := cmd.StdoutPipe()
	if err := errors.Join(err, cmd.Start()); err != nil {
		return nil, err
	}
	stops.add(func() error { return errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()) })
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if address := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(lines.Text()); address != "" {
			return &server{name: "command", address: address, pid: cmd.Process.Pid}, nil
		}
	}
	return nil, errors.New("metacore serve did not start")
}
