package dynamic_test

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func incompressible(length int) string {
	random := make([]byte, length/2)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	return hex.EncodeToString(random)
}

// raw returns a field of a record exactly as the server wrote it.
func raw(t *testing.T, r *hosttest.Response, name string) string {
	t.Helper()
	var record map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(r.Data, &record), r.Body)
	return string(record[name])
}

var acceptedValues = []struct{ column, sent, returned string }{
	{"name", `"ñ😀\"\\\n\u0001<b>"`, `"ñ😀\"\\\n\u0001<b>"`},
	{"name", `"` + strings.Repeat("é", 20) + `"`, `"` + strings.Repeat("é", 20) + `"`},
	{"note", `"'); DROP TABLE x; -- $1 ? @a "`, `"'); DROP TABLE x; -- $1 ? @a "`},
	{"note", `"\ud83d\ude00 \\u0000"`, `"😀 \\u0000"`},
	{"qty", `"-42"`, `-42`}, {"qty", `3.0`, `3`}, {"qty", `1e3`, `1000`}, {"qty", `2147483647`, `2147483647`},
	{"n", `9007199254740993`, `9007199254740993`}, {"n", `"-9223372036854775808"`, `-9223372036854775808`},
	{"price", `"3.10"`, `3.10`}, {"price", `999999.990`, `999999.99`}, {"price", `0`, `0.00`},
	{"exact", `12345678901234567890.123456789012345678901`, `12345678901234567890.123456789012345678901`}, {"exact", `-15e-4`, `-0.0015`},
	{"ratio", `0.1`, `0.1`}, {"ratio", `"1e300"`, `1e+300`},
	{"active", `"false"`, `false`}, {"active", `0`, `false`}, {"active", `1`, `true`},
	{"day", `"2026-03-01"`, `"2026-03-01"`}, {"day", `"2026-03-01T23:30:00-08:00"`, `"2026-03-01"`}, {"day", `"0001-01-01"`, `"0001-01-01"`},
	{"at", `"2026-03-01T10:00:00.123456+02:00"`, `"2026-03-01T08:00:00.123456Z"`},
	{"at", `"2026-03-01 10:00:00"`, `"2026-03-01T10:00:00Z"`}, {"at", `"2026-03-01"`, `"2026-03-01T00:00:00Z"`},
	{"at", `"1969-12-31T23:59:59.5Z"`, `"1969-12-31T23:59:59.5Z"`}, {"at", `"9999-12-31T23:59:59Z"`, `"9999-12-31T23:59:59Z"`},
	{"token", `"AAAAAAAA-0000-4000-8000-00000000000B"`, `"aaaaaaaa-0000-4000-8000-00000000000b"`},
	{"extra", `{"k":[9007199254740993,null]}`, `{"k": [9007199254740993, null]}`}, {"extra", `"text"`, `"text"`}, {"extra", `false`, `false`},
	{"blob", `"AP8A+w=="`, `"AP8A+w=="`},
	{"stars", `5`, `5`}, {"sku", `"AB"`, `"AB"`},
}

