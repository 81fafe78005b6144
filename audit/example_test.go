package audit_test

import (
	"context"
	"fmt"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/modelbase"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()
	ctx := modelbase.WithUser(context.Background(), exampletest.Owner)

	exampletest.Check(k.Audit.Record(ctx, exampletest.Org, audit.Entry{Action: "invoice.sent", Target: "invoice", TargetID: "7"}))

	records, _, err := k.Audit.List(ctx, exampletest.Org, modelbase.Query{PerPage: 1})
	exampletest.Check(err)
	fmt.Println(records[0].ActorType, records[0].Action, records[0].TargetID)
	// Output: user invoice.sent 7
}
