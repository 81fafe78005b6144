package promises

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

var storeAs = flag.String("store", "", "keep the database that this version fills under this name, in testdata/stored")

// filler puts something in a database through every feature, and notes the calls that find it again.
type filler struct {
	*hosttest.Kernel
	t                         *testing.T
	owner, stranger, operator *hosttest.Client
	// reads are made first, and their answers are recorded.
	reads, writes []call
}

func (f *filler) read(by *hosttest.Client, paths ...string) {
	for _, path := range paths {
		f.reads = append(f.reads, call{User: by.User, Request: "GET " + path, Status: http.StatusOK})
	}
}

func (f *filler) then(by *hosttest.Client, request, body string, status int) {
	f.writes = append(f.writes, call{User: by.User, Request: request, Body: body, Status: status})
}

// expect is a read that must follow the writes so far.
func (f *filler) expect(by *hosttest.Client, path, data string) {
	f.writes = append(f.writes, call{User: by.User, Request: "GET " + path, Status: http.StatusOK, Answer: json.RawMessage(`{"data":` + data + `}`)})
}

func (f *filler) install(by *hosttest.Client, files map[string]string) (string, error) {
	folder := fstest.MapFS{}
	for name, text := range files {
		folder[name] = &fstest.MapFile{Data: []byte(text)}
	}
	bundle, err := installer.LoadFS(folder)
	require.NoError(f.t, err)
	_, issued, err := f.Installer.Install(by.User.OrganizationID, bundle)
	return string(issued), err
}

// examples installs an addon of each dialect for both tenants, who then differ in what they keep.
func (f *filler) examples() {
	for _, name := range []string{"helpdesk", "crm", "inventory"} {
		bundle, err := installer.Load(root + "/examples/addons/" + name)
		require.NoError(f.t, err)
		for _, owner := range []*hosttest.Client{f.owner, f.stranger} {
			_, _, err := f.Installer.Install(owner.User.OrganizationID, bundle)
			require.NoError(f.t, err)
		}
	}
	for _, owner := range []*hosttest.Client{f.owner, f.stranger} {
		ticket := at.Create(owner, "/dynamic/tickets", `{"subject":"No café","details":"Private"}`)
		at.Create(owner, "/dynamic/comments", `{"ticket_id":"`+ticket+`","message":"Nor tea"}`)
		owner.Delete("/dynamic/tickets/" + at.Create(owner, "/dynamic/tickets", `{"subject":"Gone"}`)).Expect(http.StatusOK)
		owner.Post("/dynamic/tickets/import", `[{"subject":"Imported","status":"solved"}]`).Expect(http.StatusOK)
		at.Create(owner, "/dynamic/contacts", `{"name":"Ada","email":"ada@example.com"}`)
		at.Create(owner, "/dynamic/stock", `{"shelf":"A","product_id":`+at.Create(owner, "/dynamic/products", `{"sku":"1","name":"Tea","price":2.50}`)+`}`)
		at.Create(owner, "/dynamic/customers", `{"name":"Acme"}`)
		f.read(owner, "/modules", "/dynamic/tickets?trashed=with", "/dynamic/tickets?search=cafe", "/dynamic/comments?expand=ticket_id",
			"/dynamic/customers", "/metadata/all", "/audit?per_page=200")
	}
	f.read(f.owner, "/dynamic/contacts", "/dynamic/leads", "/dynamic/products", "/dynamic/stock", "/data/crm/models/contacts")
	f.then(f.owner, "POST /dynamic/products", `{"sku":"2","name":"Takes the next number"}`, http.StatusCreated)
	f.then(f.owner, "POST /dynamic/products", `{"sku":"1","name":"A duplicate"}`, http.StatusConflict)

	f.stranger.Patch("/modules/inventory", `{"status":"disabled","settings":{"unit":"kg"}}`).Expect(http.StatusOK)
	f.stranger.Delete("/modules/crm").Expect(http.StatusOK)
	f.then(f.stranger, "GET /dynamic/products", "", http.StatusNotFound)
	f.then(f.stranger, "POST /modules", `{"key":"crm"}`, http.StatusCreated)
	f.expect(f.stranger, "/dynamic/contacts", `[{"name":"Ada"}]`)

	once := call{User: f.owner.User, Request: "POST /dynamic/tickets", Body: `{"subject":"Once"}`, IdempotencyKey: "once", Status: http.StatusCreated}
	once.send(f.t, f.Kernel)
	f.reads = append(f.reads, once)
}

