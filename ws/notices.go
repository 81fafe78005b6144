package ws

import (
	"runtime/debug"
	"sync"

	"github.com/google/uuid"
)

// notices is the queue of OnNotification. A goroutine works on it only while it has something.
type notices struct {
	mu      sync.Mutex
	waiting []notice
	working bool
}

type notice struct {
	users   []uuid.UUID
	message Message
}

func (h *Hub) notify(users []uuid.UUID, message Message) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	n := &h.notices
	n.mu.Lock()
	defer n.mu.Unlock()
	if h.closed || len(n.waiting) >= h.k.Limits.EventQueue {
		h.k.Logger.Error("OnNotification is too far behind, or closed, and loses a message", "type", message.Type)
		return
	}
	if n.waiting = append(n.waiting, notice{users, message}); !n.working {
		n.working = true
		h.running.Go(h.workOnNotices)
	}
}

func (h *Hub) workOnNotices() {
	for n := &h.notices; ; {
		n.mu.Lock()
		batch := n.waiting
		n.waiting, n.working = nil, len(batch) > 0
		n.mu.Unlock()
		if len(batch) == 0 {
			return
		}
		for _, one := range batch {
			for _, user := range one.users {
				h.contain(func() { h.OnNotification(user, one.message) })
			}
		}
	}
}

// contain is for the host's code on a goroutine of the Hub's.
func (h *Hub) contain(call func()) {
	defer func() {
		if reason := recover(); reason != nil {
			h.k.Logger.Error("a panic while serving WebSockets", "panic", reason, "stack", string(debug.Stack()))
		}
	}()
	call()
}
