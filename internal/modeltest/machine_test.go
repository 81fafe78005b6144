package modeltest

import (
	_ "embed" // for the manifest
	"flag"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/proptest"
)

//go:embed testdata/board.json
var board string

func TestMain(m *testing.M) {
	proptest.Seed()
	// Few runs and long ones, since tables take a while to fill.
	for name, value := range map[string]string{"rapid.checks": "16", "rapid.steps": "200"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func TestTheKernelAnswersAsTheModelDoes(t *testing.T) {
	k := hosttest.New(t, hosttest.Config{})
	k.Install(board)
	outcomes := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		m := newMachine(t, k, outcomes)
		t.Repeat(map[string]func(*rapid.T){"step": m.step})
		m.compareContents(t)
	})
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		t.Log(outcome, "×", outcomes[outcome])
	}
}

// machine is one run, with tenants of its own.
type machine struct {
	owners, users []user
	// workers has the id of each tenant's restricted user.
	workers map[*tenant]value
	clients map[user]*hosttest.Client
	// ids has every row that a table has had.
	ids     map[string][]value
	tags    map[viewed][]tag
	version int
	// outcomes counts the statuses of each kind of request.
	outcomes map[string]int
}

// viewed tells apart the entity tags of a row, which depend on the columns shown.
type viewed struct {
	id         value
	restricted bool
}

type tag struct {
	text    string
	version int
}

func newMachine(t *rapid.T, k *hosttest.Kernel, outcomes map[string]int) *machine {
	m := &machine{
		workers: map[*tenant]value{}, clients: map[user]*hosttest.Client{}, ids: map[string][]value{}, tags: map[viewed][]tag{}, outcomes: outcomes,
	}
	for range 3 {
		org := uuid.New()
		in, ownerClient, workerClient := &tenant{id: text(org.String())}, k.As(org, "owner"), k.As(org)
		owner, worker := user{in, text(ownerClient.User.ID.String()), false}, user{in, text(workerClient.User.ID.String()), true}
		m.owners, m.users, m.workers[in] = append(m.owners, owner), append(m.users, owner, worker), worker.id
		m.clients[owner], m.clients[worker] = ownerClient, workerClient
		m.move(t, owner, "install")
		accesstest.Assign(ownerClient, workerClient, accesstest.Create(ownerClient, "/roles", restrictedRole)).Expect(http.StatusCreated)
	}
	return m
}

func (m *machine) step(t *rapid.T) {
	u := pick(t, "user", m.users...)
	// A tenant without the addon soon gets it back, or most answers would be 404.
	if !u.restricted && u.status != "enabled" && oneIn(t, 2, "mend") {
		m.move(t, u, pick(t, "step", "install", "install", "enabled", "enabled", "soft", "hard"))
		return
	} else if !u.restricted && oneIn(t, 40, "move") {
		m.move(t, u, pick(t, "step", "disabled", "disabled", "soft", "soft", "hard", "install", "enabled"))
		return
	}
	switch kind := pick(t, "kind", "create", "create", "create", "get", "update", "update", "delete", "restore", "upsert", "batch", "batch", "list", "list", "cursor"); kind {
	case "get":
		m.get(t, u)
	case "batch":
		m.batch(t, u)
	case "list":
		q := m.drawQuery(t, u)
		t.Logf("%+v", q)
		m.compare(t, kind, u.list(q), answerOf(t, m.clients[u].Get(fmt.Sprint(q.path(), "&page=", q.Page))))
	case "cursor":
		m.walk(t, u, m.drawQuery(t, u))
	default:
		m.write(t, u, m.drawWrite(t, u, kind))
	}
}

func (m *machine) compare(t *rapid.T, kind string, model, kernel answer) {
	m.outcomes[fmt.Sprint(kind, " ", kernel.Status)]++
	// A write's answer labels a row that refers to itself as that was before the write.
	for _, shown := range slices.Concat(model.Records, kernel.Records) {
		if kind != "get" && kind != "list" && kind != "cursor" && shown["parent_id"] == shown["id"] {
			delete(shown, "parent")
		}
	}
	require.Equal(t, model, kernel, "%s: the model's answer is the expected one", kind)
}

