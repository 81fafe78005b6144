package installer_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestACorrectedManifestIsNotHeldToTheOneThatFailed(t *testing.T) {
	s := newSite(t, pgtest.PlainOwner)
	const index = "CREATE INDEX ON contacts (name)"
	require.ErrorIs(t, s.publish(migrated(t, addon("crm", "1.0.0", "contacts", `{"name":"typo","type":"string","required":true}`), index)), modelbase.ErrMigration)
	s.install(migrated(t, crm, index))
	create(s.a, contacts, `{"name":"ann"}`)

	withCode := func(version, column string, files ...string) error {
		return s.publish(migrated(t, addon("crm", version, "contacts", nameColumn+","+column), append([]string{index}, files...)...))
	}
	const upper = "UPDATE contacts SET code = upper(name)"
	require.ErrorIs(t, withCode("2.0.0", `{"name":"code","type":"int"}`, upper), modelbase.ErrMigration)
	require.NoError(t, withCode("2.0.0", `{"name":"code","type":"string"}`, upper))
	require.Equal(t, "ANN", s.a.Get(contacts).Records()[0]["code"])

	const used = "UPDATE contacts SET rank = 7"
	require.ErrorIs(t, withCode("3.0.0", `{"name":"rank","type":"int","required":true,"default":0}`, upper, used, "nonsense"), modelbase.ErrMigration)
	require.NoError(t, withCode("3.0.0", `{"name":"other","type":"int"}`, upper, used))
	require.Equal(t, "7 ANN", s.see("SELECT rank || ' ' || code FROM addon_crm.contacts"), "what a file wrote is kept")
}

func TestKeysAndIndexesFollowARename(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	columns := func(boss, onDelete, table, unique string) string {
		return `{"name":"` + boss + `","type":"uuid","foreignKey":{"table":"` + table + `","onDelete":"` + onDelete + `"}},{"name":"` + unique + `","type":"text","unique":true}`
	}
	s.install(bundle(t, addon("crm", "1.0.0", "contacts", columns("boss", "CASCADE", "contacts", "mail"))))
	const rename = `ALTER TABLE contacts RENAME boss TO boss_id; ALTER TABLE contacts RENAME mail TO email; ALTER TABLE contacts RENAME TO people;
		UPDATE people SET mail = email`
	require.NoError(t, s.publish(migrated(t, addon("crm", "2.0.0", "people", columns("boss_id", "SET NULL", "people", "mail")+`,{"name":"email","type":"text"}`), rename)))

	const people = "/dynamic/people"
	boss := create(s.a, people, `{"mail":"a","email":"a"}`)
	create(s.a, people, `{"email":"a","boss_id":"`+boss+`"}`)
	s.a.Post(people, `{"mail":"a"}`).Expect(http.StatusConflict)
	s.a.Delete(people + "/" + boss).Expect(http.StatusOK)
	require.Len(t, s.a.Get(people).Records(), 1)
	require.Equal(t, "4", s.see("SELECT count(*) FROM pg_indexes WHERE tablename = 'people' AND indexname LIKE 'people%' AND indexdef LIKE '%btree%'"))
}

func TestAnUpgradeAndANewInstallEndAlike(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(bundle(t, perTenant(addon("crm", "1.0.0", "contacts", `{"name":"name","type":"string","required":true}`))))
	next := migrated(t, perTenant(`{"key":"crm","name":"CRM","version":"2.0.0","model_definitions":[
		{"table_name":"people","org_scoped":true,"columns":[`+nameColumn+`,{"name":"code","type":"text","unique":true},{"name":"age","type":"int"}]},
		{"table_name":"everyone","org_scoped":true,"columns":[{"name":"age","type":"int"}]}]}`), `
		ALTER TABLE IF EXISTS contacts RENAME TO people;
		INSERT INTO people (name, code) VALUES ('', 'a') ON CONFLICT (organization_id, code) DO UPDATE SET age = 1;
		CREATE VIEW everyone AS SELECT * FROM people`)
	for _, org := range []uuid.UUID{orgA, uuid.New()} {
		_, _, err := s.Installer.Install(org, next)
		require.NoError(t, err)
		require.Contains(t, s.As(org, "owner").Get("/dynamic/everyone").Records()[0], "age")
	}
}

