package sqlproxy

import (
	"context"
	"encoding/json"
	"time"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/sqlguard"
	"github.com/metacore/metacore/modelbase"
)

// statement is a request, however it came.
type statement struct {
	sql            string
	args           []json.RawMessage
	readOnly, hard bool
}

// operation is a statement on its way.
type operation struct {
	*DB
	statement
	started time.Time
	view    registry.View
	plan    *sqlguard.Plan
	found   *rows
	cached  bool
}

// planKey has the schema, so that tenants with their own don't displace each other's plans.
type planKey struct {
	sql, addon, schema string
	hard               bool
}

// run is the one way in.
func (db *DB) run(ctx context.Context, s statement) (*rows, error) {
	p := db.proxy
	if p.off != nil {
		return nil, p.off
	}
	view, installed, err := p.k.Registry.Installed(ctx, db.org, db.addon)
	if err != nil {
		return nil, err
	}
	op := &operation{DB: db, statement: s, started: time.Now(), view: view, plan: &sqlguard.Plan{}}
	if err = op.decide(ctx, installed); err == nil && op.plan.Write != nil {
		err = op.write(ctx)
	} else if err == nil {
		err = op.read(ctx)
	}
	if err != nil {
		err = explain(err, &p.k.Limits)
		_ = p.audit.Queue(ctx, db.org, op.entry(ctx, err)) // the statement's own failure says more
		return nil, err
	}
	return op.found, nil
}

func (op *operation) decide(ctx context.Context, installed registry.Installed) error {
	p := op.proxy
	key := planKey{op.sql, op.addon, installed.OwnSchema, op.hard}
	resolve := func(schema, name string) *registry.Relation { return op.view.Relation(op.addon, schema, name) }
	if known, ok := p.plans.Peek(key); ok && known.Current(resolve) {
		op.plan = known
	} else if err := op.inSlot(ctx, func() (err error) { // parsing is work too
		op.plan, err = sqlguard.Check(sqlguard.Request{SQL: op.sql, Hard: op.hard, Limits: &p.k.Limits, Resolve: resolve})
		return err
	}); err != nil {
		return err
	} else {
		p.plans.Put(key, op.plan)
	}
	switch {
	case op.readOnly && op.plan.Write != nil:
		return modelbase.Errorf(modelbase.CodeBadRequest, "statement refused: query only reads; use exec for %s", op.plan.Operation)
	case len(op.args) != op.plan.Params:
		return modelbase.Errorf(modelbase.CodeBadRequest, "the statement takes %d arguments, not %d", op.plan.Params, len(op.args))
	}
	for _, use := range op.plan.Uses {
		if use.Relation.Addon == op.addon {
			continue
		}
		if err := p.enforcer.Check(ctx, op.org, op.addon, use.Kind, use.Relation.Target); err != nil {
			return err
		}
	}
	return nil
}

// inSlot does not wait under a transaction, which has its connection already.
func (db *DB) inSlot(ctx context.Context, work func() error) error {
	if !db.proxy.k.DB.InTransaction(ctx) {
		release, err := db.proxy.slots.acquire(ctx, db.addon)
		if err != nil {
			return err
		}
		defer release()
	}
	return work()
}

func (op *operation) scope() pg.Scope { return pg.Tenant(op.org).Within(op.proxy.k.Limits.SQLTime) }

func (op *operation) bound(read func(pg.Row) error) pg.Statement {
	// The margin is for the server's own messages, under a small limit.
	return pg.Statement{SQL: op.plan.SQL, Read: read, Foreign: &pg.Foreign{RowBytes: op.proxy.k.Limits.SQLResultBytes + 1<<20, Bind: op.bind}}
}

func (op *operation) read(ctx context.Context) error {
	p := op.proxy
	key := p.results.keyOf(ctx, op)
	if op.found = p.results.get(ctx, key); op.found != nil {
		op.cached = true
	} else if err := op.inSlot(ctx, func() error {
		op.found = &rows{limits: &p.k.Limits}
		return p.k.DB.Run(ctx, op.scope().ReadOnly(), op.bound(func(row pg.Row) error {
			op.found.add(row, 0)
			return nil
		}))
	}); err != nil {
		return err
	} else {
		op.found.Count = int64(op.found.len())
		p.results.put(ctx, key, op.found)
	}
	return p.audit.Queue(ctx, op.org, op.entry(ctx, nil))
}

// write commits with its audit entry.
func (op *operation) write(ctx context.Context) error {
	p := op.proxy
	return op.inSlot(ctx, func() error {
		return p.k.DB.Transaction(ctx, op.scope(), func(ctx context.Context, tx *gorm.DB) error {
			op.found = &rows{limits: &p.k.Limits}
			done := written{operation: op, references: map[string]bool{}}
			statement := op.bound(done.add)
			if err := pg.RunIn(ctx, tx, statement); err != nil {
				return err
			}
			op.found.Count = statement.Foreign.Affected
			if err := done.checkReferences(ctx); err != nil {
				return err
			}
			if err := p.audit.Record(ctx, op.org, op.entry(ctx, nil)); err != nil {
				return err
			}
			return done.publish(ctx)
		})
	})
}
