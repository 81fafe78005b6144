package dynamic

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// Hook runs inside a write's transaction, as the caller's tenant. Service calls
// made with its context join that transaction, so make them one at a time.
//
// An error rolls the write back. Return modelbase.Invalid, or any other
// *modelbase.Error, for the client to see it; the rest become a 500.
type Hook func(ctx context.Context, change *Change) error

// Hooks are the points at which a host can step into a write. A restore is an update. Any may be nil.
type Hooks struct {
	BeforeCreate, AfterCreate Hook
	BeforeUpdate, AfterUpdate Hook
	BeforeDelete, AfterDelete Hook
}

// Change is a write in progress. It has every column, whatever the user's roles hide.
type Change struct {
	// Model is the model's full name.
	Model string
	User  modelbase.AuthUser
	// Tx is the write's transaction.
	Tx *gorm.DB
	// Input holds what the caller sent, already of the columns' types. A before
	// hook may change it, and may supply a required value; the result is validated.
	// It is nil for a delete.
	Input map[string]any
	// Old is the record before an update or a delete. It is locked.
	Old map[string]any
	// Record is the stored record, after a create or an update.
	Record map[string]any
	// DryRun is set while an import is validated. The transaction will be rolled back, so do
	// nothing outside it.
	DryRun bool
}

type namedHooks struct {
	model string
	Hooks
}

// RegisterHooks adds hooks to a model, after any that it has. The model need not
// exist yet. A full name, "helpdesk.tickets", means one model; a short name means
// whichever holds it in the caller's tenant.
func (s *Service) RegisterHooks(model string, hooks Hooks) {
	s.hooksMu.Lock()
	defer s.hooksMu.Unlock()
	all := append(slices.Clone(*s.hooks.Load()), namedHooks{model, hooks})
	s.hooks.Store(&all)
}

// hookChain is the hooks of one kind of write on one model.
type hookChain struct{ before, after []Hook }

func (h hookChain) empty() bool { return len(h.before)+len(h.after) == 0 }

func (c *call) hooksFor(pick func(*Hooks) (before, after Hook)) hookChain {
	var chain hookChain
	all := *c.service.hooks.Load()
	for i := range all {
		if name := all[i].model; name != c.entry.Served && name != c.entry.Full {
			continue
		}
		before, after := pick(&all[i].Hooks)
		if before != nil {
			chain.before = append(chain.before, before)
		}
		if after != nil {
			chain.after = append(chain.after, after)
		}
	}
	return chain
}

func runHooks(ctx context.Context, hooks []Hook, change *Change) error {
	for _, hook := range hooks {
		if err := hook(ctx, change); err != nil {
			return err
		}
	}
	return nil
}

func (w writer) withHooks(ctx context.Context, dst []byte, m mutation, values *plan.Write) (_ []byte, err error) {
	change := &Change{Model: w.entry.Full, User: w.user, Tx: w.tx, DryRun: w.dryRun}
	if m.key != nil {
		w.locked, err = w.record(ctx, nil, w.Lock(*m.key))
		if change.Old, err = w.decode(w.locked, err); err != nil {
			return dst, err
		}
	}
	if values != nil {
		change.Input = values.Native()
	}
	if err := runHooks(ctx, m.hooks.before, change); err != nil {
		return dst, err
	}
	if values != nil && len(m.hooks.before) > 0 {
		body, err := w.encode(change.Input)
		if err != nil {
			return dst, err
		}
		unchanged := values.Unchanged
		values = m.bind(w.Table, body)
		values.Unchanged = append(values.Unchanged, unchanged...)
	}

	start := len(dst)
	if dst, err = m.apply(w, ctx, dst, values); err != nil {
		return dst, err
	}
	if err := w.tell(ctx, m.action, values, dst[start:]); err != nil {
		return dst, err
	}
	if values != nil && len(m.hooks.after) > 0 {
		if change.Record, err = w.decode(dst[start:], nil); err != nil {
			return dst, err
		}
	}
	return dst, runHooks(ctx, m.hooks.after, change)
}

// tell audits and publishes a write, ahead of any that its hooks will make.
func (w writer) tell(ctx context.Context, action string, values *plan.Write, record []byte) error {
	if err := w.publish(ctx, action, values, record); err != nil {
		return err
	}
	if action == changes.Deleted {
		record = nil
	}
	if w.Audit {
		return w.audit(ctx, "record."+action, w.locked, record)
	}
	return nil
}
