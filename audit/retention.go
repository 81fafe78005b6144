package audit

import (
	"context"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
)

// Purge deletes the entries that are past the setting audit_retention_days, and returns
// how many. While another replica is at it, it does nothing.
func (l *Log) Purge(ctx context.Context) (int, error) {
	return l.k.DB.InBatches(ctx, "audit retention", func(ctx context.Context, tx *gorm.DB) (int, error) {
		records, err := pg.Documents[Record](ctx, tx, `DELETE FROM public.system_api3_audit_log a WHERE (organization_id, id) IN (
				SELECT organization_id, id FROM public.system_api3_audit_log
				WHERE created_at < (SELECT now() - make_interval(days => value) FROM public.system_api3_config WHERE key = 'audit_retention_days' AND value > 0)
				ORDER BY created_at LIMIT 1000)
			RETURNING row_to_json(a)::text`)
		if err == nil && len(records) > 0 && l.archive != nil {
			err = l.archive(pg.WithoutTx(ctx), records)
		}
		return len(records), err
	})
}
