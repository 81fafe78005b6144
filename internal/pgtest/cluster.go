package pgtest

import (
	"net/url"
	"testing"

	"github.com/metacore/metacore/localpg"
)

// NewCluster returns the URL of the empty database "app", owned by the login "app", on a server of its own.
func NewCluster(t testing.TB, login Login) string {
	t.Helper()
	server, err := localpg.Start(t.Context(), localpg.Config{Settings: map[string]string{"fsync": "off"}})
	if err != nil {
		Unavailable(t, err)
	}
	t.Cleanup(func() { must(t, server.Stop()) })
	Exec(t, server.URL, "CREATE ROLE app LOGIN PASSWORD 'app' "+string(login), "CREATE DATABASE app OWNER app")
	address, err := url.Parse(server.URL)
	must(t, err)
	address.User, address.Path = url.UserPassword("app", "app"), "/app"
	return address.String()
}