// lab has a value of each type, reference data, a column that left in an upgrade, and SQL of its own.
func (f *filler) lab() {
	const lab = `{"key":"lab","name":"Lab","version":"%s","permissions":["lab.calibrate"],"capabilities":[{"kind":"db:read","target":"invoices"}],
	"model_definitions":[{"table_name":"units","columns":[{"name":"name","type":"text"}]},
	{"table_name":"samples","org_scoped":true,"columns":[%s{"name":"text","type":"text"},{"name":"big","type":"bigint"},{"name":"exact","type":"decimal"},
		{"name":"float","type":"float"},{"name":"flag","type":"bool"},{"name":"moment","type":"timestamp"},{"name":"day","type":"date"},
		{"name":"doc","type":"json"},{"name":"bytes","type":"bytea"},{"name":"unit_id","type":"uuid","ref":"units"}]}]}`
	require.NoError(f.t, f.DB.Exec(`CREATE TABLE invoices (id serial PRIMARY KEY, tenant_id uuid NOT NULL, title text, closed text)`).Error)
	require.NoError(f.t, f.DB.Exec(`INSERT INTO invoices (tenant_id, title) VALUES (?, 'Ours'), (?, 'Theirs')`, f.owner.User.OrganizationID, f.stranger.User.OrganizationID).Error)
	require.NoError(f.t, f.ExposeTable(f.t.Context(), "invoices", installer.Exposure{Read: true, Columns: []string{"id", "title"}}))

	issued, err := f.install(f.owner, map[string]string{"manifest.json": fmt.Sprintf(lab, "1.0.0", `{"name":"old","type":"text"},`)})
	require.NoError(f.t, err)
	at.Create(f.owner, "/dynamic/samples", `{"old":"kept","text":"'\"\\ é 🙂","big":9007199254740993,"exact":"0.10000000000000000001","float":1e-7,"flag":false,
		"moment":"2026-01-02T03:04:05.678901Z","day":"2026-01-02","doc":{"a":[1,null]},"bytes":"AP8=","unit_id":"`+at.Create(f.operator, "/dynamic/units", `{"name":"kg"}`)+`"}`)
	_, err = f.install(f.owner, map[string]string{"manifest.json": fmt.Sprintf(lab, "1.1.0", "")})
	require.NoError(f.t, err)
	f.read(f.owner, "/dynamic/samples", "/dynamic/units")
	f.reads = append(f.reads, call{Bearer: issued, Request: "POST /addon/db/query", Body: `{"sql":"SELECT title FROM invoices"}`, Status: http.StatusOK})
	f.writes = append(f.writes, call{Bearer: issued, Request: "POST /addon/db/query", Body: `{"sql":"SELECT closed FROM invoices"}`, Status: http.StatusBadRequest})
	f.then(f.operator, "POST /addons", fmt.Sprintf(lab, "1.1.0", ""), http.StatusOK)
	f.then(f.operator, "POST /addons", fmt.Sprintf(lab, "1.2.0", `{"name":"old","type":"text"},`), http.StatusCreated)
	f.expect(f.owner, "/dynamic/samples", `[{"old":"kept"}]`)
}

// stuck fails in the middle of a file, whose first statement cannot run twice.
func (f *filler) stuck() {
	_, err := f.install(f.owner, map[string]string{
		"module.manifest.json": `{"name":"@acme/stuck","version":"1.0.0","models":[{"name":"parts","autoApi":true}]}`,
		"migrations/1_parts.sql": `-- +goose NO TRANSACTION
CREATE TABLE parts (tenant_id uuid, id uuid, PRIMARY KEY (tenant_id, id));
SELECT 1 / count(*) FROM public.customers WHERE name = 'Ready';`,
	})
	require.ErrorIs(f.t, err, modelbase.ErrMigration)
	f.then(f.owner, "POST /dynamic/customers", `{"name":"Ready"}`, http.StatusCreated)
	f.then(f.operator, "POST /modules/stuck/retry", "", http.StatusOK)
	f.then(f.owner, "GET /dynamic/parts", "", http.StatusOK)
}

