package openapi_test

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
)

func TestTheDocumentIsValidForEveryKindOfCaller(t *testing.T) {
	o := newShop(t)
	callers := []*hosttest.Client{o.Operator, o.As(o.Org), o.Machine(`"permissions":["shop.*"]`)}
	for _, action := range []string{"read", "create", "update", "delete", "ship"} {
		callers = append(callers, o.With(`"permission_ids":["items.`+action+`"]`))
	}
	for _, caller := range callers {
		k := newChecker(t, caller)
		require.Equal(t, "3.1.0", k.doc.OpenAPI)
		// Compiling holds a schema against the metaschema, which kin-openapi does not.
		for name := range k.doc.Components.Schemas {
			_, err := k.schemas.Compile(documentURL + "#/components/schemas/" + name)
			require.NoError(t, err, name)
		}
	}
}

func TestTheValidatorRefusesABrokenDocument(t *testing.T) {
	text := textOf(at.New(t, hosttest.Config{}).Owner)
	for right, wrong := range map[string]string{
		`"operationId":"notes.list"`: `"operationId":"contacts.list"`,
		`"notes.Record":`:            `"notes.Gone":`,
		`"schemas":{`:                `"schemas":{"a b":{},`,
		`"type":["string","null"]`:   `"type":["text","null"]`,
		`"/roles/{id}"`:              `"/roles/{key}"`,
	} {
		require.Contains(t, text, right)
		doc, err := openapi3.NewLoader().LoadFromData([]byte(strings.Replace(text, right, wrong, 1)))
		if err == nil {
			err = doc.Validate(t.Context())
		}
		assert.Error(t, err, wrong)
	}
}

func TestTheRoutesAreThoseThatFiberHas(t *testing.T) {
	o := at.New(t, withEverything())
	server, parameter := fiber.New(), regexp.MustCompile(`:\w+|\{\w+\}`)
	o.MountOptions(o.Mount(server))
	mounted, described := map[string]bool{}, map[string]bool{}
	for _, route := range server.GetRoutes(true) {
		if route.Method == http.MethodHead {
			continue
		}
		path, optional := strings.CutSuffix(parameter.ReplaceAllString(route.Path, "*"), "?")
		if mounted[route.Method+" "+path] = true; optional {
			mounted[route.Method+" "+strings.TrimSuffix(path, "/*")] = true
		}
	}
	// Contacts have soft deletes, and both kinds of action.
	general := strings.NewReplacer("/contacts", "/*", "/notes", "/*", "/greet", "/*", "/recount", "/*")
	for key := range operationsOf(load(t, textOf(o.Owner))) {
		described[general.Replace(parameter.ReplaceAllString(key, "*"))] = true
	}
	require.ElementsMatch(t, slices.Collect(maps.Keys(mounted)), slices.Collect(maps.Keys(described)), "each mounted route needs a row in fixedRoutes")
}

func TestTheDocumentFollowsHowTheKernelIsMounted(t *testing.T) {
	o := at.New(t, hosttest.Config{})
	for _, c := range []struct {
		outer, group, path, want string
		pickers                  bool
	}{
		{"", "", "/openapi.json", "/", true},
		{"", "/api", "/api/openapi.json", "/api", false},
		{"", "/kernel/v2/", "/kernel/v2/openapi.json/?a=/b", "/kernel/v2", true},
		{"", "/:region/api", "/eu%20west/api/openapi.json", "/eu%20west/api", true},
		{"/outer", "/api", "/outer/api/openapi.json", "/outer/api", true},
	} {
		server := fiber.New()
		if api := o.Mount(server.Group(c.group)); c.pickers {
			o.MountOptions(api)
		}
		if inner := server; c.outer != "" {
			server = fiber.New()
			server.Mount(c.outer, inner)
		}
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, c.path, nil)
		request.Header = o.Owner.Header
		answer, err := server.Test(request, -1)
		require.NoError(t, err)
		text, err := io.ReadAll(answer.Body)
		require.NoError(t, err)
		require.NoError(t, answer.Body.Close())
		doc := load(t, string(text))
		assert.Equal(t, c.want, doc.Servers[0].URL)
		assert.Equal(t, strings.TrimSuffix(c.want, "/")+"/oauth/token", doc.Components.SecuritySchemes["machine"].Value.Flows.ClientCredentials.TokenURL)
		assert.Equal(t, c.pickers, doc.Paths.Value("/options/contacts") != nil, c.path)
	}
}

// offered returns the ids of a model's operations, without its name.
func offered(t *testing.T, c *hosttest.Client, model string) (ids []string) {
	t.Helper()
	for _, operation := range operationsOf(load(t, textOf(c))) {
		if operation.Tags[0] == model {
			ids = append(ids, strings.TrimPrefix(operation.OperationID, model+"."))
		}
	}
	return ids
}

func TestOnlyWhatTheCallerMayDoIsOffered(t *testing.T) {
	o := newShop(t)
	reads := []string{"list", "get", "facets", "aggregate", "export", "options", "search"}
	creates := []string{"create", "import", "validateImport", "template"}
	assert.ElementsMatch(t, reads, offered(t, o.Operator, "stock"), "a view")
	assert.ElementsMatch(t, reads, offered(t, o.Owner, "countries"), "reference data")
	assert.ElementsMatch(t, slices.Concat(reads, creates, []string{"update", "put", "delete"}), offered(t, o.Operator, "countries"))
	for action, want := range map[string][]string{
		"read": reads, "create": creates, "update": {"update", "put"}, "delete": {"delete", "restore"}, "ship": {"action-ship"}, "list": {"action-list"},
	} {
		assert.ElementsMatch(t, want, offered(t, o.With(`"permission_ids":["items.`+action+`"]`), "items"), action)
	}
}

