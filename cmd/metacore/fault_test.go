package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/proctest"
	"github.com/metacore/metacore/internal/wstest"
	"github.com/metacore/metacore/localpg"

	"github.com/metacore/metacore/internal/pgtest"
)

// fleet is two servers on a PostgreSQL and a Redis that are the test's own.
type fleet struct {
	t         *testing.T
	variables []string
	secret    []byte
	postgres  localpg.Config
	database  *localpg.Server
	redis     *pgtest.Redis
	ports     [2]string
	servers   [2]*proctest.Process
	client    *http.Client
}

func newFleet(t *testing.T) *fleet {
	t.Helper()
	f := &fleet{
		t: t, secret: []byte(strings.Repeat("s", 32)), redis: pgtest.NewRedis(t), ports: [2]string{pgtest.FreePort(t), pgtest.FreePort(t)},
		postgres: localpg.Config{Dir: t.TempDir(), Settings: map[string]string{"port": pgtest.FreePort(t)}},
		client:   &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute},
	}
	f.startDatabase()
	t.Cleanup(func() { require.NoError(t, f.database.Stop()) })
	f.variables = []string{"DATABASE_URL=" + f.database.URL, "REDIS_URL=" + f.redis.URL, "METACORE_JWT_SECRET=" + string(f.secret), "METACORE_LOG_LEVEL=error"}
	f.start(0)
	f.start(1)
	return f
}

func (f *fleet) startDatabase() {
	var err error
	if f.database, err = localpg.Start(f.t.Context(), f.postgres); err != nil {
		pgtest.Unavailable(f.t, err)
	}
}

func (f *fleet) start(n int) {
	f.servers[n] = proctest.Start(f.t, proctest.Command(f.t, append(f.variables, "METACORE_ADDR=127.0.0.1:"+f.ports[n]), "serve", "--addon", helpdesk))
	f.servers[n].Await("Serving")
}

func (f *fleet) url(n int) string { return "http://127.0.0.1:" + f.ports[n%2] }

// tenant returns an owner's token, with the addon installed.
func (f *fleet) tenant(org uuid.UUID) string {
	token, err := auth.Sign(f.secret, auth.User{ID: uuid.New(), OrganizationID: org, Roles: []string{"owner"}}, time.Hour)
	require.NoError(f.t, err)
	require.Equal(f.t, http.StatusCreated, post(f.t, f.url(0)+"/api/modules", token, `{"key":"helpdesk"}`))
	return token
}

// call returns a status of 0 where there was no whole answer.
func (f *fleet) call(n int, token, request, key, body string) (status int, answer string) {
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(f.t.Context(), method, f.url(n)+path, strings.NewReader(body))
	assert.NoError(f.t, err)
	r.Header = http.Header{"Authorization": {"Bearer " + token}, "Idempotency-Key": {key}}
	response, err := f.client.Do(r)
	if err != nil {
		return 0, ""
	}
	text, err := io.ReadAll(response.Body)
	if errors.Join(err, response.Body.Close()) != nil {
		return 0, ""
	}
	return response.StatusCode, string(text)
}

const createTicket = "POST /api/dynamic/tickets"

var firstID = regexp.MustCompile(`"id":"([^"]+)"`)

// write creates a ticket however long that takes, and returns its id. It then repeats the request
// on the other replica, as a client does that has lost the answer.
func (f *fleet) write(n int, token, subject string) (id string) {
	for answers := 0; answers < 2 && f.t.Context().Err() == nil; n++ {
		status, answer := f.call(n, token, createTicket, subject, `{"subject":"`+subject+`"}`)
		if status != http.StatusCreated {
			assert.Contains(f.t, []int{0, http.StatusServiceUnavailable}, status, answer)
			time.Sleep(20 * time.Millisecond)
			continue
		}
		got := firstID.FindStringSubmatch(answer)[1]
		id, answers = cmp.Or(id, got), answers+1
		assert.Equal(f.t, id, got)
	}
	return id
}

