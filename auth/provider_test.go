package auth_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/wiring"
)

// issuer is an OpenID provider that has one key at a time.
type issuer struct {
	*httptest.Server
	key atomic.Pointer[rsa.PrivateKey]
}

func newKey(t *testing.T) *rsa.PrivateKey {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	return key
}

func (i *issuer) modulus() string {
	return base64.RawURLEncoding.EncodeToString(i.key.Load().N.Bytes())
}

func newIssuer(t *testing.T) *issuer {
	t.Helper()
	i, mux := &issuer{}, http.NewServeMux()
	i.key.Store(newKey(t))
	mux.HandleFunc("/.well-known/openid-configuration", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"issuer":%q,"jwks_uri":%q}`, i.URL, i.URL+"/keys")
	})
	mux.HandleFunc("/keys", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, `{"keys":[{"kty":"RSA","use":"sig","e":"AQAB","kid":%q,"n":%q}]}`, i.modulus()[:16], i.modulus())
	})
	i.Server = httptest.NewServer(mux)
	t.Cleanup(i.Close)
	return i
}

func TestAProvidersTokens(t *testing.T) {
	i := newIssuer(t)
	o := at.New(t, hosttest.Config{App: host.AppConfig{OpenID: &auth.OpenID{Issuer: i.URL, Audience: "api"}}})
	call := func(method jwt.SigningMethod, key any, changes jwt.MapClaims) *hosttest.Response {
		claims := jwt.MapClaims{"iss": i.URL, "aud": []string{"web", "api"}, "sub": "idp|7", "tenant_id": o.Org, "roles": []string{"Owner"}, "exp": time.Now().Add(time.Hour).Unix()}
		maps.Copy(claims, changes)
		token := jwt.NewWithClaims(method, claims)
		token.Header["kid"] = i.modulus()[:16]
		signed, err := token.SignedString(key)
		require.NoError(t, err)
		return at.Bearing(o.Kernel, signed).Get("/users/me/permissions")
	}
	me := call(jwt.SigningMethodRS256, i.key.Load(), nil)
	require.Equal(t, auth.SubjectID(i.URL, "idp|7").String(), me.Record()["user_id"])
	require.Contains(t, me.Body, "hr.contacts.delete")
	o.Owner.Get(at.Notes).Expect(http.StatusOK)

	for _, changes := range []jwt.MapClaims{{"iss": "https://other.example"}, {"iss": nil}, {"aud": "web"}, {"aud": nil}, {"exp": nil}, {"exp": 1}, {"sub": ""}, {"tenant_id": nil}, {"org": uuid.New()}} {
		call(jwt.SigningMethodRS256, i.key.Load(), changes).Expect(http.StatusUnauthorized)
	}
	call(jwt.SigningMethodRS256, newKey(t), nil).Expect(http.StatusUnauthorized)
	call(jwt.SigningMethodPS256, i.key.Load(), nil).Expect(http.StatusUnauthorized)
	call(jwt.SigningMethodHS256, i.key.Load().N.Bytes(), nil).Expect(http.StatusUnauthorized)
	call(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil).Expect(http.StatusUnauthorized)

	i.key.Store(newKey(t))
	call(jwt.SigningMethodRS256, i.key.Load(), nil).Expect(http.StatusOK)
}

func TestABadProviderIsRefusedAtTheStart(t *testing.T) {
	i := newIssuer(t)
	for want, cfg := range map[string]auth.OpenID{
		"an issuer and an audience": {Issuer: i.URL},
		`not "HS256"`:               {Issuer: i.URL, Audience: "api", Algorithm: "HS256"},
		"must be an https URL":      {Issuer: i.URL, Audience: "api", JWKSURL: "ftp://127.0.0.1/keys"},
		"calls itself":              {Issuer: i.URL + "/", Audience: "api"},
		"no discovery document":     {Issuer: i.URL + "/realm", Audience: "api"},
		"fetch the OpenID":          {Issuer: i.URL, Audience: "api", JWKSURL: i.URL + "/nothing"},
	} {
		_, err := auth.Wire(t.Context(), &wiring.Kernel{Logger: slog.Default()}, auth.Config{}, &cfg)
		require.ErrorContains(t, err, want)
	}
}

// Assignments are stored under it. The value is from Python's uuid5.
func TestASubjectsIDNeverChanges(t *testing.T) {
	require.Equal(t, "90bcb116-7c75-5545-a3f2-9784ab5f34d2", auth.SubjectID("https://id.example.com", "idp|7").String())
}
