package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
)

// megabytes reads a figure of Linux's about a server's memory.
func (s *server) megabytes(name string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.pid))
	match := regexp.MustCompile(name + `:\s*(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0, errors.Join(fmt.Errorf("the process has no %s", name), err)
	}
	kibibytes, err := strconv.ParseFloat(string(match[1]), 64)
	return kibibytes * 1024 / 1e6, err
}

// usage is what a server has used so far. Times are microseconds on a processor.
type usage struct{ allocations, bytes, own, database float64 }

func (s *server) usage(ctx context.Context, databaseURL string) (u usage, err error) {
	_, askErr := fmt.Fprintln(s.input)
	_, scanErr := fmt.Fscan(s.output, &u.allocations, &u.bytes)
	conn, err := pgx.Connect(ctx, databaseURL)
	if err := errors.Join(askErr, scanErr, err); err != nil {
		return u, err
	}
	defer func() { _ = conn.Close(ctx) }() // it only read
	var backends []int
	if err := conn.QueryRow(ctx, "SELECT ARRAY(SELECT pid FROM pg_stat_activity WHERE application_name = $1)", s.name).Scan(&backends); err != nil {
		return u, err
	}
	var ownErr error
	u.own, ownErr = processorTime(s.pid)
	u.database, err = processorTime(backends...)
	return u, errors.Join(ownErr, err)
}

// each returns what one of some calls has used since an earlier reading.
func (u usage) each(calls int, earlier usage) usage {
	n := float64(calls)
	return usage{(u.allocations - earlier.allocations) / n, (u.bytes - earlier.bytes) / n, (u.own - earlier.own) / n, (u.database - earlier.database) / n}
}

func processorTime(pids ...int) (microseconds float64, err error) {
	const tick, utime = 10_000, 11 // as Linux counts, and the field's place after the name
	for _, pid := range pids {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		if err != nil {
			return 0, err
		}
		for _, field := range strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))[utime:][:2] {
			ticks, err := strconv.ParseFloat(field, 64)
			if microseconds += ticks * tick; err != nil {
				return 0, err
			}
		}
	}
	return microseconds, nil
}
