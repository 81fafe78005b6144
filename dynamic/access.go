package dynamic

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// permit checks the action, and narrows the call to what the user's roles leave of the
// model. Every statement then obeys that, since it starts from the Source.
func (c *call) permit(ctx context.Context, action string) error {
	gate := c.service.k.Gate
	rules, err := gate.Permit(ctx, c.user, c.entry, action)
	if err != nil {
		return err
	}
	hidden, unknown := rules.Hide, rules.Hide
	if action != permission.ActionRead {
		// A write's answer must not show what a read would hide.
		reading, reads, err := gate.Rules(ctx, c.user, c.entry, permission.ActionRead)
		if err != nil {
			return err
		}
		hidden = slices.Concat(hidden, reading.Hide)
		// Nor must its refusal: sending a read-only field back would confirm a guess at it.
		unknown = slices.Concat(unknown, slices.DeleteFunc(slices.Clone(reading.Hide), func(name string) bool {
			column := c.entry.Column(name)
			return column == nil || !slices.Contains(rules.ReadOnly, name) && !column.ReadOnly && (!column.CreateOnly || action == permission.ActionCreate)
		}))
		if !reads {
			c.readable = &plan.Reach{}
		} else if !reflect.DeepEqual(reading.Rows, rules.Rows) {
			c.readable = c.reach(c.entry.Table, reading)
		}
	}
	c.Table, c.input = c.entry.Narrowed(hidden, nil), c.entry.Narrowed(unknown, rules.ReadOnly)
	c.Reach = c.reach(c.entry.Table, rules)
	return nil
}

func (c *call) reach(table *plan.Table, rules access.Rules) *plan.Reach {
	if rules.Rows == nil {
		return nil
	}
	return table.Reach(rules.Rows, c.user.GetID().String())
}

// link resolves the references. A record carries the label of a referenced row only
// if the user may read that row, and then from a column that they may see. It cannot be
// made to refer to a row that their rules keep from them.
func (c *call) link(ctx context.Context) error {
	for _, column := range c.entry.References {
		link := plan.Link{Column: column, Ref: c.view.Resolve(column.Ref)}
		if link.Ref == nil {
			continue
		}
		if target, ok := c.view.Target(link.Ref); ok {
			rules, granted, err := c.service.k.Gate.Rules(ctx, c.user, target, permission.ActionRead)
			if err != nil {
				return err
			}
			if link.Reach = c.reach(target.Table, rules); granted && slices.Contains(c.References, column) && c.Shows(column) {
				link.Labels = target.Narrowed(rules.Hide, nil)
			}
		}
		c.Links = append(c.Links, link)
	}
	return nil
}

// updated appends the answer to an update. Of a record that the user may change but not
// read, that is only its key and what they sent.
func (c *call) updated(ctx context.Context, dst, record []byte, key string, sent plan.Body) ([]byte, error) {
	reader := *c
	reader.Reach, reader.Trashed = c.readable, ""
	if _, err := reader.get(ctx, nil, key); err == nil {
		return append(dst, record...), nil
	} else if !errors.Is(err, modelbase.ErrNotFound) {
		return dst, err
	}
	c.partial = true
	var values plan.Body
	if err := json.Unmarshal(record, &values); err != nil {
		return dst, err
	}
	maps.DeleteFunc(values, func(name string, _ json.RawMessage) bool {
		column := c.Column(name)
		return column == nil || column != c.Key && (sent[name] == nil || c.Managed(column))
	})
	doc, err := json.Marshal(values)
	return append(dst, doc...), err
}

// withAllColumns returns the call as hooks, callbacks and the audit log need it. The
// row rules still hold.
func (c *call) withAllColumns() *call {
	if c.Table == c.entry.Table {
		return c
	}
	whole := *c
	whole.Table = c.entry.Table
	return &whole
}

func outOfReach() *modelbase.Error {
	return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the record would be outside the rows that your roles reach")
}
