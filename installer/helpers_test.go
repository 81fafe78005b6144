package installer_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
)

var orgA, orgB = uuid.New(), uuid.New()

// addon is the text of a manifest with one model.
func addon(key, version, model, columns string) string {
	return fmt.Sprintf(`{"key":%q,"name":"Test","version":%q,"model_definitions":[{"table_name":%q,"org_scoped":true,"columns":[%s]}]}`, key, version, model, columns)
}

const (
	nameColumn = `{"name":"name","type":"string"}`
	contacts   = "/dynamic/contacts"
)

var crm = addon("crm", "1.0.0", "contacts", nameColumn)

func bundle(t *testing.T, text string) *installer.Bundle {
	t.Helper()
	parsed, err := manifest.Parse([]byte(text))
	require.NoError(t, err)
	return &installer.Bundle{Manifest: *parsed}
}

func scalar(t *testing.T, db *gorm.DB, sql string) (text string) {
	t.Helper()
	require.NoError(t, db.Raw(sql).Scan(&text).Error)
	return text
}

// migrated is a bundle whose files are numbered from 1.
func migrated(t *testing.T, text string, files ...string) *installer.Bundle {
	t.Helper()
	b := bundle(t, text)
	for n, file := range files {
		b.Migrations = append(b.Migrations, dynamic.Migration{Name: fmt.Sprintf("%03d_step.sql", n+1), SQL: file})
	}
	return b
}

// module is the text of a module.manifest.json that serves these tables.
func module(version string, tables ...string) string {
	for n, table := range tables {
		tables[n] = fmt.Sprintf(`{"name":%q,"table":"module_crm.%[1]s","autoApi":true}`, table)
	}
	return fmt.Sprintf(`{"name":"@acme/crm","version":%q,"models":[%s]}`, version, strings.Join(tables, ","))
}

func perTenant(text string) string { return `{"tenant_isolation":"schema-per-tenant",` + text[1:] }

const noTransaction = "-- +goose NO TRANSACTION\n-- +goose Up\n"

// site is a kernel with an owner of two tenants, the operator, and a superuser's view.
type site struct {
	*hosttest.Kernel
	a, b, operator *hosttest.Client
	admin          *gorm.DB
	database       pgtest.Database
	cfg            hosttest.Config
	t              *testing.T
}

func newSite(t *testing.T, login pgtest.Login, configure ...func(*host.AppConfig)) site {
	t.Helper()
	t.Parallel()
	database := pgtest.New(t, login)
	var cfg hosttest.Config
	cfg.App.DB, cfg.App.Logger = pgtest.Open(t, database.URL), slog.New(slog.DiscardHandler)
	cfg.App.JWTSecret = []byte(strings.Repeat("s", 32))
	for _, change := range configure {
		change(&cfg.App)
	}
	k := hosttest.New(t, cfg)
	return site{k, k.As(orgA, "owner"), k.As(orgB, "owner"), k.As(uuid.New(), "platform_owner"), pgtest.Open(t, database.AdminURL), database, cfg, t}
}

// forEachLogin leaves out the login that may create roles: it has the request role
// of the one, and the forced policy of the other.
func forEachLogin(t *testing.T, test func(t *testing.T, s site)) {
	t.Helper()
	t.Parallel()
	for _, login := range []pgtest.Login{pgtest.Superuser, pgtest.PlainOwner} {
		t.Run(string(login), func(t *testing.T) { test(t, newSite(t, login)) })
	}
}

// install gives both tenants the bundle.
func (s site) install(b *installer.Bundle) {
	s.t.Helper()
	for _, org := range []uuid.UUID{orgA, orgB} {
		_, _, err := s.Installer.InstallContext(s.t.Context(), org, b)
		require.NoError(s.t, err)
	}
}

func (s site) publish(b *installer.Bundle) error {
	_, err := s.Installer.Publish(s.t.Context(), b)
	return err
}

// see runs a query as a superuser.
func (s site) see(sql string) string {
	s.t.Helper()
	return scalar(s.t, s.admin, sql)
}

func (s site) exec(sql string) {
	s.t.Helper()
	pgtest.Exec(s.t, s.database.AdminURL, sql)
}

// await waits until a query gives true.
func (s site) await(sql string) {
	s.t.Helper()
	require.Eventually(s.t, func() bool { return s.see(sql) == "true" }, time.Minute, 5*time.Millisecond, sql)
}

// asTenant runs a host's own SQL, which only the policy confines.
func (s site) asTenant(org uuid.UUID, sql string) (text string, err error) {
	err = s.DB.Transaction(func(tx *gorm.DB) error {
		require.NoError(s.t, dynamic.SetRequestOrg(tx, org))
		return tx.Raw(sql).Scan(&text).Error
	})
	return text, err
}

// gated is a statement that waits while the test's gate is shut.
const gated = "DO $$ BEGIN WHILE NOT EXISTS (SELECT FROM public.gate) LOOP PERFORM pg_sleep(0.01); END LOOP; END $$;\n"

const atGate = "SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"

func (s site) shutGate() {
	s.exec("CREATE TABLE public.gate (); GRANT SELECT ON public.gate TO PUBLIC")
}
func (s site) openGate() { s.exec("INSERT INTO public.gate DEFAULT VALUES") }

// background returns a channel that gets the call's result.
func background(call func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- call() }()
	return result
}

// create returns the id of a new record.
func create(c *hosttest.Client, path, body string) string {
	return fmt.Sprint(c.Post(path, body).Expect(http.StatusCreated).Record()["id"])
}

// state gives the version and status of the addon "crm".
func state(c *hosttest.Client) string {
	record := c.Get("/modules/crm").Record()
	return fmt.Sprint(record["version"], " ", record["status"])
}

func patch(c *hosttest.Client, key, body string) *hosttest.Response {
	return c.Do(http.MethodPatch, "/modules/"+key, body)
}
