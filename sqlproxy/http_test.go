package sqlproxy_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"gorm.io/gorm"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/events"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/modelbase"
)

const query, exec = "/addon/db/query", "/addon/db/exec"

func TestOverHTTP(t *testing.T) {
	c := plainChat(t)
	addon := c.bearer()
	addon.Header.Set("X-Organization-ID", c.OtherOrg.String())
	for _, step := range [][3]string{
		{exec, `{"sql":"INSERT INTO prompts (code, uses, image, extra) VALUES ($1, $2, $3, $4)","args":["a",9007199254740993,"AAE=",{"k":[1]}]}`, `[],"meta":{"row_count":1`},
		{query, `{"sql":"SELECT uses, image, extra FROM prompts WHERE code = ANY ($1)","args":[["a"]]}`, `[{"uses":9007199254740993,"image":"AAE=","extra":{"k": [1]}}],"meta":{"row_count":1`},
		{exec, `{"table":"prompts","insert":{"code":"b"},"select":["code"]}`, `[{"code":"b"}],"meta":{"row_count":1`},
		{exec, `{"table":"prompts","update":{"body":"x","image":null},"where":[{"column":"uses","value":null}]}`, `[],"meta":{"row_count":1`},
		{query, `{"table":"prompts","select":["body"],"order_by":[{"column":"code","direction":"desc"}],"limit":1}`, `[{"body":"x"}],"meta":{"row_count":1`},
		{exec, `{"table":"prompts","delete":true,"hard":true}`, `[],"meta":{"row_count":2`},
	} {
		require.Equal(t, `{"success":true,"data":`+step[2]+`,"truncated":false}}`, addon.Post(step[0], step[1]).Body)
	}
	for body, status := range map[string]int{
		`{}`: 400, `[`: 400, `{"sql":"DELETE FROM prompts"}`: 400, `{"table":"prompts","delete":true}`: 400, `{"sql":"SELECT 1","table":"prompts"}`: 400,
		`{"sql":"SELECT * FROM countries"}`: 403, `{"sql":1}`: 422, `{"table":"prompts","wher":[]}`: 422, `{"table":"prompts","where":[{"column":"uses"}]}`: 400,
	} {
		assert.Equal(t, status, addon.Post(query, body).Status, body)
	}
	addon.Header.Set("Idempotency-Key", "once")
	for range 2 {
		addon.Post(exec, `{"table":"prompts","insert":{}}`).Expect(http.StatusOK)
	}
	require.Equal(t, c.Org.String(), c.stored(`SELECT string_agg(tenant_id::text, ',') FROM addon_ai_chat.prompts`))
	addon.Get("/dynamic/prompts").Expect(http.StatusUnauthorized)
}

func TestASecretEndsWithItsInstallation(t *testing.T) {
	c := plainChat(t)
	ask := func(caller *hosttest.Client, status int) {
		t.Helper()
		caller.Post(query, `{"sql":"SELECT 1"}`).Expect(status)
	}
	first := c.bearer()
	ask(first, http.StatusOK)
	second := c.bearer()
	ask(first, http.StatusUnauthorized)
	ask(at.Bearing(c.Kernel, "whsec_guess"), http.StatusUnauthorized)
	ask(second, http.StatusOK)
	c.Owner.Patch("/modules/ai_chat", `{"status":"disabled"}`).Expect(http.StatusOK)
	ask(second, http.StatusUnauthorized)
	c.fails(modelbase.ErrNotFound, "disabled", `SELECT 1`)
	c.rows(c.b, `SELECT 1`)
	c.Owner.Patch("/modules/ai_chat", `{"status":"enabled"}`).Expect(http.StatusOK)
	ask(second, http.StatusOK)
	c.Owner.Delete("/modules/ai_chat").Expect(http.StatusOK)
	ask(second, http.StatusUnauthorized)
	c.Install(chatManifest, c.Org)
	ask(second, http.StatusUnauthorized)
}