// Rows reach JSON by three roads: pgx's binary format, its text format, and
// database/sql inside a transaction.
func TestEveryTypeComesBackAsSent(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"cache_statement", "exec", "simple_protocol"} {
		for _, hooked := range []bool{false, true} {
			t.Run(fmt.Sprint(mode, " hooked ", hooked), func(t *testing.T) {
				var cfg hosttest.Config
				cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.Superuser).With("default_query_exec_mode", mode).With("timezone", "Asia/Tokyo").URL)
				d := newDesk(t, cfg)
				if hooked {
					pass := func(context.Context, *dynamic.Change) error { return nil }
					d.Dynamic.RegisterHooks("items", dynamic.Hooks{BeforeCreate: pass, BeforeUpdate: pass})
				}
				for _, v := range acceptedValues {
					created := d.a.Post(items, fmt.Sprintf(`{%q:%s}`, v.column, v.sent)).Expect(http.StatusCreated)
					require.Equal(t, v.returned, raw(t, created, v.column), "created from %s", v.sent)
					path := fmt.Sprint(items, "/", created.Record()["id"])
					require.Equal(t, v.returned, raw(t, d.a.Put(path, string(created.Data)), v.column), "sent back, from %s", v.sent)
					require.Equal(t, v.returned, raw(t, d.a.Get(path), v.column), "read, from %s", v.sent)
				}
			})
		}
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, v := range []struct{ column, sent, code string }{
		{"name", `"` + strings.Repeat("x", 21) + `"`, "max"}, {"name", `"x` + strings.Repeat(" ", 20) + `"`, "max"},
		{"name", `5`, "invalid_type"}, {"name", `["x"]`, "invalid_type"},
		{"note", `"a\u0000b"`, "invalid_type"}, {"note", `"\ud83d"`, "invalid_type"},
		{"qty", `1.5`, "integer"}, {"qty", `2147483648`, "max"}, {"qty", `"-2147483649"`, "min"}, {"qty", `true`, "invalid_type"}, {"qty", `"0x10"`, "invalid_type"},
		{"n", `9223372036854775808`, "max"}, {"n", `1e999999999`, "invalid_type"},
		{"price", `1.234`, "scale"}, {"price", `1000000`, "max"}, {"price", `"1,5"`, "invalid_type"},
		{"exact", `"NaN"`, "invalid_type"}, {"ratio", `1e999`, "invalid_type"}, {"ratio", `"Inf"`, "invalid_type"},
		{"active", `2`, "invalid_type"}, {"active", `"yes"`, "invalid_type"},
		{"day", `"2026-02-30"`, "invalid_type"}, {"day", `20260301`, "invalid_type"}, {"day", `"0000-01-01"`, "invalid_type"},
		{"at", `true`, "invalid_type"}, {"at", `"infinity"`, "invalid_type"}, {"at", `"9999-12-31T23:00:00-05:00"`, "invalid_type"},
		{"token", `"nope"`, "invalid_type"}, {"blob", `"!!"`, "invalid_type"}, {"blob", `"===="`, "invalid_type"}, {"ratio", `1e-400`, "invalid_type"},
		{"extra", `{"k":"\u0000"}`, "invalid_type"}, {"extra", `{"\u0000":1}`, "invalid_type"}, {"extra", `["\udc00"]`, "invalid_type"}, {"extra", `[1e100000]`, "invalid_type"},
		{"stars", `0`, "min"}, {"stars", `6`, "max"}, {"sku", `"ab"`, "regex"}, {"sku", `"A"`, "min"},
		{"number", `null`, "required"}, {"nme", `"x"`, "unknown_field"},
	} {
		require.Equal(t, []string{v.column + ":" + v.code}, refused(d.a.Post(items, fmt.Sprintf(`{%q:%s}`, v.column, v.sent))), v.sent)
	}
	require.Empty(t, d.a.Get(items).Records())
}

func TestEveryProblemIsReportedAtOnce(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.Equal(t, []string{"due_at:invalid_type", "statsu:unknown_field", "status:invalid_option", "subject:required"},
		refused(d.a.Post(tickets, `{"due_at":true,"status":"lost","statsu":1}`)))
	require.Equal(t, []string{"message:max", "parent_id:not_found", "ticket_id:not_found"},
		refused(d.a.Post(comments, fmt.Sprintf(`{"message":%q,"ticket_id":%q,"parent_id":%[2]q}`, strings.Repeat("x", 51), uuid.New()))))

	require.JSONEq(t, `{"success":false,"message":"validation failed","code":"validation_failed",
		"details":"subject: must have at most 200 characters","errors":{"subject":[{"code":"max","params":{"max":200,"kind":"length"}}]}}`,
		d.a.Post(tickets, `{"subject":"`+strings.Repeat("x", 201)+`"}`).Body)
}

func TestAValueTooLongForItsIndexIsRefusedByName(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, length := range []int{4000, 40000} { // PostgreSQL has two different errors
		require.Equal(t, []string{"code:too_long"}, refused(d.a.Post(tickets, `{"subject":"s","code":"`+incompressible(length)+`"}`)))
	}
}

func TestBigIntegersKeepEveryDigitInFilters(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	create(d.a, items, `{"n":9007199254740993}`)
	require.Empty(t, d.a.Get(items+"?f_n=eq:9007199254740992").Records())
	require.Equal(t, []string{"9007199254740993"}, column(d.a.Get(items+"?f_n=eq:9007199254740993"), "n"))
}

func fields(record map[string]any, names ...string) string {
	values := make([]string, len(names))
	for i, name := range names {
		values[i] = fmt.Sprintf("%#v", record[name])
	}
	return strings.Join(values, " ")
}

