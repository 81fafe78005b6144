package ws

import (
	"cmp"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/changes"
)

const (
	writeWait = 5 * time.Second
	// stalledAfter is how long a write blocks before a full queue is the client's fault.
	stalledAfter = time.Second
	// sessionTerm is how long a socket lasts whose caller came with no token. Reconnecting asks
	// the host's resolver again.
	sessionTerm = 15 * time.Minute
)

// socket is one connection. It has a goroutine that reads, and while there is something to send
// one that writes.
type socket struct {
	hub  *Hub
	user auth.User
	org  uuid.UUID
	// checkToken is nil where there is no token.
	checkToken func() error
	expires    time.Time

	mu sync.Mutex
	// conn is nil until the handshake is done.
	conn  *websocket.Conn
	queue []outgoing
	// writing means that the writer is running. It has been in one write since blockedSince.
	writing      bool
	blockedSince time.Time
	pingDue      bool
	// closing is the payload of the close frame, once there is to be one.
	closing []byte
	ended   bool
	writer  sync.WaitGroup
	following
}

// outgoing is a frame, or a change that may become one.
type outgoing struct {
	frame  []byte
	change *changes.Change
}

// serve joins the Hub before the handshake, so that a client misses nothing sent after that.
func (s *socket) serve(raw net.Conn, request *http.Request) {
	defer func() { _ = raw.Close() }() // whatever could be sent has been
	if !s.hub.add(s) {
		return
	}
	defer s.hub.remove(s)
	conn, err := s.hub.upgrader.Upgrade(hijacker{raw}, request, nil)
	if err != nil {
		return
	}
	interval := s.hub.pingInterval
	alive := func(string) error { return conn.SetReadDeadline(time.Now().Add(2*interval + writeWait)) }
	conn.SetPongHandler(alive)
	conn.SetReadLimit(int64(s.hub.k.Limits.SocketMessageBytes))
	var pings *time.Timer
	s.change(func() {
		s.conn, pings = conn, time.AfterFunc(interval, func() {
			s.change(func() {
				if s.pingDue = !s.ended; s.pingDue {
					pings.Reset(interval)
				}
			})
		})
	})
	defer pings.Stop()
	defer time.AfterFunc(time.Until(cmp.Or(s.expires, time.Now().Add(sessionTerm))), s.expire).Stop()
	for err = alive(""); err == nil; {
		var text []byte
		if _, text, err = conn.ReadMessage(); err == nil {
			s.receive(text)
		}
	}
	s.drop()
	s.writer.Wait()
}

// expire gives the code after which the published client does not come back with the same token.
func (s *socket) expire() {
	if s.checkToken == nil {
		s.close(websocket.CloseServiceRestart, "connect again")
	} else {
		s.close(websocket.ClosePolicyViolation, "the token has expired")
	}
}

// change alters the socket under its lock, and starts the writer if there is work for it.
func (s *socket) change(alter func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	alter()
	if s.conn != nil && !s.writing && !s.ended && (len(s.queue) > 0 || s.pingDue || s.closing != nil || s.owesNotice()) {
		s.writing = true
		s.writer.Go(s.write)
	}
}

// offer never waits. In a full queue a change gives way, and a notice makes up for it, unless the
// client has stopped reading.
func (s *socket) offer(item outgoing) {
	s.change(func() {
		if s.closing != nil || item.change != nil && !s.follows(item.change) {
			return
		}
		if s.queue = append(s.queue, item); len(s.queue) <= s.hub.k.Limits.SocketQueue {
			return
		}
		stalled := !s.blockedSince.IsZero() && time.Since(s.blockedSince) >= stalledAfter
		for i, queued := range slices.Backward(s.queue) {
			if queued.change != nil && !stalled {
				s.missed(queued.change)
				s.queue = slices.Delete(s.queue, i, i+1)
				return
			}
		}
		if s.queue, s.closing = nil, websocket.FormatCloseMessage(websocket.CloseTryAgainLater, "past the limit of queued messages"); stalled {
			_ = s.conn.NetConn().SetDeadline(time.Now()) // it is closing either way
		}
	})
}

// close sends a close frame after what is queued.
func (s *socket) close(code int, reason string) {
	s.change(func() {
		if s.closing == nil {
			s.closing = websocket.FormatCloseMessage(code, reason)
		}
	})
}

// drop ends the connection with no word.
func (s *socket) drop() {
	s.mu.Lock()
	conn := s.conn
	s.ended, s.queue = true, nil
	s.mu.Unlock()
	if conn != nil {
		_ = conn.Close() // it may be closed already
	}
}

// write is the only writer of frames with data.
func (s *socket) write() {
	for {
		kind, item := s.next()
		if kind == 0 {
			return
		}
		if kind != websocket.CloseMessage && s.checkToken != nil && s.checkToken() != nil {
			s.change(func() { s.queue, s.following = nil, following{} })
			s.expire()
			continue
		}
		if kind == websocket.TextMessage && item.frame == nil {
			if s.hub.contain(func() { item.frame = s.describe(item.change) }); item.frame == nil {
				continue
			}
		}
		if s.transmit(kind, item.frame) != nil {
			s.drop()
		} else if kind == websocket.CloseMessage {
			// The reader ends with the client's own close frame, or in a moment without it.
			s.change(func() { s.ended = true })
			time.AfterFunc(time.Second, s.drop)
		}
	}
}

// next returns a kind of 0 when the writer is to end. A text message with neither a frame nor a
// change is the notice of what was missed.
func (s *socket) next() (kind int, item outgoing) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch s.blockedSince = (time.Time{}); {
	case s.ended:
	case s.pingDue && s.closing == nil:
		s.pingDue = false
		return websocket.PingMessage, item
	case len(s.queue) > 0:
		item, s.queue[0], s.queue = s.queue[0], outgoing{}, s.queue[1:]
		return websocket.TextMessage, item
	case s.closing != nil:
		return websocket.CloseMessage, outgoing{frame: s.closing}
	case s.owesNotice():
		return websocket.TextMessage, item
	}
	s.writing, s.queue = false, nil
	return 0, item
}

func (s *socket) transmit(kind int, frame []byte) error {
	now := time.Now()
	s.mu.Lock()
	s.blockedSince = now
	s.mu.Unlock()
	if kind != websocket.TextMessage {
		return s.conn.WriteControl(kind, frame, now.Add(writeWait))
	}
	return cmp.Or(s.conn.SetWriteDeadline(now.Add(writeWait)), s.conn.WriteMessage(kind, frame))
}