func TestEveryOperationIsAuditedWithoutItsValues(t *testing.T) {
	c := plainChat(t)
	ctx := modelbase.WithUser(t.Context(), c.Owner.User)
	for _, sql := range []string{
		`INSERT INTO prompts (code, uses) VALUES ('secret', 4242), ($$secret2$$, 42.42e2) -- secret`, `SELECT /* secret */ code FROM prompts p, chats WHERE E'secret' <> U&'secret'`,
		`SELECT 'secret'::int FROM prompts`, `SELECT 1 'secret'`, `SELECT 'secret`, `ALTER ROLE x PASSWORD 'secret'`,
	} {
		_, _ = c.a.Exec(ctx, sql) // the log tells how each went
	}
	log := c.Owner.Get("/audit?order=asc&f_actor_type=addon").Expect(http.StatusOK)
	require.NotContains(t, log.Body, "secret")
	var lines []string
	for _, entry := range log.Records() {
		details, _ := entry["details"].(map[string]any)
		require.Equal(t, []any{"ai_chat", c.Org.String(), c.Owner.User.ID.String()}, []any{entry["actor_uid"], entry["organization_id"], details["user_id"]})
		require.Regexp(t, `^\d+$`, details["duration_ms"])
		lines = append(lines, fmt.Sprintf("%v | %v | %v | %v | %v | %v", details["operation"], entry["target_id"], details["sql"], details["row_count"], details["success"], details["error"]))
	}
	require.Equal(t, []string{
		"INSERT | addon_ai_chat.prompts | INSERT INTO prompts (code, uses) VALUES (?, ?), (?, ?) | 2 | true | <nil>",
		"SELECT | addon_ai_chat.prompts, public.chats | SELECT code FROM prompts p, chats WHERE ? <> ? | 0 | true | <nil>",
		"SELECT | addon_ai_chat.prompts | SELECT ?::int FROM prompts | 0 | false | SQLSTATE 22P02",
		"UNKNOWN | <nil> | <nil> | 0 | false | statement refused: syntax error (character 10)",
		"UNKNOWN | <nil> | <nil> | 0 | false | statement refused: unterminated quoted string (character 8)",
		"UNKNOWN | <nil> | ALTER ROLE x PASSWORD ? | 0 | false | statement refused: only SELECT, INSERT, UPDATE and DELETE are allowed",
	}, lines)
	require.Empty(t, c.Stranger.Get("/audit?f_actor_type=addon").Records())

	for range 2500 {
		c.rows(c.b, `SELECT 1`)
	}
	require.NoError(t, c.Audit.Flush(ctx))
	require.Equal(t, "2500", c.stored(`SELECT sum(count) FROM system_api3_audit_log WHERE action = 'db.select' AND organization_id = ?`, c.OtherOrg))
}

func TestWritesJoinATransactionAndArePublishedAfterIt(t *testing.T) {
	c := plainChat(t)
	heard := make(chan events.Event, 10)
	require.NoError(t, c.Bus.Subscribe(events.Host, "ai_chat.*", func(_ context.Context, e events.Event) error {
		heard <- e
		return nil
	}))
	undone := errors.New("undone")
	require.ErrorIs(t, c.DB.Transaction(func(tx *gorm.DB) error {
		ctx := dynamic.WithTx(t.Context(), tx)
		_, err := c.a.Exec(ctx, `INSERT INTO prompts (code) VALUES ('undone')`)
		require.NoError(t, err)
		seen, err := c.a.Query(ctx, `SELECT code FROM prompts`)
		require.NoError(t, err)
		require.Len(t, seen.Rows, 1)
		return undone
	}), undone)
	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('kept')`)
	id := c.stored(`SELECT string_agg(id::text, ',') FROM addon_ai_chat.prompts`)
	c.rows(c.a, `UPDATE prompts SET uses = 1`)
	c.rows(c.a, `DELETE FROM prompts`)
	c.rows(c.a, `INSERT INTO prompts (uses) SELECT generate_series(1, 101)`)
	for _, want := range []events.Change{{Action: "created", ID: id}, {Action: "updated", ID: id, Fields: []string{"uses"}}, {Action: "deleted", ID: id}, {Action: "changed", Count: 101}} {
		want.Model, want.ByAddon = "ai_chat.prompts", "ai_chat"
		require.Equal(t, &want, (<-heard).Change)
	}
}
