package sqlproxy_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/sqlproxy"
)

func TestTheShapeOfAStatementIsBounded(t *testing.T) {
	c := plainChat(t)
	for _, sql := range []string{"SELECT 1 IN (1" + strings.Repeat(",1", 10_000) + ")", "SELECT true" + strings.Repeat(" OR 1 = 2", 2000)} {
		c.rows(c.a, sql)
	}

	for name, deep := range map[string]func(n int) string{
		"sum":   func(n int) string { return "SELECT 1" + strings.Repeat("+1", n) },
		"casts": func(n int) string { return "SELECT 1" + strings.Repeat("::int", n) },
		"not":   func(n int) string { return "SELECT " + strings.Repeat("NOT ", n) + "true" },
		"calls": func(n int) string { return "SELECT " + strings.Repeat("abs(", n) + "1" + strings.Repeat(")", n) },
		"cases": func(n int) string {
			return "SELECT " + strings.Repeat("CASE WHEN true THEN ", n) + "1" + strings.Repeat(" END", n)
		},
		"selects":   func(n int) string { return strings.Repeat("SELECT(", n) + "SELECT 1" + strings.Repeat(")", n) },
		"unions":    func(n int) string { return "SELECT 1,1" + strings.Repeat(" UNION SELECT 1,1", n) },
		"keywords":  func(n int) string { return "SELECT 1" + strings.Repeat("+a.or", n) },
		"betweens":  func(n int) string { return "SELECT 1" + strings.Repeat(" BETWEEN 1 AND 2 ISNULL", n) },
		"arguments": func(n int) string { return "SELECT 1" + strings.Repeat("+f(1,1)", n) },
	} {
		for n := 2; len(deep(n)) <= 64<<10; n += n / 2 {
			_, err := c.a.Exec(t.Context(), deep(n))
			require.NotContains(t, fmt.Sprint(err), "cannot be parsed", "%d %s", n, name)
			if n > 500 {
				require.ErrorContains(t, err, "one nested expression", "%d %s", n, name)
			}
		}
	}
	require.Equal(t, `[{"v":1}]`, c.rows(c.a, `SELECT 1 v`))
}

func wide(kilobytes int) string {
	return fmt.Sprintf(`(SELECT string_agg(lpad('', 1000), '') FROM generate_series(1, %d))`, kilobytes)
}

func TestAResultIsCutAndFlagged(t *testing.T) {
	c := newChat(t, host.AppConfig{Limits: modelbase.Limits{SQLResultBytes: 50_000}}, sqlproxy.Config{})
	for sql, want := range map[string]struct {
		rows, count int
		cut         bool
	}{
		`SELECT generate_series(1, 1000000000) LIMIT 999999999`:                     {1000, 1000, true},
		`SELECT ` + wide(20) + ` FROM generate_series(1, 3)`:                        {2, 2, true},
		`INSERT INTO prompts (uses) SELECT generate_series(1, 1500) RETURNING uses`: {1000, 1500, true},
	} {
		result, err := c.a.Exec(t.Context(), sql)
		require.NoError(t, err, sql)
		require.Equal(t, []any{want.rows, int64(want.count), want.cut}, []any{len(result.Rows), result.RowCount, result.Truncated}, sql)
	}
	c.fails(modelbase.ErrTooLarge, "50000 bytes", `SELECT `+wide(5000))
	c.fails(modelbase.ErrTooLarge, "50000 bytes", `UPDATE prompts SET uses = 0 WHERE uses = 1 RETURNING `+wide(5000))
	require.Equal(t, `[{"min":1}]`, c.rows(c.a, `SELECT min(uses) FROM prompts`))
	require.Len(t, c.stored(`SELECT lpad('', 5000000)`), 5000000, "the bound stayed on a connection")
}

const running = `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query LIKE '%metacore_row%' AND pid <> pg_backend_pid()`

func TestATimedOutStatementStopsOnTheServer(t *testing.T) {
	c := newChat(t, host.AppConfig{Limits: modelbase.Limits{SQLTime: 300 * time.Millisecond}}, sqlproxy.Config{})
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('a')`)
	const endless = `(SELECT count(*) FROM prompts, generate_series(1, 100000) a, generate_series(1, 100000) b)`
	c.fails(modelbase.ErrTimeout, "limit of 300ms", `SELECT `+endless)
	c.fails(modelbase.ErrTimeout, "limit of 300ms", `UPDATE prompts SET uses = `+endless)
	require.Equal(t, "0", c.stored(running))
}

func TestABusyAddonStarvesNobody(t *testing.T) {
	c := newChat(t, host.AppConfig{Limits: modelbase.Limits{SQLTime: time.Minute}}, sqlproxy.Config{})
	c.rows(c.a, `SELECT * FROM prompts`)
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('a')`)
	holder := c.DB.Begin()
	require.NoError(t, holder.Exec(`SELECT FROM addon_ai_chat.prompts FOR UPDATE`).Error)
	var busy sync.WaitGroup
	for range 30 {
		busy.Go(func() {
			_, err := c.a.Exec(t.Context(), `UPDATE prompts SET uses = (SELECT count(*) FROM chats)`)
			assert.NoError(t, err)
		})
	}
	require.Eventually(t, func() bool { return c.stored(running) == "5" }, time.Minute, 10*time.Millisecond)
	at.Create(c.Owner, at.Contacts, `{"name":"Ada"}`)
	require.Equal(t, `[{"name":"Ada"}]`, c.rows(c.proxy.For(c.Org, "hr"), `SELECT name FROM contacts`))
	require.Equal(t, "5", c.stored(running))
	require.NoError(t, holder.Rollback().Error)
	busy.Wait()
}
