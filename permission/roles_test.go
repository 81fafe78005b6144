package permission_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// roleOf finds a role by its name or its id.
func roleOf(t *testing.T, c *hosttest.Client, which string) permission.TenantRole {
	t.Helper()
	var roles []permission.TenantRole
	require.NoError(t, json.Unmarshal(c.Get("/roles").Expect(http.StatusOK).Data, &roles))
	for _, role := range roles {
		if role.Name == which || role.ID.String() == which {
			return role
		}
	}
	t.Fatalf("no role %q", which)
	return permission.TenantRole{}
}

func TestARoleHoldsFromTheNextRequest(t *testing.T) {
	t.Parallel()
	for _, login := range pgtest.Supported {
		t.Run(string(login), func(t *testing.T) {
			var cfg hosttest.Config
			cfg.App.DB = pgtest.Open(t, pgtest.New(t, login).URL)
			pgtest.Pool(t, cfg.App.DB).SetMaxOpenConns(1)
			o := at.New(t, cfg)
			user := o.As(o.Org)
			require.Equal(t, `permission denied: missing capability "contacts.read"`, user.Get(at.Contacts).Expect(http.StatusForbidden).Message)

			id := o.Role(`"permission_ids":["contacts.read"]`, user)
			user.Get(at.Contacts).Expect(http.StatusOK)
			user.Get(at.Notes).Expect(http.StatusForbidden)
			require.JSONEq(t, `["hr.contacts.read"]`, field(t, user.Get("/users/me/permissions"), "permissions"))

			o.Owner.Patch("/roles/"+id, `{"permission_ids":["hr.notes.*"]}`).Expect(http.StatusOK)
			user.Get(at.Contacts).Expect(http.StatusForbidden)
			user.Post(at.Notes, `{}`).Expect(http.StatusCreated)

			o.Owner.Delete("/users/" + user.User.ID.String() + "/roles/" + id).Expect(http.StatusOK)
			user.Get(at.Notes).Expect(http.StatusForbidden)
			at.Assign(o.Owner, user, id).Expect(http.StatusCreated)
			at.Assign(o.Owner, user, id).Expect(http.StatusOK)
			user.Get(at.Notes).Expect(http.StatusOK)
			o.Owner.Delete("/roles/" + id).Expect(http.StatusOK)
			user.Get(at.Notes).Expect(http.StatusForbidden)

			machine := at.NewClient(o.Owner, `"permissions":["hr.*"]`)
			o.Owner.Patch("/apps/"+machine.AppID, `{"permissions":["contacts.create"]}`).Expect(http.StatusOK)
			at.Bearing(o.Kernel, o.Token(machine)).Post(at.Contacts, `{"name":"n"}`).Expect(http.StatusCreated)
			require.Subset(t, at.Column(o.Owner.Get("/audit?per_page=50"), "action"), []string{
				"role.created", "role.updated", "role.deleted", "role.assigned", "role.unassigned", "record.created", "permission.denied",
			})
		})
	}
}

func field(t *testing.T, r *hosttest.Response, name string) string {
	t.Helper()
	doc, err := json.Marshal(r.Record()[name])
	require.NoError(t, err)
	return string(doc)
}

func TestARoleMeansNothingInAnotherTenant(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	id := at.Create(o.Owner, "/roles", `{"name":"Clerk","permission_ids":["hr.*"]}`)
	o.As(o.Org, "CLERK").Get(at.Contacts).Expect(http.StatusOK)
	o.As(o.OtherOrg, "clerk").Get(at.Contacts).Expect(http.StatusForbidden)
	at.Assign(o.Stranger, o.Stranger, id).Expect(http.StatusNotFound)
	require.Equal(t, []string{"Owner", "Admin", "Member"}, at.Column(o.Stranger.Get("/roles"), "name"))

	// Nor does a tenant come by what the host grants to a name, by using that name.
	require.NoError(t, o.Grants.GrantRole(t.Context(), "support", "*"))
	user := o.As(o.Org)
	at.Assign(o.Owner, user, at.Create(o.Owner, "/roles", `{"name":"support"}`)).Expect(http.StatusCreated)
	user.Get(at.Contacts).Expect(http.StatusForbidden)
}

