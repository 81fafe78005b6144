// Package wstest is a WebSocket client for tests.
package wstest

import (
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
)

// Client is closed after the test.
type Client struct {
	*websocket.Conn
	t *testing.T
}

// Frame is a message from the server.
type Frame struct {
	Type    string
	Payload json.RawMessage
}

// Event is the payload of a DATA_EVENT.
type Event struct {
	Model, Action, ID string
	Fields            []string
	Coalesced         int
}

// Try connects to a server's /api/ws, and returns the status. The Client is nil unless that is 101.
func Try(t *testing.T, server, query string, header http.Header) (*Client, int) {
	t.Helper()
	conn, answer, err := new(websocket.Dialer).DialContext(t.Context(), "ws"+strings.TrimPrefix(server, "http")+"/api/ws?"+query, header)
	require.NotNil(t, answer, "%v", err)
	require.NoError(t, answer.Body.Close())
	if err != nil {
		return nil, answer.StatusCode
	}
	t.Cleanup(func() { _ = conn.Close() }) // the test may have closed it
	return &Client{conn, t}, answer.StatusCode
}

// Dial connects as a browser does, and subscribes to any models.
func Dial(t *testing.T, server, token string, models ...string) *Client {
	t.Helper()
	c, status := Try(t, server, "token="+strings.TrimPrefix(token, "Bearer "), nil)
	require.Equal(t, http.StatusSwitchingProtocols, status)
	if len(models) > 0 {
		c.Send("SUBSCRIBE", models...)
		c.Expect("DATA_SUBSCRIBED")
	}
	return c
}

// Send sends a message that names models.
func (c *Client) Send(kind string, models ...string) {
	c.t.Helper()
	require.NoError(c.t, c.WriteJSON(map[string]any{"type": kind, "models": models}))
}

func (c *Client) read() (frame Frame, err error) {
	err = errors.Join(c.SetReadDeadline(time.Now().Add(time.Minute)), c.ReadJSON(&frame))
	return frame, err
}

// Next returns the next frame.
func (c *Client) Next() Frame {
	c.t.Helper()
	frame, err := c.read()
	require.NoError(c.t, err)
	return frame
}

// Expect returns the payload of the next frame, which must be of that type.
func (c *Client) Expect(kind string) string {
	c.t.Helper()
	frame := c.Next()
	require.Equal(c.t, kind, frame.Type, "%s", frame.Payload)
	return string(frame.Payload)
}

// Event returns the next frame, which must be a DATA_EVENT.
func (c *Client) Event() (event Event) {
	c.t.Helper()
	require.NoError(c.t, json.Unmarshal([]byte(c.Expect("DATA_EVENT")), &event))
	return event
}

// Quiet shows that nothing is on its way, since an answer would come after it.
func (c *Client) Quiet() {
	c.t.Helper()
	c.Send("SUBSCRIBE")
	c.Expect("DATA_SUBSCRIBED")
}

// Drain reads to the end, and returns the number of frames and the close code.
func (c *Client) Drain() (frames, code int) {
	c.t.Helper()
	for ; ; frames++ {
		_, err := c.read()
		if closed, ok := errors.AsType[*websocket.CloseError](err); ok {
			return frames, closed.Code
		} else if timeout, ok := errors.AsType[net.Error](err); ok {
			require.False(c.t, timeout.Timeout(), "the socket is still open")
		}
		if err != nil {
			return frames, websocket.CloseAbnormalClosure
		}
	}
}
