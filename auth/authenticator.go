package auth

import (
	"bytes"
	"errors"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// Resolver finds the caller in the host's own way, such as a session cookie. With
// a nil user and no error it passes, and the bearer token is tried. An error
// answers 401, unless it is a *modelbase.Error or a *fiber.Error.
type Resolver func(c *fiber.Ctx) (modelbase.AuthUser, error)

// Config needs a Secret, a Resolver or both.
type Config struct {
	// Secret verifies HS256 tokens. It has MinSecretBytes or more.
	Secret   []byte
	Resolver Resolver
	Limits   modelbase.Limits
}

// Authenticator is safe for concurrent use.
type Authenticator struct {
	secret   []byte
	resolver Resolver
	limits   modelbase.Limits
	// tokens spares a client's next request the signature and the JSON.
	tokens *cache.Cache[string, verified]
}

const maxCachedTokenBytes = 4 << 20

// New returns an Authenticator, or says what the configuration lacks.
func New(cfg Config) (*Authenticator, error) {
	if len(cfg.Secret) == 0 && cfg.Resolver == nil {
		return nil, errors.New("set a JWT secret or a resolver")
	}
	if err := checkSecret(cfg.Secret); err != nil && len(cfg.Secret) > 0 {
		return nil, err
	}
	return &Authenticator{
		secret:   bytes.Clone(cfg.Secret),
		resolver: cfg.Resolver,
		limits:   cfg.Limits.WithDefaults(),
		tokens:   cache.New[string](maxCachedTokenBytes, 0, func(v verified) int { return v.size }),
	}, nil
}

// Verify returns the user of a token, or modelbase.ErrUnauthenticated. Past a
// limit it returns modelbase.ErrTooLarge.
func (a *Authenticator) Verify(token string) (modelbase.AuthUser, error) {
	switch {
	case len(a.secret) == 0:
		return nil, invalid("this server takes none")
	case len(token) > a.limits.TokenBytes:
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the token is past the limit of %d bytes", a.limits.TokenBytes)
	}
	if known, ok := a.tokens.Peek(token); ok && time.Now().Before(known.expires) {
		return known.user, nil
	}
	token = strings.Clone(token) // it may point into a request's buffer
	checked, err := verify(token, a.secret, a.limits.Roles)
	if err != nil {
		return nil, err
	}
	a.tokens.Put(token, checked)
	return checked.user, nil
}

type userKey struct{}

// Middleware admits only callers that have a tenant. After it, UserFrom gives
// the caller, and c.UserContext() names the tenant.
func (a *Authenticator) Middleware(c *fiber.Ctx) error {
	if c.Locals(a) != nil {
		return c.Next()
	}
	user, err := a.identify(c)
	if err != nil {
		return httpx.Fail(c, err)
	}
	org, err := modelbase.TenantOf(user)
	if err != nil {
		return httpx.Fail(c, err)
	}
	// Marked by this Authenticator, so that another kernel's check never stands in for it.
	c.Locals(a, true)
	c.Locals(userKey{}, user)
	c.SetUserContext(modelbase.WithOrganization(c.UserContext(), org))
	return c.Next()
}

func (a *Authenticator) identify(c *fiber.Ctx) (modelbase.AuthUser, error) {
	if a.resolver != nil {
		user, err := a.resolver(c)
		if err != nil {
			return nil, refusal(err)
		}
		if user != nil || len(a.secret) == 0 {
			return user, nil
		}
	}
	scheme, token, _ := strings.Cut(c.Get(fiber.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, modelbase.Errorf(modelbase.CodeUnauthenticated, "authentication required: send Authorization: Bearer and a token")
	}
	return a.Verify(strings.TrimSpace(token))
}

func refusal(err error) error {
	_, coded := errors.AsType[*modelbase.Error](err)
	if _, plain := errors.AsType[*fiber.Error](err); coded || plain {
		return err
	}
	return &modelbase.Error{Code: modelbase.CodeUnauthenticated, Message: "authentication failed", Cause: err}
}

// UserFrom returns the caller of an authenticated request, or nil. It serves as
// a permission.UserLookup.
func UserFrom(c *fiber.Ctx) modelbase.AuthUser {
	user, _ := c.Locals(userKey{}).(modelbase.AuthUser)
	return user
}
