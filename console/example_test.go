package console_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/internal/exampletest"
)

func Example() {
	server := fiber.New()
	exampletest.Check(console.Mount(server, console.Config{}))

	response, err := server.Test(httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/console/", nil), -1)
	exampletest.Check(err)
	exampletest.Check(response.Body.Close())
	fmt.Println(response.Status)
	fmt.Println(console.Link("https://app.example.com/console/", "TOKEN"))
	// Output:
	// 200 OK
	// https://app.example.com/console/#token=TOKEN
}
