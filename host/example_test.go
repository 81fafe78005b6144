package host_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/internal/pgtest"
)

func Example() {
	t, done := exampletest.Begin()
	defer done()
	databaseURL, secret := pgtest.New(t, pgtest.Superuser).URL, []byte("use 32 random bytes or more here")

	db, err := host.OpenDB(databaseURL)
	exampletest.Check(err)
	app, err := host.NewApp(host.AppConfig{DB: db, JWTSecret: secret})
	exampletest.Check(err)
	defer func() { exampletest.Check(app.Close()) }()

	server := fiber.New(app.FiberConfig())
	api := app.Mount(server.Group("/api"))
	api.Get("/tenant", func(c *fiber.Ctx) error { return c.SendString(auth.UserFrom(c).GetOrganizationID().String()) })

	token, err := auth.Sign(secret, exampletest.Owner, time.Minute)
	exampletest.Check(err)
	request := httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/api/tenant", nil)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := server.Test(request, -1)
	exampletest.Check(err)
	body, err := io.ReadAll(response.Body)
	exampletest.Check(errors.Join(err, response.Body.Close()))
	fmt.Println(response.StatusCode, string(body))
	// Output: 200 11111111-1111-4111-8111-111111111111
}
