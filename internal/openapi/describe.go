package openapi

import (
	"bytes"
	"cmp"
	_ "embed" // for the components
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"sync"

	"github.com/metacore/metacore/internal/yamlx"
)

// site is how the host has set the kernel up.
type site struct {
	// prefix is the path that the routes are under, with no slash at its end.
	prefix             string
	pickers, xlsx, sql bool
}

//go:embed components.yaml
var componentsYAML []byte

// fixedComponents is shared by all documents: never change it.
var fixedComponents = sync.OnceValues(func() (fixed components, err error) {
	text, err := yamlx.ToJSON(componentsYAML, yamlx.Options{MaxBytes: 1 << 20, MaxDepth: 32})
	if err != nil {
		return fixed, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&fixed)
	return fixed, err
})

const introduction = "The models and fields here are those that the caller's roles reach in their tenant. " +
	"Bodies are given in their plainest form: the server also takes any number or boolean as a string, " +
	"a time with no zone, and `\"\"` for a field that was left untouched. " +
	"A `bigint` or a decimal comes with every digit, which may be more than a float holds."

func describe(s site, models map[string]*model) (*document, error) {
	fixed, err := fixedComponents()
	if err != nil {
		return nil, fmt.Errorf("read components.yaml: %w", err)
	}
	base, err := url.Parse(s.prefix)
	if err != nil {
		base = &url.URL{Path: s.prefix} // Fiber has unescaped it
	}
	doc := &document{
		OpenAPI:    "3.1.0",
		Info:       info{Title: "Metacore", Version: "1", Description: introduction},
		Servers:    []server{{URL: cmp.Or(base.EscapedPath(), "/")}},
		Security:   []requirement{{"bearer": {}}, {"machine": {}}},
		Paths:      map[string]map[string]operation{},
		Components: fixed,
	}
	doc.Components.Schemas = maps.Clone(fixed.Schemas)
	doc.Components.Responses = failureResponses()
	doc.Components.SecuritySchemes = securitySchemes(base.EscapedPath())

	// A fixed name has no dot and a fixed tag has a space, so no model's can be the same.
	for tag, group := range fixedRoutes() {
		doc.add("Kernel "+tag, group)
	}
	if s.sql {
		doc.add("Kernel SQL", sqlRoutes())
	}
	doc.add("Any model", anyModel("/data/{model}", "data-").routes(s))
	doc.add("Any model", anyModel("/data/{model}/me", "me-").routes(s))
	for _, m := range models {
		maps.Copy(doc.Components.Schemas, m.schemas())
		doc.add(m.Served, m.routes(s))
	}
	return doc, nil
}

func securitySchemes(prefix string) map[string]securityScheme {
	return map[string]securityScheme{
		"bearer":       {Type: "http", Scheme: "bearer", Description: "A user's JWT, or a machine's token."},
		"installation": {Type: "http", Scheme: "bearer", Description: "An installation's secret."},
		"client":       {Type: "http", Scheme: "basic", Description: "An app's `client_id` and `client_secret`."},
		"machine": {Type: "oauth2", Flows: map[string]flow{
			"clientCredentials": {TokenURL: prefix + "/oauth/token", Scopes: map[string]string{}},
		}},
	}
}