func TestZeroValuesAreWrittenAndAbsentKeysAreNot(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.Equal(t, `false "0"`, fields(d.a.Post(items, `{"active":false,"qty":0}`).Record(), "active", "qty"))
	require.Equal(t, `true "1"`, fields(d.a.Post(items, `{}`).Record(), "active", "qty"))
	require.Equal(t, `<nil> <nil>`, fields(d.a.Post(items, `{"active":null,"qty":null}`).Record(), "active", "qty"))

	path := items + "/" + create(d.a, items, `{"active":true,"qty":5,"note":"x","name":"kept"}`)
	shown := []string{"active", "qty", "note", "name"}
	require.Equal(t, `false "0" "" "kept"`, fields(d.a.Put(path, `{"active":false,"qty":0,"note":""}`).Record(), shown...))
	require.Equal(t, `false "0" <nil> "kept"`, fields(d.a.Put(path, `{"note":null}`).Record(), shown...))
	require.Equal(t, `false "0" <nil> "kept"`, fields(d.a.Put(path, `{}`).Record(), shown...))
}

func TestAnUntouchedFormFieldMeansNoValue(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	const form = `{"subject":"s","status":"","code":"","body":"","due_at":""}`
	create(d.a, tickets, form) // the second would clash if code were stored as ""
	ticket := d.a.Post(tickets, form).Record()
	require.Equal(t, `"open" <nil> "" <nil>`, fields(ticket, "status", "code", "body", "due_at"))
	require.Equal(t, []string{"subject:required"}, refused(d.a.Post(tickets, `{"subject":""}`)))
	require.Equal(t, []string{"status:required"}, refused(d.a.Put(fmt.Sprint(tickets, "/", ticket["id"]), `{"status":""}`)))

	const blanks = `{"qty":"","active":"","sku":"","extra":""}`
	item := d.a.Post(items, blanks).Record()
	require.Equal(t, `"1" true <nil> <nil>`, fields(item, "qty", "active", "sku", "extra"))
	require.Equal(t, `<nil> <nil>`, fields(d.a.Put(fmt.Sprint(items, "/", item["id"]), blanks).Record(), "qty", "active"))
}

func TestADateNeverSlips(t *testing.T) {
	var cfg hosttest.Config
	cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.Superuser).With("timezone", "Asia/Tokyo").URL)
	d := newDesk(t, cfg)
	path := items + "/" + create(d.a, items, `{"day":"2026-03-01"}`)
	d.a.Put(path, `{"qty":2}`).Expect(http.StatusOK)
	require.Equal(t, "2026-03-01", d.a.Put(path, `{"qty":3}`).Record()["day"])
}

func TestDefaultsAreValuesAndNeverSQL(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.Install(`{"key":"defaults","name":"D","version":"1.0.0","model_definitions":[{"table_name":"order","org_scoped":true,"columns":[
		{"name":"select","type":"text","default":"'); DROP SCHEMA addon_desk CASCADE; -- \\ ?"},
		{"name":"quoted","type":"string","default":"'it''s'"}, {"name":"literal","type":"text","default":"'now()'"},
		{"name":"zero","type":"int","default":0}, {"name":"no","type":"bool","default":false}, {"name":"cost","type":"decimal","default":"-0.50"},
		{"name":"doc","type":"json","default":"'{\"a\":1}'"}, {"name":"list","type":"json","default":[]},
		{"name":"when","type":"timestamp","default":"NOW()"}, {"name":"today","type":"date","default":"current_date"},
		{"name":"cast","type":"jsonb","default":"'[]'::jsonb"}, {"name":"none","type":"text","default":"NULL"}, {"name":"random","type":"uuid","default":"gen_random_uuid()"}]}]}`, orgA)
	record := d.a.Post("/dynamic/order", `{}`).Record()
	require.Equal(t, `"'); DROP SCHEMA addon_desk CASCADE; -- \\ ?" "it's" "now()" "0" false "-0.50" map[string]interface {}{"a":"1"} []interface {}{}`,
		fields(record, "select", "quoted", "literal", "zero", "no", "cost", "doc", "list"))
	require.Equal(t, "[]interface {}{} <nil>", fields(record, "cast", "none"))
	require.Equal(t, record["created_at"], record["when"])
	require.Equal(t, fmt.Sprint(record["created_at"])[:10], record["today"])
	require.NoError(t, uuid.Validate(fmt.Sprint(record["random"])))
}

