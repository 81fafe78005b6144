// Package idempotency answers a POST that repeats an Idempotency-Key as it did the first time.
// A key commits with what its request wrote, so neither is ever there without the other.
package idempotency

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/gofiber/fiber/v2"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

const (
	header   = "Idempotency-Key"
	longest  = 255
	lifetime = `interval '24 hours'`
)

// Keys is safe for concurrent use.
type Keys struct {
	DB     *pg.DB
	Limits modelbase.Limits
}

// Asked reports whether the request has a key.
func Asked(c *fiber.Ctx) bool { return c.Get(header) != "" }

// Middleware is Once for the handlers after it, which take JSON. It goes after the route's gate.
func (k Keys) Middleware(c *fiber.Ctx) error {
	if !Asked(c) {
		return c.Next()
	}
	body, err := httpx.Body(c, k.Limits.BodyBytes)
	if err != nil {
		return err
	}
	return k.Once(c, body, c.Next)
}

// Once calls serve, or replays its answer. The caller has checked the permission. Only a success
// is kept, and a request that finds another under way with its key waits for that.
func (k Keys) Once(c *fiber.Ctx, body []byte, serve func() error) error {
	key, outer := c.Get(header), c.UserContext()
	if key == "" {
		return serve()
	} else if len(key) > longest {
		return modelbase.Errorf(modelbase.CodeTooLarge, "the %s is past the limit of %d bytes", header, longest)
	}
	user := modelbase.UserFrom(outer)
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return err
	}
	defer c.SetUserContext(outer)
	where := []any{org.String(), digest(user.GetID().String()+c.Path(), []byte(key))}
	request := digest(string(c.Request().URI().QueryString()), body)
	return k.DB.Transaction(outer, pg.Owner(org), func(ctx context.Context, tx *gorm.DB) error {
		claimed, err := pg.Column[bool](ctx, tx, `INSERT INTO public.metacore_idempotency_keys AS k (organization_id, key_hash, request_hash) VALUES ($1, $2, $3)
			ON CONFLICT (organization_id, key_hash) DO UPDATE SET request_hash = $3, created_at = now() WHERE k.created_at < now() - `+lifetime+` RETURNING true`,
			append(where, request)...)
		if err != nil {
			return err
		} else if len(claimed) == 0 {
			return replay(ctx, tx, c, where, request)
		}
		c.SetUserContext(ctx)
		if err := serve(); err != nil {
			return err
		}
		answer, err := storable(c)
		if err != nil {
			return err
		}
		return pg.Exec(ctx, tx, `UPDATE public.metacore_idempotency_keys SET status = $3, etag = $4, body = $5 WHERE organization_id = $1 AND key_hash = $2`,
			append(where, c.Response().StatusCode(), c.GetRespHeader(fiber.HeaderETag), answer)...)
	})
}

// ID names a request: by its caller, path and Idempotency-Key, or with none at random.
func ID(c *fiber.Ctx) string {
	user := modelbase.UserFrom(c.UserContext())
	return digest(user.GetOrganizationID().String()+user.GetID().String()+c.Path(), []byte(cmp.Or(c.Get(header), rand.Text())))[:32]
}

func digest(text string, more []byte) string {
	hash := sha256.New()
	_, _ = fmt.Fprintf(hash, "%q", text) // a hash takes anything
	hash.Write(more)
	return hex.EncodeToString(hash.Sum(nil))
}

// storable takes the secret out of an answer that has one, as those marked no-store do.
func storable(c *fiber.Ctx) ([]byte, error) {
	if c.GetRespHeader(fiber.HeaderCacheControl) != "no-store" {
		return c.Response().Body(), nil
	}
	var answer struct {
		Success bool                       `json:"success"`
		Data    map[string]json.RawMessage `json:"data"`
	}
	if err := json.Unmarshal(c.Response().Body(), &answer); err != nil {
		return nil, err
	}
	delete(answer.Data, "secret")
	delete(answer.Data, "client_secret")
	return json.Marshal(answer)
}

func replay(ctx context.Context, tx *gorm.DB, c *fiber.Ctx, where []any, request string) error {
	var first, tag string
	var status int
	var body []byte
	err := pg.QueryRow(ctx, tx, `SELECT request_hash, status, etag, body FROM public.metacore_idempotency_keys WHERE organization_id = $1 AND key_hash = $2`,
		where, &first, &status, &tag, &body)
	if err != nil {
		return err
	} else if first != request {
		return modelbase.Errorf(modelbase.CodeValidation, "the %s was used for a different request", header)
	}
	if tag != "" {
		c.Set(fiber.HeaderETag, tag)
	}
	c.Set("Idempotent-Replayed", "true")
	c.Set(fiber.HeaderContentType, fiber.MIMEApplicationJSONCharsetUTF8)
	return c.Status(status).Send(body)
}

// Purge deletes the keys that have expired, unless another replica is at it.
func (k Keys) Purge(ctx context.Context) (int, error) {
	return k.DB.InBatches(ctx, "idempotency keys", func(ctx context.Context, tx *gorm.DB) (int, error) {
		gone, err := pg.Column[bool](ctx, tx, `DELETE FROM public.metacore_idempotency_keys WHERE created_at < now() - `+lifetime+` AND (organization_id, key_hash) IN (
			SELECT organization_id, key_hash FROM public.metacore_idempotency_keys WHERE created_at < now() - `+lifetime+` LIMIT 1000) RETURNING true`)
		return len(gone), err
	})
}
