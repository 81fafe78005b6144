package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
)

// rival is a server with what to ask of it.
type rival struct {
	*server
	data       *dataset
	operations []operation
}

// startRivals returns the floor, the kernel, and then any others, having checked that they answer alike.
func startRivals(ctx context.Context, o options, databaseURL string, data *dataset, stops *cleanup) (rivals []rival, err error) {
	start := func(name, where string, own *dataset, operations []operation) error {
		s, err := startServer(ctx, name, where, data.secret)
		if err == nil {
			stops.add(s.stop)
			rivals = append(rivals, rival{s, own, operations})
		}
		return err
	}
	if err := errors.Join(start(floorName, databaseURL, data, operations), start(kernelName, databaseURL, data, operations)); err != nil {
		return nil, err
	}
	if kernel := rivals[1]; !o.floorOnly {
		folder, err := stops.folder()
		if err != nil {
			return nil, err
		}
		copied, copyErr := loadPocketBase(ctx, folder, databaseURL, data)
		policed, loginErr := policedLogin(ctx, databaseURL)
		if err := errors.Join(copyErr, loginErr, start(gormName, policed, data, operations), start(pocketBaseName, folder, copied, pocketBaseOperations)); err != nil {
			return nil, err
		}
		if err := errors.Join(checkSamePage(rivals[3], kernel), checkSameAnswers(data, rivals[2].server, kernel.server)); err != nil {
			return nil, err
		}
	}
	return rivals, checkSameAnswers(data, rivals[0].server, rivals[1].server)
}

// runRequests measures a list, a get and a create on every rival.
func runRequests(ctx context.Context, o options, out io.Writer) (err error) {
	var stops cleanup
	defer stops.run(&err)
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	stops.add(database.Stop)
	rivals, err := startRivals(ctx, o, database.URL, data, &stops)
	if err != nil {
		return err
	}
	report := fmt.Sprintf("%d rows, %d tenants, %d clients, %d rounds of %s, synchronous_commit %t\nPostgreSQL %s, %s, %d processors\n\n",
		o.rows, o.tenants, o.clients, o.rounds, o.round, o.synchronousCommit, data.version, runtime.Version(), runtime.NumCPU())
	report += "| Operation | Server | Requests/s | Kernel's ratio to it (lowest, highest) | p99, ms | Allocations | KB allocated | Server's µs | PostgreSQL's µs |\n|---|---|--:|--:|--:|--:|--:|--:|--:|\n"
	var bars []bar
	for n, op := range operations {
		outcomes, used, err := raceRivals(ctx, o, database.URL, rivals, n)
		if err != nil {
			return err
		}
		for i, r := range rivals {
			ratios, rate := outcomes[1].against(outcomes[i]), median(outcomes[i].rates)
			ratio := fmt.Sprintf("%.2f (%.2f, %.2f)", median(ratios), slices.Min(ratios), slices.Max(ratios))
			if r.name == kernelName {
				ratio = ""
			}
			bars = append(bars, bar{op.name, r.name, rate})
			report += fmt.Sprintf("| %s | %s | %.0f | %s | %.1f | %.0f | %.1f | %.0f | %.0f |\n",
				op.name, r.name, rate, ratio, p99(outcomes[i].latencies), used[i].allocations, used[i].bytes/1000, used[i].own, used[i].database)
		}
	}
	for _, r := range rivals {
		peak, err := r.megabytes("VmHWM")
		if report += fmt.Sprintf("\nPeak memory of the %s: %.0f MB", r.name, peak); err != nil {
			return err
		}
	}
	if _, err := fmt.Fprintln(out, report); err != nil || o.chart == "" {
		return err
	}
	return os.WriteFile(o.chart, []byte(chart(bars)), 0o600)
}

// raceRivals also returns what a request of the nth operation uses on each.
func raceRivals(ctx context.Context, o options, databaseURL string, rivals []rival, n int) (outcomes []outcome, used []usage, err error) {
	sides, used := make([]contender, len(rivals)), make([]usage, len(rivals))
	for i, r := range rivals {
		sides[i] = r.operations[n].over(r.server, r.data)
		if err := warmUp(ctx, o, sides[i]); err != nil {
			return nil, nil, err
		}
		if used[i], err = r.usage(ctx, databaseURL); err != nil {
			return nil, nil, err
		}
	}
	outcomes, err = race(ctx, o, sides...)
	for i := 0; i < len(rivals) && err == nil; i++ {
		var after usage
		after, err = rivals[i].usage(ctx, databaseURL)
		used[i] = after.each(len(outcomes[i].latencies), used[i])
	}
	return outcomes, used, err
}
