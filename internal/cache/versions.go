package cache

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
)

// Counters is a count of changes that all replicas share.
type Counters interface {
	// Read returns a number that grows when the subject or uuid.Nil is raised.
	Read(ctx context.Context, subject uuid.UUID) (int64, error)
	Raise(ctx context.Context, subject uuid.UUID) error
}

// Versions is Stamps that can also ask Counters, so that a change on another replica
// holds at once and not only when this one has heard of it. While those cannot be
// reached, hearing of it has to do. It is safe for concurrent use.
type Versions struct {
	// Shared may be nil.
	Shared Counters
	Log    *slog.Logger

	local Stamps[uuid.UUID]
	// awayUntil spares requests the wait for counters that have just failed.
	awayUntil atomic.Int64
}

// Version goes into a cache's key.
type Version struct {
	local  uint64
	shared int64
}

// Of returns the subject's version.
func (v *Versions) Of(ctx context.Context, subject uuid.UUID) Version {
	version := Version{local: v.local.Of(subject)}
	if v.Shared == nil {
		return version
	}
	m, _ := ctx.Value(memoKey{}).(*sync.Map)
	if m == nil {
		version.shared = v.read(ctx, subject)
	} else if known, ok := m.Load(subject); ok {
		version.shared, _ = known.(int64)
	} else {
		version.shared = v.read(ctx, subject)
		m.Store(subject, version.shared)
	}
	return version
}

const (
	patience = 250 * time.Millisecond
	respite  = time.Second
	unknown  = -1
)

func (v *Versions) read(ctx context.Context, subject uuid.UUID) int64 {
	if time.Now().UnixNano() < v.awayUntil.Load() {
		return unknown
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	count, err := v.Shared.Read(ctx, subject)
	if err == nil {
		v.awayUntil.Store(0)
		return count
	}
	if v.awayUntil.Swap(time.Now().Add(respite).UnixNano()) == 0 {
		v.Log.WarnContext(ctx, "cannot read the shared version counters; other replicas' changes now hold from the next poll", "error", err)
	}
	return unknown
}

// Heard marks a change that another replica made. uuid.Nil stands for all subjects.
func (v *Versions) Heard(subject uuid.UUID) { v.local.Raise(subject) }

// Raise marks a change that this replica has committed, and only logs a failure.
func (v *Versions) Raise(subject uuid.UUID) {
	if err := v.RaiseContext(context.Background(), subject); err != nil {
		v.Log.Warn("cannot raise a shared version counter; other replicas see the change at their next poll", "error", err)
	}
}

// RaiseContext returns the error of the shared counters. The change holds here all the same.
func (v *Versions) RaiseContext(ctx context.Context, subject uuid.UUID) error {
	if v.Heard(subject); v.Shared == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 4*patience)
	defer cancel()
	return v.Shared.Raise(ctx, subject)
}

type memoKey struct{}

// WithMemo has each shared counter read once under the context, which should be a request's.
func WithMemo(ctx context.Context) context.Context {
	return context.WithValue(ctx, memoKey{}, new(sync.Map))
}
