package ws

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// FuzzReceive sends a socket one message for each line, and keeps its own set of subscriptions
// beside the socket's.
func FuzzReceive(f *testing.F) {
	f.Add([]byte(`{"type":"SUBSCRIBE","models":["Tickets","*","a.b"]}` + "\n" + `{"type":"UNSUBSCRIBE","models":["TICKETS"]}`))
	f.Add([]byte(`{"type":"SUBSCRIBE","models":["a","b","a"]}` + "\n" + `{"type":"SUBSCRIBE","models":["c","d"]}` + "\n" + `{"type":"SUBSCRIBE"}`))
	f.Add([]byte(`{"type":"PING"}` + "\n[]\n" + `{"type":"SUBSCRIBE","models":["a",1]}` + "\n" + `{"type":"SUBSCRIBE","models":["` + strings.Repeat("a", 201) + `"]}`))
	const limit = 3
	hub := &Hub{realtime: true, k: &wiring.Kernel{Limits: modelbase.Limits{SocketSubscriptions: limit}.WithDefaults()}}
	f.Fuzz(func(t *testing.T, messages []byte) {
		s, followed := &socket{hub: hub}, map[string]bool{}
		for message := range bytes.Lines(messages) {
			s.queue = nil
			s.receive(message)

			var request struct {
				Type   string
				Models []string
			}
			err := json.Unmarshal(message, &request)
			known := request.Type == "SUBSCRIBE" || request.Type == "UNSUBSCRIBE"
			next := maps.Clone(followed)
			for _, name := range request.Models {
				next[strings.ToLower(name)] = request.Type == "SUBSCRIBE"
			}
			maps.DeleteFunc(next, func(_ string, on bool) bool { return !on })
			tooLong := slices.ContainsFunc(request.Models, func(name string) bool { return len(name) > longestName })
			switch kind, payload := answerOf(t, s); {
			case !known && (err == nil || request.Type != ""):
				require.Empty(t, kind)
			case err != nil || tooLong || len(next) > limit:
				require.Equal(t, "ERROR", kind)
				require.NotEmpty(t, payload.Message)
			default:
				followed = next
				require.Equal(t, "DATA_SUBSCRIBED", kind)
				require.Equal(t, append([]string{}, s.names...), payload.Models)
			}
			require.True(t, slices.Equal(slices.Sorted(maps.Keys(followed)), s.names), "it follows %q, not %v", s.names, followed)
		}
	})
}

type answer struct {
	Message string
	Models  []string
}

// answerOf returns the one frame that is queued, if there is any.
func answerOf(t *testing.T, s *socket) (kind string, payload answer) {
	t.Helper()
	if len(s.queue) == 0 {
		return "", payload
	}
	require.Len(t, s.queue, 1)
	var frame struct {
		Type    string
		Payload answer
	}
	require.NoError(t, json.Unmarshal(s.queue[0].frame, &frame))
	return frame.Type, frame.Payload
}
