// Command bench measures the kernel beside hand-written handlers and PocketBase, in alternating
// rounds. Its flags choose other measurements, which docs/performance.md describes.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/metacore/metacore/localpg"
)

type options struct {
	rows, tenants, rounds, clients, installs, large, growth, sockets int
	round, soak                                                      time.Duration
	synchronousCommit, sql, floorOnly                                bool
	chart                                                            string
	// models is how many copies of the table the addon has, if more than one.
	models int
}

func main() {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	if name := os.Getenv(serverVariable); name != "" {
		if err := runServer(ctx, name); err != nil {
			log.Fatal(err)
		}
		return
	}
	var o options
	flag.IntVar(&o.rows, "rows", 100_000, "rows to load")
	flag.IntVar(&o.tenants, "tenants", 100, "tenants to spread them over")
	flag.IntVar(&o.rounds, "rounds", 21, "rounds for each server and operation")
	flag.DurationVar(&o.round, "round", time.Second, "length of a round")
	flag.IntVar(&o.clients, "clients", 16, "connections that send requests")
	flag.BoolVar(&o.synchronousCommit, "synchronous-commit", true, "wait for the disk at each commit")
	flag.IntVar(&o.installs, "installs", 0, "measure installs in place of requests, comparing this tenant's with the 10th")
	flag.IntVar(&o.large, "large", 0, "measure export, cursors and import in place of requests, in one tenant with this many rows")
	flag.IntVar(&o.growth, "growth", 0, "compare this many rows with a tenth, a model for each 1000 with a hundredth, and a tenant for each 100 likewise")
	flag.DurationVar(&o.soak, "soak", 0, "watch the memory of metacore serve through a mixed load of this length")
	flag.StringVar(&o.chart, "chart", "", "draw the requests' rates in this SVG file")
	flag.BoolVar(&o.floorOnly, "floor", false, "leave out GORM and PocketBase")
	flag.BoolVar(&o.sql, "sql", false, "measure an addon's SQL in place of requests")
	flag.IntVar(&o.sockets, "sockets", 0, "measure live updates in place of requests, holding this many idle WebSockets")
	flag.Parse()
	if min(o.tenants, o.rounds, o.clients) < 1 || o.rows < o.tenants || o.round <= 0 {
		log.Fatal("the numbers must be positive, with at least a row for each tenant")
	}
	measurement := runRequests
	switch {
	case o.installs > 0:
		measurement = runInstalls
	case o.large > 0:
		measurement = runLarge
	case o.sockets > 0:
		measurement = runRealtime
	case o.growth > 0:
		measurement = runGrowth
	case o.soak > 0:
		measurement = runSoak
	case o.sql:
		measurement = runSQL
	}
	if err := measurement(ctx, o, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func startDatabase(ctx context.Context, o options) (*localpg.Server, error) {
	return localpg.Start(ctx, localpg.Config{Settings: map[string]string{
		"shared_buffers": "512MB", "max_wal_size": "8GB", "synchronous_commit": fmt.Sprint(o.synchronousCommit),
	}})
}

// startLoaded starts a database and fills it. The caller stops it, unless there is an error.
func startLoaded(ctx context.Context, o options) (*localpg.Server, *dataset, error) {
	database, err := startDatabase(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	data, err := load(ctx, database.URL, o)
	if err != nil {
		return nil, nil, errors.Join(err, database.Stop())
	}
	return database, data, nil
}

// cleanup stops what a measurement has started, last first.
type cleanup []func() error

func (c *cleanup) add(stop func() error) { *c = append(*c, stop) }

func (c *cleanup) folder() (string, error) {
	folder, err := os.MkdirTemp("", "bench")
	c.add(func() error { return os.RemoveAll(folder) })
	return folder, err
}

func (c *cleanup) run(err *error) {
	for _, stop := range slices.Backward(*c) {
		*err = errors.Join(*err, stop())
	}
}
