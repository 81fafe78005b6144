package manifest_test

import (
	"errors"
	"fmt"

	"github.com/metacore/metacore/manifest"
)

func Example() {
	parsed, err := manifest.Parse([]byte(`{"key": "library", "name": "Library", "version": "1.0.0", "model_definitions": [
		{"table_name": "books", "org_scoped": true, "columns": [{"name": "title", "type": "string", "size": 200}]}]}`))
	if err != nil {
		panic(err)
	}
	models, err := parsed.Compile()
	if err != nil {
		panic(err)
	}
	books := models[0]
	fmt.Println(books.Schema, books.Table, books.Tenant.Name, books.Column("title").Type.SQL)
	// Output: addon_library books organization_id character varying(200)
}

func ExampleError() {
	_, err := manifest.Parse([]byte(`{"key": "library", "name": "Library"}`))
	if refusal, ok := errors.AsType[*manifest.Error](err); ok {
		fmt.Println(refusal.Problems[0].Path, refusal.Problems[0].Message)
	}
	// Output: version is required
}
