package ws

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// dataEvent never has a row's values.
type dataEvent struct {
	Org       uuid.UUID `json:"org_id"`
	Addon     string    `json:"addon"`
	Model     string    `json:"model"`
	Table     string    `json:"table"`
	Action    string    `json:"action"`
	ID        string    `json:"id,omitempty"`
	At        time.Time `json:"at"`
	Actor     uuid.UUID `json:"actor_id,omitzero"`
	Fields    []string  `json:"fields,omitempty"`
	Coalesced int       `json:"coalesced,omitempty"`
}

// dropped has the client fetch again.
type dropped struct {
	// Count is 0 where it is not known, or not the client's to know.
	Count  int      `json:"dropped"`
	Models []string `json:"models"`
}

func (d dropped) frame() []byte { return frameOf("DATA_EVENTS_DROPPED", d) }

// The published client knows three actions.
var actions = map[string]string{
	changes.Created: "created", changes.Restored: "created", changes.Updated: "updated", changes.Changed: "updated", changes.Deleted: "deleted",
}

// reading is how the user may read a model now.
type reading struct {
	registry.Entry
	access.Rules
}

// accessTo returns nil if they may not. Once warm, it does no I/O.
func (s *socket) accessTo(model string) (*reading, error) {
	ctx := modelbase.WithUser(context.Background(), s.user)
	_, entry, err := s.hub.k.Registry.Lookup(ctx, s.org, model)
	if errors.Is(err, modelbase.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	rules, granted, err := s.hub.k.Gate.Rules(ctx, s.user, entry, permission.ActionRead)
	if err != nil || !granted {
		return nil, err
	}
	return &reading{entry, rules}, nil
}

// describe returns the frame that tells of a change, or with nil of those that were missed. It
// returns nil if the user is not to be told.
func (s *socket) describe(c *changes.Change) []byte {
	if c == nil {
		return s.describeLoss()
	}
	a, err := s.accessTo(c.Addon + "." + c.Model)
	if err != nil {
		s.missedAll()
	}
	if a == nil {
		return nil
	}
	if a.Rows != nil {
		var record plan.Body
		known := json.Unmarshal(c.Record, &record) == nil
		if !known || !a.Reach(a.Rows, s.user.ID.String()).Holds(record) {
			// Which rows it was, or whether this one was theirs before, cannot be told.
			if !known || slices.ContainsFunc(c.Fields, a.decidesRows) {
				return dropped{Models: []string{a.Served}}.frame()
			}
			return nil
		}
	}
	event := dataEvent{
		Org: s.org, Addon: c.Addon, Model: a.Served, Table: c.Table, Action: actions[c.Action], ID: c.ID, At: c.At, Coalesced: c.Count,
		Fields: slices.DeleteFunc(slices.Clone(c.Fields), func(name string) bool { return slices.Contains(a.Hide, name) }),
	}
	if c.Org == s.org { // who writes reference data is no tenant's business
		event.Actor = c.Actor
	}
	return frameOf("DATA_EVENT", event)
}

func (a *reading) decidesRows(column string) bool {
	return slices.ContainsFunc(a.Rows, func(rule map[string]json.RawMessage) bool { return rule[column] != nil })
}

func (s *socket) describeLoss() []byte {
	var was following
	s.change(func() { was, s.lost, s.lostAll = s.following, nil, false })
	if was.lostAll {
		return dropped{Models: was.names}.frame()
	}
	var notice dropped
	for _, model := range slices.Sorted(maps.Keys(was.lost)) {
		a, err := s.accessTo(model)
		if err != nil {
			return dropped{Models: was.names}.frame()
		} else if a == nil {
			continue
		}
		if notice.Models = append(notice.Models, a.Served); a.Rows == nil {
			notice.Count += was.lost[model]
		}
	}
	if notice.Models == nil {
		return nil
	}
	return notice.frame()
}
