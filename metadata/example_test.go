package metadata_test

import (
	"context"
	"fmt"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/modelbase"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()

	k.Metadata.AddTableTransformer(func(_ context.Context, user modelbase.AuthUser, model string, table *modelbase.TableMetadata) error {
		if model == "tickets" && user.GetOrganizationID() == exampletest.Org {
			table.Title = "Cases"
		}
		return nil
	})

	table, err := k.Metadata.Table(context.Background(), "tickets", exampletest.Owner)
	exampletest.Check(err)
	fmt.Println(table.Title, table.Columns[0].Label)
	// Output: Cases Subject
}
