// Package access is what the kernel's services ask about a caller, and the terms of the answers.
// Package permission gives them.
package access

import (
	"context"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// Gate does no I/O once warm. Its errors are those of permission.Service.Check.
type Gate interface {
	Check(ctx context.Context, user modelbase.AuthUser, needs Capability) error
	CheckAny(ctx context.Context, user modelbase.AuthUser, capabilities ...Capability) error
	// Capabilities lists what the user holds.
	Capabilities(ctx context.Context, user modelbase.AuthUser) ([]Capability, error)
	// Require is Check as middleware.
	Require(needs Capability) fiber.Handler
	// RequireOperator is permission.RequireOperator.
	RequireOperator(user modelbase.AuthUser) error

	// Rules reports whether the user may take an action on a model, and under which rules.
	Rules(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (rules Rules, granted bool, err error)
	// Permit is Check for an action on a model, and returns its Rules.
	Permit(ctx context.Context, user modelbase.AuthUser, model registry.Entry, action string) (Rules, error)
	// Visible returns a model as it is described to the user, and the columns that no write of
	// theirs can change. One who may not read it gets what their writes have.
	Visible(ctx context.Context, user modelbase.AuthUser, model registry.Entry) (shown *plan.Table, readOnly []string, err error)
	// Sees reports whether the user may read every row of a model, given by its full name, and
	// which of its columns they may not. The model need not exist any more.
	Sees(ctx context.Context, user modelbase.AuthUser, model string) (all bool, hidden []string, err error)
	// CheckWhole returns modelbase.ErrForbidden if a rule keeps any rows or fields of an addon's
	// from the user.
	CheckWhole(ctx context.Context, user modelbase.AuthUser, addon string) error

	// Grantor returns the user's, if they hold the capability.
	Grantor(ctx context.Context, user modelbase.AuthUser, needs Capability) (Grantor, error)
	// Normal checks grants against the catalogues of some tenants, and returns them in their long
	// form. Each must cover something in one of them, or be among those kept from before. It returns
	// modelbase.ErrValidation, under the field's name, or ErrTooLarge.
	Normal(ctx context.Context, orgs []uuid.UUID, field string, grants, kept []Capability) ([]Capability, error)
}

// Grantor is what a user held at one moment. It does no I/O, and so can be asked in a
// transaction, where a host's store might wait for ever for a connection.
type Grantor interface {
	// MayHandOut returns modelbase.ErrForbidden if the grants cover the wildcard, or any of the
	// kernel's own permissions, that the user does not hold.
	MayHandOut(grants []Capability) error
}
