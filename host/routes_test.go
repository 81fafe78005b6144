package host_test

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/sqlproxy"
)

// access is the status that a route answers to each kind of caller. An anonymous one always
// gets 401.
type access struct {
	// path and body may name {record}, {deleted}, {role}, {user} and {app}, which are all one tenant's.
	path, body string
	// nobody has no grants, as a user and as a machine. stranger owns another tenant, and machine
	// holds "*" in this one.
	nobody, stranger, machine int
}

func everyRoute() map[string]access {
	const name = `{"name":"new"}`
	routes := map[string]access{
		"GET /options/:model":            {"/options/notes?field=contact_id", "", 403, 200, 200},
		"GET /search/:model":             {"/search/contacts?q=e", "", 403, 200, 200},
		"GET /data/:model/models/:name?": {"/data/hr/models", "", 403, 200, 200},
		"GET /metadata/table/:model":     {"/metadata/table/contacts", "", 200, 200, 200},
		"GET /metadata/modal/:model":     {"/metadata/modal/contacts", "", 200, 200, 200},
		"GET /metadata/all":              {"/metadata/all", "", 200, 200, 200},
		"GET /openapi.json":              {"/openapi.json", "", 200, 200, 200},

		"GET /realtime/info": {"/realtime/info", "", 200, 200, 200},

		"POST /batch": {"/batch", `{"operations":[{"op":"delete","model":"contacts","id":"{record}"}]}`, 403, 404, 200},

		"POST /addons":                     {"/addons", at.Manifest, 403, 403, 403},
		"GET /addons":                      {"/addons", "", 403, 200, 200},
		"POST /modules":                    {"/modules", `{"key":"hr"}`, 403, 200, 200},
		"GET /modules":                     {"/modules", "", 403, 200, 200},
		"GET /modules/:key":                {"/modules/own", "", 403, 404, 200},
		"PATCH /modules/:key":              {"/modules/own", `{"status":"disabled"}`, 403, 404, 200},
		"POST /modules/:key/retry":         {"/modules/hr/retry", "", 403, 403, 403},
		"POST /modules/:key/rotate-secret": {"/modules/own/rotate-secret", "", 403, 404, 200},
		"DELETE /modules/:key":             {"/modules/own", "", 403, 404, 200},

		"GET /permissions":                {"/permissions", "", 403, 200, 200},
		"GET /roles":                      {"/roles", "", 403, 200, 200},
		"POST /roles":                     {"/roles", name, 403, 201, 201},
		"PATCH /roles/:id":                {"/roles/{role}", `{"description":"d"}`, 403, 404, 200},
		"DELETE /roles/:id":               {"/roles/{role}", "", 403, 404, 200},
		"GET /users/:id/roles":            {"/users/{user}/roles", "", 403, 200, 200},
		"GET /users/:id/permissions":      {"/users/{user}/permissions", "", 403, 200, 200},
		"POST /users/:id/roles":           {"/users/{user}/roles", `{"role_id":"{role}"}`, 403, 404, 200},
		"DELETE /users/:id/roles/:roleId": {"/users/{user}/roles/{role}", "", 403, 404, 200},

		"GET /apps":                    {"/apps", "", 403, 200, 200},
		"POST /apps":                   {"/apps", name, 403, 201, 201},
		"PATCH /apps/:id":              {"/apps/{app}", name, 403, 404, 200},
		"POST /apps/:id/rotate-secret": {"/apps/{app}/rotate-secret", "", 403, 404, 200},
		"GET /auth/routes":             {"/auth/routes", "", 403, 403, 403},
		"PATCH /auth/routes":           {"/auth/routes", `{"route_key":"GET /audit","mode":"shadow"}`, 403, 403, 403},
		"GET /auth/settings":           {"/auth/settings", "", 403, 403, 403},
		"PATCH /auth/settings":         {"/auth/settings", `{}`, 403, 403, 403},
		"POST /oauth/token":            {"/oauth/token", "", 401, 401, 401},
		"POST /addon/db/query":         {"/addon/db/query", `{"sql":"SELECT 1"}`, 401, 401, 401},
		"POST /addon/db/exec":          {"/addon/db/exec", `{"sql":"SELECT 1"}`, 401, 401, 401},
		"POST /oauth/revoke":           {"/oauth/revoke", "", 401, 401, 401},

		"GET /audit":        {"/audit", "", 403, 200, 200},
		"GET /audit/export": {"/audit/export", "", 403, 200, 200},
	}
	for _, base := range []string{"/dynamic/:model", "/data/:model/me", "/data/:model"} {
		for key, a := range map[string]access{
			"GET ":        {"", "", 403, 200, 200},
			"GET /facets": {"/facets?field=name", "", 403, 200, 200},
			"POST ":       {"", name, 403, 201, 201},
			"GET /:id":    {"/{record}", "", 403, 404, 200},
			"PUT /:id":    {"/{record}", name, 403, 404, 200},
			"PATCH /:id":  {"/{record}", name, 403, 404, 200},
			"DELETE /:id": {"/{record}", "", 403, 404, 200},

			"GET /aggregate":        {"/aggregate?group_by=name", "", 403, 200, 200},
			"GET /export":           {"/export", "", 403, 200, 200},
			"GET /export/template":  {"/export/template", "", 403, 200, 200},
			"POST /import":          {"/import", "[" + name + "]", 403, 200, 200},
			"POST /import/validate": {"/import/validate", "[" + name + "]", 403, 200, 200},
			"POST /action/:key":     {"/action/recount", "", 403, 200, 200},
			"POST /:id/action/:key": {"/{record}/action/greet", "", 403, 404, 200},
			"POST /:id/restore":     {"/{deleted}/restore", "", 403, 404, 200},
		} {
			a.path = strings.Replace(base, ":model", "contacts", 1) + a.path
			routes[strings.Replace(key, " ", " "+base, 1)] = a
		}
	}
	return routes
}

