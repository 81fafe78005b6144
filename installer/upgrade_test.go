package installer_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

const (
	narrow = `{"name":"name","type":"string","size":10},{"name":"n","type":"int"},{"name":"price","type":"decimal(4,2)"}`
	wide   = `{"name":"name","type":"text"},{"name":"n","type":"bigint"},{"name":"price","type":"decimal(8,3)"}`
)

func TestTypesWidenUnderViewsAndNeverNarrow(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		const views = "CREATE VIEW one AS TABLE contacts; CREATE VIEW two AS SELECT organization_id, name, n FROM one"
		s.install(migrated(t, addon("crm", "1.0.0", "contacts", narrow), views))
		create(s.b, contacts, `{"name":"kept","n":1,"price":1.25}`)
		require.NoError(t, s.publish(migrated(t, addon("crm", "2.0.0", "contacts", wide), views)))
		create(s.a, contacts, `{"name":"longer than ten","n":9007199254740993,"price":12345.678}`)
		seen, err := s.asTenant(orgB, "SELECT string_agg(name || n, ' ') FROM addon_crm.two")
		require.NoError(t, err)
		require.Equal(t, "kept1", seen)

		err = s.publish(migrated(t, addon("crm", "3.0.0", "contacts", narrow), views, "CREATE TABLE early ()"))
		require.ErrorContains(t, err, "3 problems")
		require.ErrorContains(t, err, `model_definitions[0].columns[1]: column "n" of addon_crm.contacts: its type is bigint, and cannot change to integer`)
		require.Equal(t, "true", s.see("SELECT to_regclass('addon_crm.early') IS NULL"))
		require.Equal(t, "2.0.0 enabled", state(s.a))
	})
}

func TestARequiredColumnNeedsADefaultOnceThereAreRows(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		s.install(bundle(t, crm))
		create(s.b, contacts, `{}`)
		next := func(region string) string {
			return addon("crm", "2.0.0", "contacts", nameColumn+`,{"name":"added","type":"int"},{"name":"region","type":"text","required":true`+region+`}`)
		}
		err := s.publish(migrated(t, next(""), "UPDATE contacts SET name = 'region', added = 1"))
		require.ErrorIs(t, err, modelbase.ErrBadRequest)
		require.ErrorContains(t, err, `column "region"`)
		require.Nil(t, s.b.Get(contacts).Records()[0]["name"])
		require.Equal(t, "0 0", s.see("SELECT count(*) || ' ' || (SELECT count(*) FROM metacore_migrations) FROM pg_attribute WHERE attname = 'added'"))
		require.Equal(t, "1.0.0 enabled", state(s.b))

		require.NoError(t, s.publish(bundle(t, next(`,"default":"north"`))))
		require.Equal(t, "north", s.b.Get(contacts).Records()[0]["region"])
	})
}

func TestADeletedRowFreesItsUniqueValueHoweverItsTableCame(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	const code = `{"name":"code","type":"string","unique":true}`
	s.install(bundle(t, addon("crm", "1.0.0", "contacts", code)))
	s.install(bundle(t, strings.Replace(addon("crm", "2.0.0", "contacts", code), `"org_scoped"`, `"soft_delete":true,"org_scoped"`, 1)))
	s.install(bundle(t, `{"id":"shop","name":"Shop","version":"1.0.0","tables":[{"name":"items","indexes":[{"columns":["tenant_id","code"],"unique":true}],"columns":[
		{"name":"id","type":"serial","primary":true},{"name":"tenant_id","type":"uuid"},{"name":"code","type":"text"},{"name":"deleted_at","type":"timestamptz"}]}]}`))
	for path, table := range map[string]string{contacts: "addon_crm.contacts", "/dynamic/items": "addon_shop.items"} {
		s.a.Delete(path + "/" + create(s.a, path, `{"code":"T-1"}`)).Expect(http.StatusOK)
		create(s.a, path, `{"code":"T-1"}`)
		require.Contains(t, s.a.Post(path, `{"code":"T-1"}`).Expect(http.StatusConflict).Errors, "code")
		_, restoring := s.asTenant(orgA, "UPDATE "+table+" SET deleted_at = NULL")
		require.ErrorContains(t, restoring, "duplicate key")
	}
}

