package limitstest

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
)

func TestAccess(t *testing.T) {
	t.Parallel()
	secret := []byte(strings.Repeat("s", 32))
	s := newSite(t, host.AppConfig{JWTSecret: secret})
	t.Run("permission key", func(t *testing.T) {
		key := func(n int) string { return `["big.` + strings.Repeat("a", n-8) + `.run"]` }
		holds(t, 128, "characters", func(n int) *hosttest.Response { return s.operator.Post("/addons", addon(`"permissions":`+key(n))) })
		s.owner.Post("/modules", `{"key":"big"}`).Expect(http.StatusCreated)
		holds(t, 128, "characters", func(n int) *hosttest.Response {
			return s.owner.Post("/roles", fmt.Sprintf(`{"name":"long%d","permission_ids":%s}`, n, key(n)))
		})
		holds(t, 128, "characters", func(n int) *hosttest.Response {
			return s.owner.Post("/apps", fmt.Sprintf(`{"name":"long%d","permissions":%s}`, n, key(n)))
		})
	})
	t.Run("roles in a token", func(t *testing.T) {
		holds(t, 50, "roles", func(n int) *hosttest.Response {
			return s.As(s.org, strings.Fields("owner "+numbered(n-1, "role%d", " "))...).Get(notes)
		})
	})
	t.Run("roles assigned to a user", func(t *testing.T) {
		user, assigned := s.As(s.org), 0
		holds(t, 50, "roles", func(n int) (last *hosttest.Response) {
			for ; assigned < n; assigned++ {
				last = at.Assign(s.owner, user, at.Create(s.owner, "/roles", fmt.Sprintf(`{"name":"role%d"}`, assigned)))
			}
			return last
		})
	})
	t.Run("JWT", func(t *testing.T) {
		holds(t, 8*kib, "bytes", func(n int) *hosttest.Response { return at.Bearing(s.Kernel, s.tokenOfSize(t, n, secret)).Get(notes) })
	})
	t.Run("failed token requests", func(t *testing.T) {
		const grant, permissions = "grant_type=client_credentials", `"permissions":["notes.read"]`
		c := at.NewClient(s.owner, permissions)
		wrong := at.Client{ID: c.ID, Secret: "wrong"}
		for range 20 {
			c.OAuth(s.Kernel, "token", grant).Expect(http.StatusOK)
			wrong.OAuth(s.Kernel, "token", grant).Expect(http.StatusUnauthorized)
		}
		for _, client := range []at.Client{wrong, c} {
			answer := client.OAuth(s.Kernel, "token", grant).Expect(http.StatusTooManyRequests)
			require.Contains(t, answer.Body, "limit of 20 failed requests in a minute")
			require.NotEmpty(t, answer.Header.Get("Retry-After"))
		}
		at.NewClient(s.owner, permissions).OAuth(s.Kernel, "token", grant).Expect(http.StatusOK)
		require.Equal(t, []string{"20"}, at.Column(s.owner.Get("/audit?f_action=token.refused"), "count"))
	})
}

// tokenOfSize pads both the header and the claims, since base64 skips every fourth length.
func (s site) tokenOfSize(t *testing.T, size int, secret []byte) string {
	t.Helper()
	for padding := size*3/4 - 300; padding < size; padding++ {
		for _, id := range []string{"a", "ab"} {
			token := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
				"sub": s.owner.User.ID, "org": s.org, "role": "owner", "exp": time.Now().Add(time.Hour).Unix(), "padding": padded("", padding),
			})
			token.Header["kid"] = id
			signed, err := token.SignedString(secret)
			if require.NoError(t, err); len(signed) == size {
				return signed
			}
		}
	}
	t.Fatalf("no token has %d bytes", size)
	return ""
}