func TestEveryRouteForEveryKindOfCaller(t *testing.T) { walkRoutes(t, host.AppConfig{}) }

func TestEveryRouteThroughAPoolerLeavesNothingBehind(t *testing.T) {
	const size = 2
	direct := pgtest.New(t, pgtest.RoleCreator).URL
	db := pgtest.Open(t, pgtest.Pooler(t, direct, size))
	require.NoError(t, walkRoutes(t, host.AppConfig{DB: db, DirectURL: direct, Realtime: true}).Close())
	// Open transactions take each of the server's connections in turn.
	for range size {
		tx := db.Begin()
		defer tx.Rollback()
		var left string
		require.NoError(t, tx.Raw(`SELECT concat_ws(' ', nullif(current_setting('app.current_org', true), ''), nullif(current_setting('app.all_orgs', true), ''),
			nullif(current_setting('role'), 'none'), (SELECT string_agg(name, ',') FROM pg_settings WHERE source = 'session' AND name <> 'application_name'),
			(SELECT string_agg(c, ',') FROM pg_listening_channels() c), (SELECT string_agg(name, ',') FROM pg_prepared_statements),
			(SELECT min(objid) FROM pg_locks l JOIN pg_database d ON d.oid = l.database WHERE locktype = 'advisory' AND datname = current_database()))`).Row().Scan(&left))
		require.Empty(t, left)
	}
}

func walkRoutes(t *testing.T, cfg host.AppConfig) *at.Office {
	t.Helper()
	cfg.SQLProxy = sqlproxy.New(sqlproxy.Config{})
	o, routes := at.New(t, hosttest.Config{App: cfg}), everyRoute()
	server := fiber.New()
	o.MountOptions(o.Mount(server))
	var mounted []string
	for _, route := range server.GetRoutes(true) {
		if route.Method != http.MethodHead {
			mounted = append(mounted, route.Method+" "+route.Path)
		}
	}
	mounted = slices.DeleteFunc(mounted, func(key string) bool { return key == "GET /ws" }) // package ws has its callers
	require.ElementsMatch(t, mounted, slices.Collect(maps.Keys(routes)), "each mounted route needs a row in everyRoute")

	for _, key := range []string{"greet", "recount"} {
		o.Dynamic.RegisterAction("contacts", key, func(_ context.Context, action *dynamic.Action) (any, error) { return action.Record, nil })
	}
	const private = "Private matter"
	anonymous, user, powerless, mighty := o.As(o.Org), o.As(o.Org), o.Machine(`"permissions":[]`), o.Machine(`"permissions":["*"]`)
	anonymous.Header.Del("Authorization")
	astray := o.Machine(`"permissions":["*"]`)
	astray.Header.Set("X-Organization-ID", o.OtherOrg.String())
	o.Stranger.Header.Set("X-Organization-ID", o.Org.String())
	app := at.NewClient(o.Owner, `"permissions":[]`).AppID
	for _, key := range slices.Sorted(maps.Keys(routes)) {
		o.Install(`{"key":"own","name":"Own","version":"1.0.0"}`, o.Org)
		record, role := at.Create(o.Owner, at.Contacts, `{"name":"`+private+`"}`), o.Role(`"description":"`+private+`"`, user)
		deleted := at.Create(o.Owner, at.Contacts, `{"name":"`+private+`"}`)
		o.Owner.Delete(at.Contacts + "/" + deleted).Expect(http.StatusOK)
		fill := strings.NewReplacer("{deleted}", deleted, "{record}", record, "{role}", role, "{user}", user.User.ID.String(), "{app}", app).Replace
		want := routes[key]
		ask := func(who string, c *hosttest.Client, status int) string {
			answer := c.Do(strings.Fields(key)[0], fill(want.path), fill(want.body))
			assert.Equal(t, status, answer.Status, "%s as %s: %.300s", key, who, answer.Body)
			return answer.Body
		}
		seen := ask("anonymous", anonymous, 401) + ask("nobody", o.As(o.Org), want.nobody) + ask("a machine with no grants", powerless, want.nobody) +
			ask("a stranger", o.Stranger, want.stranger)
		for _, secret := range []string{private, record, role, app} {
			assert.NotContains(t, seen, secret, key)
		}
		if want.machine != 401 {
			ask("a machine in another tenant", astray, 403)
		}
		ask("a machine", mighty, want.machine)
		o.Owner.Delete("/roles/" + role)
	}
	return o
}
