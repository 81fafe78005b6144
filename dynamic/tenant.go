package dynamic

import (
	"context"
	"errors"
	"fmt"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// SetRequestOrg scopes the rest of the transaction tx to one tenant, and drops to
// the role that requests run as. That role reaches the tables of models, and
// those given to GrantTable.
func SetRequestOrg(tx *gorm.DB, orgID uuid.UUID) error {
	if orgID == uuid.Nil {
		return errors.New("SetRequestOrg: the nil UUID is not a tenant")
	}
	if err := pg.SetTenant(tx, orgID); err != nil {
		return fmt.Errorf("SetRequestOrg: %w", err)
	}
	return nil
}

// SetAllOrgs opens every tenant's rows to the rest of the transaction tx, for a
// host's own maintenance. The policy honours it only for the role that owns the
// tables.
func SetAllOrgs(tx *gorm.DB) error {
	if err := pg.SetAllTenants(tx); err != nil {
		return fmt.Errorf("SetAllOrgs: %w", err)
	}
	return nil
}

// WithTx makes Service calls under the returned context join the host's
// transaction. Each runs in a savepoint, as its own user's tenant, and leaves the
// transaction's settings as it found them. Make such calls one at a time.
func WithTx(ctx context.Context, tx *gorm.DB) context.Context { return pg.WithTx(ctx, tx) }

// Tx returns the transaction that ctx carries, or nil. Behind TenantTx that is
// Tx(c.UserContext()).
func Tx(ctx context.Context) *gorm.DB { return pg.TxFrom(ctx) }

var errAnsweredWithFailure = errors.New("the handler answered with a failure")

// TenantTx is middleware for a host's own authenticated routes. It runs the rest
// of the chain in a transaction scoped to the caller's tenant, which Tx returns
// and Service calls join. The transaction commits unless the chain returns an
// error, panics, or answers 400 or above.
func (s *Service) TenantTx() fiber.Handler {
	return func(c *fiber.Ctx) error {
		outer, user := c.UserContext(), auth.UserFrom(c)
		org, err := s.warm(outer, user)
		if err != nil {
			return httpx.Fail(c, err)
		}
		defer c.SetUserContext(outer)
		var chainErr error
		err = s.k.DB.Transaction(outer, pg.Tenant(org), func(ctx context.Context, _ *gorm.DB) error {
			c.SetUserContext(ctx)
			if chainErr = c.Next(); chainErr != nil || c.Response().StatusCode() >= fiber.StatusBadRequest {
				return errAnsweredWithFailure
			}
			return nil
		})
		if err != nil && !errors.Is(err, errAnsweredWithFailure) {
			return httpx.Fail(c, err)
		}
		return chainErr
	}
}

// warm fills the caches that are not filled from inside a transaction.
func (s *Service) warm(ctx context.Context, user modelbase.AuthUser) (uuid.UUID, error) {
	org, err := modelbase.TenantOf(user)
	if err == nil {
		_, err = s.k.Registry.View(ctx, org)
	}
	if err == nil {
		_, err = s.k.Gate.Capabilities(ctx, user)
	}
	return org, err
}

// GrantTable lets hooks and tenant transactions read and write a table of the
// host's that is not a model. If the table has a tenant column, they reach only
// their tenant's rows, except under a plain owner, who has no request role to
// bind. What the host's other queries see stays the same. Call it at every start.
func (s *Service) GrantTable(ctx context.Context, table string) error {
	schema, name := names.SplitTable(table)
	err := s.k.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		found, err := ddl.Inspect(ctx, tx, schema, name)
		if err != nil {
			return err
		}
		role := s.k.DB.RequestRole()
		ddl.WarnIfUnscoped(ctx, s.k.Logger, role, found)
		return ddl.Protect(ctx, tx, role, found.Schema, ddl.Protection{Table: found.Name, Tenant: found.Tenant, Reach: ddl.RequestRole})
	})
	if err != nil {
		return fmt.Errorf("GrantTable %q: %w", table, err)
	}
	return nil
}
