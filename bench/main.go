// Command bench compares the kernel's throughput with a hand-written handler's,
// on one table in one PostgreSQL, in alternating rounds. With -installs it compares
// an install for a late tenant with one for an early tenant, and with -large it
// measures export, cursors and import. With -sql it compares the SQL proxy with pgx, and
// with -sockets it measures live updates.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/metacore/metacore/localpg"
)

type options struct {
	rows, tenants, rounds, clients, installs, large, sockets int
	round                                                    time.Duration
	synchronousCommit, sql                                   bool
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
	flag.BoolVar(&o.sql, "sql", false, "measure an addon's SQL in place of requests")
	flag.IntVar(&o.sockets, "sockets", 0, "measure live updates in place of requests, holding this many idle WebSockets")
	flag.Parse()
	if min(o.tenants, o.rounds, o.clients) < 1 || o.rows < o.tenants || o.round <= 0 {
		log.Fatal("the numbers must be positive, with at least a row for each tenant")
	}
	measurement := run
	switch {
	case o.installs > 0:
		measurement = runInstalls
	case o.large > 0:
		measurement = runLarge
	case o.sockets > 0:
		measurement = runRealtime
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

func run(ctx context.Context, o options, out io.Writer) (err error) {
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	floor, err := startServer(ctx, "floor", database.URL, data.secret)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, floor.stop()) }()
	kernel, err := startServer(ctx, "kernel", database.URL, data.secret)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, kernel.stop()) }()
	if err := checkSameAnswers(data, floor, kernel); err != nil {
		return err
	}

	report := fmt.Sprintf("%d rows, %d tenants, %d clients, %d rounds of %s, synchronous_commit %t\nPostgreSQL %s, %s, %d processors\n\n",
		o.rows, o.tenants, o.clients, o.rounds, o.round, o.synchronousCommit, data.version, runtime.Version(), runtime.NumCPU())
	report += "| Operation | Floor, requests/s | Kernel, requests/s | Ratio | Lowest and highest ratio |\n|---|--:|--:|--:|--:|\n"
	for _, op := range operations {
		line, err := compare(ctx, o, op.name, op.over(floor, data), op.over(kernel, data))
		if err != nil {
			return err
		}
		report += line
	}
	_, err = io.WriteString(out, report)
	return err
}

// compare pairs the servers' rounds, swapping who goes first, so that drift in
// the machine or the table weighs on both alike. The first pair only warms up.
func compare(ctx context.Context, o options, name string, sides ...contender) (string, error) {
	var rates [2][]float64
	var ratios []float64
	for round := range o.rounds + 1 {
		for _, n := range []int{round % 2, 1 - round%2} {
			rate, err := measure(ctx, o, sides[n], uint64(round))
			if rates[n] = append(rates[n], rate); err != nil {
				return "", err
			}
		}
		if round > 0 {
			ratios = append(ratios, rates[1][round]/rates[0][round])
		}
	}
	return fmt.Sprintf("| %s | %.0f | %.0f | %.2f | %.2f, %.2f |\n",
		name, median(rates[0][1:]), median(rates[1][1:]), median(ratios), slices.Min(ratios), slices.Max(ratios)), nil
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
