package sqlproxy_test

import (
	"database/sql"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/sqlproxy"
)

func TestAnAppletsStatements(t *testing.T) {
	c, ctx := plainChat(t), t.Context()
	yesterday := time.Now().Add(-24 * time.Hour)
	for db, name := range map[*sqlproxy.DB]string{c.a: "Ada", c.b: "Bob"} {
		c.rows(db, `INSERT INTO clients (first_name, last_name, phone) VALUES ($1, 'One', '1')`, name)
		c.rows(db, `INSERT INTO clients (first_name, last_name, phone, status) VALUES ($1, 'Two', '2', 'gone')`, name)
		c.rows(db, `INSERT INTO chats (client_id) SELECT id FROM clients WHERE phone = '1'`)
	}
	clients, err := c.a.Query(ctx, `
		SELECT id, first_name, last_name, phone
		FROM clients
		WHERE created_at > $1
		ORDER BY created_at DESC
		LIMIT 100
	`, yesterday)
	require.NoError(t, err)
	require.Len(t, clients.Rows, 2)
	client := clients.Rows[1]["id"]
	require.Equal(t, map[string]any{"id": client, "first_name": "Ada", "last_name": "One", "phone": "1"}, clients.Rows[1])
	built, err := c.a.Table("clients").Select("id", "first_name", "last_name", "phone").Where("created_at", ">", yesterday).OrderBy("created_at", "desc").Limit(100).Get(ctx)
	require.NoError(t, err)
	require.Equal(t, clients, built)

	active, err := c.a.Query(ctx, `SELECT * FROM clients WHERE status = 'active'`)
	require.NoError(t, err)
	require.Len(t, active.Rows, 1)
	require.Equal(t, c.Org.String(), active.Rows[0]["tenant_id"])
	require.Equal(t, "[]", c.rows(c.a, `SELECT * FROM clients WHERE status = 'active' AND tenant_id = $1`, c.OtherOrg))

	chatID := c.stored(`SELECT id FROM chats WHERE tenant_id = ?`, c.Org)
	message, err := c.a.Table("chat_messages").Insert(ctx, map[string]any{"chat_id": chatID, "content": "Hello!", "sender_type": "ai"})
	require.NoError(t, err)
	require.Equal(t, c.Org.String(), message["tenant_id"])
	joined := func(db *sqlproxy.DB) []map[string]any {
		messages, err := db.Table("chat_messages").Join("chats", "chat_messages.chat_id", "=", "chats.id").
			Select("chat_messages.*", "chats.client_id").Where("chat_messages.created_at", ">", yesterday).Get(ctx)
		require.NoError(t, err)
		return messages.Rows
	}
	message["client_id"] = client
	require.Equal(t, []map[string]any{message}, joined(c.a))
	require.Empty(t, joined(c.b))

	for db, want := range map[*sqlproxy.DB]int64{c.a: 1, c.b: 0} {
		updated, err := db.Table("clients").WhereEq("id", client).Update(ctx, map[string]any{"last_contacted_at": time.Now()})
		require.NoError(t, err)
		require.Equal(t, want, updated.RowCount)
	}
	require.Equal(t, "1", c.stored(`SELECT count(*) FROM clients WHERE last_contacted_at IS NOT NULL AND updated_at > created_at`))
	require.Equal(t, `[{"model_name":"gpt-4","temperature":0.70}]`, c.rows(c.a, `INSERT INTO ai_chat_configs DEFAULT VALUES RETURNING model_name, temperature`))
	require.Equal(t, `[{"model_name":"new"}]`,
		c.rows(c.a, `INSERT INTO ai_chat_configs (model_name) VALUES ('new') ON CONFLICT (tenant_id) DO UPDATE SET model_name = excluded.model_name RETURNING model_name`))
}

