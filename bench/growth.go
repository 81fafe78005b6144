package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/valyala/fasthttp"
)

var firstPage = operation{"First page of 10 without total", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, _ *rand.Rand) {
	request.SetRequestURI(ticketsPath + "?per_page=10&count=false")
}}

// runGrowth compares small databases with large ones.
func runGrowth(ctx context.Context, o options, out io.Writer) error {
	sized := func(rows, tenants, models int) options {
		o.rows, o.tenants, o.models = rows, max(tenants, 1), models
		return o
	}
	rows := o.growth
	few, many := max(rows/100_000, 2), max(rows/1000, 3)
	if _, err := io.WriteString(out, "| Growth | Operation | Large, requests/s | Small, requests/s | Cost ratio | Lowest and highest ratio |\n|---|---|--:|--:|--:|--:|\n"); err != nil {
		return err
	}
	var lookups string
	for _, g := range []struct {
		name         string
		small, large options
	}{
		{fmt.Sprintf("%d to %d rows", rows/10, rows), sized(rows/10, 1, 0), sized(rows, 1, 0)},
		{fmt.Sprintf("%d to %d models", few, many), sized(rows/100, 10, few), sized(rows/100, 10, many)},
		{fmt.Sprintf("%d to %d tenants", rows/10_000, rows/100), sized(rows/10, rows/10_000, 0), sized(rows/10, rows/100, 0)},
	} {
		lines, found, err := grow(ctx, g.name, g.small, g.large)
		if lookups += found; err != nil {
			return fmt.Errorf("%s: %w", g.name, err)
		}
		if _, err := io.WriteString(out, lines); err != nil {
			return err
		}
	}
	_, err := io.WriteString(out, "\n| Lookup | Best query, ms | Kernel, ms | Ratio |\n|---|--:|--:|--:|\n"+lookups)
	return err
}

// trial is an operation on the large side, and on the small.
type trial struct {
	name         string
	large, small contender
	// cold is set where caches take many rounds to fill. PostgreSQL plans a statement six times
	// on each connection before it keeps the plan.
	cold bool
}

// grow returns rows of the two tables.
func grow(ctx context.Context, name string, small, large options) (lines, lookups string, err error) {
	var stops cleanup
	defer stops.run(&err)
	big, address, bigErr := startKernel(ctx, large, &stops)
	little, _, littleErr := startKernel(ctx, small, &stops)
	if err := errors.Join(bigErr, littleErr); err != nil {
		return "", "", err
	}
	var trials []trial
	for n, op := range []operation{operations[1], firstPage, operations[2]} {
		trials = append(trials, trial{op.name, op.over(big.server, big.data), op.over(little.server, little.data), n == 0 && large.tenants > small.tenants})
	}
	if large.models > 1 {
		roomy, err := startServer(ctx, kernelName, address+"&statement_cache_capacity=2048", big.data.secret)
		if err != nil {
			return "", "", err
		}
		stops.add(roomy.stop)
		op, few := onAnyModel(large.models), onAnyModel(small.models).over(little.server, little.data)
		trials = append(trials, trial{op.name, op.over(big.server, big.data), few, true}, trial{"The same, keeping 2,048 statements", op.over(roomy, big.data), few, true})
	}
	if large.rows > small.rows {
		if lookups, err = lookUp(ctx, large, address, big); err != nil {
			return "", "", err
		}
	}
	for _, t := range trials {
		for i := 0; t.cold && i < 3*large.rounds && err == nil; i++ {
			err = new(outcome).measure(ctx, large, t.large, uint64(large.rounds+1+i))
		}
		line, compareErr := compare(ctx, large, name+" | "+t.name, t.large, t.small)
		if lines += line; err != nil || compareErr != nil {
			return "", "", errors.Join(err, compareErr)
		}
	}
	return lines, lookups, nil
}

// startKernel starts a kernel on a database of its own.
func startKernel(ctx context.Context, o options, stops *cleanup) (_ rival, databaseURL string, err error) {
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return rival{}, "", err
	}
	stops.add(database.Stop)
	s, err := startServer(ctx, kernelName, database.URL, data.secret)
	if err == nil {
		stops.add(s.stop)
	}
	return rival{server: s, data: data}, database.URL, err
}

// onAnyModel gives no model more requests than another, which is the worst case for every cache.
func onAnyModel(models int) operation {
	return operation{"First page of any model", fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, random *rand.Rand) {
		request.SetRequestURI("/api/dynamic/" + copyName(random.IntN(max(models, 1))) + "?per_page=10&count=false")
	}}
}

func copyName(n int) string { return "tickets_" + strconv.Itoa(n) }

// lookUp times requests that need an index against the bare query, which a superuser has prepared with its values.
func lookUp(ctx context.Context, o options, databaseURL string, kernel rival) (lines string, err error) {
	conn, err := pgx.Connect(ctx, databaseURL)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	_, err = conn.Exec(ctx, `UPDATE addon_bench.tickets SET subject = 'A zebra in the lobby' WHERE subject ~ '^Ticket (1|77|150):'`)
	if _, vacuumErr := conn.Exec(ctx, "VACUUM ANALYZE addon_bench.tickets"); err != nil || vacuumErr != nil {
		return "", errors.Join(err, vacuumErr)
	}
	c := newClient(kernel.server, 0, 0)
	defer c.CloseIdleConnections()
	for _, l := range []struct{ name, parameters, sql string }{
		{"A word in three rows, with total", "search=zebra", "AND metacore_searched(subject) LIKE '%zebra%' ORDER BY created_at DESC, id DESC"},
		{"Sorted on a required column", "count=false&sortBy=subject", "ORDER BY subject, id"},
		{"Sorted down a column that may be null", "count=false&sortBy=due_at&order=desc", "AND due_at IS NOT NULL ORDER BY due_at DESC, id DESC"},
	} {
		sql := "SELECT " + floorColumns + " FROM addon_bench.tickets WHERE organization_id = '" + kernel.data.tenants[0].id + "' AND deleted_at IS NULL " + l.sql + " LIMIT 25"
		if _, err := conn.PgConn().Prepare(ctx, l.name, sql, nil); err != nil {
			return "", err
		}
		var rows int
		op := operation{l.name, fasthttp.StatusOK, func(request *fasthttp.Request, _ *tenant, _ *rand.Rand) {
			request.SetRequestURI(ticketsPath + "?per_page=25&" + l.parameters)
		}}
		best, took, ratio, err := alternate(10*o.rounds, func() error {
			result := conn.PgConn().ExecPrepared(ctx, l.name, nil, nil, allBinary).Read()
			rows = len(result.Rows)
			return result.Err
		}, func() error { return c.call(kernel.data, op) })
		if got := bytes.Count(c.response.Body(), []byte(`"subject"`)); err != nil || got != rows || rows == 0 {
			return "", errors.Join(err, fmt.Errorf("%s: the kernel gave %d rows, and the query %d", l.name, got, rows))
		}
		lines += fmt.Sprintf("| %s | %.2f | %.2f | %.1f |\n", l.name, best, took, ratio)
	}
	return lines, nil
}