func TestBuiltInRoles(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	for _, name := range []string{"Owner", "Admin", "Member"} {
		path := "/roles/" + roleOf(t, o.Owner, name).ID.String()
		o.Owner.Patch(path, `{"description":"mine"}`).Expect(http.StatusForbidden)
		o.Operator.Delete(path).Expect(http.StatusForbidden)
		o.Operator.Patch(path, `{"name":"Boss"}`).Expect(http.StatusUnprocessableEntity)
		o.Owner.Post("/roles", `{"name":"`+strings.ToUpper(name)+`"}`).Expect(http.StatusConflict)
	}

	admin, path := o.As(o.Org, "admin"), "/roles/"+roleOf(t, o.Owner, "Admin").ID.String()
	admin.Get("/audit").Expect(http.StatusOK)
	admin.Get(at.Contacts).Expect(http.StatusForbidden)
	o.Operator.Patch(path, `{"permission_ids":["hr.*"]}`).Expect(http.StatusUnprocessableEntity)
	o.Operator.Patch(path, `{"permission_ids":["roles.list"]}`).Expect(http.StatusOK)
	admin.Get("/audit").Expect(http.StatusForbidden)
	admin.Get("/roles").Expect(http.StatusOK)
	o.As(o.OtherOrg, "admin").Get("/audit").Expect(http.StatusOK)

	member := o.As(o.Org, "member")
	member.Get(at.Contacts).Expect(http.StatusForbidden)
	assign := func(modules string) *hosttest.Response {
		return o.Owner.Post("/users/"+member.User.ID.String()+"/roles", fmt.Sprintf(`{"role_id":%q,"modules":%s}`, roleOf(t, o.Owner, "Member").ID, modules))
	}
	assign(`["audit"]`).Expect(http.StatusUnprocessableEntity)
	assign(`["hr"]`).Expect(http.StatusCreated)
	member.Get(at.Contacts).Expect(http.StatusOK)
	member.Post(at.Contacts, `{"name":"n"}`).Expect(http.StatusForbidden)
	member.Get("/audit").Expect(http.StatusForbidden)
	assign(`[]`).Expect(http.StatusOK)
	member.Get(at.Contacts).Expect(http.StatusForbidden)
}

func TestNobodyHandsOutWhatTheyLack(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	manager := o.With(`"permission_ids":["roles.*","apps.*"]`)
	own := at.Create(manager, "/roles", `{"name":"mine","permission_ids":["roles.list","hr.*"]}`)
	for _, grant := range []string{"*", "users.delete", "users.*", "audit.read", "system.shutdown"} {
		manager.Post("/roles", `{"name":"more","permission_ids":["`+grant+`"]}`).Expect(http.StatusForbidden)
		manager.Patch("/roles/"+own, `{"permission_ids":["`+grant+`"]}`).Expect(http.StatusForbidden)
		manager.Post("/apps", `{"name":"more","permissions":["`+grant+`"]}`).Expect(http.StatusForbidden)
	}
	mighty, owner := o.Role(`"permission_ids":["*"]`), roleOf(t, o.Owner, "Owner").ID.String()
	for _, role := range []string{mighty, owner, roleOf(t, o.Owner, "Admin").ID.String()} {
		at.Assign(manager, manager, role).Expect(http.StatusForbidden)
	}
	manager.Patch("/roles/"+mighty, `{"name":"the name in my token"}`).Expect(http.StatusForbidden)
	manager.Patch("/roles/"+o.Role(`"permission_ids":["*"],"rules":{"contacts":{"hide":["salary"]}}`), `{"rules":{}}`).Expect(http.StatusForbidden)
	manager.Post("/apps/"+at.NewClient(o.Owner, `"permissions":["*"]`).AppID+"/rotate-secret", "").Expect(http.StatusForbidden)
	at.Assign(o.With(`"permission_ids":["*"]`), manager, owner).Expect(http.StatusForbidden)
	at.Assign(o.Owner, manager, owner).Expect(http.StatusCreated)
	at.Assign(manager, o.As(o.Org), owner).Expect(http.StatusCreated)
}

func TestABadRoleIsRefusedByField(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	for body, path := range map[string]string{
		`{}`:                        "name",
		`{"name":"Platform_Owner"}`: "name",
		`{"name":"a\u0000b"}`:       "name",
		`{"name":"r","permission_ids":["hr.nothing.read"]}`:             "permission_ids",
		`{"name":"r","permission_ids":["hr..", ""]}`:                    "permission_ids",
		`{"name":"r","permission_ids":["system.backup"]}`:               "permission_ids",
		`{"name":"r","rules":{"nothing":{}}}`:                           "rules.nothing",
		`{"name":"r","rules":{"contacts":{"hide":["wage"]}}}`:           "rules.contacts.hide[0]",
		`{"name":"r","rules":{"contacts":{"hide":["id"]}}}`:             "rules.contacts.hide[0]",
		`{"name":"r","rules":{"contacts":{"rows":{"salary":"high"}}}}`:  "rules.contacts.rows.salary",
		`{"name":"r","rules":{"contacts":{"rows":{"team":"$user.x"}}}}`: "rules.contacts.rows.team",
		`{"name":"r","rules":{"contacts":{"rows":{"team":"\u0000"}}}}`:  "rules",
	} {
		require.Contains(t, o.Operator.Post("/roles", body).Expect(http.StatusUnprocessableEntity).Errors, path, body)
	}
	// A misspelt rule would otherwise protect nothing.
	misspelt := o.Owner.Post("/roles", `{"name":"r","rules":{"contacts":{"hidden":["salary"]}}}`).Expect(http.StatusUnprocessableEntity)
	require.Contains(t, misspelt.Body, "hidden")

	id := o.Role(`"permission_ids":["contacts.read"],"rules":{"contacts":{"hide":["salary"]}}`)
	asItCame := o.Owner.Patch("/roles/"+id, `{}`).Data
	require.JSONEq(t, string(asItCame), string(o.Owner.Patch("/roles/"+id, string(asItCame)).Data))
}

