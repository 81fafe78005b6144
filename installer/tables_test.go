package installer_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
)

const chat = `
id: ai-chat
name: AI chat
version: 1.0.0
permissions:
  database: { read: [clients], createTables: yes }
tables:
  - name: configs
    columns:
      - { name: id, type: BIGSERIAL, primary: true }
      - &tenant
        name: tenant_id
        type: uuid
        required: true
        index: true
        foreignKey: { table: tenants, column: id, onDelete: CASCADE }
      - { name: temperature, type: "decimal(3,2)", default: 0.70 }
      - { name: created_at, type: timestamptz, default: now() }
    indexes:
      - { columns: [tenant_id], unique: true }
  - name: chats
    columns:
      - { name: number, type: serial, primary: true }
      - *tenant
      - { name: config_id, type: bigint, foreignKey: { table: configs, onDelete: SET NULL } }
      - { name: client_id, type: integer, foreignKey: { table: clients, column: id, onDelete: cascade } }
      - { name: topic, type: varchar(20), nullable: false }
    indexes:
      - { columns: [client_id, topic], unique: true }
`

func TestYAMLTablesReferToEachOtherAndToTheHosts(t *testing.T) {
	forEachLogin(t, func(t *testing.T, s site) {
		ctx := t.Context()
		pgtest.Exec(t, s.database.URL, fmt.Sprintf(`CREATE TABLE tenants (id uuid PRIMARY KEY); INSERT INTO tenants VALUES ('%s'), ('%s');
			CREATE TABLE clients (id int PRIMARY KEY, company uuid); INSERT INTO clients VALUES (1, '%[1]s'), (2, '%[2]s')`, orgA, orgB))
		require.ErrorContains(t, s.publish(bundle(t, chat)), `tables[1].columns[3]: the foreign key's table "clients" is not`)
		require.ErrorContains(t, s.ExposeTable(ctx, "clients", installer.Exposure{}), "set TenantColumn")
		require.ErrorContains(t, s.ExposeTable(ctx, "metacore_installations", installer.Exposure{}), "not the host's")
		require.NoError(t, s.ExposeTable(ctx, "clients", installer.Exposure{TenantColumn: "company"}))
		answer := s.operator.Post("/addons", chat).Expect(http.StatusCreated)
		require.Contains(t, answer.Body, `the host exposes no table \"tenants\"`)
		require.Contains(t, answer.Body, `"capabilities":[{"kind":"db:read","target":"clients"}]`)
		s.install(bundle(t, chat))

		const configs, chats = "/dynamic/configs", "/dynamic/chats"
		config := s.a.Post(configs, `{}`).Record()
		require.Equal(t, "1 0.70 "+orgA.String(), fmt.Sprint(config["id"], " ", config["temperature"], " ", config["tenant_id"]))
		s.a.Post(configs, `{}`).Expect(http.StatusConflict)
		create(s.b, configs, `{}`)

		s.a.Post(chats, `{"config_id":1,"client_id":1,"topic":"t"}`).Expect(http.StatusCreated)
		require.Len(t, s.a.Post(chats, `{"client_id":1,"topic":"t"}`).Expect(http.StatusConflict).Errors, 2)
		theirs, nobodys := s.a.Post(chats, `{"client_id":2,"topic":"t"}`), s.a.Put(chats+"/1", `{"client_id":9}`)
		require.Contains(t, theirs.Expect(http.StatusUnprocessableEntity).Errors, "client_id")
		require.Equal(t, nobodys.Body, theirs.Body)
		require.Equal(t, nobodys.Body, s.a.Put(chats+"/1", `{"client_id":2}`).Body)

		s.a.Delete(configs + "/1").Expect(http.StatusOK)
		require.Nil(t, s.a.Get(chats + "/1").Record()["config_id"])
		pgtest.Exec(t, s.database.URL, "DELETE FROM clients WHERE id = 1")
		require.Empty(t, s.a.Get(chats).Records())

		require.NoError(t, s.ExposeTable(ctx, "public.tenants", installer.Exposure{TenantColumn: "id"}))
		require.NoError(t, s.publish(bundle(t, strings.NewReplacer("1.0.0", "1.1.0", "SET NULL", "RESTRICT").Replace(chat))))
		s.a.Post(chats, `{"topic":"t","config_id":`+create(s.a, configs, `{}`)+`}`).Expect(http.StatusCreated)
		s.a.Delete(fmt.Sprint(configs, "/", s.a.Get(configs).Records()[0]["id"])).Expect(http.StatusConflict)
		pgtest.Exec(t, s.database.URL, "DELETE FROM tenants WHERE id = '"+orgB.String()+"'")
		require.Empty(t, s.b.Get(configs).Records())
	})
}
