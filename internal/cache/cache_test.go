package cache

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func one(int) int { return 1 }

func TestABurstOfMissesLoadsOnceUntilTheTTL(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New[string](10, time.Minute, one)
		var loads atomic.Int32
		load := func(ctx context.Context) (int, error) {
			time.Sleep(time.Second)
			return int(loads.Add(1)), ctx.Err()
		}
		for generation := 1; generation <= 2; generation++ {
			var group sync.WaitGroup
			for range 20 {
				group.Go(func() {
					value, err := c.Load(t.Context(), "k", load)
					assert.NoError(t, err)
					assert.Equal(t, generation, value)
				})
			}
			group.Wait()
			time.Sleep(time.Minute - time.Millisecond)
			_, fresh := c.Peek("k")
			require.True(t, fresh)
			time.Sleep(time.Millisecond)
		}
	})
}

func TestErrorsAreNotKeptAndSizeIsBounded(t *testing.T) {
	c := New[int](100, 0, one)
	_, err := c.Load(t.Context(), 0, func(context.Context) (int, error) { return 0, errors.New("down") })
	require.EqualError(t, err, "down")
	_, kept := c.Peek(0)
	require.False(t, kept)

	for i := range 10_000 {
		c.Put(i, i)
	}
	require.Eventually(t, func() bool {
		kept := 0
		for n := range 10_000 {
			if _, ok := c.Peek(n); ok {
				kept++
			}
		}
		return kept <= 100
	}, time.Minute, time.Millisecond)
}
