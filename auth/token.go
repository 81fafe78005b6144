package auth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/metacore/metacore/modelbase"
)

// MinSecretBytes is the shortest secret that is accepted.
const MinSecretBytes = 32

func checkSecret(secret []byte) error {
	if len(secret) < MinSecretBytes {
		return fmt.Errorf("the JWT secret has %d bytes, and needs %d or more", len(secret), MinSecretBytes)
	}
	return nil
}

type claims struct {
	jwt.RegisteredClaims
	Org      string           `json:"org,omitempty"`
	TenantID string           `json:"tenant_id,omitempty"`
	Role     string           `json:"role,omitempty"`
	Roles    jwt.ClaimStrings `json:"roles,omitempty"`
}

// Sign returns an HS256 token for the user that expires after ttl.
func Sign(secret []byte, user modelbase.AuthUser, ttl time.Duration) (string, error) {
	org, err := modelbase.TenantOf(user)
	if err := cmp.Or(checkSecret(secret), err); err != nil {
		return "", err
	}
	now := time.Now()
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Subject:   user.GetID().String(),
			IssuedAt:  jwt.NewNumericDate(now),
			ExpiresAt: jwt.NewNumericDate(now.Add(ttl)),
		},
		Org:   org.String(),
		Roles: modelbase.RolesOf(user),
	}).SignedString(secret)
}

// verified is a token that passed, until it expires.
type verified struct {
	user    modelbase.AuthUser
	expires time.Time
	size    int
}

// The algorithm is pinned, so a token cannot choose how it is checked.
var parser = jwt.NewParser(jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired())

func invalid(reason string) error {
	return modelbase.Errorf(modelbase.CodeUnauthenticated, "invalid token: %s", reason)
}

func verify(token string, secret []byte, maxRoles int) (verified, error) {
	var c claims
	_, err := parser.ParseWithClaims(token, &c, func(*jwt.Token) (any, error) { return secret, nil })
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return verified{}, invalid("it has expired")
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return verified{}, invalid("it is not valid yet")
	case errors.Is(err, jwt.ErrTokenRequiredClaimMissing):
		return verified{}, invalid("it has no exp")
	case errors.Is(err, jwt.ErrTokenSignatureInvalid):
		return verified{}, invalid("it is not signed with this server's secret and HS256")
	case err != nil:
		return verified{}, invalid("it is malformed")
	}

	user := User{Roles: slices.Clip(c.Roles)}
	if c.Role != "" && !slices.Contains(user.Roles, c.Role) {
		user.Roles = slices.Concat([]string{c.Role}, user.Roles)
	}
	if len(user.Roles) > maxRoles {
		return verified{}, modelbase.Errorf(modelbase.CodeTooLarge, "the token is past the limit of %d roles", maxRoles)
	}
	if user.ID, err = uuid.Parse(c.Subject); err != nil {
		return verified{}, invalid("sub must be a UUID")
	}
	if user.OrganizationID, err = uuid.Parse(cmp.Or(c.Org, c.TenantID)); err != nil || user.OrganizationID == uuid.Nil {
		return verified{}, invalid("org or tenant_id must be a UUID")
	}
	if other, _ := uuid.Parse(cmp.Or(c.TenantID, c.Org)); other != user.OrganizationID {
		return verified{}, invalid("org and tenant_id differ")
	}
	return verified{user: user, expires: c.ExpiresAt.Time, size: len(token)}, nil
}
