package host

import (
	"context"
	"errors"
	"net"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// headerBytes holds a token and an IN filter of 1,000 UUIDs. Fiber's default is 4 KiB.
const headerBytes = 64 << 10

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
			}
			return httpx.Fail(c, err)
		},
	}
}

// RequestID returns the id that the request is logged under, and that its answer
// carries in X-Request-ID.
func RequestID(c *fiber.Ctx) string { return strings.Clone(c.GetRespHeader(fiber.HeaderXRequestID)) }

// Serve answers on the listener until ctx ends. It then takes no more requests,
// and gives those under way the statement limit to finish.
func (a *App) Serve(ctx context.Context, server *fiber.App, listener net.Listener) error {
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
