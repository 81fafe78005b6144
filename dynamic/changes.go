package dynamic

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

func (c *call) newChange(action string) *changes.Change {
	change := &changes.Change{Org: c.org, Addon: c.Addon, Model: c.Name, Table: c.Model.Table, Action: action, Actor: c.user.GetID()}
	if c.Writers == modelbase.WrittenByOperator {
		change.Org = uuid.Nil
	}
	return change
}

// publish tells of a write, given the record with all its columns.
func (c *call) publish(ctx context.Context, action string, values *plan.Write, record []byte) error {
	if c.importing {
		return nil
	}
	change := c.newChange(action)
	// The labels beside the columns are as the writer may see them, and so stay out.
	change.Record = slices.Clone(c.Bare(record))
	change.ID = c.IDIn(change.Record)
	if action == changes.Updated {
		for _, value := range values.Values {
			change.Fields = append(change.Fields, value.Name)
		}
	}
	return c.service.k.Changes.Publish(ctx, change)
}
