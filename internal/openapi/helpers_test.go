package openapi_test

import (
	"context"
	_ "embed" // for the addon
	"net/http"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/sqlproxy"
)

var (
	//go:embed testdata/shop.json
	shopManifest []byte
	//go:embed testdata/shop.sql
	shopSQL string
)

const items = "/dynamic/items"

// newShop is an office whose first tenant also has every type of column, a view, reference data,
// a key of two columns, and models with awkward names.
func newShop(t *testing.T) *at.Office {
	t.Helper()
	o := at.New(t, withEverything())
	parsed, err := manifest.Parse(shopManifest)
	require.NoError(t, err)
	_, _, err = o.Installer.Install(o.Org, &installer.Bundle{Manifest: *parsed, Migrations: []dynamic.Migration{{Name: "001_shop.sql", SQL: shopSQL}}})
	require.NoError(t, err)
	for _, key := range []string{"ship", "list"} {
		o.Dynamic.RegisterAction("items", key, func(_ context.Context, action *dynamic.Action) (any, error) { return action.Input, nil })
	}
	return o
}

func withEverything() hosttest.Config {
	return hosttest.Config{App: host.AppConfig{SQLProxy: sqlproxy.New(sqlproxy.Config{})}}
}

func textOf(c *hosttest.Client) string { return c.Get("/openapi.json").Expect(http.StatusOK).Body }

// load fails the test unless the document is valid.
func load(t *testing.T, text string) *openapi3.T {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromData([]byte(text))
	require.NoError(t, err)
	require.NoError(t, doc.Validate(t.Context()))
	return doc
}

// operationsOf is keyed as in "GET /roles/{id}".
func operationsOf(doc *openapi3.T) map[string]*openapi3.Operation {
	all := map[string]*openapi3.Operation{}
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			all[method+" "+path] = operation
		}
	}
	return all
}
