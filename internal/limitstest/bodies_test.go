package limitstest

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
)

// begin sends the head of a POST from the operator, and leaves the body to the caller.
func (s site) begin(t *testing.T, path, framing string) net.Conn {
	t.Helper()
	return s.send(t, fmt.Sprintf("POST /api%s HTTP/1.1\r\nHost: x\r\nAuthorization: %s\r\n%s\r\n\r\n", path, s.operator.Header.Get("Authorization"), framing))
}

func (s site) send(t *testing.T, text string) net.Conn {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, conn.Close()) })
	_, err = io.WriteString(conn, text)
	require.NoError(t, errors.Join(err, conn.SetDeadline(time.Now().Add(30*time.Second))))
	return conn
}

func answerOn(t *testing.T, conn net.Conn) *hosttest.Response {
	t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	body, err := io.ReadAll(response.Body)
	answer := &hosttest.Response{Status: response.StatusCode, Body: string(body)}
	require.NoError(t, errors.Join(err, response.Body.Close(), json.Unmarshal(body, &answer.Envelope)))
	return answer
}

func TestAHostsOwnBodyLimitHoldsForAllItsRoutes(t *testing.T) {
	t.Parallel()
	s := newSite(t, host.AppConfig{})
	config := s.FiberConfig()
	config.BodyLimit = 8 * mib
	server := fiber.New(config)
	server.Post("/api/photos", func(c *fiber.Ctx) error { return c.JSON(hosttest.Envelope{Success: true}) })
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	served := make(chan error)
	go func() { served <- s.Serve(t.Context(), server, listener) }()
	t.Cleanup(func() { require.NoError(t, <-served) })
	s.URL = "http://" + listener.Addr().String()
	s.owner.Post("/photos", padded("", 8*mib)).Expect(http.StatusOK)
	s.owner.Post("/photos", padded("", 8*mib+1)).Expect(http.StatusRequestEntityTooLarge)
}

func TestBodiesPastALimitAreNotHeld(t *testing.T) {
	s := newSite(t, host.AppConfig{})
	const tooLarge = http.StatusRequestEntityTooLarge
	for _, route := range []struct {
		name, path, limit string
		// held is the most of a body that the server keeps before it refuses.
		held int
	}{
		{"JSON", notes, "1048576 bytes for JSON", 4 * mib},
		{"bundle", "/addons", "33554432 for a bundle", 32 * mib},
		{"import", imports, "67108864 for an import", 64*mib + 64*kib},
	} {
		t.Run(route.name+" refused by its length, before any of it is sent", func(t *testing.T) {
			for _, length := range []int64{int64(route.held) + 1, 1 << 50} {
				allocatesUnder(t, 2*mib, func() {
					refused(t, answerOn(t, s.begin(t, route.path, fmt.Sprint("Content-Length: ", length))), tooLarge, route.limit)
				})
			}
		})
		t.Run(route.name+" in chunks without end", func(t *testing.T) {
			chunk := fmt.Appendf(nil, "%x\r\n%s\r\n", 64*kib, padded("", 64*kib))
			// The buffer doubles as it fills, and once more for the last chunk's line end.
			allocatesUnder(t, uint64(4*route.held+8*mib), func() {
				conn, sent := s.begin(t, route.path, "Transfer-Encoding: chunked"), 0
				for ; sent <= route.held; sent += 64 * kib {
					_, err := conn.Write(chunk)
					require.NoError(t, err)
				}
				refused(t, answerOn(t, conn), tooLarge, route.limit)
				var err error
				for sent = 0; err == nil; sent += len(chunk) {
					require.Less(t, sent, 256*mib, "the server goes on reading")
					_, err = conn.Write(chunk)
				}
				require.NotErrorIs(t, err, os.ErrDeadlineExceeded)
			})
		})
		t.Run(route.name+" with a Content-Encoding", func(t *testing.T) {
			body := gzipped(t, spaces(512*mib))
			allocatesUnder(t, 4*mib, func() {
				refused(t, with(s.operator, "Content-Encoding", "gzip").Post(route.path, body), http.StatusBadRequest, "Content-Encoding")
			})
		})
	}
	t.Run("a client that reads only when it has sent everything", func(t *testing.T) {
		body := make([]byte, 40*mib)
		allocatesUnder(t, 2*mib, func() {
			conn := s.begin(t, notes, fmt.Sprint("Content-Length: ", len(body)))
			_, err := conn.Write(body)
			require.NoError(t, err)
			refused(t, answerOn(t, conn), tooLarge, "1048576 bytes for JSON")
		})
	})
	t.Run("a URL without end", func(t *testing.T) {
		head := "GET /api/dynamic/notes?" + strings.Repeat("x", 8*mib)
		refused(t, answerOn(t, s.send(t, head)), tooLarge, fmt.Sprint("limit of ", s.FiberConfig().ReadBufferSize, " bytes"))
	})
	defuse(t, s.owner, notes, []bomb{
		{"nested arrays", `{"extra":` + nested(500_000) + `}`, tooLarge, "nesting limit of 64", 4 * mib},
		{"objects that never close", strings.Repeat(`{"":`, mib/4), tooLarge, "nesting limit of 64", 4 * mib},
	})
	defuse(t, s.owner, "/batch", []bomb{
		{"half a million operations", `{"operations":[0` + strings.Repeat(",0", 500_000) + `]}`, tooLarge, "limit of 1000 operations", 8 * mib},
	})
}
