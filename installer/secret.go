package installer

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"

	"github.com/metacore/metacore/internal/store"
)

// Stored hashes and fingerprints depend on these derivations, so they must never change.

func (i *Installer) derive(purpose string, salt []byte) []byte {
	mac := hmac.New(sha256.New, i.cfg.SecretKey)
	mac.Write([]byte("metacore " + purpose + "\x00"))
	mac.Write(salt)
	return mac.Sum(nil)
}

// newSecret returns a secret, and the salt and hash to store. With the key, the
// salt gives the secret back; the database alone gives nothing. The secret is
// printable, in the form that Standard Webhooks libraries take.
func (i *Installer) newSecret() (secret, salt []byte, hash string) {
	salt = []byte(rand.Text())
	secret = base64.StdEncoding.AppendEncode([]byte("whsec_"), i.derive("installation secret", salt))
	digest := sha256.Sum256(secret)
	return secret, salt, hex.EncodeToString(digest[:])
}

// checkKey refuses a key under which stored secrets would come out differently.
func (i *Installer) checkKey(ctx context.Context) error {
	fingerprint := hex.EncodeToString(i.derive("key fingerprint", nil))
	stored, err := store.Pin(ctx, i.cfg.DB, "secret_key_fingerprint", fingerprint)
	if err == nil && stored != fingerprint {
		return errors.New("the secret key is not the one that this database was set up with, from which its installations' secrets derive; " +
			"set SecretKey (METACORE_SECRET_KEY) to that key, which by default was the JWT secret of the time")
	}
	return err
}
