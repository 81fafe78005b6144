package dynamic_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/permission"
)

func TestEveryBaseServesTheSameRoutes(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, base := range []string{tickets, "/data/tickets", "/data/tickets/me", "/dynamic/desk.tickets"} {
		path := base + "/" + create(d.a, base, `{"subject":"s"}`)
		require.Equal(t, "p", d.a.Do(http.MethodPatch, path, `{"body":"p"}`).Record()["body"])
		require.Equal(t, d.a.Get(path).Record(), d.a.Get(base).Records()[0])
		require.Len(t, d.a.Get(base+"/facets?field=status").Records(), 1)
		d.a.Delete(path).Expect(http.StatusOK)
	}
}

func TestEachActionNeedsItsOwnCapability(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, route := range []struct{ method, suffix, action string }{
		{"GET", "", "read"}, {"GET", "/:id", "read"}, {"POST", "", "create"}, {"PUT", "/:id", "update"}, {"DELETE", "/:id", "delete"},
	} {
		for _, held := range []string{"read", "create", "update", "delete"} {
			user := d.As(orgA)
			require.NoError(t, d.Grants.GrantUser(t.Context(), user.User.ID, permission.Cap("tickets", held)))
			path := tickets + strings.Replace(route.suffix, ":id", create(d.a, tickets, `{"subject":"s"}`), 1)
			answer := user.Do(route.method, path, map[bool]string{true: `{"subject":"s"}`}[route.method[0] == 'P'])
			if held == route.action {
				require.True(t, answer.Success, answer.Body)
			} else {
				require.Equal(t, `permission denied: missing capability "tickets.`+route.action+`"`, answer.Expect(http.StatusForbidden).Message)
			}
		}
	}
}

func TestMalformedRequestsNameTheirFault(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for body, cause := range map[string]string{
		"": "empty", "{\n\"subject\": oops}": "line 2, column 12", `{"a":1} {}`: "malformed JSON", "[]": "not a list", "null": "not null",
		"{\"subject\":\"\xff\"}": "not UTF-8",
	} {
		require.Contains(t, d.a.Post(tickets, body).Expect(http.StatusBadRequest).Message, cause)
	}
	d.a.Post(tickets, "\ufeff"+`{"subject":"after a byte-order mark"}`).Expect(http.StatusCreated)
	require.Equal(t, "the id must be a UUID", d.a.Get(tickets+"/1").Expect(http.StatusBadRequest).Message)
	require.Equal(t, `model "nope" not found among the addons that this tenant has installed and enabled`, d.a.Get("/dynamic/nope").Expect(http.StatusNotFound).Message)
	require.EqualValues(t, "not_found", d.a.Get("/nothing").Expect(http.StatusNotFound).Code)

	d.b.Header.Set("Content-Encoding", "gzip")
	require.Contains(t, d.b.Post(tickets, "{}").Expect(http.StatusBadRequest).Message, "gzip")
}

func TestAFailureCanBeAProblemDocument(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.a.Header.Set("Accept", "application/problem+json")
	answer := d.a.Post(tickets, `{}`)
	require.Equal(t, "application/problem+json", answer.Header.Get("Content-Type"))
	require.JSONEq(t, `{"type":"/problems/validation_failed","title":"Unprocessable Entity","status":422,"code":"validation_failed",
		"detail":"validation failed: subject: is required","errors":{"subject":[{"code":"required"}]}}`, answer.Body)
}

func TestAWidenedColumnFailsNoPreparedStatement(t *testing.T) {
	forEachLogin(t, func(t *testing.T, cfg hosttest.Config) {
		d := newDesk(t, cfg)
		create(d.a, items, `{"qty":7}`)
		require.Equal(t, []string{"7"}, column(d.a.Get(items), "qty"))
		require.NoError(t, d.DB.Exec("ALTER TABLE addon_desk.items ALTER qty TYPE bigint").Error)
		require.Equal(t, []string{"7"}, column(d.a.Get(items), "qty"))
		create(d.a, items, `{"qty":7}`)
	})
}

func TestPreparedStatementsAreBoundedAndSurviveAReset(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.Superuser).With("statement_cache_capacity", "5").URL)
	pgtest.Pool(t, cfg.App.DB).SetMaxOpenConns(1)
	d := newDesk(t, cfg)
	for size := range 30 {
		d.a.Get(fmt.Sprint(items, "?per_page=", size+1)).Expect(http.StatusOK) // a new statement each time
	}
	require.InDelta(t, 6, count(t, d.DB, "pg_prepared_statements WHERE name LIKE 'metacore%'"), 2)

	require.NoError(t, d.DB.Exec("DEALLOCATE ALL").Error)
	d.a.Get(items + "?per_page=30").Expect(http.StatusOK)
}

// countedConn counts its writes, each of which starts a round trip.
type countedConn struct {
	net.Conn
	writes *atomic.Int64
}

func (c countedConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(p)
}

func TestAPlainRequestIsOneRoundTrip(t *testing.T) {
	database := pgtest.New(t, pgtest.Superuser)
	config, err := pgx.ParseConfig(database.URL)
	require.NoError(t, err)
	var writes atomic.Int64
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		return countedConn{conn, &writes}, err
	}
	pool := stdlib.OpenDB(*config, stdlib.OptionShouldPing(func(context.Context, stdlib.ShouldPingParams) bool { return false }))
	pool.SetMaxOpenConns(1)
	t.Cleanup(func() { require.NoError(t, pool.Close()) })

	var cfg hosttest.Config
	cfg.App.DB, err = gorm.Open(postgres.New(postgres.Config{Conn: pool}))
	require.NoError(t, err)
	d := newDesk(t, cfg)
	require.NoError(t, d.Grants.GrantRole(t.Context(), "agent", "desk.*"))
	require.NoError(t, d.Close()) // polling would be counted
	agent := d.As(orgA, "agent")
	ticket := create(d.a, tickets, `{"subject":"s"}`)

	fiveRequests := func() int64 {
		before := writes.Load()
		path := comments + "/" + create(agent, comments, `{"ticket_id":%q}`, ticket)
		agent.Get(comments + "?search=x").Expect(http.StatusOK)
		agent.Get(path).Expect(http.StatusOK)
		agent.Put(path, `{"message":"m"}`).Expect(http.StatusOK)
		agent.Delete(path).Expect(http.StatusOK)
		return writes.Load() - before
	}
	fiveRequests() // prepares the statements and fills the caches
	require.EqualValues(t, 5, fiveRequests())
}