func TestOrdinarySQLKeepsItsMeaning(t *testing.T) {
	c := plainChat(t)
	c.rows(c.a, `INSERT INTO prompts (code, body, uses, extra) VALUES ('a', 'It''s \ 50%', 1, '{"tags":[{"k":"x"}]}'), ('b', NULL, 2, NULL), ('c', 'c', DEFAULT, '[]')`)
	c.rows(c.b, `INSERT INTO prompts (code, uses) VALUES ('a', 100)`)
	c.rows(c.a, `INSERT INTO prompts (code, uses) VALUES ('gone', 1000)`)
	c.rows(c.a, `DELETE FROM prompts WHERE code = 'gone'`)
	for sql, want := range map[string]string{
		`SELECT 'set_config' v`:                                                                                    `"set_config"`,
		`SELECT sum(uses) v FROM prompts; -- union`:                                                                `3`,
		`SELECT count(*) FILTER (WHERE body IS NULL) v FROM addon_ai_chat.prompts`:                                 `1`,
		`SELECT addon_ai_chat.prompts.body v FROM prompts WHERE code = 'a'`:                                        `"It's \\ 50%"`,
		`SELECT count(*) v FROM prompts WHERE code = 'a' OR code = 'b' AND (uses = 2 AND (body IS NULL OR false))`: `2`,
		`SELECT count(*) v FROM prompts WHERE NOT (code IN ('a', 'b')) AND code NOT LIKE 'x%' AND code ILIKE 'C' ESCAPE '!' AND code SIMILAR TO 'c'`: `1`,
		`SELECT (1 + 2) * 3 - -4 - (5 - 6) v`:                                                                                                    `14`,
		`SELECT (1 < 2) IS TRUE AND 2 BETWEEN 1 AND 3 AND NULL IS NOT DISTINCT FROM NULL v`:                                                      `true`,
		`SELECT CASE WHEN uses > 1 THEN 'many' ELSE coalesce(nullif(body, ''), 'none') END v FROM prompts ORDER BY uses DESC NULLS LAST LIMIT 1`: `"many"`,
		`SELECT string_agg(DISTINCT upper(code), ',' ORDER BY upper(code)) v FROM prompts`:                                                       `"A,B,C"`,
		`SELECT trim(both 'x' from 'xax') || substring('abc' from 2 for 1) || position('c' in 'abc') || substring('abc', 3) v`:                   `"ab3c"`,
		`SELECT extract(year from timestamp '2026-01-01' + interval '1 year')::int v`:                                                            `2027`,
		`SELECT date_trunc('day', '2026-03-01 10:00+00'::timestamptz AT TIME ZONE 'UTC')::date v`:                                                `"2026-03-01"`,
		`SELECT now() > current_date - 1 v`:                                                                                                      `true`,
		`SELECT CAST('1.50' AS decimal(5,2)) v`:                                                                                                  `1.50`,
		`SELECT 'abc'::varchar(2) || 'd'::char || 1::double precision v`:                                                                         `"abd1"`,
		`SELECT ARRAY[[1,2],[3,NULL]] v`:                                                                                                         `[[1,2],[3,null]]`,
		`SELECT (array_agg(code ORDER BY code))[2] v FROM prompts`:                                                                               `"b"`,
		`SELECT e->>'k' v FROM prompts, jsonb_array_elements(extra->'tags') e`:                                                                   `"x"`,
		`SELECT sum(g.g * u.n) v FROM generate_series(1, 2) g CROSS JOIN unnest(ARRAY[1], ARRAY['a']) u(n, s)`:                                   `3`,
		`SELECT r.n v FROM jsonb_to_recordset('[{"n":4}]') AS r(n int)`:                                                                          `4`,
		`SELECT rank() OVER (PARTITION BY tenant_id ORDER BY code ROWS UNBOUNDED PRECEDING) v FROM prompts ORDER BY code DESC LIMIT 1`:           `3`,
		`WITH prompts AS (SELECT code FROM prompts WHERE uses = 2), more AS (SELECT * FROM prompts) SELECT more.code v FROM more`:                `"b"`,
		`SELECT s.count v FROM (SELECT count(*) FROM prompts GROUP BY tenant_id HAVING count(*) > 1) s`:                                          `3`,
		`SELECT count(q.id) v FROM prompts p LEFT JOIN prompts q USING (code) WHERE EXISTS (SELECT FROM prompts WHERE uses = p.uses)`:            `2`,
		`SELECT count(*) v FROM prompts WHERE uses >= ALL (SELECT uses FROM prompts WHERE uses IS NOT NULL)`:                                     `1`,
		`SELECT DISTINCT ON (tenant_id) to_jsonb(p)->'code' v FROM prompts p ORDER BY tenant_id, code COLLATE "C"`:                               `"a"`,
		`SELECT code v FROM prompts ORDER BY code OFFSET 2 LIMIT ALL`:                                                                            `"c"`,
		`SELECT code v FROM prompts ORDER BY code FETCH FIRST 1 ROW WITH TIES`:                                                                   `"a"`,
		`SELECT p.body v FROM prompts p LEFT JOIN prompts q ON true WHERE p.code = 'c' GROUP BY p.id HAVING count(q.id) = 3`:                     `"c"`,
		`UPDATE prompts c SET uses = uses WHERE code = 'b' AND NOT EXISTS (SELECT c.client_id FROM chats c WHERE false) RETURNING uses v`:        `2`,
		`INSERT INTO chats (client_id) SELECT DISTINCT NULL::bigint FROM prompts RETURNING client_id v`:                                          `null`,
		`SELECT t.n v FROM (VALUES (7)) t(n)`:                                                                                                    `7`,
		`UPDATE prompts p SET uses = q.uses FROM prompts q WHERE q.id = p.id AND p.code = 'b' RETURNING p.uses v`:                                `2`,
		`INSERT INTO prompts (code, uses) VALUES ('b', 0) ON CONFLICT (code) DO UPDATE SET uses = prompts.uses + excluded.uses RETURNING uses v`: `2`,
	} {
		result, err := c.a.Exec(t.Context(), sql)
		if assert.NoError(t, err, sql) {
			assert.Equal(t, `[{"v":`+want+`}]`, jsonOf(t, result.Rows), sql)
		}
	}
	require.Equal(t, `[{"code":"a","code_2":"a"}]`, c.rows(c.a, `SELECT code, code FROM prompts WHERE uses = 1`))
}

