package relay

import (
	"context"
	"encoding/base64"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// outbox holds the messages of the next batch.
type outbox struct {
	mu sync.Mutex
	// messages are JSON, each with a comma before it.
	messages []byte
	// lost is set once a message has been left out.
	lost atomic.Bool
	wake chan struct{}

	// number is that of the last frame. Only the one that flushes uses it.
	number uint64
}

func (o *outbox) add(message []byte, err error) {
	o.mu.Lock()
	if err != nil || len(o.messages) > maxQueuedSize {
		o.lost.Store(true)
	} else {
		o.messages = append(append(o.messages, ','), message...)
	}
	o.mu.Unlock()
	o.nudge()
}

// nudge has a batch sent soon, if only as a heartbeat.
func (o *outbox) nudge() {
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

func (r *Relay) send(ctx context.Context) {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if r.peers.expire() {
				r.miss() // it may have died between a commit and its message
			}
		case <-r.out.wake:
			time.Sleep(gather)
		}
		err := r.flush(context.WithoutCancel(ctx), false)
		if err != nil && !failing {
			r.log.WarnContext(ctx, "cannot send to other replicas; they will learn that they missed something", "error", err)
		}
		failing = err != nil
	}
}

// A frame is "<sender> <number> <mark> <part>". The parts of a batch join to its sealed JSON, in base64.
const (
	markMore    = "+"
	markEnd     = "."
	markGoodbye = "!"
	partSize    = 7900
)

// flush does not try again: a number that never arrives tells the others.
func (r *Relay) flush(ctx context.Context, leaving bool) error {
	o := &r.out
	o.mu.Lock()
	batch := o.messages
	o.messages = nil
	o.mu.Unlock()
	if o.lost.Swap(false) {
		o.number++
	}
	if len(batch) == 0 {
		batch = []byte{0}
	}
	batch[0] = '['
	text := base64.StdEncoding.EncodeToString(r.seal.Seal(nil, nil, append(batch, ']'), boundTo(r.self, o.number+1)))
	var frames []string
	for text != "" {
		part, mark := text[:min(len(text), partSize)], markMore
		if text = text[len(part):]; text == "" && leaving {
			mark = markGoodbye
		} else if text == "" {
			mark = markEnd
		}
		o.number++
		frames = append(frames, r.self+" "+strconv.FormatUint(o.number, 10)+" "+mark+" "+part)
	}
	ctx, cancel := context.WithTimeout(ctx, heartbeat+time.Duration(len(frames))*5*time.Millisecond)
	defer cancel()
	return r.transport.Publish(ctx, r.channel, frames)
}

// boundTo keeps a batch from being replayed in another place.
func boundTo(sender string, first uint64) []byte {
	return strconv.AppendUint([]byte(sender), first, 10)
}
