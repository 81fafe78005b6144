package host_test

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/wstest"
)

func TestTwoKernelsOnOneServerShareNothing(t *testing.T) {
	second := hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: pgtest.Open(t, pgtest.New(t, pgtest.PlainOwner).URL), Realtime: true}})
	first := at.New(t, hosttest.Config{Root: func(server *fiber.App) { second.Mount(server.Group("/second/api")) }})
	// The same tenant, addon and names in both.
	second.Install(at.Manifest, first.Org)
	owner := second.As(first.Org, "owner")
	socket := wstest.Dial(t, first.URL+"/second", owner.Header.Get("Authorization"), "contacts")
	heard := make(chan string, 2)
	require.NoError(t, second.Bus.Subscribe(events.Host, "hr.contacts.created", func(_ context.Context, event events.Event) error {
		heard <- event.Change.ID
		return nil
	}))
	first.Dynamic.RegisterHooks("contacts", dynamic.Hooks{BeforeCreate: func(_ context.Context, change *dynamic.Change) error {
		change.Input["name"] = "Hooked"
		return nil
	}})
	require.NoError(t, first.Grants.GrantRole(t.Context(), "clerk", "contacts.read"))

	at.Create(first.Owner, at.Contacts, `{"name":"Ada"}`)
	id := at.Create(owner, at.Contacts, `{"name":"Bob"}`)
	require.Equal(t, []string{"Hooked"}, at.Column(first.Owner.Get(at.Contacts), "name"))
	require.Equal(t, []string{"Bob"}, at.Column(owner.Get(at.Contacts), "name"))
	require.Equal(t, id, <-heard)
	require.Equal(t, id, socket.Event().ID)
	first.As(first.Org, "clerk").Get(at.Contacts).Expect(http.StatusOK)
	second.As(first.Org, "clerk").Get(at.Contacts).Expect(http.StatusForbidden)
	at.Bearing(second, strings.TrimPrefix(first.Owner.Header.Get("Authorization"), "Bearer ")).Get(at.Contacts).Expect(http.StatusUnauthorized)

	require.NoError(t, first.Close())
	require.Equal(t, at.Create(owner, at.Contacts, `{"name":"Eve"}`), socket.Event().ID)
}
