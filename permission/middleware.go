package permission

import (
	"slices"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// UserLookup returns the caller of a request, or nil. A nil UserLookup means
// auth.UserFrom.
type UserLookup func(c *fiber.Ctx) modelbase.AuthUser

// Mode says how many of a gate's capabilities are needed.
type Mode int

// The modes.
const (
	ModeAll Mode = iota
	ModeAny
)

// Gate is middleware that admits only callers who hold the capability. It
// answers 401, 403 or 503 itself.
func (s *Service) Gate(lookup UserLookup, capability Capability) fiber.Handler {
	return s.GateWith(lookup, ModeAll, capability)
}

// GateWith is Gate for all or any of several capabilities.
func (s *Service) GateWith(lookup UserLookup, mode Mode, capabilities ...Capability) fiber.Handler {
	if lookup == nil {
		lookup = auth.UserFrom
	}
	check := s.CheckAll
	if mode == ModeAny {
		check = s.CheckAny
	}
	capabilities = slices.Clone(capabilities)
	return func(c *fiber.Ctx) error {
		if err := check(c.UserContext(), lookup(c), capabilities...); err != nil {
			return httpx.Fail(c, err)
		}
		return c.Next()
	}
}
