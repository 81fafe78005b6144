package installer_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

const crmTables = `
CREATE TABLE module_crm.companies (id uuid PRIMARY KEY, tenant_id uuid NOT NULL, name text NOT NULL);
CREATE TABLE module_crm.contacts (
	id UUID PRIMARY KEY DEFAULT gen_random_uuid(),
	name TEXT NOT NULL,
	status TEXT NOT NULL DEFAULT 'active',
	email varchar(80) UNIQUE,
	company_id uuid REFERENCES module_crm.companies (id),
	tenant_id UUID NOT NULL,
	created_at TIMESTAMPTZ NOT NULL,
	deleted_at TIMESTAMPTZ
);
CREATE INDEX ON module_crm.contacts (status);
CREATE TABLE module_crm.internal_config (id serial PRIMARY KEY, tenant_id uuid, value text);
CREATE TABLE module_crm.lookup (code text PRIMARY KEY);
GRANT SELECT ON module_crm.lookup TO PUBLIC;`

func TestAutoAPIServesTheRealTablesAndNoOthers(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		text := strings.Replace(module("1.0.0", "contacts", "companies"), "]", `,{"name":"internal_config","autoApi":false}]`, 1)
		report, err := s.Installer.Publish(t.Context(), migrated(t, text, crmTables))
		require.NoError(t, err)
		require.Equal(t, "[models[0]: module_crm.contacts: the unique key contacts_email_key lacks tenant_id, so one tenant's values block another's]", fmt.Sprint(report.Warnings))
		s.install(migrated(t, text, crmTables))

		company := create(s.a, "/dynamic/companies", `{"name":"Acme"}`)
		s.a.Put("/dynamic/companies/"+company, `{}`).Expect(http.StatusOK)
		contact := s.a.Post(contacts, `{"name":"Ann","company_id":"`+company+`"}`).Expect(http.StatusCreated).Record()
		require.Equal(t, map[string]any{"id": company, "label": "Acme"}, contact["company"])
		require.Contains(t, s.b.Post(contacts, `{"company_id":"`+company+`"}`).Expect(http.StatusUnprocessableEntity).Body, "company_id: refers to a record that does not exist; name: is required")
		_, err = s.asTenant(orgB, "INSERT INTO module_crm.contacts (name, tenant_id, created_at, company_id) VALUES ('x', '"+orgB.String()+"', now(), '"+company+"')")
		require.ErrorContains(t, err, "violates foreign key constraint")
		require.Empty(t, s.b.Get(contacts).Records())
		s.a.Delete(fmt.Sprint(contacts, "/", contact["id"])).Expect(http.StatusOK)
		require.Equal(t, "1", s.see("SELECT count(deleted_at) FROM module_crm.contacts"))

		for _, path := range []string{"/dynamic/internal_config", "/dynamic/crm.internal_config", "/dynamic/lookup", "/data/crm/models/internal_config", "/metadata/table/lookup"} {
			s.a.Get(path).Expect(http.StatusNotFound)
		}
		require.Equal(t, "companies contacts internal_config", s.see(`SELECT string_agg(relname, ' ' ORDER BY relname) FROM pg_class
			WHERE relnamespace = 'module_crm'::regnamespace AND relforcerowsecurity`))
		if _, err := s.asTenant(orgA, "SELECT count(*) FROM module_crm.lookup"); s.database.URL == s.database.AdminURL {
			require.ErrorContains(t, err, "permission denied")
		}
		require.ErrorContains(t, s.publish(bundle(t, strings.Replace(module("2.0.0"), "acme", "other", 1))), "belongs to @acme/crm")
	})
}

