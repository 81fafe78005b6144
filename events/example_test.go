package events_test

import (
	"context"
	"fmt"

	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()

	heard := make(chan events.Event, 1)
	exampletest.Check(k.Bus.Subscribe(events.Host, "helpdesk.tickets.*", func(_ context.Context, event events.Event) error {
		heard <- event
		return nil
	}))

	_, err := k.Dynamic.Create(context.Background(), "tickets", exampletest.Owner, map[string]any{"subject": "No coffee"})
	exampletest.Check(err)
	fmt.Println((<-heard).Name)
	// Output: helpdesk.tickets.created
}
