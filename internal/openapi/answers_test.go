package openapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
)

const fullItem = `{"name":"Lamp","code":"LAMP","slug":"Lamp","status":"draft","stars":2,"copies":3,"views":"9007199254740993",
	"price":"12345678901234567890.25","weight":1.5,"fragile":true,"made_on":"2026-01-31","sold_at":"2026-01-31T10:00:00.5+02:00",
	"batch":"0b7e7dee-87b1-4c1c-9f0e-0a6c6d1b2f3a","specs":{"watts":[40]},"photo":"AAEC"}`

func idOf(answer *hosttest.Response) string { return fmt.Sprint(answer.Record()["id"]) }

func TestEveryOperationAnswersAsDescribed(t *testing.T) {
	o := newShop(t)
	k := newChecker(t, o.Operator)
	for _, base := range []string{items, "/data/items", "/data/items/me"} {
		callRecords(k, base)
		callFiles(k, base)
		require.NoError(t, o.DB.Exec("DELETE FROM addon_shop.items").Error)
	}
	for _, calls := range []func(*checker){callTypedQueries, callOddModels, callMetadata, callBatch, callAddons, callRoles, callApps, callAudit} {
		calls(k)
	}
	callSQL(k, o)
	k.call(200, "GET /realtime/info", "")
	k.call(400, "GET /ws", "")
	callOAuth(k, at.NewClient(o.Owner, `"permissions":["items.read"]`))
	k.as(o.Machine(`"permissions":["items.read"]`)).with("X-Organization-ID", o.Org.String()).call(200, "GET "+items, "")

	anonymous, nobody := k.with("Authorization", ""), k.as(o.As(o.Org))
	nobody.call(403, "GET "+items, "")
	nobody.with("Accept", "application/problem+json").call(403, "POST /roles", `{}`)
	for key, operation := range operationsOf(k.doc) {
		// The other models' operations are made by the same code as those of items.
		if id := operation.OperationID; !strings.Contains(id, ".") || strings.HasPrefix(id, "items.") {
			assert.True(t, k.succeeded[id] || key == "GET /ws", "no test has %s succeed", key)
			anonymous.call(401, regexp.MustCompile(`\{\w+\}`).ReplaceAllString(key, "x"), "")
		}
	}
}

func callSQL(k *checker, o *at.Office) {
	_, secret, err := o.Installer.RotateSecret(k.t.Context(), o.Org, "hr")
	require.NoError(k.t, err)
	k = k.with("Authorization", "Bearer "+string(secret))
	k.call(200, "POST /addon/db/exec", `{"table":"contacts","insert":{"name":"Ada"}}`)
	k.call(200, "POST /addon/db/query", `{"sql":"SELECT name FROM contacts WHERE name = $1","args":["Ada"]}`)
	k.call(400, "POST /addon/db/query", `{"sql":"DROP TABLE contacts"}`)
}

