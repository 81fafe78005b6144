package relay

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"maps"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// peers is who else there is. With nobody, messages are not sent, and one replica pays nothing.
type peers struct {
	mu    sync.Mutex
	byID  map[string]*peer
	count atomic.Int64
	// sureFrom is when all the others will have answered this one's greeting. It is nil while
	// this one cannot hear.
	sureFrom atomic.Pointer[time.Time]
}

type peer struct {
	heard time.Time
	// last numbers its latest frame, and first the one that parts starts with.
	last, first uint64
	parts       []byte
}

func (p *peers) alone() bool {
	sure := p.sureFrom.Load()
	return p.count.Load() == 0 && sure != nil && time.Since(*sure) > 0
}

// expire reports whether any had fallen silent.
func (p *peers) expire() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.byID, func(_ string, one *peer) bool { return time.Since(one.heard) > silence })
	return p.count.Swap(int64(len(p.byID))) > int64(len(p.byID))
}

func (r *Relay) listen(ctx context.Context, tried func()) {
	const firstRetry, lastRetry = 100 * time.Millisecond, 2 * time.Second
	for delay, again := firstRetry, false; ; again = true {
		err := r.transport.Listen(ctx, r.channel, func() {
			r.peers.sureFrom.Store(new(time.Now().Add(heartbeat)))
			if delay = firstRetry; again {
				r.out.nudge()
				r.miss()
			}
			tried()
		}, r.receive)
		r.peers.sureFrom.Store(nil)
		if tried(); delay == firstRetry && ctx.Err() == nil {
			r.log.WarnContext(ctx, "cannot listen to other replicas; polling for changes until it works", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(delay):
			delay = min(2*delay, lastRetry)
		}
	}
}

func (r *Relay) receive(frame string) {
	fields := strings.SplitN(frame, " ", 4)
	if len(fields) != 4 || fields[0] == r.self {
		return
	}
	number, err := strconv.ParseUint(fields[1], 10, 64)
	if err != nil {
		return
	}
	sealed, first, isNew, gap := r.peers.take(fields[0], number, fields[2], fields[3])
	if isNew {
		r.out.nudge() // so that it knows of this one
	}
	// The end of a batch whose start was lost cannot be opened.
	if sealed != nil && r.open(sealed, boundTo(fields[0], first)) != nil || gap {
		r.miss()
	}
}

// take returns a batch once it has its last part.
func (p *peers) take(id string, number uint64, mark, part string) (batch []byte, first uint64, isNew, gap bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer func() { p.count.Store(int64(len(p.byID))) }()
	from := p.byID[id]
	if isNew = from == nil; isNew {
		// One that was sending before it was heard, though this one has long been listening, was cut off.
		sure := p.sureFrom.Load()
		from, gap = &peer{last: number - 1}, number > 1 && sure != nil && time.Since(*sure) > 0
		p.byID[strings.Clone(id)] = from
	}
	if number <= from.last {
		return nil, 0, isNew, false
	} else if number != from.last+1 || len(from.parts) > 4*maxQueuedSize {
		gap, from.parts = true, nil
	}
	if from.heard, from.last = time.Now(), number; from.parts == nil {
		from.first = number
	}
	if from.parts = append(from.parts, part...); mark != markMore {
		batch, from.parts = from.parts, nil
	}
	if mark == markGoodbye {
		delete(p.byID, id)
	}
	return batch, from.first, isNew, gap
}

func (r *Relay) open(text, bound []byte) error {
	sealed, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	doc, err := r.seal.Open(nil, nil, sealed, bound)
	if err != nil {
		return err
	}
	var messages []message[json.RawMessage]
	err = json.Unmarshal(doc, &messages)
	for _, m := range messages {
		// A newer version may have topics that this one lacks.
		if handle := r.handlers[m.Topic]; handle != nil {
			err = cmp.Or(err, handle(m.Body))
		}
	}
	return err
}
