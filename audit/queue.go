package audit

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
)

// queue holds entries that are written behind their requests.
type queue struct {
	mu      sync.Mutex
	records []Record
	// alike finds the latest record that differs from an entry in nothing but its time.
	alike map[likeness]int
	// writing admits one flush at a time, so that a reader waits for one under way.
	writing sync.Mutex
}

const (
	// A busy addon would fill the disk with a row for each read, so past this many in one flush,
	// equal entries share a row.
	maxApart  = 100
	maxQueued = 5000
)

// Queue is Record for what changed nothing, and so has no commit to share. The next Flush writes
// it. If too many are waiting it writes them first, and fails if it cannot, so none is dropped.
// The entry names its Addon, and has no values.
func (l *Log) Queue(ctx context.Context, org uuid.UUID, entry Entry) error {
	like := likenessOf(org, entry)
	for flushed := false; !l.queue.add(like, flushed, func() Record { return newRecord(ctx, org, entry) }); flushed = true {
		if l.k.DB.InTransaction(ctx) { // it must not wait for a second connection
			return l.Record(ctx, org, entry)
		} else if err := l.flushQueue(ctx, maxQueued); err != nil {
			return err
		}
	}
	return nil
}

func likenessOf(org uuid.UUID, e Entry) likeness {
	names := slices.AppendSeq(make([]string, 0, 8), maps.Keys(e.Details))
	slices.Sort(names)
	parts := append(make([]string, 0, 18), e.Target, e.TargetID)
	for _, name := range names {
		parts = append(parts, name, e.Details[name])
	}
	return likeness{org, e.Addon, e.Action, strings.Join(parts, "\x00")}
}

func (q *queue) add(like likeness, force bool, record func() Record) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if i, ok := q.alike[like]; ok && len(q.records) >= maxApart {
		q.records[i].Count++
		return true
	} else if len(q.records) >= maxQueued && !force {
		return false
	} else if q.alike == nil {
		q.alike = map[likeness]int{}
	}
	q.alike[like], q.records = len(q.records), append(q.records, record())
	return true
}

// flushQueue does nothing with fewer than least waiting.
func (l *Log) flushQueue(ctx context.Context, least int) error {
	q := &l.queue
	q.writing.Lock()
	defer q.writing.Unlock()
	q.mu.Lock()
	records := q.records
	if len(records) >= least {
		q.records, q.alike = nil, nil
	}
	q.mu.Unlock()
	if len(records) < least {
		return nil
	}
	// A second try must not count twice what the first stored after all.
	err := l.insert(pg.WithoutTx(ctx), pg.AllTenants(), "DO NOTHING", records)
	if err != nil {
		q.mu.Lock()
		q.records = append(q.records, records...)
		q.mu.Unlock()
	}
	return err
}

// Flush writes the refusals and the queued entries so far. An App does that every second, before
// the log is read, and when it is closed.
func (l *Log) Flush(ctx context.Context) error {
	return errors.Join(l.flushRefusals(ctx), l.flushQueue(ctx, 1))
}