func TestValuesKeepTheirTypes(t *testing.T) {
	c := plainChat(t)
	moment, id := time.Date(2026, 3, 1, 10, 0, 0, 5000, time.FixedZone("", 3600)), uuid.New()
	result, err := c.a.Query(t.Context(), `SELECT $1::bigint n, $2::numeric d, $3::timestamptz t, $4::bytea b, $5::jsonb j, $6::uuid[] u, $7::text[] s, $8::bool o, $9::float8 f, $10 x, $11::date AS day`,
		int64(9007199254740993), json.Number("0.1234567890123456789012"), moment, []byte{0, 255}, []int{1}, []uuid.UUID{id}, []any{`a,"\`, nil, ""}, true, 1.5, nil, "2026-03-01")
	require.NoError(t, err)
	require.Equal(t, map[string]any{
		"n": int64(9007199254740993), "d": json.Number("0.1234567890123456789012"), "t": moment.UTC(), "b": []byte{0, 255}, "j": []any{json.Number("1")},
		"u": []any{id.String()}, "s": []any{`a,"\`, nil, ""}, "o": true, "f": 1.5, "x": nil, "day": "2026-03-01",
	}, result.Rows[0])
	require.Equal(t, `[{"i":"00:00:01","j":{"a":1},"n":null,"t":"hello"}]`,
		c.rows(c.a, `SELECT $1::text n, $2::interval i, $3::text t, $4::jsonb j`, sql.NullString{}, time.Second, []byte("hello"), []byte(`{"a":1}`)))
	c.fails(modelbase.ErrBadRequest, "UTF-8", `SELECT $1::text[]`, []string{"a\xff"})
	c.fails(modelbase.ErrBadRequest, "$1 must", `SELECT $1::uuid`, "nonsense")
	c.fails(modelbase.ErrBadRequest, "NUL", `SELECT $1::text`, "a\x00")
	c.fails(modelbase.ErrBadRequest, "no JSON form", `SELECT $1::text`, func() {})
	c.fails(modelbase.ErrBadRequest, "takes 1 arguments, not 0", `SELECT code FROM prompts WHERE code = $1`)
	c.fails(modelbase.ErrBadRequest, "takes 0 arguments, not 1", `SELECT code FROM prompts`, c.OtherOrg)
	c.fails(modelbase.ErrBadRequest, "division by zero", `SELECT 1/0`)
	c.fails(modelbase.ErrBadRequest, `"nope" does not exist`, `SELECT nope FROM prompts`)
	c.fails(modelbase.ErrConflict, "duplicate", `INSERT INTO prompts (code) VALUES ('x'), ('x')`)
}

