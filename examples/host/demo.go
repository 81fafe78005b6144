package main

import (
	"context"
	"embed"
	"fmt"
	"net"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
)

//go:embed helpdesk
var helpdesk embed.FS

var (
	bakery = uuid.MustParse("11111111-1111-4111-8111-111111111111")
	garage = uuid.MustParse("22222222-2222-4222-8222-222222222222")

	samples = map[uuid.UUID][]string{
		bakery: {"The oven timer resets itself", "Invoice 1042 was sent twice", "Add a delivery slot on Sundays"},
		garage: {"The lift in bay 2 is stuck", "Reorder brake pads"},
	}
)

func ownerOf(org uuid.UUID) auth.User {
	return auth.User{ID: uuid.New(), OrganizationID: org, Roles: []string{"owner"}}
}

// installDemo gives two tenants the helpdesk. OnInstall runs once for each, so a
// restart adds no rows.
func installDemo(ctx context.Context, app *host.App) error {
	app.Installer.RegisterLifecycle("helpdesk", installer.Lifecycle{
		OnInstall: func(ctx context.Context, _ *gorm.DB, installation installer.Installation) error {
			owner := ownerOf(installation.OrganizationID)
			for _, subject := range samples[owner.OrganizationID] {
				ticket, err := app.Dynamic.Create(ctx, "tickets", owner, map[string]any{"subject": subject})
				if err != nil {
					return err
				}
				if _, err := app.Dynamic.Create(ctx, "comments", owner, map[string]any{"ticket_id": ticket["id"], "message": "We are on it."}); err != nil {
					return err
				}
			}
			_, err := app.Dynamic.Create(ctx, "customers", owner, map[string]any{"name": "Walk-in customer"})
			return err
		},
	})
	bundle, err := installer.LoadFS(helpdesk)
	if err != nil {
		return err
	}
	for org := range samples {
		if _, _, err := app.Installer.InstallContext(ctx, org, bundle); err != nil {
			return err
		}
	}
	return nil
}

func printWelcome(address net.Addr, secret []byte) error {
	token, err := auth.Sign(secret, ownerOf(bakery), 24*time.Hour)
	if err != nil {
		return err
	}
	fmt.Printf(`Serving http://%s/api, with the models tickets, comments and customers.

Token of the first tenant's owner: %s

Try:

curl -H 'Authorization: Bearer %[2]s' http://%[1]s/api/dynamic/tickets

The second tenant has other rows. For its token:

go run ./cmd/metacore token --org %[3]s --role owner

`, address, token, garage)
	return nil
}
