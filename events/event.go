// Package events is the bus on which the host and its addons tell each other what happened.
//
// Delivery is in memory and at most once. Each subscription has a queue and a goroutine of its
// own, so it gets its events in order, and one that stalls or panics harms no other.
package events

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/modelbase"
)

// Host is the addon key under which the host publishes and subscribes. It needs no capability.
const Host = modelbase.HostAddon

// Event is something that happened in one tenant. Subscribers share it, and must not change it.
type Event struct {
	// Name is words with dots between. That of a record's change is "<addon>.<model>.<action>".
	Name string `json:"name"`
	// Addon published it. It is Host for a record's change.
	Addon string `json:"addon"`
	// OrganizationID is uuid.Nil for reference data and for the host's events of no tenant.
	// Only the host gets those.
	OrganizationID uuid.UUID `json:"organization_id"`
	At             time.Time `json:"at"`
	// Payload is what was published. For a change it is the record, unless that was written by an
	// addon's SQL, or the subscriber may not read its table.
	Payload json.RawMessage `json:"payload,omitempty"`
	// Change is set by the kernel alone, so an event that has it is no imitation.
	Change *Change `json:"change,omitempty"`

	// table is the capability's target for the record in Payload.
	table string
}

// Change is a committed write to a model.
type Change struct {
	// Model is the model's full name.
	Model string `json:"model"`
	// Action is "created", "updated", "deleted" or "restored". For an import, or SQL that wrote
	// many rows, it is "changed", with a Count and no ID.
	Action string `json:"action"`
	ID     string `json:"id,omitempty"`
	Count  int    `json:"count,omitempty"`
	// Fields names what an update wrote.
	Fields []string `json:"fields,omitempty"`
	// ActorID is the user or app, and ByAddon the addon whose SQL it was.
	ActorID uuid.UUID `json:"actor_id,omitzero"`
	ByAddon string    `json:"by_addon,omitempty"`
}

// Handler gets an event. Its context names the tenant, and ends with the subscription. An error
// is logged, and the event is not tried again.
type Handler func(ctx context.Context, event Event) error

func (b *Bus) eventOf(c *changes.Change) *Event {
	model := c.Addon + "." + c.Model
	event := &Event{
		Name: model + "." + c.Action, Addon: Host, OrganizationID: c.Org, At: c.At, Payload: c.Record,
		Change: &Change{Model: model, Action: c.Action, ID: c.ID, Count: c.Count, Fields: c.Fields, ActorID: c.Actor, ByAddon: c.ByAddon},
	}
	if declared := b.k.Registry.Declared(c.Addon); declared != nil {
		event.table = declared.Schema + "." + c.Table
	}
	return event
}