func TestDeletesAreSoftWhereTheTableAllows(t *testing.T) {
	c, ctx := plainChat(t), t.Context()
	c.rows(c.a, `INSERT INTO clients (phone) VALUES ('1'), ('2')`)
	deleted, err := c.a.Table("clients").WhereEq("phone", "1").Delete(ctx)
	require.NoError(t, err)
	require.EqualValues(t, 1, deleted.RowCount)
	require.Equal(t, `[{"phone":"2"}]`, c.rows(c.a, `SELECT phone FROM clients`))
	require.Equal(t, `[{"phone":"2"}]`, c.rows(c.a, `UPDATE clients SET deleted_at = NULL RETURNING phone`))
	require.Equal(t, "2", c.stored(`SELECT count(*) FROM clients`))

	_, err = c.a.Table("clients").HardDelete(ctx)
	require.ErrorContains(t, err, `db:delete on "public.clients"`)
	c.fails(modelbase.ErrForbidden, "db:delete", `DELETE FROM chat_messages`)
	c.Install(strings.NewReplacer("1.0.0", "1.1.0", "capabilities:", "capabilities:\n  - { kind: \"db:delete\", target: cl* }").Replace(chatManifest))
	deleted, err = c.a.ExecHard(ctx, `DELETE FROM clients`)
	require.NoError(t, err)
	require.EqualValues(t, 2, deleted.RowCount)
	require.Equal(t, "0", c.stored(`SELECT count(*) FROM clients`))

	c.rows(c.a, `INSERT INTO prompts (code) VALUES ('own')`)
	deleted, err = c.a.Table("prompts").Select("code").HardDelete(ctx)
	require.NoError(t, err)
	require.Equal(t, `[{"code":"own"}]`, jsonOf(t, deleted.Rows))
}

func TestTheBuilderTakesNoSQL(t *testing.T) {
	c, ctx := plainChat(t), t.Context()
	c.rows(c.a, `INSERT INTO prompts (code, uses) VALUES ('a', 1), ('b', NULL), ('c''; --', 3)`)
	prompts := c.a.Table("prompts as p").Select("p.code as c").OrderBy("code", "asc")
	for want, query := range map[string]sqlproxy.Builder{
		`[{"c":"b"}]`:      prompts.WhereEq("uses", nil),
		`[{"c":"c'; --"}]`: prompts.Where("uses", "!=", nil).Where("code", "not in", []string{"a"}).WhereEq("code", "c'; --"),
		`[{"c":"a"}]`:      prompts.LeftJoin("ai_chat_configs", "p.uses", "=", "ai_chat_configs.id").Where("uses", "in", []int{1, 2}),
		`[]`:               prompts.Offset(3),
	} {
		result, err := query.Get(ctx)
		require.NoError(t, err, want)
		require.Equal(t, want, jsonOf(t, result.Rows))
	}
	for _, query := range []sqlproxy.Builder{
		prompts.Where("code", "= 'a' OR 1 =", 1), prompts.OrderBy("code", "asc, id"), prompts.Select(`code" FROM pg_user --`), prompts.Select("version()"),
		prompts.Limit(-1), prompts.WhereEq("code", func() {}), prompts.Join("pg_user", "a", "=", "b"), c.a.Table(""),
	} {
		_, err := query.Get(ctx)
		require.ErrorIs(t, err, modelbase.ErrBadRequest)
	}
	_, err := prompts.Limit(1).Delete(ctx)
	require.ErrorContains(t, err, "a write takes no")
}
