package sqlproxy

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/metacore/metacore/modelbase"
)

// slots shares out the pool. All addons together get half of it, so the API always has the rest,
// and one addon gets less than all of that half.
type slots struct {
	all      chan struct{}
	perAddon int
	patience time.Duration
	// byAddon holds a channel for each addon that has run, and so is bounded by the catalogue.
	byAddon sync.Map
}

// newSlots takes 0 for a pool with no bound.
func newSlots(pool int, limits modelbase.Limits) *slots {
	all := max(pool/2, 1)
	if pool == 0 {
		all = math.MaxInt32
	}
	return &slots{all: make(chan struct{}, all), perAddon: min(limits.SQLConnections, max(all-all/3, 1), max(all-1, 1)), patience: limits.SQLTime}
}

func (s *slots) acquire(ctx context.Context, addon string) (release func(), err error) {
	stored, ok := s.byAddon.Load(addon)
	if !ok {
		stored, _ = s.byAddon.LoadOrStore(addon, make(chan struct{}, s.perAddon))
	}
	own, _ := stored.(chan struct{})
	deadline := time.Now().Add(s.patience)
	if !take(ctx, own, deadline) {
		return nil, busy(ctx, "%d connections for one addon", s.perAddon)
	}
	if !take(ctx, s.all, deadline) {
		<-own
		return nil, busy(ctx, "%d connections for all addons", cap(s.all))
	}
	return func() {
		<-s.all
		<-own
	}, nil
}

func take(ctx context.Context, slots chan<- struct{}, deadline time.Time) bool {
	select {
	case slots <- struct{}{}:
		return true
	default:
	}
	select {
	case slots <- struct{}{}:
		return true
	case <-ctx.Done():
	case <-time.After(time.Until(deadline)):
	}
	return false
}

func busy(ctx context.Context, what string, limit int) error {
	return cmp.Or[error](ctx.Err(), modelbase.Errorf(modelbase.CodeBusy, "the statement waited too long at the limit of "+what, limit))
}
