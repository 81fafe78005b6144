package docs

import (
	"testing"

	"github.com/google/uuid"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/wstest"
	"github.com/metacore/metacore/ws"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
)

func TestSendingToUsers(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Realtime: true}})
	app, orgID, recipients, ticket := o.App, o.Org, []uuid.UUID{o.Owner.User.ID}, map[string]any{"subject": "No coffee"}
	c := wstest.Dial(t, o.URL, o.Owner.Header.Get("Authorization"))

	app.Hub.SendToUsers(recipients, ws.Message{Type: "TICKET_CREATED", Payload: ticket, OrganizationID: orgID})

	require.JSONEq(t, `{"subject":"No coffee"}`, c.Expect("TICKET_CREATED"))
	require.NoError(t, c.WriteMessage(websocket.TextMessage, []byte(blocks(t, "realtime.md", "json")[0])))
	require.JSONEq(t, `{"models":["tickets"]}`, c.Expect("DATA_SUBSCRIBED"))
}
