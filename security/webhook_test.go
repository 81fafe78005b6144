package security_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

// verified checks a delivery as the Standard Webhooks specification describes, with no library.
func verified(secret string, header http.Header, body []byte) bool {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(header.Get("Webhook-Id") + "." + header.Get("Webhook-Timestamp") + "." + string(body)))
	sent, timeErr := strconv.ParseInt(header.Get("Webhook-Timestamp"), 10, 64)
	return err == nil && timeErr == nil && time.Since(time.Unix(sent, 0)).Abs() < 5*time.Minute &&
		header.Get("Webhook-Signature") == "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func TestAnActionIsDeliveredToItsHook(t *testing.T) {
	o := at.New(t, allowingLoopback(modelbase.Limits{}))
	type delivery struct {
		header http.Header
		body   []byte
	}
	deliveries, answers := make(chan delivery, 10), make(chan http.HandlerFunc, 1)
	url, _ := serveOn(t, "127.0.0.1", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		deliveries <- delivery{r.Header, body}
		(<-answers)(w, r)
	})
	answer := func(status int, body string) {
		answers <- func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", url)
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		}
	}
	text := `{"key":"desk","name":"Desk","version":"1.0.0","capabilities":[{"kind":"http:fetch","target":"127.0.0.1"}],
		"hooks":{"tickets::escalate":"` + url + `/hook?token=private"},
		"actions":{"tickets":[{"key":"escalate","requiresState":["open"],"fields":[{"key":"why","type":"text"}]}]},
		"model_definitions":[{"table_name":"tickets","org_scoped":true,"columns":[{"name":"status","type":"string","default":"open"}]}]}`
	o.Install(text, o.Org)
	rotate := func() string { return fmt.Sprint(o.Owner.Post("/modules/desk/rotate-secret", "").Record()["secret"]) }
	first, id := rotate(), at.Create(o.Owner, "/dynamic/tickets", `{}`)
	action := "/dynamic/tickets/" + id + "/action/escalate"

	// The addon writes the record before it answers.
	answers <- func(w http.ResponseWriter, r *http.Request) {
		_, err := o.Dynamic.Update(r.Context(), "tickets", o.Owner.User, id, map[string]any{"status": "open"})
		assert.NoError(t, err)
		_, _ = io.WriteString(w, `{"success":true,"data":{"level":2}}`)
	}
	require.JSONEq(t, `{"level":2}`, string(o.Owner.Post(action, `{"why":"late"}`).Expect(http.StatusOK).Data))
	got := <-deliveries
	require.True(t, verified(first, got.header, got.body))
	for _, part := range []string{`"type":"desk.tickets.escalate"`, `"organization_id":"` + o.Org.String(), `"record":{"id":"` + id, `"input":{"why":"late"}`} {
		require.Contains(t, string(got.body), part)
	}

	second := rotate()
	o.Owner.Header.Set("Idempotency-Key", "again")
	var ids []string
	for _, c := range []struct {
		status, want  int
		body, message string
	}{{500, 503, "stack", "status 500"}, {307, 503, "", "status 307"}, {422, 422, `{"message":"too soon"}`, "too soon"}, {200, 422, `{"success":false}`, "refused"}, {204, 200, "", ""}} {
		answer(c.status, c.body)
		require.Contains(t, o.Owner.Post(action, "").Expect(c.want).Message, c.message)
		got = <-deliveries
		require.True(t, verified(second, got.header, got.body))
		require.False(t, verified(first, got.header, got.body))
		ids = append(ids, got.header.Get("Webhook-Id"))
	}
	require.Len(t, slices.Compact(ids), 1, "retries share their id")

	o.Owner.Header.Del("Idempotency-Key")
	o.As(o.Org).Post(action, "").Expect(http.StatusForbidden)
	o.Install(strings.NewReplacer("1.0.0", "1.1.0", `"target":"127.0.0.1"`, `"target":"a.test"`).Replace(text))
	require.NotContains(t, o.Owner.Post(action, "").Expect(http.StatusForbidden).Body, "private")
	o.Owner.Patch("/dynamic/tickets/"+id, `{"status":"closed"}`).Expect(http.StatusOK)
	o.Owner.Post(action, "").Expect(http.StatusConflict)
	require.Empty(t, deliveries)
}