func TestGoCallersUseGoValues(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	ctx, user, token := t.Context(), d.a.User, uuid.New()
	at := time.Date(2026, 3, 1, 23, 0, 0, 0, time.Local)
	created, err := d.Dynamic.Create(ctx, "items", user, map[string]any{
		"name": "x", "n": int64(math.MaxInt64), "price": json.Number("1.50"), "ratio": 0.25, "active": false,
		"day": at, "at": at, "token": token, "extra": map[string]int{"k": 1}, "blob": []byte{0, 255},
	})
	require.NoError(t, err)
	for name, want := range map[string]any{
		"name": "x", "note": nil, "n": int64(math.MaxInt64), "price": json.Number("1.50"), "ratio": 0.25, "active": false,
		"day": "2026-03-01", "at": at.UTC(), "token": token.String(), "extra": map[string]any{"k": json.Number("1")}, "blob": []byte{0, 255},
	} {
		require.Equal(t, want, created[name], name)
	}

	updated, err := d.Dynamic.Update(ctx, "items", user, created["id"], created)
	require.NoError(t, err)
	read, err := d.Dynamic.Get(ctx, "desk.items", user, uuid.MustParse(fmt.Sprint(created["id"])))
	require.NoError(t, err)
	require.Equal(t, updated, read)
	list, meta, err := d.Dynamic.List(ctx, "items", user, modelbase.Query{Filters: []modelbase.Filter{{Column: "ratio", Operator: modelbase.OpLt, Values: []string{"1"}}}})
	require.NoError(t, err)
	require.Equal(t, []map[string]any{read}, list)
	require.Equal(t, modelbase.PageMeta{Total: 1, Page: 1, PerPage: 20, LastPage: 1}, meta)

	for name, value := range map[string]any{"ratio": math.NaN(), "note": "\xff", "extra": make(chan int), "name": []byte("hi")} {
		_, err := d.Dynamic.Create(ctx, "items", user, map[string]any{name: value})
		require.ErrorIs(t, err, modelbase.ErrValidation)
		require.ErrorContains(t, err, name)
	}
	require.NoError(t, d.Dynamic.Delete(ctx, "items", user, created["id"]))
	require.ErrorIs(t, d.Dynamic.Delete(ctx, "items", user, created["id"]), modelbase.ErrNotFound)
}

func TestAnyTextIsStoredAndFoundAsItIs(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.OneOf(rapid.RuneFrom([]rune(`%_\"',{}$? `)), rapid.Rune().Filter(func(r rune) bool { return r != 0 }))).Draw(t, "text")
		created, err := d.Dynamic.Create(ctx, "items", d.a.User, map[string]any{"note": text})
		require.NoError(t, err)
		require.Equal(t, text, created["note"])

		filters := []modelbase.Filter{{Column: "id", Operator: modelbase.OpEq, Values: []string{fmt.Sprint(created["id"])}}}
		for _, op := range []modelbase.Operator{modelbase.OpEq, modelbase.OpIn, modelbase.OpILike} {
			filters = append(filters, modelbase.Filter{Column: "note", Operator: op, Values: []string{text}})
		}
		found, _, err := d.Dynamic.List(ctx, "items", d.a.User, modelbase.Query{Search: text, Filters: filters})
		require.NoError(t, err)
		require.Len(t, found, 1)
	})
}

func TestNoValueOrFilterFailsInTheDatabase(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	columns := strings.Fields("name active qty n price exact ratio day at token extra blob stars sku")
	value := rapid.OneOf(
		rapid.StringMatching(`[-+]?\d{0,22}(\.\d{0,5})?([eE][-+]?\d{1,3})?`),
		rapid.StringMatching(`\d{4}-[01]\d-[0-3]\d([T _][0-2]\d:[0-6]\d(:[0-6]\d(\.\d{1,10})?)?(Z|[-+][0-2]\d:\d\d)?)?`),
		rapid.StringMatching(`[\[\]{}",:|\\%a1 ]{0,6}`), rapid.String(),
	)
	operators := strings.Fields("eq neq gt gte lt lte in not_in range like ilike has null not_null")
	rapid.Check(t, func(t *rapid.T) {
		text, op := value.Draw(t, "value"), rapid.SampledFrom(operators).Draw(t, "operator")
		quoted, err := json.Marshal(text)
		require.NoError(t, err)
		for _, name := range columns {
			require.Contains(t, []int{201, 422}, d.a.Post(items, fmt.Sprintf(`{%q:%s}`, name, quoted)).Status, name)
			require.Contains(t, []int{200, 400}, d.a.Get(items+query("per_page=1", "f_"+name+"="+op+":"+text)).Status, name)
		}
	})
}
