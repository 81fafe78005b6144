package machine

import (
	"sync"
	"time"
)

// failures counts failed token requests by client and address, a minute at a time.
type failures struct {
	mu     sync.Mutex
	counts map[attempt]window
}

type attempt struct{ client, address string }

type window struct {
	count int
	ends  time.Time
}

// maxAttempts bounds the memory. Past it the counts start afresh, which costs nothing: a secret is
// far too long to guess at any rate.
const maxAttempts = 50_000

// wait returns how long the attempt is refused for, or 0.
func (f *failures) wait(a attempt, limit int) time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	if w := f.counts[a]; w.count >= limit {
		return max(time.Until(w.ends), 0)
	}
	return 0
}

func (f *failures) add(a attempt) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.counts == nil || len(f.counts) >= maxAttempts {
		f.counts = map[attempt]window{}
	}
	w := f.counts[a]
	if time.Now().After(w.ends) {
		w = window{ends: time.Now().Add(time.Minute)}
	}
	w.count++
	f.counts[a] = w
}