func TestADryRunGivesThePlanAndChangesNothing(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	plan := func(text string, files ...string) string {
		report, err := s.Installer.Plan(t.Context(), migrated(t, text, files...))
		require.NoError(t, err)
		return strings.Join(report.Statements, ";\n")
	}
	first := addon("crm", "1.0.0", "contacts", narrow+`,{"name":"boss","type":"uuid","ref":"contacts"}`)
	script := plan(first)
	require.Equal(t, "0", s.see("SELECT count(*) + (SELECT count(*) FROM metacore_addons) FROM pg_namespace WHERE nspname = 'addon_crm'"))
	require.Regexp(t, `(?s)^CREATE SCHEMA.*CREATE TABLE.*FOREIGN KEY.*FORCE ROW LEVEL SECURITY`, script)

	// The plan is true: once it has been run by hand, only the bookkeeping is left.
	pgtest.Exec(t, s.database.URL, script)
	require.Empty(t, plan(first))
	s.install(bundle(t, first))

	require.Equal(t, `DROP INDEX "addon_crm"."contacts_name_9c6dd3af_trgm";
ALTER TABLE "addon_crm"."contacts" ALTER COLUMN "name" TYPE text;
ALTER TABLE "addon_crm"."contacts" ADD COLUMN "age" integer;
-- 001_step.sql, line 2
UPDATE contacts SET age = 1;
COMMENT ON COLUMN "addon_crm"."contacts"."n" IS 'Deprecated: no longer in the model';
CREATE INDEX "contacts_name_9c6dd3af_trgm" ON "addon_crm"."contacts" USING gin (public.metacore_searched("name") public.gin_trgm_ops)`,
		plan(strings.NewReplacer("1.0.0", "2.0.0", `"string","size":10`, `"text"`, `"n"`, `"age"`).Replace(first), "-- ages\nUPDATE contacts SET age = 1"))
	require.Equal(t, "1.0.0 enabled", state(s.a))

	create(s.a, contacts, `{}`)
	refused := addon("crm", "2.0.0", "contacts", narrow+`,{"name":"region","type":"text","required":true}`)
	require.Contains(t, s.operator.Post("/addons?dry_run=true", refused).Expect(http.StatusBadRequest).Errors, "model_definitions[0].columns[3]")
}

func TestAnUpgradeYieldsToALongTransaction(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.install(bundle(t, crm))
	cfg := s.cfg
	cfg.App.Limits.LockRetry = time.Millisecond
	impatient := hosttest.New(t, cfg)

	reader := s.admin.Begin()
	require.NoError(t, reader.Exec("TABLE addon_crm.contacts").Error)
	next := migrated(t, addon("crm", "2.0.0", "contacts", nameColumn+`,{"name":"age","type":"int"}`), "ALTER TABLE contacts ADD other int")
	_, err := impatient.Installer.Publish(t.Context(), next)
	require.ErrorIs(t, err, modelbase.ErrUnavailable)
	require.Equal(t, "1.0.0 enabled", state(s.a))

	done := background(func() error { return s.publish(next) })
	for range 3 {
		// Were the ALTER to keep its place in the queue, this would wait for the reader.
		s.await("SELECT count(*) > 0 FROM pg_locks WHERE NOT granted AND relation = 'addon_crm.contacts'::regclass")
		create(s.a, contacts, `{}`)
	}
	require.NoError(t, reader.Rollback().Error)
	require.NoError(t, <-done)
	create(s.a, contacts, `{"age":1}`)
}

func TestAnIndexOnALargeTableIsBuiltWhileWritesGoOn(t *testing.T) {
	s := newSite(t, pgtest.PlainOwner)
	s.install(bundle(t, crm))
	s.exec("INSERT INTO addon_crm.contacts (organization_id, name) SELECT '" + orgA.String() + "', repeat('x', 1000) || n FROM generate_series(1, 5000) n")
	writer := s.admin.Begin()
	require.NoError(t, writer.Exec("INSERT INTO addon_crm.contacts (organization_id) VALUES (gen_random_uuid())").Error)

	next := bundle(t, addon("crm", "2.0.0", "contacts", `{"name":"name","type":"string","index":true}`))
	ctx, cancel := context.WithCancel(t.Context())
	done := background(func() error { _, err := s.Installer.Publish(ctx, next); return err })
	s.await("SELECT count(*) = 1 FROM pg_stat_progress_create_index WHERE datname = current_database()")
	create(s.b, contacts, `{}`)
	cancel()
	require.ErrorIs(t, <-done, context.Canceled)
	require.NoError(t, writer.Rollback().Error)

	require.NoError(t, s.publish(next))
	require.Contains(t, s.a.Get("/data/crm/models/contacts").Body, `"columns":["organization_id","name","id"]`)
	require.Equal(t, "0", s.see("SELECT count(*) FROM pg_index WHERE NOT indisvalid"))
}