func callRecords(k *checker, base string) {
	lamp := k.call(201, "POST "+base, fullItem)
	one, tag, missing := base+"/"+idOf(lamp), lamp.Header.Get("ETag"), base+"/"+uuid.NewString()
	child := `{"name":"Bulb","stars":null,"parent_id":"` + idOf(lamp) + `"}`
	once := k.with("Idempotency-Key", "first")
	once.call(201, "POST "+base, child)
	require.NotEmpty(k.t, once.call(201, "POST "+base, child).Header.Get("Idempotent-Replayed"))
	once.call(422, "POST "+base, `{"name":"Other"}`)
	k.call(400, "POST "+base, `{`)
	k.call(409, "POST "+base, fullItem)
	k.call(413, "POST "+base, `{"specs":`+strings.Repeat("[", 99)+strings.Repeat("]", 99)+`}`)
	for _, accept := range []string{"application/json", "application/problem+json"} {
		k.with("Accept", accept).call(422, "POST "+base, `{"copies":-1,"code":"A","made_on":"1999-01-01","colour":"red"}`)
	}

	for _, query := range []string{
		"", "page=2&per_page=1&sortBy=name&order=asc", "cursor=&per_page=1&count=false", "cursor=", "fields=name,price", "expand=parent_id",
		"search=lamp&search_columns=name,code", "trashed=with",
	} {
		k.call(200, "GET "+base+"?"+query, "")
	}
	k.call(400, "GET "+base+"?sortBy=colour", "")
	k.call(200, "GET "+one, "")
	k.call(200, "GET "+one+"?fields=name&expand=parent_id", "")
	k.call(404, "GET "+missing, "")
	k.call(200, "GET "+base+"/facets?field=status&q=dr&limit=5", "")
	for _, query := range []string{"", "aggregate=count,sum:price,avg:copies,min:made_on,max:name,count:code", "group_by=status,fragile&aggregate=avg:weight"} {
		k.call(200, "GET "+base+"/aggregate?"+query, "")
	}

	k.with("If-Match", tag).call(200, "PUT "+one, string(lamp.Data))
	k.call(200, "PATCH "+one, `{"copies":null,"price":1.5}`)
	k.call(200, "POST "+base+"?on_conflict=code", `{"name":"Lantern","code":"LAMP"}`)
	k.call(201, "POST "+base+"?on_conflict=id", `{"name":"Desk","id":"`+uuid.NewString()+`"}`)
	stale := k.with("If-Match", tag)
	for _, call := range []string{"PUT " + one, "PATCH " + one, "DELETE " + one, "POST " + one + "/action/ship"} {
		stale.call(412, call, `{}`)
		k.call(404, strings.Replace(call, one, missing, 1), `{}`)
	}

	k.call(200, "POST "+base+"/action/list", "")
	k.call(200, "POST "+one+"/action/ship", `{"carrier":"van","boxes":2}`)
	k.call(422, "POST "+one+"/action/ship", `{"carrier":"owl"}`)
	k.call(200, "PATCH "+one, `{"status":"sold"}`)
	k.call(409, "POST "+one+"/action/ship", `{"carrier":"van"}`)
	k.call(200, "DELETE "+one, "")
	k.call(200, "GET "+one+"?trashed=only", "")
	once.call(200, "POST "+one+"/restore", "")
	k.call(404, "POST "+missing+"/restore", "")
}

func callFiles(k *checker, base string) {
	for _, format := range []string{"csv", "json", "xlsx"} {
		k.call(200, "GET "+base+"/export?columns=name,code&sortBy=name&format="+format, "")
		k.call(200, "GET "+base+"/export/template?format="+format, "")
	}
	k.call(400, "GET "+base+"/export?format=pdf", "")
	const form = "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n\r\nname\nSofa\r\n--b--\r\n"
	k.with("Content-Type", "multipart/form-data; boundary=b").call(200, "POST "+base+"/import", form)
	k.call(200, "POST "+base+"/import?on_conflict=code", `[{"name":"Rug","code":"RUG"}]`)
	csv := k.with("Content-Type", "text/csv")
	csv.call(200, "POST "+base+"/import/validate?date_order=dmy&decimal=point&timezone=UTC", "name,copies\nChair,many\n")
	csv.call(422, "POST "+base+"/import", "name,copies\nChair,many\n")
}

func callTypedQueries(k *checker) {
	k.call(201, "POST "+items, fullItem)
	for _, route := range []string{"?", "/facets?field=name&", "/aggregate?", "/export?"} {
		k.call(200, "GET "+items+route+"f_status=in:draft,sold&f_copies=gt:1&f_copies=lt:9", "")
	}
	for _, field := range []string{"status", "parent_id", "id"} {
		require.NotEmpty(k.t, k.call(200, "GET /options/items?field="+field, "").Records())
	}
	k.call(400, "GET /options/items", "")
	require.NotEmpty(k.t, k.call(200, "GET /search/items?q=lamp&limit=3", "").Records())
}

