package dynamic_test

import (
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

// read lists as the tenant's owner, and returns the subjects and how many of the table's rows that took.
func (d desk) read(t *testing.T, q modelbase.Query) (subjects []string, rows int) {
	t.Helper()
	const touched = `SELECT pg_stat_get_xact_tuples_returned(t) + pg_stat_get_xact_tuples_fetched(t)
		+ (SELECT sum(pg_stat_get_xact_tuples_fetched(indexrelid)) FROM pg_index WHERE indrelid = t) FROM to_regclass('addon_desk.tickets') t`
	require.NoError(t, d.DB.Transaction(func(tx *gorm.DB) error {
		var before, after int
		beforeErr := tx.Raw(touched).Scan(&before).Error
		records, _, err := d.Dynamic.List(dynamic.WithTx(t.Context(), tx), "tickets", d.a.User, q)
		for _, record := range records {
			subjects = append(subjects, fmt.Sprint(record["subject"]))
		}
		err = errors.Join(beforeErr, err, tx.Raw(touched).Scan(&after).Error)
		rows = after - before
		return err
	}))
	return subjects, rows
}

const filled = 6000

// fill gives the first tenant that many tickets, of which every 1000th has no due_at.
func (d desk) fill(t *testing.T) {
	t.Helper()
	require.NoError(t, d.DB.Transaction(func(tx *gorm.DB) error {
		return errors.Join(dynamic.SetAllOrgs(tx), tx.Exec(`INSERT INTO addon_desk.tickets (organization_id, subject, due_at)
			SELECT ?, 'common ' || n, CASE WHEN n % 1000 > 0 THEN now() + n * interval '1 hour' END FROM generate_series(1, ?) n`, orgA, filled).Error)
	}))
	require.NoError(t, d.DB.Exec("VACUUM ANALYZE addon_desk.tickets").Error)
}

func TestASearchForARareWordReadsFewRows(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		login   pgtest.Login
		sql     string
		indexed bool
	}{
		"superuser":     {pgtest.Superuser, "SELECT", true},
		"role creator":  {pgtest.RoleCreator, "SELECT", true},
		"plain owner":   {pgtest.PlainOwner, "SELECT", false},
		"no pg_trgm":    {pgtest.RoleCreator, "DROP EXTENSION pg_trgm CASCADE", false},
		"no own policy": {pgtest.Superuser, "DROP POLICY metacore_request_wall ON addon_desk.tickets", false},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t, hosttest.Config{App: host.AppConfig{DB: pgtest.Open(t, pgtest.New(t, c.login).URL)}})
			d.fill(t)
			require.NoError(t, d.DB.Exec(c.sql).Error)
			create(d.a, tickets, `{"subject":"Camión"}`)
			create(d.a, tickets, `{"subject":"in the body","body":"50% of a CAMION\\"}`)
			d.a.Delete(tickets + "/" + create(d.a, tickets, `{"subject":"camion, deleted"}`)).Expect(http.StatusOK)
			create(d.b, tickets, `{"subject":"their camion"}`)

			found, rows := d.read(t, modelbase.Query{Search: "camion"})
			require.Equal(t, []string{"in the body", "Camión"}, found)
			require.Equal(t, c.indexed && !pgtest.Citus(t), rows < 100, "%d rows", rows)
			for term, total := range map[string]int64{"common": filled, "common 59": 111, "50% of": 1, "5%of": 0, `camion\`: 1, "cami_n": 0, "camion&trashed=with": 3} {
				require.Equal(t, total, d.a.Get(tickets+query(strings.Split("search="+term, "&")...)).Meta.Total, term)
			}
			require.Equal(t, []string{"in the body"}, column(d.a.Get("/search/tickets?q=camion+body"), "label"))
		})
	}
}

func TestTheSearchFunctionKeepsToTheTenantAndToWhatRequestsRead(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	if pgtest.Citus(t) {
		t.Skip("Citus has no search function")
	}
	create(d.a, tickets, `{"subject":"secret of a"}`)
	create(d.b, tickets, `{"subject":"secret of b"}`)
	search := func(table, column, setting string) (found sql.NullString) {
		require.NoError(t, d.DB.Transaction(func(tx *gorm.DB) error {
			return errors.Join(dynamic.SetRequestOrg(tx, orgA), tx.Exec(setting).Error,
				tx.Raw(`SELECT metacore_search(?::text::regclass, ?, ARRAY[?], '{secret}', 10)`, table, column, column).Scan(&found).Error)
		}))
		return found
	}
	require.Equal(t, `{"secret of a"}`, search("addon_desk.tickets", "subject", "SET LOCAL app.all_orgs = 'on'").String)
	require.Equal(t, "{}", search("addon_desk.tickets", "subject", "SET LOCAL app.current_org = ''").String)
	require.False(t, search("system_api3_app", "name", "SELECT").Valid)
}

func TestASortOnAnIndexedColumnWithNullsReadsFewRows(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	text, err := os.ReadFile("testdata/desk.json")
	require.NoError(t, err)
	d.Install(strings.NewReplacer(`"1.0.0"`, `"1.1.0"`, `"type": "timestamp" }`, `"type": "timestamp", "index": true }`).Replace(string(text)))
	d.fill(t)
	for _, order := range []string{"asc", "desc"} {
		var want []string
		require.NoError(t, d.DB.Raw("SELECT subject FROM addon_desk.tickets ORDER BY due_at "+order+" NULLS LAST, id "+order).Scan(&want).Error)
		base := tickets + "?per_page=199&count=false&sortBy=due_at&order=" + order
		var paged, followed []string
		for page, cursor := 1, ""; page == 1 || cursor != ""; page++ {
			found, rows := d.read(t, modelbase.Query{SortBy: "due_at", Order: order, PerPage: 5, NoCount: true, Cursor: &cursor})
			require.Equal(t, want[len(followed):][:5], found)
			require.Less(t, rows, 100)
			answer := d.a.Get(base + "&cursor=" + cursor)
			paged = append(paged, column(d.a.Get(base+"&page="+strconv.Itoa(page)), "subject")...)
			followed, cursor = append(followed, column(answer, "subject")...), answer.Meta.NextCursor
		}
		require.Equal(t, want, paged)
		require.Equal(t, want, followed)

		// From the last value into the nulls, and on from among those.
		few := tickets + query("per_page=2", "sortBy=due_at", "order="+order, "f_subject=in:common 1,common 1000,common 2000,common 3000,common 4000")
		followed = nil
		for cursor := ""; followed == nil || cursor != ""; {
			answer := d.a.Get(few + "&cursor=" + cursor)
			followed, cursor = append(followed, column(answer, "subject")...), answer.Meta.NextCursor
		}
		require.Equal(t, slices.DeleteFunc(want, func(s string) bool { return !regexp.MustCompile(`^common (1|[1-4]000)$`).MatchString(s) }), followed)
	}
}
