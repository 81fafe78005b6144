package dynamic_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

func ruled(rules string) string { return `"permission_ids":["hr.*"],"rules":` + rules }

func TestSearchDoesNotMatchAHiddenField(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	create(o.Owner, at.Contacts, `{"name":"Ann","email":"zebra@example.com"}`)
	user := o.With(ruled(`{"contacts":{"hide":["email"]}}`))
	for _, path := range []string{at.Contacts + "?search=zebra", "/search/contacts?q=zebra"} {
		require.Len(t, o.Owner.Get(path).Records(), 1, path)
		answer := user.Get(path)
		require.Empty(t, answer.Records(), path)
		require.Zero(t, answer.Meta.Total)
	}
	require.Empty(t, user.Get("/options/notes?field=contact_id&q=zebra").Records())
	require.Len(t, user.Get(at.Contacts+"?search=ann").Records(), 1)
}

func TestAHiddenFieldIsAsOneThatDoesNotExist(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	one := at.Contacts + "/" + create(o.Owner, at.Contacts, `{"name":"Ann","salary":7777}`)
	user := o.With(ruled(`{"contacts":{"hide":["salary"]}}`))
	for _, path := range []string{
		at.Contacts + "?f_%s=gte:5000", at.Contacts + "?sortBy=%s", at.Contacts + "?search=7&search_columns=%s",
		at.Contacts + "/facets?field=%s", "/options/contacts?field=%s",
	} {
		unknown := user.Get(fmt.Sprintf(path, "wages"))
		require.GreaterOrEqual(t, unknown.Status, http.StatusBadRequest, path)
		require.Equal(t, strings.ReplaceAll(unknown.Body, "wages", "salary"), user.Get(fmt.Sprintf(path, "salary")).Body)
	}
	require.Equal(t, []string{"salary:unknown_field"}, refused(user.Put(one, `{"salary":7777}`)))
	require.Equal(t, []string{"salary:unknown_field"}, refused(user.Post(at.Contacts, `{"name":"n","salary":1}`)))

	for _, path := range []string{one, at.Contacts, "/metadata/table/contacts", "/metadata/modal/contacts", "/metadata/all", "/data/hr/models/contacts"} {
		require.Contains(t, o.Owner.Get(path).Body, "salary", path)
		require.NotContains(t, user.Get(path).Expect(http.StatusOK).Body, "salary", path)
	}
	require.NotContains(t, user.Put(one, `{"name":"Anne"}`).Record(), "salary")
	require.NotContains(t, user.Post(at.Contacts, `{"name":"Bo"}`).Record(), "salary")
	require.Contains(t, o.Owner.Get(one).Body, "7777")
	require.NotEqual(t, o.Owner.Get("/metadata/all").Header.Get("ETag"), user.Get("/metadata/all").Header.Get("ETag"))
}

// Memo is a host's model, whose writes go through GORM.
type Memo struct {
	modelbase.BaseModel
	Text     string
	Grade    int
	AuthorID string
}

func (Memo) TableName() string { return "memos" }

// A write takes one of three paths: a single statement, a transaction with hooks, or GORM.
func TestRulesHoldOnEveryPathOfAWrite(t *testing.T) {
	t.Parallel()
	for path, model := range map[string]string{"plain": "notes", "hooked": "notes", "struct": "memos"} {
		t.Run(path, func(t *testing.T) {
			o := at.New(t, hosttest.Config{})
			require.NoError(t, o.RegisterModel("memos", func() modelbase.ModelDefiner { return &Memo{} }))
			if path == "hooked" {
				o.Dynamic.RegisterHooks(model, dynamic.Hooks{AfterUpdate: func(_ context.Context, change *dynamic.Change) error {
					if _, whole := change.Record["grade"]; !whole {
						return modelbase.Invalid("grade", "is hidden from the hook")
					}
					return nil
				}})
			}
			base, user := "/dynamic/"+model, o.As(o.Org)
			role := o.Role(`"permission_ids":["`+model+`.*"],"rules":{"`+model+`":{"hide":["grade"],"rows":{"author_id":"$user"}}}`, user)
			theirs := base + "/" + create(o.Owner, base, `{"text":"theirs","author_id":%q}`, o.Owner.User.ID)
			mine := base + "/" + create(user, base, `{"text":"mine","author_id":%q}`, user.User.ID)

			listed := user.Get(base)
			require.Equal(t, []string{"mine"}, column(listed, "text"))
			require.EqualValues(t, 1, listed.Meta.Total)
			require.Equal(t, []string{"mine"}, column(user.Get(base+"/facets?field=text"), "value"))
			user.Get(theirs).Expect(http.StatusNotFound)
			user.Put(theirs, fmt.Sprintf(`{"author_id":%q}`, user.User.ID)).Expect(http.StatusNotFound)
			user.Put(theirs, `{}`).Expect(http.StatusNotFound)
			user.Delete(theirs).Expect(http.StatusNotFound)

			away := fmt.Sprintf(`{"text":"away","author_id":%q}`, o.Owner.User.ID)
			user.Put(mine, away).Expect(http.StatusForbidden)
			user.Post(base, away).Expect(http.StatusForbidden)
			user.Post(base, `{"text":"nobody's"}`).Expect(http.StatusForbidden)
			require.Equal(t, []string{"mine", "theirs"}, column(o.Owner.Get(base), "text"))
			require.NotContains(t, user.Put(mine, `{"text":"edited"}`).Record(), "grade")

			o.Owner.Patch("/roles/"+role, `{"rules":{"`+model+`":{"read_only":["author_id","grade"],"rows":{"author_id":"$user"}}}}`).Expect(http.StatusOK)
			require.Equal(t, user.User.ID.String(), user.Post(base, `{"text":"filled in"}`).Record()["author_id"])
			require.Equal(t, []string{"grade:read_only"}, refused(user.Put(mine, `{"grade":9}`)))
			user.Put(mine, string(user.Get(mine).Data)).Expect(http.StatusOK)
			user.Delete(mine).Expect(http.StatusOK)
		})
	}
}

