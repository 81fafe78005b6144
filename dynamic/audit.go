package dynamic

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/plan"
)

// audit records a write, given the record before and after, either of which may be
// empty. Of an update it keeps what changed.
func (w writer) audit(ctx context.Context, action string, before, after []byte) error {
	var records [2]plan.Body
	for i, doc := range [][]byte{before, after} {
		if len(doc) == 0 {
			continue
		}
		if err := json.Unmarshal(doc, &records[i]); err != nil {
			return err
		}
		maps.DeleteFunc(records[i], func(name string, _ json.RawMessage) bool { return w.Column(name) == nil })
	}
	old, next := records[0], records[1]
	entry := audit.Entry{Action: action, Target: w.entry.Full, TargetID: w.idOf(old), Old: old, New: next}
	if old == nil {
		entry.TargetID = w.idOf(next)
	}
	if old != nil && next != nil {
		for name, value := range next {
			if bytes.Equal(value, old[name]) || w.Column(name) == w.UpdatedAt {
				delete(old, name)
				delete(next, name)
			}
		}
		if len(next) == 0 {
			return nil
		}
	}
	return w.service.cfg.Audit.Record(ctx, w.org, entry)
}

func (c *call) idOf(record plan.Body) string {
	var values []string
	for _, column := range c.Columns {
		if column == c.Key || slices.Contains(c.KeyParts, column) {
			text, err := jsonx.Unquote(record[column.Name])
			if err != nil {
				text = string(record[column.Name])
			}
			values = append(values, text)
		}
	}
	return strings.Join(values, ",")
}
