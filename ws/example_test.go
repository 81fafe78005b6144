package ws_test

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gorilla/websocket"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/internal/exampletest"
	"github.com/metacore/metacore/ws"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{Realtime: true})
	defer done()
	user := k.As(exampletest.Org, "owner")
	conn, response, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(k.URL, "http")+"/api/ws", user.Header)
	exampletest.Check(err)
	defer func() { exampletest.Check(errors.Join(response.Body.Close(), conn.Close())) }()
	show := func() {
		var message ws.Message
		exampletest.Check(conn.ReadJSON(&message))
		fmt.Println(message.Type)
	}

	exampletest.Check(conn.WriteJSON(map[string]any{"type": "SUBSCRIBE", "models": []string{"tickets"}}))
	show()
	user.Post("/dynamic/tickets", `{"subject":"No coffee"}`)
	show()
	k.Hub.SendToUser(user.User.ID, ws.Message{Type: "COFFEE_READY"})
	show()
	// Output:
	// DATA_SUBSCRIBED
	// DATA_EVENT
	// COFFEE_READY
}
