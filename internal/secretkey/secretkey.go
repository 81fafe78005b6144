// Package secretkey derives what comes from the App's SecretKey. With the key, a stored salt gives
// an installation's secret back; the database alone gives nothing.
//
// Stored hashes and fingerprints depend on these derivations, so they must never change.
package secretkey

import (
	"crypto/aes"
	"crypto/cipher"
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

// Relay returns the channel and the cipher of the replicas of one database.
func (k Key) Relay(database string) (channel string, seal cipher.AEAD, err error) {
	block, err := aes.NewCipher(k.derive("relay key", []byte(database)))
	if err == nil {
		seal, err = cipher.NewGCMWithRandomNonce(block)
	}
	return "metacore_" + hex.EncodeToString(k.derive("relay channel", []byte(database))[:8]), seal, err
}
