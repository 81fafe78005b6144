package installer_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
)

const searchedSQL = `SELECT coalesce(string_agg(substring(indexdef FROM '\((.*)\)'), ' and '), '') FROM pg_indexes WHERE schemaname = 'addon_crm' AND indexdef LIKE '%gin%'`

func TestTheSearchIndexFollowsTheSearchedColumns(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	if pgtest.Citus(t) {
		t.Skip("Citus gets no search index")
	}
	indexed := func(columns ...string) {
		t.Helper()
		for i, name := range columns {
			columns[i] = "metacore_searched(" + name + ") gin_trgm_ops"
		}
		require.Equal(t, strings.Join(columns, ", "), s.see(searchedSQL))
		require.Len(t, s.a.Get(contacts+"?search=zebra").Expect(http.StatusOK).Records(), 1)
	}
	const stage = `,{"name":"stage","type":"string"}`
	s.install(bundle(t, addon("crm", "1.0.0", "contacts", `{"name":"name","type":"string","size":10}`)))
	create(s.a, contacts, `{"name":"zebra"}`)
	indexed("name")
	require.NoError(t, s.publish(bundle(t, addon("crm", "2.0.0", "contacts", nameColumn+stage))))
	indexed("name", "stage")

	files := []string{"CREATE TYPE stages AS ENUM ('lead'); ALTER TABLE contacts ALTER COLUMN stage TYPE stages USING stage::stages"}
	require.NoError(t, s.publish(migrated(t, addon("crm", "3.0.0", "contacts", nameColumn), files...)))
	indexed("name")
	files = append(files, "ALTER TABLE contacts RENAME COLUMN name TO title")
	require.NoError(t, s.publish(migrated(t, addon("crm", "4.0.0", "contacts", `{"name":"title","type":"text"}`), files...)))
	indexed("title")
}

func TestAMigrationCanIndexItsOwnTableForSearch(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(migrated(t, module("1.0.0", "contacts"), `CREATE EXTENSION IF NOT EXISTS pg_trgm;
		CREATE TABLE contacts (id serial PRIMARY KEY, tenant_id uuid NOT NULL, name text);
		CREATE INDEX ON contacts USING gin (metacore_searched(name) gin_trgm_ops)`))
	create(s.b, contacts, `{"name":"Zébra"}`)
	create(s.a, contacts, `{"name":"Zebra"}`)
	require.Equal(t, "Zébra", s.b.Get(contacts + "?search=zebra").Records()[0]["name"])
	keys, err := s.asTenant(orgB, `SELECT metacore_search('module_crm.contacts', 'id', '{name}', '{zebra}', 10)`)
	require.NoError(t, err)
	require.Equal(t, "{1}", keys)
}

func TestAnAddonsPolicyIsNeverPutToOtherTenantsRowsByASearch(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(migrated(t, addon("crm", "1.0.0", "contacts", nameColumn+`,{"name":"n","type":"int"}`), `CREATE TABLE blocked (organization_id uuid NOT NULL, name text);
		CREATE POLICY own ON contacts AS RESTRICTIVE USING (100 / n > 0 AND NOT EXISTS (SELECT FROM blocked b WHERE b.name = contacts.name))`))
	create(s.a, contacts, `{"name":"Zebra","n":1}`)
	s.exec(`INSERT INTO addon_crm.contacts (organization_id, name, n) VALUES ('` + orgB.String() + `', 'Zebra', 0)`)
	require.Len(t, s.a.Get(contacts+"?search=zebra").Expect(http.StatusOK).Records(), 1)
}

func TestSearchIndexesAreRebuiltWhenFoldingChanges(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	s.install(bundle(t, crm))
	// As after a restore from a server with other collations.
	s.exec(`CREATE OR REPLACE FUNCTION metacore_fold(text) RETURNS text LANGUAGE sql IMMUTABLE AS 'SELECT reverse($1)';
		INSERT INTO addon_crm.contacts (organization_id, name) SELECT '` + orgA.String() + `', 'Row ' || n FROM generate_series(1, 20000) n;
		INSERT INTO addon_crm.contacts (organization_id, name) VALUES ('` + orgA.String() + `', 'Zebra'); ANALYZE addon_crm.contacts`)
	require.Len(t, s.Replica().As(orgA, "owner").Get(contacts+"?search=zebra").Records(), 1)
}
