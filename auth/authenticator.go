package auth

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/golang-jwt/jwt/v5"

	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/modelbase"
)

// Resolver finds the caller in the host's own way, such as a session cookie. With
// a nil user and no error it passes, and the bearer token is tried. An error
// answers 401, unless it is a *modelbase.Error or a *fiber.Error.
type Resolver func(c *fiber.Ctx) (modelbase.AuthUser, error)

// Config needs Secret or Resolver.
type Config struct {
	// Secret verifies HS256 tokens. It has MinSecretBytes or more.
	Secret   []byte
	Resolver Resolver
	Limits   modelbase.Limits
}

// Authenticator is safe for concurrent use.
type Authenticator struct {
	// verifiers is keyed by algorithm.
	verifiers map[string]*verifier
	resolver  Resolver
	limits    modelbase.Limits
	// tokens spares a client's next request the signature and the JSON.
	tokens *cache.Cache[string, verified]
}

const maxCachedTokenBytes = 16 << 20

// New returns an Authenticator that stands alone, or says what the configuration lacks. An App has its own.
func New(cfg Config) (*Authenticator, error) { return newAuthenticator(cfg, nil) }

func newAuthenticator(cfg Config, p *provider) (*Authenticator, error) {
	if len(cfg.Secret) == 0 && p == nil && cfg.Resolver == nil {
		return nil, errors.New("set a JWT secret, an OpenID provider or a resolver")
	}
	if err := checkSecret(cfg.Secret); err != nil && len(cfg.Secret) > 0 {
		return nil, err
	}
	verifiers := map[string]*verifier{}
	if len(cfg.Secret) > 0 {
		verifiers[jwt.SigningMethodHS256.Alg()] = secretVerifier(bytes.Clone(cfg.Secret))
	}
	if p != nil {
		verifiers[p.algorithm] = &p.verifier
	}
	return &Authenticator{
		verifiers: verifiers,
		resolver:  cfg.Resolver,
		limits:    cfg.Limits.WithDefaults(),
		tokens:    cache.New[string](maxCachedTokenBytes, 0, func(v verified) int { return v.size }),
	}, nil
}

// Verify returns the user of a token, or modelbase.ErrUnauthenticated. Past a
// limit it returns modelbase.ErrTooLarge. It waits only to fetch a provider's new key.
func (a *Authenticator) Verify(ctx context.Context, token string) (modelbase.AuthUser, error) {
	switch {
	case len(a.verifiers) == 0:
		return nil, invalid("this server takes none")
	case len(token) > a.limits.TokenBytes:
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the token is past the limit of %d bytes", a.limits.TokenBytes)
	}
	if known, ok := a.tokens.Peek(token); ok && time.Now().Before(known.expires) {
		return known.user, nil
	}
	token = strings.Clone(token) // it may point into a request's buffer
	v := a.verifiers[algorithmOf(token)]
	if v == nil {
		return nil, invalid("it is malformed, or not signed with " + strings.Join(slices.Sorted(maps.Keys(a.verifiers)), " or "))
	}
	checked, err := v.verify(ctx, token, a.limits.Roles)
	if err != nil {
		return nil, err
	}
	a.tokens.Put(token, checked)
	return checked.user, nil
}

type userKey struct{}

// Middleware admits only callers that have a tenant. After it, UserFrom gives
// the caller, and c.UserContext() names them and their tenant.
func (a *Authenticator) Middleware(c *fiber.Ctx) error {
	if c.Locals(a) != nil {
		return c.Next()
	}
	user, err := a.identify(c)
	if err != nil {
		return httpx.Fail(c, err)
	}
	if _, err := modelbase.TenantOf(user); err != nil {
		return httpx.Fail(c, err)
	}
	callers{a}.Admit(c, user)
	return c.Next()
}

func (a *Authenticator) identify(c *fiber.Ctx) (modelbase.AuthUser, error) {
	if a.resolver != nil {
		user, err := a.resolver(c)
		if err != nil {
			return nil, refusal(err)
		}
		if user != nil || len(a.verifiers) == 0 {
			return user, nil
		}
	}
	token := httpx.Bearer(c)
	if token == "" {
		return nil, modelbase.Errorf(modelbase.CodeUnauthenticated, "authentication required: send Authorization: Bearer and a token")
	}
	return a.Verify(c.UserContext(), token)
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
