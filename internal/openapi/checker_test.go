package openapi_test

import (
	"errors"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
)

// checker holds requests and answers against one caller's document. It checks JSON with a JSON
// Schema 2020-12 validator of its own, since kin-openapi falls back on its 3.0 one without a word.
type checker struct {
	t       *testing.T
	client  *hosttest.Client
	doc     *openapi3.T
	schemas *jsonschema.Compiler
	// succeeded is by operation id.
	succeeded map[string]bool
}

const documentURL = "urn:metacore:openapi"

func newChecker(t *testing.T, client *hosttest.Client) *checker {
	t.Helper()
	text := textOf(client)
	k := &checker{t: t, client: client, doc: load(t, text), schemas: jsonschema.NewCompiler(), succeeded: map[string]bool{}}
	tree, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	require.NoError(t, err)
	closeObjects(tree)
	k.schemas.DefaultDraft(jsonschema.Draft2020)
	k.schemas.AssertFormat()
	k.schemas.AssertContent()
	require.NoError(t, k.schemas.AddResource(documentURL, tree))
	return k
}

// closeObjects makes a field that is not described an error. The document itself allows one, so
// that a client outlives a new column.
func closeObjects(node any) {
	switch node := node.(type) {
	case map[string]any:
		if node["type"] == "object" && node["additionalProperties"] == nil {
			node["additionalProperties"] = false
		}
		for _, child := range node {
			closeObjects(child)
		}
	case []any:
		for _, child := range node {
			closeObjects(child)
		}
	}
}

// as has another caller held to the same document.
func (k *checker) as(client *hosttest.Client) *checker {
	other := *k
	other.client = client
	return &other
}

func (k *checker) with(header, value string) *checker {
	client := *k.client
	client.Header = client.Header.Clone()
	client.Header.Set(header, value)
	return k.as(&client)
}

// find returns the operation that a path reaches: of several, the one with the earliest fixed word.
func (k *checker) find(method, path string) (route *routers.Route, values map[string]string) {
	var best string
	segments := strings.Split(path, "/")
	for template, item := range k.doc.Paths.Map() {
		parts, rank, found := strings.Split(template, "/"), "", map[string]string{}
		for i := 0; i < len(parts) && len(parts) == len(segments); i++ {
			if strings.HasPrefix(parts[i], "{") {
				rank, found[strings.Trim(parts[i], "{}")] = rank+"0", segments[i]
			} else if parts[i] == segments[i] {
				rank += "1"
			}
		}
		if operation := item.GetOperation(method); operation != nil && len(rank) == len(segments) && rank > best {
			best, values = rank, found
			route = &routers.Route{Spec: k.doc, Path: template, PathItem: item, Method: method, Operation: operation}
		}
	}
	require.NotNil(k.t, route, "the document lacks %s %s", method, path)
	return route, values
}

func (k *checker) request(call, body string) *openapi3filter.RequestValidationInput {
	method, target, _ := strings.Cut(call, " ")
	request := httptest.NewRequestWithContext(k.t.Context(), method, target, strings.NewReader(body))
	if request.Header = k.client.Header.Clone(); body != "" && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/json")
	}
	route, values := k.find(method, request.URL.Path)
	return &openapi3filter.RequestValidationInput{
		Request: request, Route: route, PathParams: values,
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, ExcludeReadOnlyValidations: true},
	}
}

// call sends a request such as "GET /roles". The answer must be as documented, and so must a
// request that succeeds.
func (k *checker) call(status int, call, body string) *hosttest.Response {
	k.t.Helper()
	method, target, _ := strings.Cut(call, " ")
	answer := k.client.Do(method, target, body)
	require.Equal(k.t, status, answer.Status, "%s: %.500s", call, answer.Body)
	assert.NoError(k.t, k.checkAnswer(call, answer), "%s answered %.500s", call, answer.Body)
	if status < http.StatusBadRequest {
		k.succeeded[k.request(call, body).Route.Operation.OperationID] = true
		assert.NoError(k.t, k.checkRequest(call, body), call)
	}
	return answer
}

func (k *checker) checkRequest(call, body string) error {
	in := k.request(call, body)
	operation := in.Route.Operation
	for name := range in.Request.URL.Query() {
		if operation.Parameters.GetByInAndName("query", name) == nil {
			return fmt.Errorf("the parameter %s is not described", name)
		}
	}
	for _, name := range []string{"If-Match", "If-None-Match", "Idempotency-Key", "X-Organization-ID"} {
		if in.Request.Header.Get(name) != "" && operation.Parameters.GetByInAndName("header", name) == nil {
			return fmt.Errorf("the header %s is not described", name)
		}
	}
	if body != "" && in.Request.Header.Get("Content-Type") == "application/json" {
		if err := k.checkJSON(operationPointer(in.Route)+"/requestBody/content/application~1json/schema", body); err != nil {
			return err
		}
	}
	return openapi3filter.ValidateRequest(k.t.Context(), in)
}

func (k *checker) checkAnswer(call string, answer *hosttest.Response) error {
	in, status := k.request(call, ""), strconv.Itoa(answer.Status)
	if answer.Status >= http.StatusInternalServerError {
		status = "default"
	}
	described := in.Route.Operation.Responses.Value(status)
	if described == nil {
		return fmt.Errorf("the status %s is not described", status)
	}
	for _, name := range []string{"X-Request-ID", "ETag", "Idempotent-Replayed", "Content-Disposition"} {
		if answer.Header.Get(name) != "" && described.Value.Headers[name] == nil {
			return fmt.Errorf("the header %s is not described", name)
		}
	}
	err := openapi3filter.ValidateResponse(k.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: in, Status: answer.Status, Header: answer.Header, Options: &openapi3filter.Options{ExcludeResponseBody: true},
	})
	mediaType, _, _ := mime.ParseMediaType(answer.Header.Get("Content-Type"))
	switch {
	case err != nil, answer.Body == "" && len(described.Value.Content) == 0:
		return err
	case described.Value.Content[mediaType] == nil:
		return fmt.Errorf("the type %q is not one of %v", mediaType, slices.Sorted(maps.Keys(described.Value.Content)))
	case !strings.HasSuffix(mediaType, "json"):
		return nil
	}
	pointer := operationPointer(in.Route) + "/responses/" + status
	if described.Ref != "" {
		pointer = described.Ref
	}
	return k.checkJSON(pointer+"/content/"+token(mediaType)+"/schema", answer.Body)
}

func (k *checker) checkJSON(pointer, text string) error {
	schema, schemaErr := k.schemas.Compile(documentURL + pointer)
	value, valueErr := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err := errors.Join(schemaErr, valueErr); err != nil {
		return err
	}
	return schema.Validate(value)
}

func operationPointer(route *routers.Route) string {
	return "#/paths/" + token(route.Path) + "/" + strings.ToLower(route.Method)
}

// token escapes a key for a JSON pointer in a URL.
func token(key string) string {
	return url.PathEscape(strings.NewReplacer("~", "~0", "/", "~1").Replace(key))
}
