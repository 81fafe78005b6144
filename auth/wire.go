package auth

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/golang-jwt/jwt/v5"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// Wire is for host.NewApp, and is no part of the API.
func Wire(ctx context.Context, k *wiring.Kernel, cfg Config, openID *OpenID) (a *Authenticator, err error) {
	var p *provider
	if openID != nil {
		if p, err = newProvider(ctx, *openID, k.Logger); err != nil {
			return nil, err
		}
		k.Add(wiring.Part{Close: func(context.Context) { p.stop() }})
	}
	cfg.Limits = k.Limits
	a, err = newAuthenticator(cfg, p)
	k.Callers = callers{a}
	return a, err
}

// callers is a wiring.Callers.
type callers struct{ *Authenticator }

func (a callers) Admit(c *fiber.Ctx, user modelbase.AuthUser) {
	// Marked by this Authenticator, so that another kernel's check never stands in for it.
	c.Locals(a.Authenticator, true)
	c.Locals(userKey{}, user)
	c.SetUserContext(modelbase.WithUser(c.UserContext(), user))
}

func (a callers) Term(c *fiber.Ctx) (expires time.Time, check func() error) {
	if a.resolver != nil {
		if user, err := a.resolver(c); user != nil && err == nil {
			return expires, nil
		}
	}
	token := strings.Clone(httpx.Bearer(c))
	var exp jwt.NumericDate
	_ = json.Unmarshal(segment(token, 1)["exp"], &exp) // a valid token has one
	return exp.Time, func() error {
		_, err := a.Verify(context.Background(), token)
		return err
	}
}