func TestNothingOfAnotherTenantOrHiddenIsNamed(t *testing.T) {
	o := newShop(t)
	clerk := o.With(`"permission_ids":["items.*"],"rules":{"items":{"hide":["price","slug","parent_id"],"read_only":["copies"]}}`)
	whole := textOf(o.Owner)
	for caller, c := range map[*hosttest.Client]struct {
		has   string
		lacks []string
	}{
		o.Stranger:  {"/dynamic/contacts", []string{"shop", "/items", "fragile"}},
		o.As(o.Org): {"/roles", []string{"/dynamic/", "contacts", "fragile"}},
		clerk:       {"fragile", []string{"price", "slug", "parent", "countries", "contacts"}},
		o.With(`"permission_ids":["items.delete"],"rules":{"items":{"hide":["price"]}}`): {"fragile", []string{"price"}},
		o.With(`"permission_ids":["items.ship"]`):                                        {"carrier", []string{"fragile"}},
	} {
		text := textOf(caller)
		assert.True(t, strings.Contains(text, c.has), "%q is missing", c.has)
		for _, word := range c.lacks {
			assert.True(t, strings.Contains(whole, word), "%q is not the owner's either", word)
			assert.False(t, strings.Contains(text, word), "%q is there", word)
		}
	}
	update := load(t, textOf(clerk)).Components.Schemas["items.Update"].Value
	assert.True(t, update.Properties["copies"].Value.ReadOnly)
	assert.False(t, update.Properties["name"].Value.ReadOnly)

	tag := o.Owner.Get("/openapi.json").Header.Get("ETag")
	o.Owner.Patch("/modules/shop", `{"status":"disabled"}`).Expect(http.StatusOK)
	o.Owner.Header.Set("If-None-Match", tag)
	assert.False(t, strings.Contains(textOf(o.Owner), "fragile"), "a disabled addon is there")
}

func TestColumnsHaveTheirTypes(t *testing.T) {
	var doc struct {
		Components struct {
			Schemas map[string]struct {
				Required   []string
				Properties map[string]json.RawMessage
			}
		}
	}
	text := textOf(newShop(t).Owner)
	require.NoError(t, json.Unmarshal([]byte(text), &doc))
	schemas := doc.Components.Schemas
	for where, want := range map[string]string{
		"items.Record id":      `{"title":"Id","type":"string","format":"uuid","readOnly":true}`,
		"items.Record name":    `{"title":"Name */ <b>bold</b>","type":"string","maxLength":20}`,
		"items.Record code":    `{"title":"Code","type":["string","null"],"minLength":2,"maxLength":8,"pattern":"^[A-Z]+$"}`,
		"items.Record slug":    `{"title":"Slug","type":["string","null"],"x-go-pattern":"(?i)^[[:alpha:]]+\\z"}`,
		"items.Record stars":   `{"title":"Stars","type":["integer","null"],"format":"int32","enum":[1,2,3,null]}`,
		"items.Record views":   `{"title":"Views","type":["integer","null"],"format":"int64"}`,
		"items.Record price":   `{"title":"Price","type":["number","null"],"format":"decimal","minimum":0.01}`,
		"items.Record made_on": `{"title":"Made on","type":["string","null"],"format":"date","x-minimum":"2000-01-01"}`,
		"items.Record sold_at": `{"title":"Sold at","type":["string","null"],"format":"date-time"}`,
		"items.Record specs":   `{"title":"Specs"}`,
		"items.Record photo":   `{"title":"Photo","type":["string","null"],"format":"byte","contentEncoding":"base64"}`,
		"items.Create status":  `{"title":"Status","type":"string","enum":["draft","sold"],"minLength":1,"x-default":"draft"}`,
		"bins.Create aisle":    `{"title":"Aisle","type":"integer","format":"int16"}`,
		"bins.Update aisle":    `{"title":"Aisle","type":"integer","format":"int16","readOnly":true}`,
		"bins.Create twice":    `{"title":"Twice","type":["integer","null"],"format":"int32","readOnly":true}`,
	} {
		name, column, _ := strings.Cut(where, " ")
		assert.JSONEq(t, want, string(schemas[name].Properties[column]), where)
	}
	assert.Equal(t, []string{"name"}, schemas["items.Create"].Required)
	assert.Equal(t, []string{"iso"}, schemas["countries.Partial"].Required)
	assert.Equal(t, []string{"aisle", "shelf"}, schemas["bins.Partial"].Required)
	assert.Empty(t, schemas["items.Update"].Required)

	// A viewer renders a description as CommonMark, and so would the labels' markup there.
	holders := regexp.MustCompile(`"(\w+)":"[^"]*\*/`).FindAllStringSubmatch(text, -1)
	require.NotEmpty(t, holders)
	for _, holder := range holders {
		assert.Contains(t, []string{"title", "summary"}, holder[1])
	}
}
