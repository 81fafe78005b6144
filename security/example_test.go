package security_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{Enforcement: new(security.ModeEnforce)})
	defer done()
	k.Install(`{"key": "billing_sync", "name": "Billing sync", "version": "1.0.0",
		"capabilities": [{"kind": "db:read", "target": "addon_helpdesk.*"}]}`, exampletest.Org)

	for _, kind := range []string{manifest.DBRead, manifest.DBWrite} {
		err := k.Enforcer.Check(context.Background(), exampletest.Org, "billing_sync", kind, "addon_helpdesk.tickets")
		fmt.Println(kind, "refused:", errors.Is(err, modelbase.ErrForbidden))
	}
	// Output:
	// db:read refused: false
	// db:write refused: true
}
