package machine

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// Settings hold for all tenants, and can be changed at run time. In a change, a nil field leaves
// that as it is.
type Settings struct {
	// TokenTTLSeconds is how long a new token lasts. Default 3600.
	TokenTTLSeconds *int `json:"token_ttl_seconds,omitempty"`
	// SecretGraceHours is how long a secret outlives its rotation. Default 24.
	SecretGraceHours *int `json:"secret_grace_hours,omitempty"`
	// TokenRetentionDays is how long a token's row outlives the token. Default 90.
	TokenRetentionDays *int `json:"token_retention_days,omitempty"`
	// AuditRetentionDays is how long an audit entry is kept, or 0 for ever. Default 365.
	AuditRetentionDays *int `json:"audit_retention_days,omitempty"`
}

func readSettings(ctx context.Context, tx *gorm.DB) (Settings, error) {
	// A row that was deleted by hand takes its default.
	settings := Settings{new(3600), new(24), new(90), new(0)}
	var doc []byte
	if err := pg.QueryRow(ctx, tx, `SELECT coalesce(json_object_agg(key, value), '{}')::text FROM public.system_api3_config`, nil, &doc); err != nil {
		return settings, err
	}
	return settings, json.Unmarshal(doc, &settings)
}

// Settings returns them. It checks no permission.
func (s *Service) Settings(ctx context.Context) (settings Settings, err error) {
	err = s.inTransaction(ctx, func(ctx context.Context, tx *gorm.DB) (err error) {
		settings, err = readSettings(ctx, tx)
		return err
	})
	return settings, err
}

// Configure changes the Settings, and returns them. It checks no permission.
func (s *Service) Configure(ctx context.Context, change Settings) (settings Settings, err error) {
	problems := modelbase.FieldErrors{}
	within := func(name string, value *int, least, most int) {
		if value != nil && (*value < least || *value > most) {
			problems.Add(name, "invalid", "must be %d to %d", least, most)
		}
	}
	const year, century = 365, 36500
	within("token_ttl_seconds", change.TokenTTLSeconds, 1, year*24*60*60)
	within("secret_grace_hours", change.SecretGraceHours, 0, year*24)
	within("token_retention_days", change.TokenRetentionDays, 0, century)
	within("audit_retention_days", change.AuditRetentionDays, 0, century)
	doc, err := json.Marshal(change)
	if err := cmp.Or(problems.Err(), err); err != nil {
		return settings, err
	}
	err = s.inTransaction(ctx, func(ctx context.Context, tx *gorm.DB) error {
		old, err := readSettings(ctx, tx)
		if err == nil {
			err = pg.Exec(ctx, tx, `INSERT INTO public.system_api3_config SELECT key, value::int FROM json_each_text($1) ORDER BY key
				ON CONFLICT (key) DO UPDATE SET value = excluded.value`, string(doc))
		}
		if err == nil {
			settings, err = readSettings(ctx, tx)
		}
		if err != nil {
			return err
		}
		return s.audit.Record(ctx, uuid.Nil, audit.Entry{
			Action: "settings.updated", Target: "settings", Old: audit.ValuesOf(old), New: audit.ValuesOf(settings),
		})
	})
	return settings, err
}

// PurgeTokens deletes those that ended longer ago than the setting TokenRetentionDays, and returns
// how many. While another replica is at it, it does nothing.
func (s *Service) PurgeTokens(ctx context.Context) (int, error) {
	return s.k.DB.InBatches(ctx, "token retention", func(ctx context.Context, tx *gorm.DB) (int, error) {
		ids, err := pg.Column[string](ctx, tx, `DELETE FROM public.system_api3_token WHERE id = ANY (ARRAY(SELECT id FROM public.system_api3_token
			WHERE least(expires_at, revoked_at) < (SELECT now() - make_interval(days => value) FROM public.system_api3_config WHERE key = 'token_retention_days')
			LIMIT 1000)) RETURNING id`)
		return len(ids), err
	})
}