func TestIntrospectionFollowsEachChange(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	s.a.Get("/data/crm/models").Expect(http.StatusNotFound)
	s.install(migrated(t, module("1.0.0", "contacts", "companies"), crmTables))
	require.JSONEq(t, `[{"name":"contacts","table":"module_crm.contacts","autoApi":true,"columns":8,"relations":["companies"]},
		{"name":"companies","table":"module_crm.companies","autoApi":true,"columns":3,"relations":[]}]`, string(s.a.Get("/data/crm/models").Data))
	require.JSONEq(t, `{"name":"contacts","table":"module_crm.contacts","autoApi":true,"columns":[
			{"name":"id","type":"uuid","nullable":false,"pk":true},{"name":"name","type":"text","nullable":false},
			{"name":"status","type":"text","nullable":false,"default":"active"},{"name":"email","type":"varchar(80)","nullable":true},
			{"name":"company_id","type":"uuid","nullable":true},{"name":"tenant_id","type":"uuid","nullable":false},
			{"name":"created_at","type":"timestamptz","nullable":false},{"name":"deleted_at","type":"timestamptz","nullable":true}],
		"indexes":[{"name":"contacts_email_key","columns":["email"],"unique":true},{"name":"contacts_status_idx","columns":["status"]}],
		"relations":[{"name":"company","fk":"company_id","references":"module_crm.companies"}]}`, string(s.a.Get("/data/crm/models/contacts").Data))

	require.NoError(t, s.Grants.GrantRole(t.Context(), "reader", "companies.read"))
	s.As(orgA, "reader").Get("/data/crm/models/contacts").Expect(http.StatusOK)
	s.As(orgA, "member").Get("/data/crm/models").Expect(http.StatusForbidden)

	require.NoError(t, s.publish(migrated(t, module("2.0.0", "contacts"), crmTables, "ALTER TABLE contacts ADD phone text")))
	require.Equal(t, json.Number("9"), s.Replica().As(orgA, "owner").Get("/data/crm/models").Records()[0]["columns"])
	require.Len(t, s.a.Get("/data/crm/models").Records(), 1)
}

func TestAViewShowsOnlyTheReadersRows(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		const views = `CREATE VIEW named AS SELECT * FROM contacts WHERE name IS NOT NULL;
			CREATE VIEW totals AS SELECT organization_id, name, count(*) FROM named GROUP BY 1, 2;`
		text := func(version, more string) string {
			return `{"key":"crm","name":"CRM","version":"` + version + `","models":[{"name":"totals","autoApi":true}` + more + `],"model_definitions":[
				{"table_name":"contacts","org_scoped":true,"columns":[` + nameColumn + `]},
				{"table_name":"named","org_scoped":true,"soft_delete":true,"columns":[` + nameColumn + `]}]}`
		}
		s.install(migrated(t, text("1.0.0", ""), views))
		id := create(s.a, contacts, `{"name":"Ann"}`)
		create(s.a, contacts, `{}`)
		create(s.b, contacts, `{"name":"Bob"}`)

		require.Equal(t, "Ann", s.a.Get("/dynamic/named/" + id).Record()["name"])
		s.b.Get("/dynamic/named/" + id).Expect(http.StatusNotFound)
		require.Equal(t, []map[string]any{{"organization_id": orgB.String(), "name": "Bob", "count": json.Number("1")}}, s.b.Get("/dynamic/totals").Records())
		require.Contains(t, s.a.Delete("/dynamic/named/"+id).Expect(http.StatusForbidden).Message, "read-only")
		require.NotEqual(t, true, s.a.Get("/metadata/table/named").Record()["enableCRUDActions"])

		// Replacing a view drops its options.
		files := []string{views, "CREATE OR REPLACE VIEW named AS SELECT * FROM contacts; CREATE MATERIALIZED VIEW frozen AS TABLE contacts; CREATE VIEW thawed AS TABLE frozen"}
		require.NoError(t, s.publish(migrated(t, text("2.0.0", ""), files...)))
		seen, err := s.asTenant(orgB, "SELECT string_agg(name, ' ') FROM addon_crm.named")
		require.NoError(t, err)
		require.Equal(t, "Bob", seen)

		require.ErrorContains(t, s.publish(migrated(t, text("3.0.0", `,{"name":"frozen","autoApi":true}`), files...)), "a materialized view is never served")
		require.ErrorContains(t, s.publish(migrated(t, text("3.0.0", `,{"name":"thawed","autoApi":true}`), files...)), "reads addon_crm.frozen")
		s.a.Get("/dynamic/frozen").Expect(http.StatusNotFound)
		require.Equal(t, "2.0.0 enabled", state(s.a))
	})
}

