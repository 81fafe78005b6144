package installer_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
)

func TestOperatorsPublishAndTenantsInstall(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	operator, owner, member := k.As(orgB, "Platform_Owner"), k.As(orgA, "owner"), k.As(orgA, "member")
	owner.Post("/modules", `{"key":"crm"}`).Expect(http.StatusNotFound)
	owner.Post("/addons", crm).Expect(http.StatusForbidden)
	operator.Post("/addons?dry_run=true", crm).Expect(http.StatusOK)
	operator.Post("/addons?dry_run=maybe", crm).Expect(http.StatusBadRequest)
	require.Empty(t, owner.Get("/addons").Records())

	misspelt := strings.Replace(crm, `"name":"Test"`, `"name":"Test","kernal":"2","capabilities":[{"kind":"db:read","target":"x.*"}]`, 1)
	require.Contains(t, operator.Post("/addons", misspelt).Expect(http.StatusCreated).Body, `did you mean \"kernel\"?`)
	operator.Post("/addons", misspelt).Expect(http.StatusOK)
	require.JSONEq(t, `[{"key":"crm","name":"Test","version":"1.0.0","tenant_isolation":"shared","status":"enabled","capabilities":[{"kind":"db:read","target":"x.*"}]}]`, string(owner.Get("/addons").Data))
	owner.Get(contacts).Expect(http.StatusNotFound)

	member.Post("/modules", `{"key":"crm"}`).Expect(http.StatusForbidden)
	member.Get("/modules").Expect(http.StatusForbidden)
	member.Get("/addons").Expect(http.StatusForbidden)
	for _, body := range []string{`{}`, `{"key":5}`, `{"key":null}`} {
		owner.Post("/modules", body).Expect(http.StatusUnprocessableEntity)
	}
	owner.Post("/modules", `{"key":"\u0000"}`).Expect(http.StatusNotFound)
	require.NotEmpty(t, owner.Post("/modules", `{"key":"crm"}`).Expect(http.StatusCreated).Record()["secret"])
	require.NotContains(t, owner.Post("/modules", `{"key":"crm"}`).Expect(http.StatusOK).Record(), "secret")
	owner.Get(contacts).Expect(http.StatusOK)

	require.Equal(t, "enabled", owner.Get("/modules/crm").Record()["status"])
	require.Len(t, owner.Get("/modules").Records(), 1)
	require.Empty(t, operator.Get("/modules").Records())
	operator.Get("/modules/crm").Expect(http.StatusNotFound)
}

func TestARefusedManifestChangesNothing(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	operator := k.As(orgA, "platform_owner")
	answer := operator.Post("/addons", addon("crm", "one", "contacts", `{"name":"a","type":"nope"}`)).Expect(http.StatusBadRequest)
	require.Contains(t, answer.Errors, "version")
	require.Contains(t, answer.Errors, "model_definitions[0].columns[0].type")

	for text, cause := range map[string]string{
		addon("crm", "1.0.0", "t", `{"name":"id","type":"serial"}]},{"table_name":"t_id_seq","columns":[`+nameColumn): "already has that name",
		"{": "malformed JSON", "PK\x03\x04": "the archive is damaged",
		addon("crm", "1.0.0", "t", `{"name":"a","type":"uuid","ref":"public.metacore_installations"}`):     "is not in this manifest, exposed by the host",
		strings.Replace(crm, `"name":"Test"`, `"name":"Test","tenant_isolation":"database-per-tenant"`, 1): "is reserved",
	} {
		require.Contains(t, operator.Post("/addons", text).Expect(http.StatusBadRequest).Message, cause)
	}
	require.Equal(t, "0", scalar(t, k.DB, "SELECT count(*) FROM pg_namespace WHERE nspname LIKE 'addon%'"))
}

