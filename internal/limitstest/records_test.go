package limitstest

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestRecords(t *testing.T) {
	t.Parallel()
	c := newSite(t, host.AppConfig{}).owner
	t.Run("body", func(t *testing.T) {
		holds(t, mib, "bytes", func(n int) *hosttest.Response { return c.Post(notes, `{"text":"`+strings.Repeat("x", n-11)+`"}`) })
	})
	t.Run("nesting", func(t *testing.T) {
		holds(t, 64, "", func(n int) *hosttest.Response { return c.Post(notes, `{"extra":`+nested(n-1)+`}`) })
	})
	t.Run("filters", func(t *testing.T) {
		holds(t, 50, "filters", func(n int) *hosttest.Response { return c.Get(notes + "?" + numbered(n, "f_grade=gt:%d", "&")) })
	})
	t.Run("values in one IN", func(t *testing.T) {
		holds(t, 1000, "values", func(n int) *hosttest.Response {
			return c.Get(notes + "?f_id=in:" + strings.Repeat(uuid.NewString()+"%2C", n-1) + uuid.NewString())
		})
	})
	t.Run("operations in a batch", func(t *testing.T) {
		holds(t, 1000, "operations", func(n int) *hosttest.Response { return createMany(c, n) })
	})
	t.Run("per_page", func(t *testing.T) {
		createMany(c, 201).Expect(http.StatusOK)
		for asked, want := range map[string]int{"199": 199, "200": 200, "201": 200, "99999999999999999999": 200} {
			page := c.Get(notes + "?fields=grade&per_page=" + asked)
			require.Len(t, page.Records(), want, asked)
			require.Equal(t, want, page.Meta.PerPage, asked)
		}
	})
}

func createMany(c *hosttest.Client, n int) *hosttest.Response {
	return c.Post("/batch", `{"operations":[`+numbered(n, `{"op":"create","model":"notes","data":{"grade":%d}}`, ",")+`]}`)
}

func TestStatementTime(t *testing.T) {
	t.Parallel()
	require.Equal(t, 30*time.Second, modelbase.Limits{}.WithDefaults().Statement)
	database := pgtest.New(t, pgtest.Superuser)
	s := newSite(t, host.AppConfig{
		DB: pgtest.Open(t, database.With("default_query_exec_mode", "exec").URL), Limits: modelbase.Limits{Statement: 3 * time.Second},
	})
	require.NoError(t, pgtest.Open(t, database.URL).Transaction(func(tx *gorm.DB) error {
		require.NoError(t, tx.Exec("LOCK addon_pad.notes").Error)
		refused(t, s.owner.Get(notes), http.StatusTooManyRequests, "time limit")
		return nil
	}))
	s.owner.Get(notes).Expect(http.StatusOK)
}