func TestWritesSurviveAKilledReplicaAndRestartsOfPostgreSQLAndRedis(t *testing.T) {
	t.Parallel()
	f, orgs := newFleet(t), []uuid.UUID{uuid.New(), uuid.New()}
	tokens := []string{f.tenant(orgs[0]), f.tenant(orgs[1])}
	var acknowledged [4][]string
	var progress atomic.Int64
	var stopped atomic.Bool
	var writers sync.WaitGroup
	t.Cleanup(writers.Wait)
	for w := range acknowledged {
		writers.Go(func() {
			for n := 0; !stopped.Load() && t.Context().Err() == nil; n++ {
				subject := fmt.Sprintf("%s/%d/%d", orgs[w%2], w, n)
				acknowledged[w] = append(acknowledged[w], orgs[w%2].String()+" "+subject+" "+f.write(n, tokens[w%2], subject))
				status, list := f.call(n, tokens[w%2], "GET /api/dynamic/tickets", "", "")
				assert.Contains(t, []int{0, http.StatusOK, http.StatusServiceUnavailable}, status, list)
				assert.NotContains(t, list, orgs[1-w%2].String())
				progress.Add(1)
			}
		})
	}
	await := func(condition func() bool) { require.Eventually(t, condition, 2*time.Minute, 5*time.Millisecond) }
	serving := func() {
		target := progress.Load() + 20
		await(func() bool { return progress.Load() > target })
	}
	answers := func(path string, want int) {
		for n := range f.servers {
			await(func() bool {
				status, _ := f.call(n, "", "GET "+path, "", "")
				return status == want
			})
		}
	}
	serving()
	f.servers[0].Kill()
	serving()
	f.start(0)
	serving()
	require.NoError(t, f.database.Stop())
	answers("/readyz", http.StatusServiceUnavailable)
	answers("/healthz", http.StatusOK)
	f.startDatabase()
	answers("/readyz", http.StatusOK)
	serving()
	f.redis.Stop()
	serving()
	f.redis.Start()
	serving()
	stopped.Store(true)
	writers.Wait()

	var stored []string
	require.NoError(t, pgtest.Open(t, f.database.URL).Raw(`SELECT concat_ws(' ', organization_id, subject, id) FROM addon_helpdesk.tickets`).Scan(&stored).Error)
	require.ElementsMatch(t, slices.Concat(acknowledged[:]...), stored)

	// Live updates come back too.
	subscriber := wstest.Dial(t, f.url(1), tokens[0], "tickets")
	for arrived := false; !arrived; arrived = subscriber.Next().Type == "DATA_EVENT" {
		status, _ := f.call(0, tokens[0], createTicket, "", `{"subject":"s"}`)
		require.Equal(t, http.StatusCreated, status)
	}
	f.servers[1].Stop()
	_, code := subscriber.Drain()
	require.Equal(t, websocket.CloseGoingAway, code)
	f.servers[0].Stop()
}

func TestALargeWriteReachesAnotherProcessBehindAPooler(t *testing.T) {
	t.Parallel()
	direct := pgtest.New(t, pgtest.RoleCreator).URL
	pooled := strings.Replace(pgtest.Pooler(t, direct, 2), "&default_query_exec_mode=exec", "", 1)
	f := &fleet{t: t, secret: []byte(strings.Repeat("s", 32)), ports: [2]string{pgtest.FreePort(t), pgtest.FreePort(t)}, client: &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
	f.variables = []string{"DATABASE_URL=" + pooled, "METACORE_DIRECT_URL=" + direct, "METACORE_JWT_SECRET=" + string(f.secret)}
	f.start(0)
	f.start(1)
	a, b := f.tenant(uuid.New()), f.tenant(uuid.New())
	_, created := f.call(1, a, createTicket, "", `{"subject":"s"}`)
	id := firstID.FindStringSubmatch(created)[1]
	ofA, ofB := wstest.Dial(t, f.url(1), a, "tickets"), wstest.Dial(t, f.url(1), b, "tickets")
	status, answer := f.call(0, a, "PUT /api/dynamic/tickets/"+id, "", `{"details":"`+strings.Repeat("€", 3000)+`"}`)
	require.Equal(t, http.StatusOK, status, answer)
	require.Equal(t, wstest.Event{Model: "tickets", Action: "updated", ID: id, Fields: []string{"details"}}, ofA.Event())
	ofA.Quiet()
	ofB.Quiet()
}
