package pg

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/sqltext"
)

// awaited is the work that waits for hosts' transactions, by their ids. A host does not say
// when it commits, so PostgreSQL is asked.
type awaited struct {
	sync.Mutex
	work map[string][]func()
}

// handOver leaves to Settle what a finished call in a host's transaction has for after the commit.
func (db *DB) handOver(ctx context.Context, c *carried) error {
	if c.owner != nil || c.depth > 0 || len(c.afterCommit) == 0 {
		return nil
	}
	var id string
	if err := QueryRow(ctx, c.tx, `SELECT pg_current_xact_id()::text`, nil, &id); err != nil {
		return err
	}
	db.awaited.Lock()
	defer db.awaited.Unlock()
	if db.awaited.work == nil {
		db.awaited.work = map[string][]func(){}
	}
	db.awaited.work[id], c.afterCommit = append(db.awaited.work[id], c.afterCommit...), nil
	return nil
}

// Settle does the work of hosts' transactions that have committed, and drops that of those
// that rolled back. With none open it does no I/O.
func (db *DB) Settle(ctx context.Context) error {
	db.awaited.Lock()
	ids := slices.Collect(maps.Keys(db.awaited.work))
	db.awaited.Unlock()
	if len(ids) == 0 {
		return nil
	}
	type ended struct {
		ID        string
		Committed bool
	}
	var all []ended
	// An id that the server has not reached belongs to a history that a failover has lost.
	err := db.Run(ctx, Owner(uuid.Nil), Document(&all, `SELECT json_build_object('ID', id::text, 'Committed', status = 'committed')::text
		FROM unnest($1::xid8[]) id, LATERAL (SELECT CASE WHEN id < pg_current_xact_id() THEN pg_xact_status(id) END AS status) s
		WHERE status IS DISTINCT FROM 'in progress' ORDER BY id`, sqltext.Array(ids)))
	if err != nil {
		return err
	}
	for _, tx := range all {
		db.awaited.Lock()
		work := db.awaited.work[tx.ID]
		delete(db.awaited.work, tx.ID)
		db.awaited.Unlock()
		for i := 0; tx.Committed && i < len(work); i++ {
			work[i]()
		}
	}
	return nil
}
