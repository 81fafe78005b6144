package audit

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// The distinct refusals that get a row of their own in an hour, on one replica. Any
// more are counted together.
const (
	perActor   = 100
	perTenant  = 500
	perReplica = 20_000
)

// refusals holds this hour's, each with the count that is still to be written.
type refusals struct {
	mu    sync.Mutex
	since time.Time
	rows  map[likeness]*Record
	// spent counts rows, by a likeness of only the tenant, or the tenant and the actor.
	spent     map[likeness]int
	unwritten map[*Record]bool
	// writing admits one Flush at a time, so that a reader waits for one under way.
	writing sync.Mutex
}

// likeness is what refusals must share to be counted as one.
type likeness struct {
	org                   uuid.UUID
	actor, action, detail string
}

// Refused notes that somebody was refused something. It does no I/O, and repeats
// within the hour raise the count of the first. The next Flush writes it.
func (l *Log) Refused(ctx context.Context, org uuid.UUID, entry Entry) {
	record := newRecord(ctx, org, entry)
	actor := record.ActorUID + record.AppID.String()
	like := likeness{org, actor, record.Action, fmt.Sprint(record.Target, record.TargetID, record.Details)}

	r := &l.refusals
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.since) > time.Hour {
		r.since, r.rows, r.spent = time.Now(), map[likeness]*Record{}, map[likeness]int{}
	}
	if r.rows[like] == nil {
		like = r.withinBudget(like, &record)
	}
	if r.rows[like] == nil {
		record.Count, r.rows[like] = 0, &record
	}
	// While the database is away, what cannot be held is dropped.
	if r.rows[like].Count++; r.unwritten == nil {
		r.unwritten = map[*Record]bool{}
	}
	if len(r.unwritten) < 2*perReplica {
		r.unwritten[r.rows[like]] = true
	}
}

// withinBudget makes a new refusal as vague as it must be to fit.
func (r *refusals) withinBudget(like likeness, record *Record) likeness {
	tenant, actor := likeness{org: like.org}, likeness{org: like.org, actor: like.actor}
	vague := Record{ID: record.ID, CreatedAt: record.CreatedAt, Action: record.Action, ActorType: "system", Details: map[string]string{"reason": "too many to list"}}
	switch {
	case len(r.rows) >= perReplica:
		*record = vague
		return likeness{action: like.action}
	case r.spent[tenant] >= perTenant:
		vague.OrganizationID = like.org
		*record = vague
		return likeness{org: like.org, action: like.action}
	case r.spent[actor] >= perActor:
		record.Target, record.TargetID, record.Details, like.detail = "", "", vague.Details, ""
	}
	if r.rows[like] == nil {
		r.spent[tenant]++
		r.spent[actor]++
	}
	return like
}

func (l *Log) flushRefusals(ctx context.Context) error {
	r := &l.refusals
	r.writing.Lock()
	defer r.writing.Unlock()
	r.mu.Lock()
	var rows []*Record
	var counts []Record
	for row := range r.unwritten {
		rows, counts = append(rows, row), append(counts, *row)
	}
	r.mu.Unlock()
	if len(rows) == 0 {
		return nil
	}
	if err := l.store(pg.WithoutTx(ctx), pg.AllTenants(), counts...); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, row := range rows {
		if row.Count -= counts[i].Count; row.Count == 0 {
			delete(r.unwritten, row)
		}
	}
	return nil
}

type watchedKey struct{}

// watch is middleware that notes each 403 of an authenticated caller.
func (l *Log) watch(c *fiber.Ctx) error {
	err := c.Next()
	reason, refused := httpx.Refusal(c, err)
	if !refused || c.Locals(watchedKey{}) != nil {
		return err
	}
	c.Locals(watchedKey{}, true)
	if user := modelbase.UserFrom(c.UserContext()); user != nil {
		l.Refused(c.UserContext(), user.GetOrganizationID(), Entry{
			Action: "permission.denied", Target: "route", TargetID: c.Method() + " " + c.Route().Path, Details: map[string]string{"reason": reason},
		})
	}
	return err
}
