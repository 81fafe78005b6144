package machine_test

import (
	"context"
	"fmt"
	"net/http"

	"golang.org/x/oauth2/clientcredentials"

	"github.com/metacore/metacore/auth/machine"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/permission"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()
	ctx := context.Background()

	app, err := k.Apps.Create(ctx, exampletest.Owner, machine.AppChange{Name: new("Nightly sync"), Permissions: []permission.Capability{"tickets.read"}})
	exampletest.Check(err)

	config := clientcredentials.Config{ClientID: app.ClientID, ClientSecret: app.ClientSecret, TokenURL: k.URL + "/api/oauth/token"}
	client := config.Client(ctx)
	defer http.DefaultClient.CloseIdleConnections()
	for _, model := range []string{"tickets", "comments"} {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, k.URL+"/api/dynamic/"+model, nil)
		exampletest.Check(err)
		response, err := client.Do(request)
		exampletest.Check(err)
		exampletest.Check(response.Body.Close())
		fmt.Println(model, response.Status)
	}
	// Output:
	// tickets 200 OK
	// comments 403 Forbidden
}
