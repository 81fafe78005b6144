package ws

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/gofiber/fiber/v2"
	"github.com/gorilla/websocket"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// mount adds /ws, to a router that does not authenticate.
func (h *Hub) mount(router fiber.Router) {
	router.Get("/ws", httpx.Boundary(h.k.Logger), takeToken, h.k.Callers.Middleware, h.serveUpgrade)
}

// takeToken moves the token from the URL, the only place where a browser can put it, to where
// loggers do not look.
func takeToken(c *fiber.Ctx) error {
	uri := c.Request().URI()
	if token := uri.QueryArgs().Peek("token"); len(token) > 0 {
		c.Request().Header.Set(fiber.HeaderAuthorization, "Bearer "+string(token))
		uri.QueryArgs().Reset()
		uri.SetQueryString("")
		c.Request().Header.SetRequestURIBytes(uri.RequestURI())
	}
	return c.Next()
}

func newUpgrader() websocket.Upgrader {
	return websocket.Upgrader{
		HandshakeTimeout: writeWait, ReadBufferSize: 512, WriteBufferSize: 4096, WriteBufferPool: new(sync.Pool),
		CheckOrigin: func(*http.Request) bool { return true }, // serveUpgrade has done that
	}
}

// mayComeFrom keeps another site's page from using its visitor's cookies.
func (h *Hub) mayComeFrom(origin, host string) bool {
	parsed, err := url.Parse(origin)
	return origin == "" || err == nil && strings.EqualFold(parsed.Host, host) ||
		slices.ContainsFunc(h.origins, func(allowed string) bool {
			return allowed == "*" || strings.EqualFold(strings.TrimSuffix(allowed, "/"), origin)
		})
}

// handshake is the headers that gorilla reads.
var handshake = []string{"Connection", "Upgrade", "Sec-Websocket-Key", "Sec-Websocket-Version"}

func (h *Hub) serveUpgrade(c *fiber.Ctx) error {
	request := &http.Request{Method: strings.Clone(c.Method()), Header: http.Header{}}
	for _, name := range handshake {
		request.Header.Set(name, strings.Clone(c.Get(name)))
	}
	switch origin := c.Get(fiber.HeaderOrigin); {
	case !websocket.IsWebSocketUpgrade(request) || request.Method != http.MethodGet || c.Get("Sec-Websocket-Version") != "13" || len(c.Get("Sec-Websocket-Key")) != 24:
		return modelbase.Errorf(modelbase.CodeBadRequest, "this route takes only a WebSocket handshake, of version 13")
	case !h.mayComeFrom(origin, string(c.Request().Host())):
		return modelbase.Errorf(modelbase.CodeForbidden, "permission denied: the origin %.200q is not among the server's WebSocket origins", origin)
	case h.Sockets() >= h.k.Limits.Sockets:
		return modelbase.Errorf(modelbase.CodeUnavailable, "the server is at its limit of %d WebSockets", h.k.Limits.Sockets)
	}
	s, raw := h.newSocket(c), c.Context().Conn()
	c.Status(fiber.StatusSwitchingProtocols)
	c.Context().HijackSetNoResponse(true)
	c.Context().Hijack(func(net.Conn) {
		if own := detach(raw); own != nil {
			go s.serve(own, request)
		} else {
			s.serve(raw, request)
		}
	})
	return nil
}

func (h *Hub) newSocket(c *fiber.Ctx) *socket {
	user := auth.UserFrom(c)
	// A resolver's user may point into the request's buffer.
	own := auth.User{ID: user.GetID(), OrganizationID: user.GetOrganizationID()}
	for _, role := range modelbase.RolesOf(user) {
		own.Roles = append(own.Roles, strings.Clone(role))
	}
	s := &socket{hub: h, user: own, org: own.OrganizationID}
	s.expires, s.checkToken = h.k.Callers.Term(c)
	return s
}

// detach returns a second handle on a plain connection, or nil. fasthttp can then close its own, and
// let go of the request's buffers, which are several times all that a socket needs.
func detach(conn net.Conn) net.Conn {
	tcp, ok := conn.(*net.TCPConn)
	if !ok || runtime.GOOS == "windows" {
		return nil
	}
	// With the system's megabytes, a client that has stopped reading would long go unnoticed.
	_ = tcp.SetWriteBuffer(64 << 10) // it works without
	file, err := tcp.File()
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // a third handle
	own, _ := net.FileConn(file)        // nil, if it fails
	return own
}

// hijacker is as much of a response as gorilla needs.
type hijacker struct{ net.Conn }

func (hijacker) Header() http.Header { return http.Header{} }

func (w hijacker) WriteHeader(int) {
	_, _ = io.WriteString(w, "HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\n")
}

func (w hijacker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return w.Conn, bufio.NewReadWriter(bufio.NewReaderSize(w.Conn, 16), bufio.NewWriterSize(w.Conn, 16)), nil
}
