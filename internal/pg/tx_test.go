package pg_test

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestAScopeThatCannotBeEnteredUndoesItsParentToo(t *testing.T) {
	pool, org := pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL), uuid.New()
	require.NoError(t, pool.Exec("CREATE TABLE written (n int)").Error)
	db, err := pg.Open(t.Context(), pool, modelbase.Limits{})
	require.NoError(t, err)
	require.NoError(t, pool.Transaction(func(tx *gorm.DB) error {
		require.Error(t, db.Transaction(pg.WithTx(t.Context(), tx), pg.Owner(org), func(ctx context.Context, tx *gorm.DB) error {
			require.NoError(t, tx.Exec("INSERT INTO written VALUES (1)").Error)
			const pastWhatPostgreSQLTakes = 1000 * time.Hour
			return db.Transaction(ctx, pg.Tenant(org).Within(pastWhatPostgreSQLTakes), func(context.Context, *gorm.DB) error { return nil })
		}))
		var left string
		require.NoError(t, tx.Raw("SELECT count(*) || current_setting(?) FROM written", pg.TenantSetting).Scan(&left).Error)
		require.Equal(t, "0", left, "no row, and no tenant")
		return nil
	}))
}
