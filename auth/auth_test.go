package auth_test

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/modelbase"
)

var (
	secret = []byte(strings.Repeat("s", 32))
	ann    = auth.User{ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"agent"}}
)

func newAuthenticator(t *testing.T, cfg auth.Config) *auth.Authenticator {
	t.Helper()
	a, err := auth.New(cfg)
	require.NoError(t, err)
	return a
}

// token signs Ann's claims with changes, in which nil removes a claim.
func token(t *testing.T, method jwt.SigningMethod, key any, changes jwt.MapClaims) string {
	t.Helper()
	claims := jwt.MapClaims{"sub": ann.ID, "org": ann.OrganizationID, "role": "agent", "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	signed, err := jwt.NewWithClaims(method, claims).SignedString(key)
	require.NoError(t, err)
	return signed
}

func TestEitherSpellingOfTheClaimsIsAccepted(t *testing.T) {
	a := newAuthenticator(t, auth.Config{Secret: secret})
	for _, changes := range []jwt.MapClaims{
		nil, {"org": nil, "tenant_id": ann.OrganizationID}, {"tenant_id": ann.OrganizationID}, {"role": nil, "roles": []string{"agent"}},
	} {
		user, err := a.Verify(t.Context(), token(t, jwt.SigningMethodHS256, secret, changes))
		require.NoError(t, err)
		require.Equal(t, ann, user)
	}
	user, err := a.Verify(t.Context(), token(t, jwt.SigningMethodHS256, secret, jwt.MapClaims{"roles": []string{"Admin"}}))
	require.NoError(t, err)
	require.Equal(t, []string{"agent", "admin"}, modelbase.RolesOf(user))
}

func TestBadTokensAreRefusedWithTheirCause(t *testing.T) {
	a := newAuthenticator(t, auth.Config{Secret: secret})
	changed := func(name string, value any) string {
		return token(t, jwt.SigningMethodHS256, secret, jwt.MapClaims{name: value})
	}
	for bad, cause := range map[string]string{
		"": "malformed", "a.b.c": "malformed", changed("roles", 5): "roles must be text",
		token(t, jwt.SigningMethodHS256, []byte("other"), nil):                 "not signed",
		token(t, jwt.SigningMethodHS512, secret, nil):                          "not signed",
		token(t, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil): "not signed",
		changed("exp", nil): "no exp", changed("exp", 1): "expired", changed("nbf", time.Now().Add(time.Hour).Unix()): "not valid yet",
		changed("sub", "ann"): "sub", changed("org", nil): "org", changed("org", uuid.Nil): "org", changed("tenant_id", uuid.New()): "differ",
	} {
		_, err := a.Verify(t.Context(), bad)
		require.ErrorIs(t, err, modelbase.ErrUnauthenticated)
		require.ErrorContains(t, err, cause)
	}
}

func TestACachedTokenStillExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newAuthenticator(t, auth.Config{Secret: secret})
		signed, err := auth.Sign(secret, ann, time.Minute)
		require.NoError(t, err)
		_, err = a.Verify(t.Context(), signed)
		require.NoError(t, err)
		time.Sleep(time.Minute)
		_, err = a.Verify(t.Context(), signed)
		require.ErrorContains(t, err, "expired")
	})
}

func TestTheResolverComesBeforeTheToken(t *testing.T) {
	bob := auth.User{ID: uuid.New(), OrganizationID: uuid.New()}
	resolver := func(c *fiber.Ctx) (user modelbase.AuthUser, err error) {
		switch c.Cookies("session") {
		case "bob":
			user = bob
		case "drifter":
			user = auth.User{ID: uuid.New()}
		case "broken":
			err = errors.New("dial secret-host")
		case "down":
			err = modelbase.ErrUnavailable
		}
		return user, err
	}
	call := func(cfg auth.Config, session, authorization string) (int, string) {
		app := fiber.New()
		app.Use(newAuthenticator(t, cfg).Middleware, func(c *fiber.Ctx) error {
			return c.SendString(auth.UserFrom(c).GetID().String() + modelbase.OrganizationFrom(c.UserContext()).String())
		})
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
		request.Header = http.Header{"Cookie": {"session=" + session}, "Authorization": {authorization}}
		response, err := app.Test(request, -1)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, errors.Join(err, response.Body.Close()))
		return response.StatusCode, string(body)
	}
	both, bearer := auth.Config{Secret: secret, Resolver: resolver}, "bearer "+token(t, jwt.SigningMethodHS256, secret, nil)

	_, body := call(both, "bob", bearer)
	require.Equal(t, bob.ID.String()+bob.OrganizationID.String(), body)
	_, body = call(both, "", bearer)
	require.Equal(t, ann.ID.String()+ann.OrganizationID.String(), body)
	for session, want := range map[string]int{"": 401, "drifter": 401, "broken": 401, "down": 503} {
		status, body := call(both, session, "")
		require.Equal(t, want, status)
		require.NotContains(t, body, "secret-host")
	}
	// With no secret, a token signed with the empty key must not pass.
	status, _ := call(auth.Config{Resolver: resolver}, "", "Bearer "+token(t, jwt.SigningMethodHS256, []byte{}, nil))
	require.Equal(t, http.StatusUnauthorized, status)
}

func TestAWeakConfigurationIsRefused(t *testing.T) {
	_, err := auth.New(auth.Config{})
	require.ErrorContains(t, err, "provider or a resolver")
	_, err = auth.New(auth.Config{Secret: secret[:31]})
	require.ErrorContains(t, err, "needs 32")
	_, err = auth.Sign(secret[:31], ann, time.Hour)
	require.ErrorContains(t, err, "needs 32")
}
