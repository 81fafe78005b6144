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
	if _, err := io.WriteString(out, "| Growth | Operation | Large, requests/s | Small, requests/s | Cost ratio | Lowest and highest ratio |\n|---|---|--:|--:|--:|--:|\n"); err != nil {
		return err
	}
	var lookups string
	for _, g := range []struct {
		name         string
		small, large options
	}{
		{fmt.Sprintf("%d to %d rows", rows/10, rows), sized(rows/10, 1, 0), sized(rows, 1, 0)},
		{fmt.Sprintf("%d to %d models", rows/100_000, rows/1000), sized(rows/100, 10, rows/100_000), sized(rows/100, 10, rows/1000)},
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

// grow returns rows of the two tables.
func grow(ctx context.Context, name string, small, large options) (lines, lookups string, err error) {
	var stops cleanup
	defer stops.run(&err)
	var sides [2]rival
	for i, o := range []options{large, small} {
		database, data, err := startLoaded(ctx, o)
		if err != nil {
			return "", "", err
		}
		stops.add(database.Stop)
		s, err := startServer(ctx, kernelName, database.URL, data.secret)
		if err != nil {
			return "", "", err
		}
		stops.add(s.stop)
		sides[i] = rival{s, data, []operation{operations[1], firstPage, operations[2]}}
		if large.models > 1 {
			sides[i].operations = append(sides[i].operations, onAnyModel(o.models))
		}
		if i == 0 && large.rows > small.rows {
			if lookups, err = lookUp(ctx, o, database.URL, sides[i]); err != nil {
				return "", "", err
			}
		}
	}
	for n, op := range sides[0].operations {
		line, err := compare(ctx, large, name+" | "+op.name, op.over(sides[0].server, sides[0].data), sides[1].operations[n].over(sides[1].server, sides[1].data))
		if lines += line; err != nil {
			return "", "", err
		}
	}
	return lines, lookups, nil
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
