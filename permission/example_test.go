package permission_test

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/permission"
)

func Example() {
	service, err := permission.New(permission.Config{
		Store: permission.NewInMemoryStore(map[permission.Role][]permission.Capability{"agent": {"tickets.read", "comments.*"}}),
	})
	exampletest.Check(err)

	ctx, agent := context.Background(), auth.User{ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"agent"}}
	fmt.Println(service.Check(ctx, agent, permission.Cap("comments", permission.ActionDelete)))
	fmt.Println(service.Check(ctx, agent, permission.Cap("tickets", permission.ActionDelete)))
	// Output:
	// <nil>
	// permission denied: missing capability "tickets.delete"
}

func ExampleRoles() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()
	ctx, reader := context.Background(), auth.User{ID: uuid.New(), OrganizationID: exampletest.Org}

	role, err := k.Roles.Create(ctx, exampletest.Owner, permission.RoleChange{
		Name: new("Reader"), Permissions: []permission.Capability{"tickets.read"},
		Rules: map[string]permission.Rule{"tickets": {Hide: []string{"details"}}},
	})
	exampletest.Check(err)
	_, _, err = k.Roles.Assign(ctx, exampletest.Owner, reader.ID, role.ID)
	exampletest.Check(err)

	ticket, err := k.Dynamic.Create(ctx, "tickets", exampletest.Owner, map[string]any{"subject": "Payroll", "details": "Private"})
	exampletest.Check(err)
	seen, err := k.Dynamic.Get(ctx, "tickets", reader, ticket["id"])
	exampletest.Check(err)
	fmt.Println(seen["subject"], seen["details"])
	// Output: Payroll <nil>
}