func TestAModelThatComesBackIsHeldToItsTable(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	soft := strings.NewReplacer(`"org_scoped"`, `"soft_delete":true,"org_scoped"`)
	s.install(bundle(t, soft.Replace(addon("crm", "1.0.0", "contacts", nameColumn+`,{"name":"n","type":"int","required":true}`))))
	s.install(bundle(t, addon("crm", "2.0.0", "other", nameColumn)))
	require.ErrorContains(t, s.publish(bundle(t, addon("crm", "3.0.0", "contacts", nameColumn))), "deleted rows would come back")
	require.NoError(t, s.publish(bundle(t, soft.Replace(addon("crm", "3.0.0", "contacts", nameColumn)))))
	create(s.a, contacts, `{}`)
}

func TestAWideningThatATriggerForbidsIsRefusedBeforeAnyFileRuns(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	const trigger = "CREATE TRIGGER quiet BEFORE UPDATE OF name ON contacts FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()"
	s.install(migrated(t, addon("crm", "1.0.0", "contacts", narrow), trigger))
	require.ErrorContains(t, s.publish(migrated(t, addon("crm", "2.0.0", "contacts", wide), trigger, "SELECT 1")), "under the trigger quiet")
	require.Equal(t, "1.0.0 enabled", state(s.a))
}

func TestARequestThatMeetsAHalfDoneRenameIsToldToWait(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.install(bundle(t, crm))
	s.shutGate()
	next := migrated(t, addon("crm", "2.0.0", "contacts", `{"name":"title","type":"string"}`), "ALTER TABLE contacts RENAME name TO title", gated)
	ctx, cancel := context.WithCancel(t.Context())
	done := background(func() error { _, err := s.Installer.Publish(ctx, next); return err })
	s.await(atGate)
	cancel()
	require.ErrorIs(t, <-done, context.Canceled)
	s.a.Get(contacts).Expect(http.StatusServiceUnavailable)
	s.a.Post(contacts, `{}`).Expect(http.StatusServiceUnavailable)
	require.Equal(t, "migrating", s.a.Get("/addons").Records()[0]["status"])
	s.openGate()
	s.operator.Post("/modules/crm/retry", "").Expect(http.StatusOK)
	create(s.a, contacts, `{"title":"x"}`)
}

func TestATenantThatComesBackGetsItsDataAtWhicheverVersionItCan(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.install(bundle(t, perTenant(crm)))
	create(s.a, contacts, `{"name":"x"}`)
	create(s.b, contacts, `{"name":"x"}`)
	s.a.Delete("/modules/crm").Expect(http.StatusOK)
	answer := s.operator.Post("/addons", perTenant(addon("crm", "2.0.0", "contacts", `{"name":"n","type":"int","required":true}`))).Expect(http.StatusCreated)
	require.Contains(t, answer.Body, "some tenants' upgrades will be refused")
	require.Equal(t, "1.0.0", s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated).Record()["version"])

	s.a.Delete("/modules/crm").Expect(http.StatusOK)
	require.NoError(t, s.publish(migrated(t, perTenant(addon("crm", "2.0.0", "contacts", nameColumn)), "SELECT name::int FROM contacts")))
	s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusUnprocessableEntity)
	require.Contains(t, s.a.Get("/modules/crm").Record(), "migrationError")
	_, err := s.Installer.ForceVersion(t.Context(), "crm", orgA, 1)
	require.NoError(t, err)
	s.a.Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated)
	require.Len(t, s.a.Get(contacts).Records(), 1)
}
