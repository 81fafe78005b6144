package redisstore_test

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/redisstore"
)

func Example() {
	t, done := exampletest.Begin()
	defer done()
	redisURL := pgtest.NewRedis(t).URL

	store, err := redisstore.Open(context.Background(), redisURL)
	exampletest.Check(err)
	t.Cleanup(func() { exampletest.Check(store.Close()) })
	one := hosttest.New(t, hosttest.Config{App: host.AppConfig{Broker: store, PermissionCounters: store}})
	other := one.Replica()

	ctx, agent := context.Background(), auth.User{ID: uuid.New(), OrganizationID: exampletest.Org, Roles: []string{"agent"}}
	exampletest.Check(one.Grants.GrantRole(ctx, "agent", "reports.read"))
	fmt.Println(other.Permission.Check(ctx, agent, "reports.read"))
	exampletest.Check(one.Grants.RevokeRole(ctx, "agent", "reports.read"))
	fmt.Println(other.Permission.Check(ctx, agent, "reports.read"))
	// Output:
	// <nil>
	// permission denied: missing capability "reports.read"
}
