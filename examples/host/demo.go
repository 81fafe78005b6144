package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/examples/addons"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
)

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

// seeder creates a tenant's sample rows, until one fails.
type seeder struct {
	org    uuid.UUID
	create func(model string, record map[string]any) (id any)
}

var seeds = map[string]func(seeder){
	"helpdesk": func(s seeder) {
		for _, subject := range samples[s.org] {
			ticket := s.create("tickets", map[string]any{"subject": subject})
			s.create("comments", map[string]any{"ticket_id": ticket, "message": "We are on it."})
		}
		s.create("customers", map[string]any{"name": "Walk-in customer"})
	},
	"crm": func(s seeder) {
		company := s.create("companies", map[string]any{"name": "Example Supplies"})
		s.create("contacts", map[string]any{"company_id": company, "name": "Sales desk", "email": "sales@example.com"})
	},
	"inventory": func(s seeder) {
		product := s.create("products", map[string]any{"sku": "GL-100", "name": "Gloves, box of 100", "price": "7.50"})
		s.create("stock", map[string]any{"product_id": product, "shelf": "A1", "quantity": 12})
	},
}

// installDemo gives two tenants the example addons. OnInstall runs once for each,
// so a restart adds no rows.
func installDemo(ctx context.Context, app *host.App) error {
	for key, seed := range seeds {
		app.Installer.RegisterLifecycle(key, installer.Lifecycle{
			OnInstall: func(ctx context.Context, _ *gorm.DB, installation installer.Installation) (err error) {
				org := installation.OrganizationID
				seed(seeder{org, func(model string, record map[string]any) any {
					if err == nil {
						record, err = app.Dynamic.Create(ctx, model, ownerOf(org), record)
					}
					return record["id"]
				}})
				return err
			},
		})
		folder, folderErr := fs.Sub(addons.Files, key)
		bundle, loadErr := installer.LoadFS(folder)
		if err := errors.Join(folderErr, loadErr); err != nil {
			return err
		}
		for org := range samples {
			if _, _, err := app.Installer.InstallContext(ctx, org, bundle); err != nil {
				return err
			}
		}
	}
	return nil
}

func printWelcome(address net.Addr, secret []byte) error {
	operator := ownerOf(bakery)
	operator.Roles = append(operator.Roles, "platform_owner")
	token, ownerErr := auth.Sign(secret, ownerOf(bakery), 24*time.Hour)
	operatorToken, operatorErr := auth.Sign(secret, operator, 24*time.Hour)
	if err := errors.Join(ownerErr, operatorErr); err != nil {
		return err
	}
	fmt.Printf(`Serving http://%s/api, with the models tickets, comments, contacts, companies,
leads, products, stock and customers.

Token of the first tenant's owner: %s

Try:

curl -H 'Authorization: Bearer %[2]s' http://%[1]s/api/dynamic/tickets

The second tenant has other rows. For its token:

go run ./cmd/metacore token --org %[3]s --role owner

The console, signed in as the first tenant's owner and as the operator:

%[4]s

`, address, token, garage, console.Link("http://"+address.String()+"/console", operatorToken))
	return nil
}