func callOddModels(k *checker) {
	for model, body := range map[string]string{
		"countries": `{"iso":"fr","name":"France"}`, "contacts": `{"name":"Ann"}`, "shop.contacts": `{"phone":"1"}`, "shop_contacts": `{"fax":"2"}`,
		"Role": `{"part":"lead"}`, "error": `{}`, "shop": `{}`, "bins": `{"aisle":1,"shelf":"top","odd \"name\"/~":0.5,"address":"10.0.0.1"}`,
	} {
		k.call(201, "POST /dynamic/"+model, body)
		k.call(200, "GET /dynamic/"+model, "")
	}
	k.call(200, "PATCH /dynamic/bins/1,top", `{"address":null}`)
	k.with("If-None-Match", k.call(200, "GET /dynamic/Role/1", "").Header.Get("ETag")).call(304, "GET /dynamic/Role/1", "")
	k.call(201, "POST "+items, `{"name":"Wine","country_id":"fr"}`)
	k.call(200, "GET "+items+"?expand=country_id", "")
	k.call(409, "DELETE /dynamic/countries/fr", "")
	require.NotEmpty(k.t, k.call(200, "GET /dynamic/stock", "").Records())
}

func callMetadata(k *checker) {
	for _, call := range []string{"GET /metadata/table/items", "GET /metadata/modal/items", "GET /metadata/all", "GET /openapi.json"} {
		k.with("If-None-Match", k.call(200, call, "").Header.Get("ETag")).call(304, call, "")
	}
	k.call(200, "GET /data/shop/models", "")
	k.call(200, "GET /data/shop/models/items", "")
	for _, path := range []string{"/metadata/table/none", "/metadata/modal/none", "/data/none/models", "/data/shop/models/none", "/data/none"} {
		k.call(404, "GET "+path, "")
	}
}

func callBatch(k *checker) {
	k.call(200, "POST /batch", `{"operations":[{"op":"create","model":"items","data":{"name":"Pen"}},
		{"op":"update","model":"items","id":{"$ref":0},"data":{"copies":1}},{"op":"delete","model":"items","id":{"$ref":0}}]}`)
	k.call(422, "POST /batch", `{"operations":[{"op":"create","model":"items","data":{}}]}`)
	k.call(404, "POST /batch", `{"operations":[{"op":"delete","model":"none","id":1}]}`)
}

func callAddons(k *checker) {
	const addon = `{"key":"extra","name":"Extra","version":"1.0.0","capabilities":[{"kind":"db:read","target":"addon_hr.contacts","reason":"Names"}],
		"model_definitions":[{"table_name":"extras","org_scoped":true,"colour":"red","columns":[{"name":"text","type":"text"}]}]}`
	require.Contains(k.t, k.call(200, "POST /addons?dry_run=true", addon).Record(), "statements")
	require.Contains(k.t, k.call(201, "POST /addons", addon).Record(), "warnings")
	k.call(200, "POST /addons", addon)
	k.call(409, "POST /addons", strings.Replace(addon, "Extra", "Other", 1))
	k.call(400, "POST /addons", `{"key":"Not a key"}`)
	k.call(200, "GET /addons", "")
	k.call(200, "POST /modules/extra/retry", "")
	k.call(201, "POST /modules", `{"key":"extra"}`)
	k.call(200, "POST /modules", `{"key":"extra"}`)
	k.call(404, "POST /modules", `{"key":"none"}`)
	k.call(422, "POST /modules", `{}`)
	k.call(200, "POST /modules/extra/retry", "")
	k.with("Idempotency-Key", "k").call(200, "POST /modules/extra/rotate-secret", "")
	k.call(200, "PATCH /modules/extra", `{"status":"disabled","settings":{"a":1}}`)
	k.call(200, "GET /modules/extra", "")
	k.call(200, "DELETE /modules/extra?mode=export", "")
	k.call(200, "GET /modules", "")
	k.call(200, "DELETE /modules/extra", "")
	k.call(200, "DELETE /modules/extra?mode=hard", "")
	for _, call := range []string{"GET /modules/none", "PATCH /modules/none", "DELETE /modules/none", "POST /modules/none/retry", "POST /modules/none/rotate-secret"} {
		k.call(404, call, `{}`)
	}
}

