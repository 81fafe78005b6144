package host

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/valyala/fasthttp"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// headerBytes holds a token and an IN filter of 1,000 UUIDs. Fiber's default is 4 KiB.
const headerBytes = 64 << 10

// chunked is fasthttp's length for a body that comes in chunks.
const chunked = -1

// FiberConfig returns server settings under which the kernel's limits can be
// reached, and under which every failure is answered in the envelope.
func (a *App) FiberConfig() fiber.Config {
	// Room over the limits, so that the refusal can name the right one.
	bodyBytes := max(2*a.cfg.Limits.BodyBytes, a.cfg.Limits.BundleBytes+1<<20, a.cfg.Limits.ImportBytes+1<<20)
	return fiber.Config{
		BodyLimit:      bodyBytes,
		ReadBufferSize: max(headerBytes, 2*a.cfg.Limits.TokenBytes+48*a.cfg.Limits.InValues),
		// Or a form would be spooled to the disk before its sender is known.
		DisablePreParseMultipartForm: true,
		ReadTimeout:                  time.Minute,
		IdleTimeout:                  2 * time.Minute,
		DisableStartupMessage:        true,
		ErrorHandler: func(c *fiber.Ctx, err error) error {
			switch {
			case errors.Is(err, fiber.ErrRequestEntityTooLarge):
				err = modelbase.Errorf(modelbase.CodeTooLarge, "the body is past the limit of %d bytes for JSON, of %d for a bundle, and of %d for an import",
					a.cfg.Limits.BodyBytes, a.cfg.Limits.BundleBytes, a.cfg.Limits.ImportBytes)
			case errors.Is(err, fiber.ErrRequestHeaderFieldsTooLarge):
				err = modelbase.Errorf(modelbase.CodeTooLarge, "the URL and headers are past the limit of %d bytes", c.App().Config().ReadBufferSize)
			default:
				return httpx.Fail(c, err)
			}
			return refuseUnread(c, err, 2*int64(bodyBytes))
		},
	}
}

// refuseUnread answers a request whose sender is still sending, and then discards up to that many
// bytes. Closing at once would reset the connection, and most clients would never see the answer.
func refuseUnread(c *fiber.Ctx, refusal error, most int64) error {
	conn, halves := c.Context().Conn().(interface {
		net.Conn
		CloseWrite() error
	})
	// A request that has reached the router was read whole.
	if err := httpx.Fail(c, refusal); err != nil || !halves || len(c.Route().Handlers) > 0 {
		return err
	}
	const patience = 5 * time.Second
	c.Response().SetConnectionClose()
	// The server's own copy of the answer then meets a closed side, and it hangs up.
	_, err := c.Response().WriteTo(conn)
	if errors.Join(err, conn.CloseWrite(), conn.SetReadDeadline(time.Now().Add(patience))) == nil {
		_, _ = io.CopyN(io.Discard, conn, most) // however it ends, the connection does
	}
	return nil
}

// bodyLimit keeps the room that uploads need from other routes, since the server holds a whole body
// before any handler can refuse it.
func (a *App) bodyLimit(header *fasthttp.RequestHeader) fasthttp.RequestConfig {
	limit := max(2*a.cfg.Limits.BodyBytes, fiber.DefaultBodyLimit)
	if length := header.ContentLength(); length > limit || length == chunked {
		path, _, _ := strings.Cut(strings.ToLower(string(header.RequestURI())), "?")
		switch path = strings.TrimRight(path, "/"); {
		case strings.HasSuffix(path, "/addons"):
			limit = max(limit, a.cfg.Limits.BundleBytes)
		case strings.HasSuffix(path, "/import"), strings.HasSuffix(path, "/import/validate"):
			limit = max(limit, a.cfg.Limits.ImportBytes+httpx.FormOverhead)
		}
	}
	return fasthttp.RequestConfig{MaxRequestBodySize: limit}
}

// RequestID returns the id that the request is logged under, and that its answer
// carries in X-Request-ID.
func RequestID(c *fiber.Ctx) string { return strings.Clone(c.GetRespHeader(fiber.HeaderXRequestID)) }

// Serve answers on the listener until ctx ends. It then takes no more requests,
// and gives those under way the statement limit to finish.
//
// FiberConfig's BodyLimit then holds only for imports and bundles. Other routes get Fiber's default,
// or twice the limit for JSON if that is more. Any other BodyLimit holds for all routes.
func (a *App) Serve(ctx context.Context, server *fiber.App, listener net.Listener) error {
	if inner := server.Server(); inner.HeaderReceived == nil && server.Config().BodyLimit == a.FiberConfig().BodyLimit {
		inner.HeaderReceived = a.bodyLimit
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Listener(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	a.draining.Store(true)
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), a.cfg.Limits.Statement)
	defer cancel()
	err := server.ShutdownWithContext(draining)
	_ = listener.Close() // in case the server had not taken it over yet
	return errors.Join(err, <-stopped)
}
