package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/sqlproxy"
)

const selectTicket = "SELECT id, subject, status, created_at FROM "

// runSQL compares a one-row query through the proxy with the same on bare pgx.
func runSQL(ctx context.Context, o options, out io.Writer) (err error) {
	database, data, err := startLoaded(ctx, o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	proxy := sqlproxy.New(sqlproxy.Config{})
	app, db, err := openKernel(ctx, database.URL, data.secret, func(cfg *host.AppConfig) { cfg.SQLProxy = proxy })
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, app.Close()) }()
	var queries atomic.Int64
	guarded := data.querying(func(ctx context.Context, org, id string) error {
		queries.Add(1)
		result, err := proxy.For(uuid.MustParse(org), "bench").Query(ctx, selectTicket+"tickets WHERE id = $1", id)
		if err == nil && (len(result.Rows) != 1 || result.Rows[0]["id"] != id) {
			return fmt.Errorf("the proxy gave %v", result.Rows)
		}
		return err
	}, func() { _ = app.Audit.Flush(ctx) }) // a round pays for its own entries, which are counted below
	var lines string
	// The proxy always has an addon's connections.
	for _, connections := range []int{modelbase.Limits{}.WithDefaults().SQLConnections, poolSize} {
		pool, err := pgxpool.New(ctx, fmt.Sprintf("%s&pool_max_conns=%d", database.URL, connections))
		if err != nil {
			return err
		}
		line, err := compare(ctx, o, strconv.Itoa(connections), data.bare(pool), guarded)
		if pool.Close(); err != nil {
			return err
		}
		lines += line
	}
	var audited, entries int64
	if err := db.Raw("SELECT sum(count), count(*) FROM system_api3_audit_log WHERE action = 'db.select'").Row().Scan(&audited, &entries); err != nil || audited != queries.Load() {
		return errors.Join(err, fmt.Errorf("%d queries ran, and %d were audited", queries.Load(), audited))
	}
	_, err = fmt.Fprintf(out, "| pgx's connections | pgx, queries/s | Proxy, queries/s | Ratio | Lowest and highest ratio |\n|---|--:|--:|--:|--:|\n%s\n%d queries in %d audit entries\n", lines, audited, entries)
	return err
}

func (data *dataset) bare(pool *pgxpool.Pool) contender {
	return data.querying(func(ctx context.Context, org, id string) error {
		var subject, status string
		return pool.QueryRow(ctx, selectTicket+"addon_bench.tickets WHERE organization_id = $1 AND id = $2 AND deleted_at IS NULL", org, id).
			Scan(&id, &subject, &status, new(time.Time))
	}, func() {})
}

// querying asks for random tickets of random tenants.
func (data *dataset) querying(query func(ctx context.Context, org, id string) error, finish func()) contender {
	return func(round, number uint64) worker {
		random := rand.New(rand.NewPCG(round, number))
		return worker{close: finish, call: func(ctx context.Context) error {
			t := &data.tenants[random.IntN(len(data.tenants))]
			return query(ctx, t.id, t.tickets[random.IntN(len(t.tickets))])
		}}
	}
}