// Contact is a host's struct over the addon's table, whose writes go through GORM.
type Contact struct {
	modelbase.BaseModel
	Name string
}

func (Contact) TableName() string { return "addon_crm.contacts" }

// replicas returns a kernel for each way that a write can take.
func (s site) replicas() []*hosttest.Kernel {
	plain, hooked, structured := s.Replica(), s.Replica(), s.Replica()
	nothing := func(context.Context, *dynamic.Change) error { return nil }
	hooked.Dynamic.RegisterHooks("contacts", dynamic.Hooks{AfterCreate: nothing, BeforeUpdate: nothing})
	require.NoError(s.t, structured.RegisterModel("contacts", func() modelbase.ModelDefiner { return &Contact{} }))
	return []*hosttest.Kernel{plain, hooked, structured}
}

// exercise makes each kind of request, and returns the first that failed.
func exercise(c *hosttest.Client) error {
	created := c.Post(contacts, `{"name":"x","n":1}`)
	if !created.Success {
		return fmt.Errorf("create: %s", created.Body)
	}
	record := fmt.Sprint(contacts, "/", created.Record()["id"])
	for _, answer := range []*hosttest.Response{c.Get(contacts), c.Get(record), c.Put(record, `{"n":2}`), c.Delete(record)} {
		if !answer.Success {
			return fmt.Errorf("%d: %s", answer.Status, answer.Body)
		}
	}
	return nil
}

func TestStatementsPreparedBeforeAnUpgradeStillWork(t *testing.T) {
	s := newSite(t, pgtest.Superuser, func(cfg *host.AppConfig) {
		// One connection is surely warm, and the replicas hear of nothing unless they ask.
		pgtest.Pool(t, cfg.DB).SetMaxOpenConns(1)
		cfg.PollInterval, cfg.DirectURL = time.Hour, pgtest.New(t, pgtest.Superuser).URL
	})
	s.install(bundle(t, addon("crm", "1.0.0", "contacts", narrow)))
	var clients []*hosttest.Client
	for _, k := range s.replicas() {
		clients = append(clients, k.As(orgA, "owner"))
		require.NoError(t, exercise(clients[len(clients)-1]))
	}
	require.NoError(t, s.publish(bundle(t, addon("crm", "2.0.0", "contacts", wide+`,{"name":"age","type":"int"}`))))
	for _, c := range clients {
		for range 20 {
			require.NoError(t, exercise(c))
		}
		c.Get("/dynamic/news").Expect(http.StatusNotFound)
		create(c, contacts, `{"name":"x","n":9007199254740993}`)
	}
}

func TestNoRequestFailsWhileAnAddonIsUpgraded(t *testing.T) {
	t.Parallel()
	for name, isolate := range map[string]func(string) string{"shared": strings.Clone, "per tenant": perTenant} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, pgtest.RoleCreator)
			s.install(bundle(t, isolate(addon("crm", "1.0.0", "contacts", narrow))))
			var rounds atomic.Int64
			var load sync.WaitGroup
			ctx, stop := context.WithCancel(t.Context())
			defer load.Wait()
			defer stop()
			for _, k := range s.replicas() {
				for _, c := range []*hosttest.Client{k.As(orgA, "owner"), k.As(orgB, "owner")} {
					load.Go(func() {
						for ctx.Err() == nil {
							assert.NoError(t, exercise(c))
							rounds.Add(1)
						}
					})
				}
			}
			steady := func() {
				target := rounds.Load() + 12
				require.Eventually(t, func() bool { return rounds.Load() > target }, time.Minute, time.Millisecond)
			}
			files := []string{"UPDATE contacts SET age = 1; CREATE VIEW aged AS TABLE contacts", noTransaction + "CREATE INDEX CONCURRENTLY ON contacts (age)"}
			for n, columns := range []string{
				narrow + `,{"name":"age","type":"int","required":true,"default":0,"index":true}`,
				wide + `,{"name":"age","type":"int"},{"name":"boss","type":"uuid","ref":"contacts"},{"name":"code","type":"text","unique":true}`,
				wide,
			} {
				steady()
				s.install(migrated(t, isolate(addon("crm", fmt.Sprintf("2.%d.0", n), "contacts", columns)), files[:min(n+1, 2)]...))
			}
			steady()
			require.Equal(t, "2.2.0 enabled", state(s.b))
		})
	}
}