func TestTheCatalogueFollowsTheAddon(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	user := o.As(o.Org)
	id := o.Role(`"permission_ids":["hr.*","hr.notes.read"]`, user)
	holds := func(key permission.Capability, want bool) {
		t.Helper()
		require.Equal(t, want, strings.Contains(o.Owner.Get("/permissions").Body, `"`+string(key)+`"`), "in the catalogue")
		for _, who := range []*hosttest.Client{user, o.Owner} {
			if err := o.Permission.Check(t.Context(), who.User, key); want {
				require.NoError(t, err)
			} else {
				require.ErrorIs(t, err, modelbase.ErrForbidden)
			}
		}
	}
	holds("hr.payroll.run", true)

	o.Owner.Patch("/modules/hr", `{"status":"disabled"}`).Expect(http.StatusOK)
	holds("hr.payroll.run", true)
	require.Equal(t, []string{"hr"}, roleOf(t, o.Owner, id).DisabledModules)
	require.False(t, roleOf(t, o.Owner, id).Stale)

	o.Owner.Delete("/modules/hr").Expect(http.StatusOK)
	holds("hr.payroll.run", false)
	require.Equal(t, []permission.Capability{"hr.*", "hr.notes.read"}, roleOf(t, o.Owner, id).StalePermissions)
	require.NoError(t, o.Permission.Check(t.Context(), o.Stranger.User, "hr.payroll.run"))

	o.Owner.Post("/modules", `{"key":"hr"}`)
	holds("hr.payroll.run", true)
	user.Get(at.Notes).Expect(http.StatusOK)

	o.Install(strings.NewReplacer("1.0.0", "1.1.0", "payroll.run", "payroll.approve", `"notes"`, `"memos"`).Replace(at.Manifest))
	holds("hr.payroll.run", false)
	holds("hr.notes.read", false)
	holds("hr.payroll.approve", true)
	holds("hr.memos.delete", true)
	require.Equal(t, []permission.Capability{"hr.notes.read"}, roleOf(t, o.Owner, id).StalePermissions)

	stored := func() (keys []string) {
		require.NoError(t, o.DB.Raw("SELECT key FROM system_api3_permission WHERE archived_at IS NULL ORDER BY 1").Scan(&keys).Error)
		return keys
	}
	reconciled := stored()
	require.NoError(t, o.DB.Exec("DELETE FROM system_api3_permission WHERE archived_at IS NULL; UPDATE system_api3_permission SET archived_at = NULL").Error)
	o.Replica()
	require.Equal(t, reconciled, stored(), "a start makes up for what was missed")
	require.NotContains(t, reconciled, "hr.payroll.run")
}

func TestAnAddonDeclaresOnlyUnderItsOwnKey(t *testing.T) {
	for _, key := range []string{"crm.deals.read", "system.shutdown", "platform.admin", "hr.*", "users.delete"} {
		_, err := manifest.Parse([]byte(strings.Replace(at.Manifest, "hr.payroll.run", key, 1)))
		require.ErrorContains(t, err, "permissions[0]", key)
	}
}

func TestAnAddonDoesNotTakeOverAPermissionOfTheHosts(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.Permissions = []permission.Capability{"invoices.approve"}
	o := at.New(t, cfg)
	approver := o.With(`"permission_ids":["invoices.approve"]`)
	o.Install(strings.NewReplacer("1.0.0", "1.1.0", `"notes"`, `"invoices"`).Replace(at.Manifest))
	require.NoError(t, o.Permission.Check(t.Context(), approver.User, "invoices.approve"))
	require.ErrorIs(t, o.Permission.Check(t.Context(), o.With(`"permission_ids":["hr.*"]`).User, "invoices.approve"), modelbase.ErrForbidden)
}

// poolStore is a host's own store, which knows nothing of the kernel's transactions.
type poolStore struct{ *sql.DB }

func (s poolStore) GetRolePermissions(ctx context.Context, _ permission.Role) ([]permission.Capability, error) {
	return nil, s.PingContext(ctx)
}

func (s poolStore) GetUserPermissions(ctx context.Context, _ uuid.UUID) ([]permission.Capability, error) {
	return nil, s.PingContext(ctx)
}

func TestAHostsStoreIsNotAskedWhileAConnectionIsHeld(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.DB, cfg.App.PermissionCacheTTL = pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL), -1
	store := poolStore{pgtest.Pool(t, cfg.App.DB)}
	store.SetMaxOpenConns(1)
	cfg.App.PermissionStore = store
	o := at.New(t, cfg)
	manager := o.With(`"permission_ids":["roles.*","apps.*"]`)
	at.Assign(manager, manager, roleOf(t, manager, "Member").ID.String()).Expect(http.StatusCreated)
	manager.Patch("/apps/"+at.NewClient(manager, `"permissions":[]`).AppID, `{"permissions":["*"]}`).Expect(http.StatusForbidden)
}

func TestAPlatformRoleIsRefusedAndNotMadeTheTenants(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	require.Contains(t, o.Operator.Post("/roles", `{"name":"Staff","scope":"platform"}`).Expect(http.StatusUnprocessableEntity).Errors, "scope")
}
