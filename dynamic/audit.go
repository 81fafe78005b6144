package dynamic

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/plan"
)

func (c *call) audit(ctx context.Context, action string, before, after []byte) error {
	entry, err := c.auditEntry(action, before, after)
	if err != nil || len(entry.Old)+len(entry.New) == 0 {
		return err
	}
	return c.service.audit.Record(ctx, c.org, entry)
}

// auditEntry tells of a write, given the record before and after, either of which may be
// empty. Of an update it keeps what changed.
func (c *call) auditEntry(action string, before, after []byte) (audit.Entry, error) {
	var records [2]plan.Body
	for i, doc := range [][]byte{before, after} {
		if len(doc) == 0 {
			continue
		}
		if err := json.Unmarshal(doc, &records[i]); err != nil {
			return audit.Entry{}, err
		}
		maps.DeleteFunc(records[i], func(name string, _ json.RawMessage) bool { return c.Column(name) == nil })
	}
	old, next := records[0], records[1]
	entry := audit.Entry{Action: action, Target: c.entry.Full, TargetID: c.IDOf(old), Old: old, New: next}
	if old == nil {
		entry.TargetID = c.IDOf(next)
	}
	if old != nil && next != nil {
		for name, value := range next {
			if bytes.Equal(value, old[name]) || c.Column(name) == c.UpdatedAt {
				delete(old, name)
				delete(next, name)
			}
		}
	}
	return entry, nil
}
