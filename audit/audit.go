// Package audit keeps the log of who did what in each tenant, and of who was refused.
//
// A change and its entry commit together. Refusals are counted in memory and written
// behind the request, within a budget, so that a flood of them costs next to nothing.
package audit

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// Log is safe for concurrent use.
type Log struct {
	k *wiring.Kernel
	// archive, if set, gets entries before retention deletes them. A connection of the pool is held meanwhile.
	archive  func(context.Context, []Record) error
	refusals refusals
	queue    queue
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(k *wiring.Kernel, archive func(context.Context, []Record) error) *Log {
	l := &Log{k: k, archive: archive}
	k.Add(wiring.Part{Middleware: l.watch, Routes: l.mount})
	return l
}

// Values are JSON values by field.
type Values = map[string]json.RawMessage

// ValuesOf returns the fields of a struct, or nil if it is none.
func ValuesOf[T any](value T) (values Values) {
	if doc, err := json.Marshal(value); err != nil || json.Unmarshal(doc, &values) != nil {
		return nil
	}
	return values
}

// Entry is something that happened. Who did it comes from the context: see
// modelbase.WithUser.
type Entry struct {
	// Action is a noun and what became of it, as in "role.created".
	Action string
	// Target is a kind of thing or a model's full name, and TargetID which one.
	Target, TargetID string
	// A field that is named like a secret is stored as "[redacted]".
	Old, New Values
	// Details that are empty are left out.
	Details map[string]string
	// App and Token are the machine client that it concerns, if that is not who did it.
	App, Token uuid.UUID
	// Addon is the key of the addon that did it, which then is the actor.
	Addon string
}

// Record is an Entry as it is stored.
type Record struct {
	ID             uuid.UUID `json:"id"`
	OrganizationID uuid.UUID `json:"organization_id"`
	CreatedAt      time.Time `json:"created_at"`
	Action         string    `json:"action"`
	// ActorType is "user", "app", "addon", or "system" where nobody was named.
	ActorType string            `json:"actor_type"`
	ActorUID  string            `json:"actor_uid,omitempty"`
	AppID     uuid.UUID         `json:"app_id,omitzero"`
	TokenID   uuid.UUID         `json:"token_id,omitzero"`
	Target    string            `json:"target,omitempty"`
	TargetID  string            `json:"target_id,omitempty"`
	Old       Values            `json:"old_values,omitempty"`
	New       Values            `json:"new_values,omitempty"`
	Details   map[string]string `json:"details,omitempty"`
	// Count is more than 1 for a refusal that was repeated within the hour, and for a busy addon's
	// equal statements within the second.
	Count int64 `json:"count"`
}

// machine is a user that is an app.
type machine interface{ GetTokenID() uuid.UUID }

func newRecord(ctx context.Context, org uuid.UUID, e Entry) Record {
	r := Record{
		ID: plan.NewKey(), OrganizationID: org, CreatedAt: time.Now().UTC(), Action: storable(e.Action), ActorType: "system", AppID: e.App, TokenID: e.Token,
		Target: storable(e.Target), TargetID: storable(e.TargetID), Old: redacted(e.Old), New: redacted(e.New), Details: map[string]string{}, Count: 1,
	}
	for name, text := range e.Details {
		if text != "" {
			r.Details[storable(name)] = storable(text)
		}
	}
	user := modelbase.UserFrom(ctx)
	if e.Addon != "" {
		r.ActorType, r.ActorUID = "addon", storable(e.Addon)
	}
	if user == nil || e.Addon != "" {
		return r
	}
	r.ActorType, r.ActorUID = "user", user.GetID().String()
	if app, ok := user.(machine); ok {
		r.ActorType, r.AppID, r.TokenID = "app", cmp.Or(e.App, user.GetID()), cmp.Or(e.Token, app.GetTokenID())
	}
	return r
}

// storable also copies the text, which may point into a request's buffer.
func storable(text string) string {
	const longest = 1000
	return strings.Clone(strings.ReplaceAll(strings.ToValidUTF8(text[:min(len(text), longest)], "\uFFFD"), "\x00", "\uFFFD"))
}

var secretName = regexp.MustCompile(`(?i)passw(?:or)?d|passphrase|secret|credential|(?:api|private|access)_?key|token(?:_?hash)?$`)

func redacted(values Values) Values {
	values = maps.Clone(values)
	for name, value := range values {
		if secretName.MatchString(name) && string(value) != "null" {
			values[name] = json.RawMessage(`"[redacted]"`)
		}
	}
	return values
}

// Record adds entries to a tenant's log, or with uuid.Nil to the operator's. It joins
// a transaction that ctx carries, as a hook's does.
func (l *Log) Record(ctx context.Context, org uuid.UUID, entries ...Entry) error {
	records := make([]Record, len(entries))
	for i, entry := range entries {
		if entry.Action == "" {
			return errors.New("an audit entry needs an action")
		}
		records[i] = newRecord(ctx, org, entry)
	}
	return l.store(ctx, pg.Owner(org), records...)
}

// store adds to the count of a record that is there already.
func (l *Log) store(ctx context.Context, scope pg.Scope, records ...Record) error {
	return l.insert(ctx, scope, "DO UPDATE SET count = a.count + excluded.count", records)
}

func (l *Log) insert(ctx context.Context, scope pg.Scope, onConflict string, records []Record) error {
	doc, err := json.Marshal(records)
	if err != nil {
		return err
	}
	return l.k.DB.Run(ctx, scope, pg.Statement{
		SQL: `INSERT INTO public.system_api3_audit_log AS a SELECT * FROM json_populate_recordset(NULL::public.system_api3_audit_log, $1)
			ON CONFLICT (organization_id, id) ` + onConflict,
		Args: []any{string(doc)},
	})
}
