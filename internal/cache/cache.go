// Package cache is a bounded cache that a slow load cannot leave stale.
//
// Nothing is removed to invalidate. A reader puts the current stamp in its key,
// and a writer raises the stamp, so whatever was loaded before the change lies
// under a key that nobody asks for again.
package cache

import (
	"context"
	"hash/maphash"
	"sync/atomic"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/metacore/metacore/internal/pg"
)

// Cache is safe for concurrent use.
//
// It holds functions, and not otter's type: the compiler would build all of that again in each
// package that can reach a Cache, which takes minutes.
type Cache[K comparable, V any] struct {
	peek   func(K) (entry[V], bool)
	put    func(K, entry[V]) (entry[V], bool)
	remove func(K) (entry[V], bool)
	load   func(context.Context, K, func(context.Context, K) (entry[V], error)) (entry[V], error)
	ttl    time.Duration
}

// Otter can expire entries too, but only with a goroutine that must be stopped.
type entry[V any] struct {
	value  V
	loaded time.Time
}

// New returns a cache whose values weigh at most maxWeight in all. With a ttl of
// 0 they do not expire, and with a negative one nothing is kept.
//
//go:noinline
func New[K comparable, V any](maxWeight uint64, ttl time.Duration, weigh func(V) int) *Cache[K, V] {
	entries := otter.Must(&otter.Options[K, entry[V]]{
		MaximumWeight: maxWeight,
		Weigher:       func(_ K, e entry[V]) uint32 { return uint32(min(max(weigh(e.value), 1), 1<<30)) },
	})
	return &Cache[K, V]{
		ttl: ttl, peek: entries.GetIfPresent, put: entries.Set, remove: entries.Invalidate,
		load: func(ctx context.Context, key K, load func(context.Context, K) (entry[V], error)) (entry[V], error) {
			return entries.Get(ctx, key, otter.LoaderFunc[K, entry[V]](load))
		},
	}
}

// Peek returns the value under key, if there is a fresh one.
func (c *Cache[K, V]) Peek(key K) (value V, ok bool) {
	e, ok := c.peek(key)
	if ok && c.ttl != 0 && time.Since(e.loaded) >= c.ttl {
		c.remove(key)
		return value, false
	}
	return e.value, ok
}

// Put stores a value.
func (c *Cache[K, V]) Put(key K, value V) {
	if c.ttl >= 0 {
		c.put(key, entry[V]{value, time.Now()})
	}
}

// Load returns the value under key. A burst of misses shares one call of load,
// which one caller giving up does not cancel. Errors are not kept.
//
// Under a transaction, load runs alone and its result is not kept: it may see
// an old snapshot, and another's load may be waiting for its connection.
func (c *Cache[K, V]) Load(ctx context.Context, key K, load func(context.Context) (V, error)) (V, error) {
	if value, ok := c.Peek(key); ok {
		return value, nil
	}
	if c.ttl < 0 || pg.TxFrom(ctx) != nil {
		return load(ctx)
	}
	e, err := c.load(ctx, key, func(ctx context.Context, _ K) (entry[V], error) {
		value, err := load(context.WithoutCancel(ctx))
		return entry[V]{value, time.Now()}, err
	})
	return e.value, err
}

var seed = maphash.MakeSeed()

// Stamps counts the changes to each of any number of subjects, in fixed memory.
// Subjects may share a counter, which costs a needless load and nothing more.
// The zero value is ready, and is safe for concurrent use.
type Stamps[K comparable] struct {
	all      atomic.Uint64
	counters [1024]atomic.Uint64
}

func (s *Stamps[K]) counter(subject K) *atomic.Uint64 {
	return &s.counters[maphash.Comparable(seed, subject)%uint64(len(s.counters))]
}

// Of returns a number that grows with every change to the subject.
func (s *Stamps[K]) Of(subject K) uint64 { return s.all.Load() + s.counter(subject).Load() }

// Raise marks a change to the subject. The zero subject stands for all.
func (s *Stamps[K]) Raise(subject K) {
	if subject == *new(K) {
		s.all.Add(1)
		return
	}
	s.counter(subject).Add(1)
}
