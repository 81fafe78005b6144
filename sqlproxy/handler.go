package sqlproxy

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/idempotency"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/secretkey"
	"github.com/metacore/metacore/modelbase"
)

// mount adds /addon/db/query and /addon/db/exec, which take an installation's secret as their
// bearer token, and no other.
func (p *Proxy) mount(router fiber.Router) {
	boundary := httpx.Boundary(p.k.Logger)
	router.Post("/addon/db/query", boundary, func(c *fiber.Ctx) error { return p.serve(c, true) })
	router.Post("/addon/db/exec", boundary, func(c *fiber.Ctx) error { return p.serve(c, false) })
}

func (p *Proxy) serve(c *fiber.Ctx, readOnly bool) error {
	caller, err := p.authenticate(c.UserContext(), httpx.Bearer(c))
	if err != nil {
		return err
	}
	c.SetUserContext(modelbase.WithUser(c.UserContext(), addonUser(caller)))
	q, err := httpx.Decode[query](c, &p.k.Limits)
	if err == nil && q.Table != "" {
		// Decode takes a null for nothing given, and here it is a value.
		err = json.Unmarshal(bytes.TrimPrefix(c.Request().Body(), []byte("\ufeff")), &q)
	}
	if err != nil {
		return err
	}
	s, err := q.statement()
	if s.readOnly = readOnly; err != nil {
		return err
	}
	db := &DB{p, caller}
	answer := func() error {
		found, err := db.run(c.UserContext(), s)
		if err != nil {
			return err
		}
		body := strconv.AppendInt(append(found.appendJSON(httpx.Open(c)), `,"meta":{"row_count":`...), found.Count, 10)
		return httpx.Close(c, fiber.StatusOK, append(strconv.AppendBool(append(body, `,"truncated":`...), found.Truncated), '}'))
	}
	if readOnly || !idempotency.Asked(c) {
		return answer()
	}
	return db.inSlot(c.UserContext(), func() error {
		return p.k.Keys.Once(c, c.Request().Body(), answer)
	})
}

var errBadSecret = modelbase.Errorf(modelbase.CodeUnauthenticated, "send Authorization: Bearer and the secret of an installation that is enabled")

// authenticate remembers only whose a secret was. Whether it still holds is asked each time.
func (p *Proxy) authenticate(ctx context.Context, secret string) (installation, error) {
	if !strings.HasPrefix(secret, secretkey.Prefix) {
		return installation{}, errBadSecret
	}
	hash := secretkey.Hash(secret)
	caller, err := p.secrets.Load(ctx, hash, func(ctx context.Context) (found installation, err error) {
		err = p.k.DB.Run(ctx, pg.AllTenants(), pg.Statement{
			SQL: `SELECT organization_id, addon_key FROM public.metacore_installations WHERE secret_hash = $1`, Args: []any{hash},
			Read: func(row pg.Row) error { return row.Scan(&found.org, &found.addon) },
		})
		if err == nil && found.addon == "" {
			return found, errBadSecret
		} else if err == nil {
			// Another replica may have issued it just now.
			err = p.k.Registry.Sync(ctx)
		}
		return found, err
	})
	if err != nil {
		return caller, err
	}
	_, installed, err := p.k.Registry.Installed(ctx, caller.org, caller.addon)
	if errors.Is(err, modelbase.ErrNotFound) || err == nil && installed.SecretHash != hash {
		return caller, errBadSecret
	}
	return caller, err
}

// addonUser is an installation as the caller of its own requests, so that it has idempotency keys of its own.
type addonUser installation

func (i addonUser) GetID() uuid.UUID             { return uuid.NewSHA1(i.org, []byte(i.addon)) }
func (i addonUser) GetOrganizationID() uuid.UUID { return i.org }
func (i addonUser) GetRole() string              { return "" }
