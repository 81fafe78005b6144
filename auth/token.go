package auth

import (
	"cmp"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"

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
	Org   string   `json:"org"`
	Roles []string `json:"roles,omitempty"`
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