func callRoles(k *checker) {
	const clerk = `{"name":"Clerk","permission_ids":["items.read"],"rules":{"items":{"hide":["price"],"read_only":["code"],"rows":{"status":"draft"}}}}`
	role, user := idOf(k.call(201, "POST /roles", clerk)), "/users/"+uuid.NewString()
	k.call(409, "POST /roles", clerk)
	k.call(422, "POST /roles", `{}`)
	k.call(201, "POST /roles", `{"name":"Empty"}`)
	k.call(200, "PATCH /roles/"+role, `{"description":"Sells"}`)
	for _, status := range []int{201, 200} {
		k.call(status, "POST "+user+"/roles", `{"role_id":"`+role+`"}`)
	}
	for _, path := range []string{"/permissions", "/roles", user + "/roles", user + "/permissions", "/users/me/roles", "/users/me/permissions", "/users/" + uuid.NewString() + "/permissions"} {
		k.call(200, "GET "+path, "")
	}
	k.call(200, "DELETE "+user+"/roles/"+role, "")
	k.call(200, "DELETE /roles/"+role, "")
	k.call(404, "DELETE /roles/"+role, "")
	k.call(404, "PATCH /roles/"+role, `{}`)
	k.call(404, "POST "+user+"/roles", `{"role_id":"`+role+`"}`)
	k.call(404, "DELETE "+user+"/roles/"+role, "")
}

func callApps(k *checker) {
	once := k.with("Idempotency-Key", "k")
	app := "/apps/" + idOf(once.call(201, "POST /apps", `{"name":"Sync"}`))
	once.call(201, "POST /apps", `{"name":"Sync"}`)
	k.call(200, "POST "+app+"/rotate-secret", "")
	k.call(200, "POST "+app+"/rotate-secret", `{"grace_hours":0}`)
	k.call(200, "PATCH "+app, `{"permissions":["items.read"],"status":"revoked"}`)
	k.call(409, "PATCH "+app, `{"status":"active"}`)
	k.call(404, "PATCH /apps/"+uuid.NewString(), `{}`)
	k.call(200, "GET /apps", "")
	k.call(200, "GET /auth/routes", "")
	k.call(200, "PATCH /auth/routes", `{"route_key":"GET /audit","mode":"shadow"}`)
	k.call(409, "PATCH /auth/routes", `{"route_key":"GET /roles","mode":"shadow"}`)
	k.call(200, "GET /auth/settings", "")
	k.call(200, "PATCH /auth/settings", `{"token_ttl_seconds":600}`)
	k.call(422, "PATCH /auth/settings", `{"token_ttl_seconds":0}`)
}

func callOAuth(k *checker, app at.Client) {
	k = k.with("Authorization", "").with("Content-Type", "application/x-www-form-urlencoded")
	credentials := "client_id=" + app.ID + "&client_secret=" + app.Secret
	var issued struct {
		Token string `json:"access_token"`
	}
	require.NoError(k.t, json.Unmarshal([]byte(k.call(200, "POST /oauth/token", credentials+"&grant_type=client_credentials&scope=items.read").Body), &issued))
	k.call(200, "POST /oauth/revoke", credentials+"&token="+issued.Token)
	k.call(400, "POST /oauth/token", credentials+"&grant_type=password")
	k.call(400, "POST /oauth/revoke", credentials)
	for _, status := range append(slices.Repeat([]int{401}, 20), 429) {
		k.call(status, "POST /oauth/token", credentials+"wrong")
	}
}

func callAudit(k *checker) {
	k.call(200, "GET /audit?per_page=200&sortBy=action&order=desc", "")
	k.call(200, "GET /audit?scope=platform&f_action=like:addon.%25", "")
	k.call(400, "GET /audit?cursor=", "")
	k.call(200, "GET /audit/export", "")
	k.call(200, "GET /audit/export?format=json", "")
}

