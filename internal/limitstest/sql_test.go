package limitstest

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/sqlproxy"
)

// newSQLSite also returns a way to run a statement as the addon.
func newSQLSite(t *testing.T, limits modelbase.Limits) (site, func(sql string) *hosttest.Response) {
	t.Helper()
	s := newSite(t, host.AppConfig{SQLProxy: sqlproxy.New(sqlproxy.Config{}), Limits: limits})
	secret := s.owner.Post("/modules/pad/rotate-secret", "").Record()["secret"]
	c := with(s.owner, "Authorization", fmt.Sprint("Bearer ", secret))
	return s, func(sql string) *hosttest.Response { return c.Post("/addon/db/exec", `{"sql":`+strconv.Quote(sql)+`}`) }
}

// lockNotes makes every gradeNotes wait, until the transaction is rolled back.
func (s site) lockNotes(t *testing.T) *gorm.DB {
	t.Helper()
	s.owner.Post(notes, `{}`).Expect(http.StatusCreated)
	tx := s.DB.Begin()
	t.Cleanup(func() { tx.Rollback() })
	require.NoError(t, tx.Exec("SELECT FROM addon_pad.notes FOR UPDATE").Error)
	return tx
}

const gradeNotes = "UPDATE notes SET grade = 1"

func atOnce(n int, exec func(string) *hosttest.Response) <-chan *hosttest.Response {
	answers := make(chan *hosttest.Response, n)
	for range n {
		go func() { answers <- exec(gradeNotes) }()
	}
	return answers
}

func TestAddonSQL(t *testing.T) {
	t.Parallel()
	s, exec := newSQLSite(t, modelbase.Limits{SQLTime: time.Minute})
	t.Run("bytes", func(t *testing.T) {
		holds(t, 64*kib, "bytes", func(n int) *hosttest.Response { return exec(padded("SELECT 1", n)) })
	})
	t.Run("joins", func(t *testing.T) {
		for _, start := range []string{"SELECT 1 FROM notes a JOIN notes b ON true, ", "UPDATE notes SET grade = 1 FROM notes a, "} {
			holds(t, 3, "joins", func(n int) *hosttest.Response { return exec(start + numbered(n-1, "notes n%d", ", ")) })
		}
	})
	t.Run("subqueries", func(t *testing.T) {
		holds(t, 2, "subqueries", func(n int) *hosttest.Response {
			return exec("WITH w AS (SELECT 1) SELECT (SELECT 1)" + strings.Repeat(" FROM (SELECT 1) s", n-2))
		})
	})
	t.Run("rows", func(t *testing.T) {
		for rows, cut := range map[int]bool{1000: false, 1001: true} {
			answer := exec(fmt.Sprintf("SELECT generate_series(1, %d)", rows))
			require.Len(t, answer.Records(), 1000)
			require.Contains(t, answer.Body, fmt.Sprintf(`"truncated":%t`, cut))
		}
	})
	t.Run("five connections run at once", func(t *testing.T) {
		lock, answers := s.lockNotes(t), atOnce(5, exec)
		require.Eventually(t, func() bool {
			var waiting int
			err := s.DB.Raw("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'").Scan(&waiting).Error
			return err == nil && waiting == 5
		}, time.Minute, 10*time.Millisecond)
		require.NoError(t, lock.Rollback().Error)
		for range 5 {
			require.Equal(t, http.StatusOK, (<-answers).Status)
		}
	})
}

func TestAddonSQLTimeAndConnections(t *testing.T) {
	t.Parallel()
	require.Equal(t, 5*time.Second, modelbase.Limits{}.WithDefaults().SQLTime)
	s, exec := newSQLSite(t, modelbase.Limits{SQLTime: 2 * time.Second})
	exec(gradeNotes).Expect(http.StatusOK)

	// Five run out of time, and at most five more get their turn before their own wait ends.
	const callers = 30
	lock, answers := s.lockNotes(t), atOnce(callers, exec)
	messages := map[string]bool{}
	for range callers {
		answer := <-answers
		require.Equal(t, http.StatusTooManyRequests, answer.Status, answer.Body)
		messages[answer.Message] = true
	}
	require.Contains(t, messages, "the statement ran past the limit of 2s")
	require.Contains(t, messages, "the statement waited too long at the limit of 5 connections for one addon")
	require.NoError(t, lock.Rollback().Error)
	exec(gradeNotes).Expect(http.StatusOK)
}
