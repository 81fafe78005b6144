package dynamic_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/modelbase"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()
	ctx, user := context.Background(), exampletest.Owner

	for _, subject := range []string{"No coffee", "The printer is on fire"} {
		_, err := k.Dynamic.Create(ctx, "tickets", user, map[string]any{"subject": subject})
		exampletest.Check(err)
	}
	tickets, page, err := k.Dynamic.List(ctx, "tickets", user, modelbase.Query{Search: "printer"})
	exampletest.Check(err)
	fmt.Println(page.Total, tickets[0]["subject"], tickets[0]["status"])

	_, err = k.Dynamic.Get(ctx, "tickets", user, uuid.New())
	fmt.Println(errors.Is(err, modelbase.ErrNotFound))
	// Output:
	// 1 The printer is on fire open
	// true
}

func ExampleService_RegisterHooks() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()

	k.Dynamic.RegisterHooks("tickets", dynamic.Hooks{
		BeforeCreate: func(_ context.Context, change *dynamic.Change) error {
			if change.Input["urgent"] == true && change.Input["due_on"] == nil {
				return modelbase.Invalid("due_on", "is needed on an urgent ticket")
			}
			return nil
		},
	})

	_, err := k.Dynamic.Create(context.Background(), "tickets", exampletest.Owner, map[string]any{"subject": "Fire", "urgent": true})
	if refusal, ok := errors.AsType[*modelbase.Error](err); ok {
		fmt.Println(refusal.Code, refusal.Fields)
	}
	// Output: validation_failed due_on: is needed on an urgent ticket
}
