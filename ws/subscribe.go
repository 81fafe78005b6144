package ws

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/httpx"
)

// following is what a socket has subscribed to, under the socket's lock.
type following struct {
	// names are sorted and in lower case. Each is a model, a table, "addon.model" or "*".
	names []string
	// lost counts the changes that were not queued, by the model's full name. lostAll means that
	// the replica itself may have missed some.
	lost    map[string]int
	lostAll bool
}

func (f *following) follows(c *changes.Change) bool {
	return slices.ContainsFunc(f.names, func(name string) bool {
		addon, model, _ := strings.Cut(name, ".")
		return name == "*" || strings.EqualFold(name, c.Model) || strings.EqualFold(name, c.Table) || addon == c.Addon && strings.EqualFold(model, c.Model)
	})
}

func (f *following) missed(c *changes.Change) {
	if f.lost == nil {
		f.lost = map[string]int{}
	}
	f.lost[c.Addon+"."+c.Model]++
}

func (f *following) owesNotice() bool { return f.lostAll || f.lost != nil }

func (s *socket) missedAll() { s.change(func() { s.lostAll = len(s.names) > 0 }) }

func (h *Hub) changed(c *changes.Change) {
	if c.Model != "" {
		h.each(c.Org, func(s *socket) { s.offer(outgoing{change: c}) })
	}
}

func frameOf[T any](kind string, payload T) []byte {
	frame, _ := json.Marshal(Message{Type: kind, Payload: payload}) // these are plain structs
	return frame
}

type subscribed struct {
	Models []string `json:"models"`
}

const longestName = 200

// receive ignores the types that it does not know.
func (s *socket) receive(text []byte) {
	var request struct {
		Type string `json:"type"`
		subscribed
	}
	var fault string
	var now subscribed
	switch err := json.Unmarshal(text, &request); {
	case err != nil && request.Type == "":
		fault = "a message must be a JSON object with a type"
	case request.Type != "SUBSCRIBE" && request.Type != "UNSUBSCRIBE":
		return
	case !s.hub.realtime:
		fault = "the server has realtime off"
	case err != nil || slices.ContainsFunc(request.Models, func(name string) bool { return len(name) > longestName }):
		fault = fmt.Sprintf("models must be a list of names, of at most %d bytes each", longestName)
	default:
		s.change(func() { now.Models, fault = s.follow(request.Models, request.Type == "SUBSCRIBE") })
	}
	if fault == "" {
		s.offer(outgoing{frame: frameOf("DATA_SUBSCRIBED", now)})
	} else {
		s.offer(outgoing{frame: frameOf("ERROR", map[string]string{"message": fault})})
	}
}

// follow takes any name, since access is decided for each change.
func (s *socket) follow(given []string, add bool) (names []string, fault string) {
	for i, name := range given {
		given[i] = strings.ToLower(name)
	}
	if names = append([]string{}, s.names...); add {
		names = append(names, given...)
		slices.Sort(names)
		names = slices.Compact(names)
	} else {
		names = slices.DeleteFunc(names, func(name string) bool { return slices.Contains(given, name) })
	}
	if limit := s.hub.k.Limits.SocketSubscriptions; len(names) > limit {
		return nil, fmt.Sprintf("past the limit of %d subscriptions; none was added", limit)
	}
	s.names = slices.Clone(names)
	return names, ""
}

// mountInfo adds /realtime/info to an authenticated router.
func (h *Hub) mountInfo(router fiber.Router) {
	const path = "/realtime/info"
	router.Get(path, func(c *fiber.Ctx) error {
		prefix := strings.TrimRight(c.Path(), "/")
		return httpx.Data(c, fiber.StatusOK, struct {
			Enabled   bool   `json:"enabled"`
			URL       string `json:"ws_url"`
			MaxModels int    `json:"max_models_per_connection"`
		}{h.realtime, "ws" + strings.TrimPrefix(c.BaseURL(), "http") + prefix[:len(prefix)-len(path)] + "/ws", h.k.Limits.SocketSubscriptions})
	})
}