func TestAReferenceShowsOnlyWhatTheCallerMayRead(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	for _, team := range []string{"red", "blue"} {
		create(o.Owner, at.Notes, `{"contact_id":%q}`, create(o.Owner, at.Contacts, `{"name":"Name of %s","team":%q}`, team, team))
	}
	red, nameless := o.With(ruled(`{"contacts":{"rows":{"team":"red"}}}`)), o.With(ruled(`{"contacts":{"hide":["name"]}}`))
	for _, path := range []string{at.Notes, "/options/notes?field=contact_id", "/options/contacts?field=id", "/search/contacts?q=e"} {
		require.Contains(t, red.Get(path).Body, "Name of red", path)
		require.NotContains(t, red.Get(path).Body, "Name of blue", path)
		require.NotContains(t, nameless.Get(path).Expect(http.StatusOK).Body, "Name of", path)
	}
}

func TestRulesAcrossRoles(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	for _, team := range []string{"red", "blue", "green"} {
		create(o.Owner, at.Contacts, `{"name":%q,"team":%q}`, team, team)
	}
	user := o.With(ruled(`{"contacts":{"hide":["salary","email"],"read_only":["name"],"rows":{"team":"red"}}}`))
	require.Contains(t, user.Get("/metadata/modal/contacts").Body, `"readonly":true`)
	o.Role(`"permission_ids":["contacts.read"],"rules":{"contacts":{"hide":["salary"],"rows":{"team":"blue"}}}`, user)
	o.Role(`"permission_ids":["contacts.create","notes.read"]`, user) // it has no rule, but grants no read

	listed := user.Get(at.Contacts)
	require.Equal(t, []string{"blue", "red"}, column(listed, "name"))
	require.Contains(t, listed.Records()[0], "email")
	require.NotContains(t, listed.Records()[0], "salary")
	user.Delete(at.Contacts + "/" + column(listed, "id")[0]).Expect(http.StatusNotFound)
	require.NotContains(t, user.Post(at.Contacts, `{"name":"n","salary":1}`).Record(), "salary")

	records, _, err := o.Dynamic.List(t.Context(), "contacts", user.User, modelbase.Query{})
	require.NoError(t, err)
	require.Len(t, records, 2)
	require.NotContains(t, records[0], "salary")

	o.Install(strings.NewReplacer("1.0.0", "1.1.0", `"team"`, `"squad"`).Replace(at.Manifest))
	require.Empty(t, user.Get(at.Contacts).Records(), "a rule whose column has gone reaches no row")
}

func TestAnUpdateIsNoWayToRead(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	red, blue := create(o.Owner, at.Contacts, `{"name":"Ann","team":"red","salary":42}`), create(o.Owner, at.Contacts, `{"name":"Bo","team":"blue"}`)
	user := o.With(`"permission_ids":["contacts.update"],"rules":{"contacts":{"read_only":["salary"]}}`)
	require.Equal(t, map[string]any{"id": red}, user.Put(at.Contacts+"/"+red, `{"created_at":0}`).Record())

	o.Role(`"permission_ids":["contacts.read"],"rules":{"contacts":{"hide":["salary"],"rows":{"team":"red"}}}`, user)
	require.Equal(t, "Ann", user.Put(at.Contacts+"/"+red, `{}`).Record()["name"])
	require.Equal(t, map[string]any{"id": blue, "email": "e"}, user.Put(at.Contacts+"/"+blue, `{"email":"e"}`).Record())
	require.Equal(t, refused(user.Put(at.Contacts+"/"+red, `{"salary":41}`)), refused(user.Put(at.Contacts+"/"+red, `{"salary":42}`)))
}

func TestARowOutOfReachCannotBeReferredToOrExported(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	body := fmt.Sprintf(`{"contact_id":%q}`, create(o.Owner, at.Contacts, `{"name":"Bo","team":"blue"}`))
	user := o.With(`"permission_ids":["*"],"rules":{"contacts":{"rows":{"team":"red"}}}`)
	require.Equal(t, []string{"contact_id:not_found"}, refused(user.Post(at.Notes, body)))
	user.Put(at.Notes+"/"+create(o.Owner, at.Notes, body), body).Expect(http.StatusOK)
	user.Delete("/modules/hr?mode=export").Expect(http.StatusForbidden)
	o.Role(`"permission_ids":["contacts.read"]`, user)
	user.Delete("/modules/hr?mode=export").Expect(http.StatusOK)
}

func TestRolesThatAgreeOnARowsValueFillItIn(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	own := ruled(`{"notes":{"read_only":["author_id"],"rows":{"author_id":"$user"}}}`)
	user := o.With(own)
	o.Role(own, user)
	require.Equal(t, user.User.ID.String(), user.Post(at.Notes, `{}`).Record()["author_id"])
}

func TestARuleThatAnUpgradeOutdatesReachesNoRow(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	create(o.Owner, at.Contacts, `{"name":"Ann"}`)
	rules := ruled(`{"contacts":{"hide":["salary"]}}`)
	user := o.With(rules)
	o.Role(rules, user)
	o.Install(strings.NewReplacer("1.0.0", "1.1.0", `"salary"`, `"pay"`).Replace(at.Manifest))
	require.Empty(t, user.Get(at.Contacts).Records())
	require.Contains(t, o.Owner.Get("/roles").Body, `"stale_rules":["hr.contacts"]`)
}
