package installer

import (
	"context"
	"crypto/rand"
	"errors"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/secretkey"
	"github.com/metacore/metacore/internal/store"
)

func (i *Installer) issueSecret(ctx context.Context, tx *gorm.DB, installation *Installation, action string) ([]byte, error) {
	salt := []byte(rand.Text())
	secret := secretkey.Key(i.k.SecretKey).Secret(salt)
	return []byte(secret), i.update(ctx, tx, installation, action, `secret_salt = $3, secret_hash = $4`, salt, secretkey.Hash(secret))
}

// checkKey refuses a key under which stored secrets would come out differently.
func (i *Installer) checkKey(ctx context.Context) error {
	fingerprint := secretkey.Key(i.k.SecretKey).Fingerprint()
	stored, err := store.Pin(ctx, i.k.DB, "secret_key_fingerprint", fingerprint)
	if err == nil && stored != fingerprint {
		return errors.New("the secret key is not the one that this database was set up with, from which its installations' secrets derive; " +
			"set SecretKey (METACORE_SECRET_KEY) to that key, which by default was the JWT secret of the time")
	}
	return err
}
