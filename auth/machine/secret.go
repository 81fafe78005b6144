package machine

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/access"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

func addSecret(ctx context.Context, tx *gorm.DB, app uuid.UUID) (string, error) {
	secret := secretPrefix + random()
	return secret, pg.Exec(ctx, tx, `INSERT INTO public.system_api3_app_secret (app_id, version, secret_hash)
		SELECT $1, coalesce(max(version), 0) + 1, $2 FROM public.system_api3_app_secret WHERE app_id = $1`, app.String(), hash(secret))
}

// holdSecret keeps a secret that has been proved from being rotated until the transaction ends,
// so that a rotation sees every token that it has got.
func holdSecret(ctx context.Context, tx *gorm.DB, app uuid.UUID, secret string) error {
	if err := pg.Lock(ctx, tx, "app:"+app.String()); err != nil {
		return err
	}
	versions, err := pg.Column[int](ctx, tx, `SELECT version FROM public.system_api3_app_secret
		WHERE app_id = $1 AND secret_hash = $2 AND (expires_at IS NULL OR expires_at > clock_timestamp())`, app.String(), hash(secret))
	if err == nil && len(versions) == 0 {
		return errInvalidClient
	}
	return err
}

// RotateSecret gives an app a new secret. The earlier ones work for the setting SecretGraceHours
// more, or for grace if that is set and shorter. With no grace at all, as after a leak, its tokens
// are revoked too. It needs "apps.update", and what it would take to create the app.
func (s *Service) RotateSecret(ctx context.Context, user modelbase.AuthUser, id uuid.UUID, grace *time.Duration) (app App, err error) {
	err = s.as(ctx, user, "apps.update", func(ctx context.Context, tx *gorm.DB, grantor access.Grantor) (err error) {
		if app, err = lockApp(ctx, tx, user, id); err != nil {
			return err
		}
		if app.Status == StatusRevoked {
			return errRevoked
		}
		settings, err := readSettings(ctx, tx)
		if err := cmp.Or(err, grantor.MayHandOut(app.Permissions)); err != nil {
			return err
		}
		left := time.Duration(*settings.SecretGraceHours) * time.Hour
		left = max(min(left, *cmp.Or(grace, &left)), 0)
		err = pg.Exec(ctx, tx, `WITH tokens AS (UPDATE public.system_api3_token SET revoked_at = now() WHERE app_id = $1 AND revoked_at IS NULL AND $2::float8 = 0)
			UPDATE public.system_api3_app_secret SET expires_at = least(expires_at, now() + make_interval(secs => $2)) WHERE app_id = $1`, id.String(), left.Seconds())
		if err != nil {
			return err
		}
		app.ClientSecret, err = addSecret(ctx, tx, id)
		return cmp.Or(err, s.note(ctx, app, audit.Entry{Action: "secret.rotated", Details: map[string]string{"grace": left.String()}}), s.announce(ctx, tx, id))
	})
	if err != nil {
		return App{}, err
	}
	return app, nil
}
