package httpx

import (
	"strings"

	"github.com/gofiber/fiber/v2"
)

// Bearer returns the request's bearer token, or "". It points into the request's buffer.
func Bearer(c *fiber.Ctx) string {
	if scheme, token, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}
