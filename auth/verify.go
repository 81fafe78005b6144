package auth

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/metacore/metacore/modelbase"
)

// verifier checks the tokens of one issuer, under one algorithm, so that a token cannot
// choose how it is checked.
type verifier struct {
	parser *jwt.Parser
	key    func(context.Context) jwt.Keyfunc
	// unsigned says why a signature is refused.
	unsigned string
	// issuer is set for a provider, whose subjects need not be UUIDs.
	issuer string
	// tenantClaims and roleClaims are where to look.
	tenantClaims, roleClaims []string
}

func secretVerifier(secret []byte) *verifier {
	return &verifier{
		parser: jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired()),
		key: func(context.Context) jwt.Keyfunc {
			return func(*jwt.Token) (any, error) { return secret, nil }
		},
		unsigned:     "it is not signed with this server's secret and HS256",
		tenantClaims: usualTenantClaims, roleClaims: usualRoleClaims,
	}
}

var usualTenantClaims, usualRoleClaims = []string{"org", "tenant_id"}, []string{"role", "roles"}

// verified is a token that passed, and when to look at it again.
type verified struct {
	user    modelbase.AuthUser
	expires time.Time
	size    int
}

func invalid(reason string) error {
	return modelbase.Errorf(modelbase.CodeUnauthenticated, "invalid token: %s", reason)
}

// segment returns the members of a token's header or payload, or nil.
func segment(token string, n int) (members map[string]json.RawMessage) {
	parts := strings.SplitN(token, ".", 3)
	if len(parts) < 3 {
		return nil
	}
	doc, _ := base64.RawURLEncoding.DecodeString(parts[n]) // the parser refuses what is malformed
	_ = json.Unmarshal(doc, &members)
	return members
}

func algorithmOf(token string) (algorithm string) {
	_ = json.Unmarshal(segment(token, 0)["alg"], &algorithm) // none is as good as a wrong one
	return algorithm
}

func (v *verifier) verify(ctx context.Context, token string, maxRoles int) (verified, error) {
	var registered jwt.RegisteredClaims
	_, err := v.parser.ParseWithClaims(token, &registered, v.key(ctx))
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return verified{}, invalid("it has expired")
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return verified{}, invalid("it is not valid yet")
	case errors.Is(err, jwt.ErrTokenRequiredClaimMissing) && registered.ExpiresAt == nil:
		return verified{}, invalid("it has no exp")
	case errors.Is(err, jwt.ErrTokenInvalidClaims):
		return verified{}, invalid("its iss or aud is not this server's")
	case errors.Is(err, jwt.ErrTokenSignatureInvalid), errors.Is(err, jwt.ErrTokenUnverifiable):
		return verified{}, invalid(v.unsigned)
	case err != nil:
		return verified{}, invalid("it is malformed")
	}
	user, err := v.user(registered.Subject, segment(token, 1))
	if err != nil {
		return verified{}, err
	}
	if len(user.Roles) > maxRoles {
		return verified{}, modelbase.Errorf(modelbase.CodeTooLarge, "the token is past the limit of %d roles", maxRoles)
	}
	checked := verified{user: user, expires: registered.ExpiresAt.Time, size: len(token)}
	// A provider may withdraw the key.
	if soon := time.Now().Add(time.Minute); v.issuer != "" && soon.Before(checked.expires) {
		checked.expires = soon
	}
	return checked, nil
}

func (v *verifier) user(subject string, claims map[string]json.RawMessage) (user User, err error) {
	if user.ID, err = uuid.Parse(subject); err != nil {
		if v.issuer == "" || subject == "" {
			return user, invalid("sub must be a UUID")
		}
		user.ID = SubjectID(v.issuer, subject)
	}
	for _, name := range v.roleClaims {
		var roles jwt.ClaimStrings
		if raw := claims[name]; raw != nil && json.Unmarshal(raw, &roles) != nil {
			return user, invalid(name + " must be text, or a list of that")
		}
		earlier := user.Roles
		user.Roles = slices.Concat(earlier, slices.DeleteFunc(roles, func(role string) bool { return role == "" || slices.Contains(earlier, role) }))
	}
	for _, name := range v.tenantClaims {
		raw := claims[name]
		if raw == nil || string(raw) == `""` || string(raw) == "null" {
			continue
		}
		var org uuid.UUID
		_ = json.Unmarshal(raw, &org) // what is no UUID is no tenant
		if user.OrganizationID = cmp.Or(user.OrganizationID, org); org == uuid.Nil {
			return user, invalid(strings.Join(v.tenantClaims, " or ") + " must be a UUID")
		} else if org != user.OrganizationID {
			return user, invalid(strings.Join(v.tenantClaims, " and ") + " differ")
		}
	}
	if user.OrganizationID == uuid.Nil {
		return user, invalid(strings.Join(v.tenantClaims, " or ") + " must be a UUID")
	}
	return user, nil
}

// SubjectID returns the id of a provider's user whose sub is not a UUID. Roles are stored
// under it, so it never changes.
func SubjectID(issuer, subject string) uuid.UUID {
	return uuid.NewSHA1(uuid.NewSHA1(uuid.NameSpaceURL, []byte(issuer)), []byte(subject))
}
