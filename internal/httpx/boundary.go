package httpx

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
)

type insideKey struct{}

// Boundary wraps the handlers after it: it gives the request an id, turns errors
// and panics into the envelope, and logs. Failures of the server are logged at
// Error, and all other requests at Debug. A second one does nothing.
func Boundary(log *slog.Logger) fiber.Handler {
	return func(c *fiber.Ctx) error {
		if c.Locals(insideKey{}) != nil {
			return c.Next()
		}
		c.Locals(insideKey{}, true)
		c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
		setRequestID(c)

		var failure error
		if err := next(c); err != nil {
			failure = Fail(c, err)
		}
		level := slog.LevelDebug
		if c.Response().StatusCode() >= fiber.StatusInternalServerError {
			level = slog.LevelError
		}
		if log.Enabled(context.Background(), level) {
			logRequest(c, log, level)
		}
		return failure
	}
}

func next(c *fiber.Ctx) (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
		}
	}()
	return c.Next()
}

// setRequestID keeps an id that the host's middleware or a proxy gave.
func setRequestID(c *fiber.Ctx) {
	if c.GetRespHeader(fiber.HeaderXRequestID) != "" {
		return
	}
	if given := c.Get(fiber.HeaderXRequestID); given != "" && len(given) <= 128 && !strings.ContainsFunc(given, isOdd) {
		c.Set(fiber.HeaderXRequestID, given)
		return
	}
	var random [16]byte
	var id [32]byte
	binary.BigEndian.PutUint64(random[:8], rand.Uint64())
	binary.BigEndian.PutUint64(random[8:], rand.Uint64())
	hex.Encode(id[:], random[:])
	c.Response().Header.SetBytesV(fiber.HeaderXRequestID, id[:])
}

func isOdd(r rune) bool {
	return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("-_.:=", r)
}

// logRequest leaves out the query, which holds users' data and may hold a token.
func logRequest(c *fiber.Ctx, log *slog.Logger, level slog.Level) {
	attrs := []slog.Attr{
		slog.String("request_id", strings.Clone(c.GetRespHeader(fiber.HeaderXRequestID))),
		slog.String("method", strings.Clone(c.Method())),
		slog.String("path", strings.Clone(c.Path())),
		slog.Int("status", c.Response().StatusCode()),
		slog.Duration("duration", time.Since(c.Context().Time())),
	}
	if err, ok := c.Locals(causeKey{}).(error); ok {
		attrs = append(attrs, slog.String("error", err.Error()))
	}
	log.LogAttrs(c.UserContext(), level, "request", attrs...)
}
