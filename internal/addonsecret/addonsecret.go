// Package addonsecret derives installations' secrets. With the key, a stored salt gives a secret
// back; the database alone gives nothing.
//
// Stored hashes and fingerprints depend on these derivations, so they must never change.
package addonsecret

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
)

// Prefix starts every secret, as Standard Webhooks libraries expect.
const Prefix = "whsec_"

// Key is the App's SecretKey.
type Key []byte

func (k Key) derive(purpose string, salt []byte) []byte {
	mac := hmac.New(sha256.New, k)
	mac.Write([]byte("metacore " + purpose + "\x00"))
	mac.Write(salt)
	return mac.Sum(nil)
}

// Fingerprint tells keys apart, and says nothing else of one.
func (k Key) Fingerprint() string { return hex.EncodeToString(k.derive("key fingerprint", nil)) }

// Secret returns the printable secret of a salt.
func (k Key) Secret(salt []byte) string {
	return Prefix + base64.StdEncoding.EncodeToString(k.derive("installation secret", salt))
}

// Hash is what is stored of a secret.
func Hash(secret string) string {
	digest := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(digest[:])
}