func TestANewerVersionExtendsTheTablesForEveryTenant(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			var cfg hosttest.Config
			cfg.App.DB = pgtest.Open(t, pgtest.New(t, login).URL)
			k := hosttest.New(t, cfg)
			const first = nameColumn + `,{"name":"old","type":"int","required":true,"unique":true},{"name":"boss","type":"uuid"}`
			k.Install(addon("my-crm", "1.0.0", "contacts", first), orgA, orgB)
			operator, b := k.As(orgA, "platform_owner"), k.As(orgB, "owner")
			b.Post(contacts, `{"name":"twin","old":1,"boss":"`+orgA.String()+`"}`).Expect(http.StatusCreated)
			b.Post(contacts, `{"name":"twin","old":2}`).Expect(http.StatusCreated)
			publish := func(version, columns string) *hosttest.Response {
				return operator.Post("/addons", addon("my-crm", version, "contacts", columns))
			}

			for column, cause := range map[string]string{
				`{"name":"region","type":"text","required":true}`: `"region" of addon_my_crm.contacts: it is required and has no default`,
				`{"name":"name","type":"int"}`:                    "cannot change to integer",
				`{"name":"name","type":"string","unique":true}`:   "some rows hold the same value",
				`{"name":"boss","type":"uuid","required":true}`:   "some rows have no value",
				`{"name":"boss","type":"uuid","ref":"contacts"}`:  "refer to a row that does not exist",
			} {
				require.Contains(t, publish("2.0.0", `{"name":"added","type":"int"},`+column).Expect(http.StatusBadRequest).Message, cause)
			}
			unscoped := strings.Replace(addon("my-crm", "2.0.0", "contacts", first), `"org_scoped":true`, `"org_scoped":false`, 1)
			require.Contains(t, operator.Post("/addons", unscoped).Expect(http.StatusBadRequest).Message, "org_scoped cannot change")
			require.Contains(t, publish("1.0.0", nameColumn).Expect(http.StatusConflict).Message, "raise the version")
			require.Contains(t, publish("0.9.0", first).Expect(http.StatusConflict).Message, "downgrade")
			operator.Post("/addons", addon("my_crm", "1.0.0", "t", nameColumn)).Expect(http.StatusConflict)
			require.Equal(t, "0", scalar(t, k.DB, "SELECT count(*) FROM pg_attribute WHERE attname = 'added'"))

			publish("2.0.0", `{"name":"name","type":"string","default":"new"},{"name":"region","type":"text","required":true,"default":"north"}`).Expect(http.StatusCreated)
			require.Equal(t, "new", b.Post(contacts, `{}`).Record()["name"])
			require.EqualValues(t, 3, b.Get(contacts+"?f_region=north").Meta.Total)
			require.NotContains(t, b.Get(contacts).Body, `"old"`)
			require.Equal(t, "2.0.0", b.Get("/modules/my-crm").Record()["version"])

			publish("3.0.0", `{"name":"old","type":"int"}`).Expect(http.StatusCreated)
			b.Post(contacts, `{"old":2}`).Expect(http.StatusCreated)
			require.EqualValues(t, 2, b.Get(contacts+"?f_old=2").Meta.Total, "a column that left kept its data")
		})
	}
}

func TestAModelThatLeavesKeepsItsRowsAndBlocksNoDelete(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{})
	k.Install(strings.Replace(crm, `]}]}`, `]},{"table_name":"calls","org_scoped":true,"columns":[{"name":"who","type":"uuid","ref":"contacts"}]}]}`, 1), orgA)
	operator := k.As(orgA, "platform_owner")
	id := fmt.Sprint(operator.Post(contacts, `{}`).Record()["id"])
	operator.Post("/dynamic/calls", `{"who":"`+id+`"}`).Expect(http.StatusCreated)

	next := addon("crm", "2.0.0", "contacts", nameColumn)
	moved := strings.Replace(next, `"table_name":"contacts"`, `"table_name":"people","model_key":"contacts"`, 1)
	require.Contains(t, operator.Post("/addons", moved).Expect(http.StatusBadRequest).Message, "table_name cannot change")
	k.Install(next)
	operator.Get("/dynamic/calls").Expect(http.StatusNotFound)
	operator.Delete(contacts + "/" + id).Expect(http.StatusOK)
	require.Equal(t, "1", scalar(t, k.DB, "SELECT count(*) FROM addon_crm.calls"))
}
