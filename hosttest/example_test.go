package hosttest_test

import (
	"fmt"
	"net/http"

	"github.com/google/uuid"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/exampletest"
)

func Example() {
	t, done := exampletest.Begin() // in a test, t is its own
	defer done()

	k, a, b := hosttest.New(t, hosttest.Config{}), uuid.New(), uuid.New()
	k.Install(`{"key": "library", "name": "Library", "version": "1.0.0", "model_definitions": [
		{"table_name": "books", "org_scoped": true, "columns": [{"name": "title", "type": "string"}]}]}`, a, b)
	k.As(a, "owner").Post("/dynamic/books", `{"title":"Emma"}`).Expect(http.StatusCreated)

	fmt.Println(k.As(a, "owner").Get("/dynamic/books").Meta.Total, k.As(b, "owner").Get("/dynamic/books").Meta.Total)
	// Output: 1 0
}