func (f *filler) access() {
	org := f.owner.User.OrganizationID
	ctx := modelbase.WithOrganization(f.t.Context(), org)
	agent, byRole, byName := f.As(org), f.As(org, "clerk"), f.As(org)
	at.Assign(f.owner, agent, at.Create(f.owner, "/roles", `{"name":"Agent","permission_ids":["tickets.*","reports.read"],
		"rules":{"tickets":{"hide":["details"],"read_only":["urgent"],"rows":{"status":"open"}}}}`)).Expect(http.StatusCreated)
	require.NoError(f.t, f.Grants.GrantRole(f.t.Context(), "clerk", "comments.read"))
	require.NoError(f.t, f.Grants.GrantUser(ctx, byName.User.ID, "customers.read"))
	require.NoError(f.t, f.Audit.Record(ctx, org, audit.Entry{Action: "invoice.sent", Details: map[string]string{"to": "Acme"}}))
	f.read(agent, "/dynamic/tickets", "/users/me/permissions")
	f.read(byRole, "/dynamic/comments")
	f.read(byName, "/dynamic/customers")
	f.read(f.owner, "/roles", "/permissions", "/apps", "/addons", "/users/"+agent.User.ID.String()+"/roles")
	f.then(agent, "GET /dynamic/tickets?sortBy=details", "", http.StatusBadRequest)
	f.then(agent, "GET /dynamic/comments", "", http.StatusForbidden)

	client := at.NewClient(f.owner, `"permissions":["tickets.read"]`)
	var issued struct {
		Token string `json:"access_token"`
	}
	require.NoError(f.t, json.Unmarshal([]byte(client.OAuth(f.Kernel, "token", "grant_type=client_credentials").Body), &issued))
	f.reads = append(f.reads, call{Bearer: issued.Token, Request: "GET /dynamic/tickets", Status: http.StatusOK})
	f.then(&hosttest.Client{}, "POST /oauth/token", "grant_type=client_credentials&client_id="+client.ID+"&client_secret="+client.Secret, http.StatusOK)
	require.NoError(f.t, f.Apps.MapRoute(ctx, "GET /reports", "reports.read"))
	f.operator.Patch("/auth/routes", `{"route_key":"GET /reports","mode":"shadow"}`).Expect(http.StatusOK)
	f.operator.Patch("/auth/settings", `{"audit_retention_days":0}`).Expect(http.StatusOK)
	f.read(f.operator, "/auth/routes", "/auth/settings", "/audit?scope=platform&per_page=200")
}

// dump returns SQL that makes the database again in a new cluster, with what expires made fresh.
func (f *filler) dump(address string) []byte {
	var roles, tables []string
	require.NoError(f.t, f.DB.Raw(`SELECT format(E'CREATE ROLE %I;\n', rolname) FROM pg_roles WHERE rolname LIKE 'metacore%' ORDER BY 1`).Scan(&roles).Error)
	require.NoError(f.t, f.DB.Raw(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`).Scan(&tables).Error)
	sql, err := exec.CommandContext(f.t.Context(), "pg_dump", "--dbname", address, "--rows-per-insert=1000").Output()
	require.NoError(f.t, err)
	for _, table := range tables {
		require.True(f.t, bytes.Contains(sql, []byte("INSERT INTO public."+table+" ")), "nothing here fills %s", table)
	}
	sql = regexp.MustCompile(`(?m)^(?:--(?: (?:Name:|Data for|Dumped|PostgreSQL).*)?|\\(?:un)?restrict .*)\n+`).ReplaceAll(sql, nil)
	return fmt.Appendf(nil, `%s
%s
UPDATE public.system_api3_token SET expires_at = now() + interval '1 hour';
UPDATE public.metacore_idempotency_keys SET created_at = now();
`, strings.Join(roles, ""), bytes.ReplaceAll(sql, []byte("\n\n\n"), []byte("\n")))
}

func TestWhatThisVersionStoresOpensWhole(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("pg_dump"); err != nil {
		pgtest.Unavailable(t, err)
	}
	address := pgtest.NewCluster(t, pgtest.Superuser)
	k, org := start(t, pgtest.Open(t, address)), uuid.New()
	f := &filler{Kernel: k, t: t, owner: k.As(org, "owner"), operator: k.As(org, "platform_owner"), stranger: k.As(uuid.New(), "owner")}
	f.examples()
	f.lab()
	f.stuck()
	f.access()
	require.NoError(t, k.Audit.Flush(t.Context()))
	dump := f.dump(address)
	for i, c := range f.reads {
		f.reads[i].Answer = json.RawMessage(c.send(t, k).Body)
	}
	var lines [][]byte
	for _, c := range append(f.reads, f.writes...) {
		line, err := json.Marshal(c)
		require.NoError(t, err)
		lines = append(lines, line)
	}

	folder := t.TempDir()
	if *storeAs != "" {
		folder = filepath.Join("testdata", "stored", *storeAs)
		require.NoError(t, os.Mkdir(folder, 0o755), "what a release stored is never replaced")
	}
	require.NoError(t, os.WriteFile(filepath.Join(folder, "dump.sql"), dump, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "calls.json"), fmt.Appendf(nil, "[\n%s\n]\n", bytes.Join(lines, []byte(",\n"))), 0o600))
	open(t, folder)
}
