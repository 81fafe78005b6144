package auth

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/MicahParks/keyfunc/v3"
	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/time/rate"
)

// OpenID names a provider whose tokens are accepted.
type OpenID struct {
	// Issuer and Audience must be a token's iss, and among its aud.
	Issuer, Audience string
	// JWKSURL defaults to the one in the issuer's discovery document.
	JWKSURL string
	// Algorithm is the only one that a token may be signed with. Default RS256.
	Algorithm string
	// TenantClaim and RolesClaim replace org or tenant_id, and role and roles.
	TenantClaim, RolesClaim string
	// Client defaults to one that waits ten seconds.
	Client *http.Client
}

var publicKeyAlgorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}

// provider follows an OpenID provider's keys. It is safe for concurrent use.
type provider struct {
	verifier
	algorithm string
	stop      context.CancelFunc
}

// newProvider fetches the keys, and goes on doing so every 15 minutes, or sooner for a
// token that names a new one, until stop. The context bounds only the start.
func newProvider(ctx context.Context, cfg OpenID, log *slog.Logger) (*provider, error) {
	cfg.Algorithm, cfg.Client = cmp.Or(cfg.Algorithm, "RS256"), cmp.Or(cfg.Client, &http.Client{Timeout: 10 * time.Second})
	switch {
	case cfg.Issuer == "" || cfg.Audience == "":
		return nil, errors.New("an OpenID provider needs an issuer and an audience")
	case !slices.Contains(publicKeyAlgorithms, cfg.Algorithm):
		return nil, fmt.Errorf("the OpenID algorithm must be one of %s, not %q", strings.Join(publicKeyAlgorithms, ", "), cfg.Algorithm)
	}
	address, err := cfg.keysURL(ctx)
	if err != nil {
		return nil, fmt.Errorf("find the OpenID provider's keys: %w", err)
	}
	lifetime, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, stop)()
	keys, err := keyfunc.NewDefaultOverrideCtx(lifetime, []string{address}, keyfunc.Override{
		Client: cfg.Client, NoErrorReturnFirstHTTPReq: new(false), RefreshInterval: 15 * time.Minute,
		// Anyone can send a token with a new key id, and must not hold up a request for long by it.
		RefreshUnknownKID: rate.NewLimiter(rate.Every(10*time.Second), 2), RateLimitWaitMax: 2 * time.Second,
		RefreshErrorHandlerFunc: func(string) func(context.Context, error) {
			return func(ctx context.Context, err error) {
				log.WarnContext(ctx, "cannot fetch the OpenID provider's keys; using the last", "error", err)
			}
		},
	})
	if err != nil {
		stop()
		return nil, fmt.Errorf("fetch the OpenID provider's keys: %w", err)
	}
	p := &provider{algorithm: cfg.Algorithm, stop: stop, verifier: verifier{
		parser: jwt.NewParser(jwt.WithValidMethods([]string{cfg.Algorithm}), jwt.WithExpirationRequired(), jwt.WithIssuer(cfg.Issuer), jwt.WithAudience(cfg.Audience)),
		key:    keys.KeyfuncCtx, issuer: cfg.Issuer, unsigned: "it is not signed with one of the provider's keys",
		tenantClaims: usualTenantClaims, roleClaims: usualRoleClaims,
	}}
	if cfg.TenantClaim != "" {
		p.tenantClaims = []string{cfg.TenantClaim}
	}
	if cfg.RolesClaim != "" {
		p.roleClaims = []string{cfg.RolesClaim}
	}
	return p, nil
}

func (cfg OpenID) keysURL(ctx context.Context) (string, error) {
	if cfg.JWKSURL != "" {
		return cfg.JWKSURL, checkSecure(cfg.JWKSURL)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimSuffix(cfg.Issuer, "/")+"/.well-known/openid-configuration", nil)
	if err := cmp.Or(checkSecure(cfg.Issuer), err); err != nil {
		return "", err
	}
	response, err := cfg.Client.Do(request)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	var discovered struct {
		Issuer  string `json:"issuer"`
		JWKSURL string `json:"jwks_uri"`
	}
	if response.StatusCode != http.StatusOK || json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&discovered) != nil {
		return "", fmt.Errorf("%s answers %s, and no discovery document", request.URL, response.Status)
	}
	if discovered.Issuer != cfg.Issuer {
		return "", fmt.Errorf("the provider calls itself %q, not %q", discovered.Issuer, cfg.Issuer)
	}
	return discovered.JWKSURL, checkSecure(discovered.JWKSURL)
}

// checkSecure refuses a URL on the way to which someone could swap the keys.
func checkSecure(address string) error {
	parsed, err := url.Parse(address)
	if err == nil && (parsed.Scheme == "https" || parsed.Scheme == "http" && (parsed.Hostname() == "localhost" || net.ParseIP(parsed.Hostname()).IsLoopback())) {
		return nil
	}
	return fmt.Errorf("%q must be an https URL", address)
}
