package dynamic

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// writer carries out a write: in one round trip while tx is nil, or else inside
// the transaction that hooks, GORM callbacks and the audit log need.
type writer struct {
	*call
	tx *gorm.DB
	// locked is the record that the transaction is about to change, as JSON.
	locked []byte
}

// scope is the owner's for reference data, which the request role only reads.
func (c *call) scope() pg.Scope {
	if c.Writers == modelbase.WrittenByOperator {
		return pg.Owner(c.org)
	}
	return pg.Tenant(c.org)
}

func (w writer) exec(ctx context.Context, statement pg.Statement) error {
	if w.tx != nil {
		return pg.RunIn(ctx, w.tx, statement)
	}
	return w.service.k.DB.Run(ctx, w.scope(), statement)
}

func (w writer) record(ctx context.Context, dst []byte, statement pg.Statement) ([]byte, error) {
	return w.one(dst, statement, func(statement pg.Statement) error { return w.exec(ctx, statement) })
}

// create appends the new record.
func (c *call) create(ctx context.Context, dst []byte, body plan.Body) ([]byte, error) {
	return c.write(ctx, dst, mutation{
		hooks: c.hooksFor(func(h *Hooks) (Hook, Hook) { return h.BeforeCreate, h.AfterCreate }),
		bind:  (*plan.Table).BindCreate, body: body, action: changes.Created,
		apply: writer.insert,
	})
}

// update appends the changed record.
func (c *call) update(ctx context.Context, dst []byte, key string, body plan.Body) ([]byte, error) {
	start, action := len(dst), changes.Updated
	if c.Trashed == modelbase.TrashedOnly {
		action = changes.Restored
	}
	dst, err := c.write(ctx, dst, mutation{
		hooks: c.hooksFor(func(h *Hooks) (Hook, Hook) { return h.BeforeUpdate, h.AfterUpdate }),
		key:   &key, bind: (*plan.Table).BindUpdate, body: body, action: action,
		apply: func(w writer, ctx context.Context, dst []byte, values *plan.Write) ([]byte, error) {
			return w.change(ctx, dst, key, values)
		},
	})
	if err != nil || c.readable == nil {
		return dst, err
	}
	return c.updated(ctx, dst[:start], slices.Clone(dst[start:]), key, body)
}

// restore appends a record that was deleted.
func (c *call) restore(ctx context.Context, dst []byte, key string) ([]byte, error) {
	if err := c.checkTrash(); err != nil {
		return dst, err
	}
	c.Trashed = modelbase.TrashedOnly
	return c.update(ctx, dst, key, plan.Body{})
}

func (c *call) delete(ctx context.Context, key string) error {
	_, err := c.write(ctx, nil, mutation{
		hooks: c.hooksFor(func(h *Hooks) (Hook, Hook) { return h.BeforeDelete, h.AfterDelete }),
		key:   &key, action: changes.Deleted,
		apply: func(w writer, ctx context.Context, dst []byte, _ *plan.Write) ([]byte, error) {
			return w.remove(ctx, dst, key)
		},
	})
	return err
}

// mutation is what differs between a create, an update and a delete.
type mutation struct {
	hooks hookChain
	// key is nil for a create, and bind for a delete.
	key    *string
	bind   func(*plan.Table, plan.Body) *plan.Write
	body   plan.Body
	action string
	// apply appends the record, or for a delete what it was.
	apply func(w writer, ctx context.Context, dst []byte, values *plan.Write) ([]byte, error)
}

func (c *call) write(ctx context.Context, dst []byte, m mutation) (_ []byte, err error) {
	defer func() { err = c.overtaken(ctx, err) }()
	var values *plan.Write
	if m.bind != nil {
		// A hook may still supply a missing value, but never sees a malformed one.
		if values = m.bind(c.input, m.body); values.Malformed {
			return dst, writer{call: c}.refuse(ctx, m.key, values)
		}
		if m.key == nil {
			c.Reach.Supply(c.input, values)
		}
	}
	whole, start := c.withAllColumns(), len(dst)
	if m.hooks.empty() && c.Factory == nil && !c.Audit {
		if dst, err = m.apply(writer{call: whole}, ctx, dst, values); err == nil {
			err = whole.publish(ctx, m.action, values, dst[start:])
		}
	} else {
		err = c.service.k.DB.Transaction(modelbase.WithUser(ctx, c.user), c.scope(), func(ctx context.Context, tx *gorm.DB) (err error) {
			dst, err = writer{call: whole, tx: tx}.withHooks(ctx, dst, m, values)
			return err
		})
	}
	if err != nil || whole == c || m.bind == nil {
		return dst, err
	}
	return c.Project(dst[:start], whole.Table, slices.Clone(dst[start:]))
}