func TestOddTablesAreServedOrRefusedByName(t *testing.T) {
	s := newSite(t, pgtest.Superuser)
	const tables = `CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN positive AS int CHECK (VALUE > 0);
		CREATE TABLE organizations (id uuid PRIMARY KEY, tenant_id uuid NOT NULL);
		CREATE TABLE contacts (code bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, organization_id uuid REFERENCES organizations, tenant_id uuid NOT NULL,
			address inet, tags text[], mood mood DEFAULT 'glad', age positive, "odd ""name""" int, twice int GENERATED ALWAYS AS ("odd ""name""" * 2) STORED);
		CREATE POLICY nobody_sad ON contacts AS RESTRICTIVE USING (mood <> 'sad');
		CREATE POLICY everyone ON contacts USING (true);
		CREATE TABLE tags (org_id uuid, code bigint REFERENCES contacts, tag text, PRIMARY KEY (org_id, code, tag));
		CREATE TABLE events (id int, org_id uuid, day date, PRIMARY KEY (org_id, day)) PARTITION BY RANGE (day);
		CREATE TABLE events_all PARTITION OF events DEFAULT;
		CREATE TABLE keyless (org_id uuid); CREATE TABLE global (id int PRIMARY KEY);`
	s.install(migrated(t, module("1.0.0", "contacts", "tags", "events"), tables))

	record := s.a.Post(contacts, `{"address":"10.0.0.1/8","tags":"{a,b}","odd \"name\"":2}`).Expect(http.StatusCreated).Record()
	require.Equal(t, "10.0.0.1/8 {a,b} glad 4 <nil>", fmt.Sprint(record["address"], " ", record["tags"], " ", record["mood"], " ", record["twice"], " ", record["organization_id"]))
	require.Len(t, s.a.Get(contacts+"?f_address=10.0.0.1/8&sortBy=tags").Records(), 1)
	for _, field := range []string{`"address":"nowhere"`, `"mood":"odd"`, `"age":"-1"`} {
		require.Len(t, s.a.Post(contacts, "{"+field+"}").Expect(http.StatusUnprocessableEntity).Errors, 1, field)
	}
	s.a.Post(contacts, `{"mood":"sad"}`).Expect(http.StatusForbidden)
	seen, err := s.asTenant(orgB, "SELECT count(*) FROM module_crm.contacts")
	require.NoError(t, err)
	require.Equal(t, "0", seen, "the addon's own policy widens nothing")

	s.a.Post("/dynamic/tags", `{"code":1,"tag":"x,y"}`).Expect(http.StatusCreated)
	s.a.Post("/dynamic/tags", `{"code":1,"tag":"z"}`).Expect(http.StatusCreated)
	s.a.Post("/dynamic/tags", `{"code":1,"tag":"z"}`).Expect(http.StatusConflict)
	s.a.Delete("/dynamic/tags/1").Expect(http.StatusBadRequest)
	s.a.Delete("/dynamic/tags/1,%22x,y%22").Expect(http.StatusOK)
	require.Len(t, s.a.Get("/dynamic/tags").Records(), 1)
	s.a.Post("/dynamic/events", `{"day":"2026-01-01"}`).Expect(http.StatusCreated)
	s.a.Post("/dynamic/events", `{"day":"2026-01-01"}`).Expect(http.StatusConflict)

	for table, cause := range map[string]string{"keyless": "no primary key", "global": "no tenant column", "nowhere": "no migration makes it"} {
		err := s.publish(migrated(t, module("2.0.0", table), tables))
		require.ErrorIs(t, err, modelbase.ErrBadRequest)
		require.ErrorContains(t, err, "models[0]: module_crm."+table+": ")
		require.ErrorContains(t, err, cause)
	}
}