// outsideOf returns what the model takes from the kernel's answer to the write at that index.
func (m *machine) outsideOf(kernel answer, index int, w write) outside {
	m.version++
	given := outside{id: text(fmt.Sprint("unmade ", index)), version: m.version}
	if index < len(kernel.Records) && kernel.Records[index] != nil {
		if given.id = kernel.Records[index]["id"]; !slices.Contains(m.ids[w.Table], given.id) {
			m.ids[w.Table] = append(m.ids[w.Table], given.id)
		}
	}
	return given
}

// remember keeps the entity tag of an answer with one record.
func (m *machine) remember(t *rapid.T, u user, table string, model answer, response *hosttest.Response) {
	if model.ok() && model.Records[0] != nil {
		r := u.rows[u.find(table, model.Records[0]["id"], "with")]
		seen, key := tag{response.Header.Get("ETag"), r.version}, viewed{r.id, u.restricted}
		require.NotEmpty(t, seen.text)
		m.tags[key] = append(m.tags[key], seen)
	}
}

func (m *machine) get(t *rapid.T, u user) {
	table, trashed := drawTable(t), drawTrashed(t)
	id := m.drawID(t, u, table, trashed)
	model, response := u.get(table, id, trashed), m.clients[u].Get(pathOf(table, id)+"?trashed="+trashed)
	m.compare(t, "get", model, answerOf(t, response))
	m.remember(t, u, table, model, response)
}

func (m *machine) write(t *rapid.T, u user, w write) {
	var ifMatch tag
	// No project can be restored, and nothing says whether that or a stale tag is told first.
	possible := w.Op != "restore" || w.Table == tasks
	if seen := m.tags[viewed{w.ID, u.restricted}]; possible && len(seen) > 0 && oneIn(t, 2, "If-Match") {
		ifMatch = pick(t, "tag", seen...)
	}
	w.IfMatch = ifMatch.version
	t.Logf("%+v", w)
	response := w.send(t, *m.clients[u], ifMatch.text)
	kernel := answerOf(t, response)
	model := u.write(w, m.outsideOf(kernel, 0, w))
	m.compare(t, w.Op, model, kernel)
	m.remember(t, u, w.Table, model, response)
}

func (m *machine) batch(t *rapid.T, u user) {
	writes := m.drawBatch(t, u)
	t.Logf("%+v", writes)
	kernel := answerOf(t, sendBatch(t, m.clients[u], writes))
	var given []outside
	for i, w := range writes {
		given = append(given, m.outsideOf(kernel, i, w))
	}
	m.compare(t, "batch", u.batch(writes, given), kernel)
}

// walk follows cursors to the end. They must give the model's pages.
func (m *machine) walk(t *rapid.T, u user, q query) {
	t.Logf("%+v", q)
	cursor := ""
	for q.Page = 1; q.Page == 1 || cursor != ""; q.Page++ {
		model, response := u.list(q), m.clients[u].Get(q.path()+"&cursor="+cursor)
		m.compare(t, "cursor", model, answerOf(t, response))
		cursor = response.Meta.NextCursor
		require.Equal(t, q.Page < model.LastPage, cursor != "", "whether there is a next cursor")
	}
}

func (m *machine) move(t *rapid.T, owner user, step string) {
	t.Logf("the addon of %s: %s", owner.tenant.id, step)
	m.compare(t, "addon "+step, owner.move(step), answer{Status: sendMove(m.clients[owner], step).Status})
}

// compareContents first brings the addon back, to show what was kept without it.
func (m *machine) compareContents(t *rapid.T) {
	for _, owner := range m.owners {
		m.move(t, owner, "install")
		m.move(t, owner, "enabled")
	}
	for _, u := range m.users {
		m.walk(t, u, query{Table: projects, PerPage: 200})
		m.walk(t, u, query{Table: tasks, Trashed: "with", PerPage: 200})
	}
}