func (w writer) insert(ctx context.Context, dst []byte, values *plan.Write) ([]byte, error) {
	if w.Factory != nil && !values.Malformed {
		// The struct's callbacks get their turn to supply what is missing.
		if _, err := w.check(ctx, nil, values); err != nil || values.Malformed {
			return dst, cmp.Or(err, values.Problems.Err())
		}
		key, err := hostmodel.Create(ctx, w.tx, &w.Source, values)
		if err != nil {
			return dst, w.explain(err, values)
		}
		return w.readBack(ctx, dst, key)
	}
	return w.planned(ctx, dst, nil, values, w.Insert)
}

func (w writer) change(ctx context.Context, dst []byte, key string, values *plan.Write) ([]byte, error) {
	if w.Factory == nil || w.Trashed == modelbase.TrashedOnly {
		return w.planned(ctx, dst, &key, values, func(values *plan.Write) pg.Statement { return w.Update(key, values) })
	}
	if _, err := w.check(ctx, &key, values); err != nil || values.Problems != nil {
		return dst, cmp.Or(err, values.Problems.Err())
	}
	// A stored value that is sent back must not go through the callbacks again,
	// which may hash or encrypt it.
	stored, err := w.decode(w.locked, nil)
	if err != nil {
		return dst, err
	}
	changed := slices.DeleteFunc(slices.Clone(values.Values), func(v plan.Value) bool { return reflect.DeepEqual(v.Native(), stored[v.Name]) })
	if err := hostmodel.Update(ctx, w.tx, &w.Source, key, changed); err != nil {
		return dst, w.explain(err, values)
	}
	return w.readBack(ctx, dst, key)
}

// readBack appends the record that GORM has written.
func (w writer) readBack(ctx context.Context, dst []byte, key string) ([]byte, error) {
	dst, err := w.record(ctx, dst, w.Get(key))
	if w.Reach != nil && errors.Is(err, modelbase.ErrNotFound) {
		return dst, outOfReach()
	}
	return dst, err
}

// planned runs the statement of an insert or an update. Only when that returns
// no row does it take a second trip, to learn why.
func (w writer) planned(ctx context.Context, dst []byte, key *string, values *plan.Write, statement func(*plan.Write) pg.Statement) ([]byte, error) {
	if values.Problems != nil {
		return dst, w.refuse(ctx, key, values)
	} else if w.needsSteps() {
		return w.inSteps(ctx, dst, key, values)
	}
	dst, err := w.record(ctx, dst, statement(values))
	if errors.Is(err, modelbase.ErrNotFound) {
		return dst, w.refuse(ctx, key, values)
	}
	return dst, w.explain(err, values)
}

func (w writer) remove(ctx context.Context, dst []byte, key string) ([]byte, error) {
	if w.Factory != nil {
		return append(dst, w.locked...), w.explain(hostmodel.Delete(w.tx, &w.Source, key), nil)
	}
	// Nobody is shown the labels.
	bare := *w.call
	bare.Links = nil
	dst, err := writer{call: &bare, tx: w.tx}.record(ctx, dst, bare.Delete(key))
	return dst, w.explain(err, nil)
}

// check adds the write's failed guards to its problems. It reports whether it
// met any guard, on a record that exists.
func (w writer) check(ctx context.Context, key *string, values *plan.Write) (found bool, err error) {
	statement, guarded := w.Check(key, values, &found)
	switch {
	case !guarded:
	case w.Addon == modelbase.HostAddon:
		// A host's table may refer to one that the request role cannot read.
		err = w.service.k.DB.Run(ctx, pg.Owner(w.org), statement)
	default:
		err = w.exec(ctx, statement)
	}
	return found, err
}

// refuse returns everything that is wrong with a write, at once.
func (w writer) refuse(ctx context.Context, key *string, values *plan.Write) error {
	switch found, err := w.check(ctx, key, values); {
	case err != nil:
		return err
	case values.Problems != nil:
		return values.Problems.Err()
	case found || key == nil:
		return modelbase.Errorf(modelbase.CodeConflict, "a related record changed meanwhile; try again")
	default:
		return w.notFound()
	}
}