func TestANarrowedCallersAnswersFitTheirOwnDocument(t *testing.T) {
	o := newShop(t)
	one := items + "/" + at.Create(o.Owner, items, fullItem)

	// One role reads only what is sold, and the other writes all but the weight.
	clerk := o.With(`"permission_ids":["items.read"],"rules":{"items":{"hide":["price"],"rows":{"status":"sold"}}}`)
	o.Role(`"permission_ids":["items.write"],"rules":{"items":{"hide":["weight"]}}`, clerk)
	k := newChecker(t, clerk)
	require.NotContains(t, k.call(201, "POST "+items, `{"name":"Pen","status":"sold"}`).Record(), "weight")
	require.Contains(t, k.call(200, "GET "+items, "").Records()[0], "weight")
	require.Len(t, k.call(200, "PATCH "+one, `{"copies":1}`).Record(), 2)

	k = newChecker(t, o.With(`"permission_ids":["items.write","items.delete"],"rules":{"items":{"hide":["price"]}}`))
	k.call(201, "POST "+items, `{"name":"Ink"}`)
	k.call(200, "POST "+items+"?on_conflict=code", `{"name":"Lantern","code":"LAMP"}`)
	k.call(200, "DELETE "+one, "")
	k.call(200, "POST "+one+"/restore", "")
}

func TestAFailureOfTheServerIsAsDescribed(t *testing.T) {
	o := newShop(t)
	k := newChecker(t, o.Owner)
	require.NoError(t, o.DB.Exec("ALTER TABLE addon_shop.errors RENAME TO gone").Error)
	answer := o.Owner.Get("/dynamic/error")
	require.GreaterOrEqual(t, answer.Status, http.StatusInternalServerError)
	require.NoError(t, k.checkAnswer("GET /dynamic/error", answer))
}

func TestWhatIsWrongIsCaught(t *testing.T) {
	k := newChecker(t, newShop(t).Owner)
	const create = "POST " + items
	good := k.call(201, create, fullItem)
	for right, wrong := range map[string]string{
		`"success":true`: `"success":false`, `"name":"Lamp"`: `"name":null`, `"code":"LAMP"`: `"code":"lamp"`, `"status":"draft"`: `"status":"lost"`,
		`"copies":3`: `"copies":100`, `"views":9007199254740993`: `"views":"9007199254740993"`, `"stars":2,`: ``, `"weight":1.5`: `"weight":1.5,"colour":1`,
		`"made_on":"2026-01-31"`: `"made_on":"31/01/2026"`, `"batch":"0b7e`: `"batch":"zzzz`, `"photo":"AAEC"`: `"photo":"!"`, `"parent":null`: `"parent":{"id":1}`,
	} {
		require.Contains(t, good.Body, right)
		bad := *good
		bad.Body = strings.Replace(good.Body, right, wrong, 1)
		assert.Error(t, k.checkAnswer(create, &bad), "%s for %s", wrong, right)
	}
	for name, spoil := range map[string]func(*hosttest.Response){
		"another status":       func(r *hosttest.Response) { r.Status = http.StatusAccepted },
		"a record in an error": func(r *hosttest.Response) { r.Status = http.StatusConflict; r.Header.Del("ETag") },
		"another type":         func(r *hosttest.Response) { r.Header.Set("Content-Type", "text/html") },
		"no request id":        func(r *hosttest.Response) { r.Header.Del("X-Request-ID") },
	} {
		bad := *good
		bad.Header = good.Header.Clone()
		spoil(&bad)
		assert.Error(t, k.checkAnswer(create, &bad), name)
	}

	// The document refuses what the server does.
	for _, body := range []string{
		`{}`, `{"name":""}`, `{"name":null}`, `{"name":"More than twenty letters"}`, `{"name":"a","colour":1}`, `{"name":"a","code":"A"}`,
		`{"name":"a","code":"ABCDEFGHI"}`, `{"name":"a","stars":4}`, `{"name":"a","price":0}`, `{"name":"a","views":"many"}`, `{"name":"a","copies":1.5}`,
	} {
		k.call(422, create, body)
		assert.Error(t, k.checkRequest(create, body), body)
	}
	for _, query := range []string{"sortBy=colour", "f_colour=red", "expand=name", "fields=colour", "page=0", "trashed=all"} {
		k.call(400, "GET "+items+"?"+query, "")
		assert.Error(t, k.checkRequest("GET "+items+"?"+query, ""), query)
	}
}
