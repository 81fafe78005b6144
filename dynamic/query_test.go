package dynamic_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestFacetsAndAggregatesObeyTheListsFilters(t *testing.T) {
	o := newShop(t, hosttest.Config{App: host.AppConfig{Limits: modelbase.Limits{Groups: 2}}})
	ann := create(o.Owner, buyers, `{"name":"Ann"}`)
	for _, body := range []string{`"total":0.1,"gift":true`, `"total":0.2,"quantity":4`, `"total":9007199254740993,"status":"paid","due_on":"2026-01-02"`} {
		create(o.Owner, orders, `{"subject":"s","buyer_id":%q,%s}`, ann, body)
	}
	o.Owner.Delete(orders + "/" + create(o.Owner, orders, `{"subject":"gone","total":5}`))
	create(o.Stranger, orders, `{"subject":"theirs","total":7}`)
	for path, want := range map[string]string{
		"/facets?field=status&f_total=lt:1":                    `[{"value":"open","label":"Open","count":2}]`,
		"/facets?field=buyer_id&q=an":                          `[{"value":"` + ann + `","label":"Ann","count":3}]`,
		"/facets?field=subject&trashed=only":                   `[{"value":"gone","label":"gone","count":1}]`,
		"/aggregate?f_status=open":                             `{"big":0,"quantity":5,"total":0.3,"weight":0}`,
		"/aggregate?aggregate=count,sum:total":                 `{"count":3,"sum":{"total":9007199254740993.3}}`,
		"/aggregate?aggregate=avg:total,min:total&search=none": `{"count":0,"avg":{"total":null},"min":{"total":null}}`,
		"/aggregate?aggregate=AVG:quantity,max:due_on,count:gift&group_by=status": `[{"group":{"status":"open"},"count":2,"count_of":{"gift":1},"avg":{"quantity":2.5},"max":{"due_on":null}},` +
			`{"group":{"status":"paid"},"count":1,"count_of":{"gift":0},"avg":{"quantity":1},"max":{"due_on":"2026-01-02"}}]`,
	} {
		require.Equal(t, want, string(o.Owner.Get(orders+path).Data), path) // as text, for every digit
	}
	for _, bad := range []string{"aggregate=sum:subject", "aggregate=median:total", "aggregate=sum", "aggregate=max:gift", "aggregate=sum:nothing", "group_by=nothing"} {
		o.Owner.Get(orders + "/aggregate?" + bad).Expect(http.StatusBadRequest)
	}
	o.Owner.Get(orders + "/aggregate?group_by=total").Expect(http.StatusRequestEntityTooLarge)

	user := o.With(`"permission_ids":["shop.*"],"rules":{"orders":{"hide":["total"],"rows":{"status":"open"}}}`)
	require.JSONEq(t, `{"big":0,"quantity":5,"weight":0}`, string(user.Get(orders+"/aggregate").Data))
	user.Get(orders + "/aggregate?aggregate=sum:total").Expect(http.StatusBadRequest)

	o.Install(`{"key":"sums","name":"n","version":"1.0.0","model_definitions":[{"table_name":"lines","org_scoped":true,"columns":[{"name":"a","type":"int"},{"name":"b","type":"int"}],
		"table":{"columns":[{"key":"a","styleConfig":{"aggregate":"avg"}},{"key":"b"}]}}]}`, o.Org)
	create(o.Owner, "/dynamic/lines", `{"a":1}`)
	create(o.Owner, "/dynamic/lines", `{"a":2}`)
	require.JSONEq(t, `{"a":1.5}`, string(o.Owner.Get("/dynamic/lines/aggregate").Data))
}

func TestFieldsAndExpand(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	ann, bo := create(o.Owner, buyers, `{"name":"Ann","email":"a@example.com"}`), create(o.Owner, buyers, `{"name":"Bo"}`)
	one := orders + "/" + create(o.Owner, orders, `{"subject":"a","buyer_id":%q}`, ann)
	create(o.Owner, orders, `{"subject":"b","buyer_id":%q}`, bo)
	create(o.Owner, orders, `{"subject":"c"}`)
	keys := func(record map[string]any) []string { return slices.Sorted(maps.Keys(record)) }

	picked := o.Owner.Get(orders + "?fields=subject&sortBy=buyer_id&f_status=open").Records()
	require.Equal(t, []string{"id", "subject"}, keys(picked[0]))
	require.Equal(t, picked[0], o.Owner.Get(one+"?fields=subject").Record())

	const expanded = "?expand=buyer_id,buyer&fields=subject&sortBy=subject"
	records := o.Owner.Get(orders + expanded).Records()
	require.Equal(t, []string{"buyer", "buyer_id", "id", "subject"}, keys(records[0]))
	require.Equal(t, []any{o.Owner.Get(buyers + "/" + ann).Record(), o.Owner.Get(buyers + "/" + bo).Record(), nil}, []any{records[0]["buyer"], records[1]["buyer"], records[2]["buyer"]})
	require.Equal(t, records[0], o.Owner.Get(one+expanded).Record())
	o.Owner.Put(one, string(o.Owner.Get(one+"?expand=buyer").Data)).Expect(http.StatusOK)

	for _, bad := range []string{"?fields=nothing", "?expand=nothing", "?expand=subject"} {
		o.Owner.Get(orders + bad).Expect(http.StatusBadRequest)
		o.Owner.Get(one + bad).Expect(http.StatusBadRequest)
	}
	require.Contains(t, o.With(`"permission_ids":["orders.read"]`).Get(orders+expanded).Expect(http.StatusForbidden).Message, "buyers.read")
	narrowed := o.With(`"permission_ids":["shop.*"],"rules":{"buyers":{"hide":["email"],"rows":{"name":"Ann"}}}`).Get(orders + expanded)
	require.Contains(t, narrowed.Body, "Ann")
	require.NotContains(t, narrowed.Body, "email")
	require.Nil(t, narrowed.Records()[1]["buyer"])
}

// tripCounter counts what the kernel sends to PostgreSQL that names a table.
type tripCounter struct {
	net.Conn
	n *atomic.Int64
}

func (c tripCounter) Write(data []byte) (int, error) {
	c.n.Add(int64(bytes.Count(data, []byte(`FROM "addon_shop"."buyers" t`))))
	return c.Conn.Write(data)
}

func TestExpandTakesOneStatementWhateverThePage(t *testing.T) {
	var statements atomic.Int64
	config, err := pgx.ParseConfig(pgtest.New(t, pgtest.Superuser).With("default_query_exec_mode", "exec").With("sslmode", "disable").URL)
	require.NoError(t, err)
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		return tripCounter{conn, &statements}, err
	}
	pool := stdlib.OpenDB(*config)
	t.Cleanup(func() { require.NoError(t, pool.Close()) })
	db, err := gorm.Open(postgres.New(postgres.Config{Conn: pool}))
	require.NoError(t, err)
	o := newShop(t, hosttest.Config{App: host.AppConfig{DB: db}})
	for range 10 {
		create(o.Owner, orders, `{"subject":"s","buyer_id":%q}`, create(o.Owner, buyers, `{"name":"n"}`))
	}
	statements.Store(0)
	require.Len(t, o.Owner.Get(orders+"?expand=buyer").Records(), 10)
	require.EqualValues(t, 1, statements.Load())
}

func TestCursorsVisitEachRowOnceInEverySort(t *testing.T) {
	o := newShop(t, hosttest.Config{})
	require.NoError(t, o.DB.Exec(`INSERT INTO addon_shop.orders (organization_id, subject, total, big, weight, gift, due_on, seen_at, remark, extra, blob)
		SELECT ?, 's' || n % 3, (ARRAY[1.0, 1.00, 'NaN', NULL])[1 + n % 4], 9007199254740992 + nullif(n % 3, 0), (ARRAY[0.1, 1e300, 'Infinity', NULL]::float8[])[1 + n % 4],
			nullif(n % 3, 0) = 1, current_date + nullif(n % 4, 0), (ARRAY[now(), now() + '1 microsecond', 'infinity', NULL])[1 + n % 4],
			(ARRAY['', 'é"', 'E', NULL])[1 + n % 4], (ARRAY['null', '{"a":1}', '[]', NULL]::jsonb[])[1 + n % 4], (ARRAY['\x00', '', NULL]::bytea[])[1 + n % 3]
		FROM generate_series(1, 14) n`, o.Org).Error)
	for _, sortBy := range []string{"", "id", "subject", "total", "big", "weight", "gift", "due_on", "seen_at", "remark", "extra", "blob", "buyer_id"} {
		for _, order := range []string{"asc", "desc"} {
			base := orders + "?f_status=open&fields=status&sortBy=" + sortBy + "&order=" + order
			want, seen := column(o.Owner.Get(base+"&per_page=200"), "id"), []string{}
			for cursor, more := "", true; more; more = cursor != "" {
				page := o.Owner.Get(base + "&per_page=3&cursor=" + cursor)
				seen, cursor = append(seen, column(page, "id")...), page.Meta.NextCursor
				require.LessOrEqual(t, len(seen), len(want))
			}
			require.Equal(t, want, seen, base)
		}
	}

	first := o.Owner.Get(orders + "?per_page=7&cursor=")
	create(o.Owner, orders, `{"subject":"meanwhile"}`)
	o.Owner.Delete(orders + "/" + column(first, "id")[6]).Expect(http.StatusOK)
	last := o.Owner.Get(orders + "?per_page=7&count=false&cursor=" + first.Meta.NextCursor)
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(append(column(first, "id"), column(last, "id")...)))), 14)
	require.NotContains(t, last.Body, "meanwhile")
	require.Contains(t, last.Body, `"next_cursor":null`)

	forged := func(values string) string {
		return base64.RawURLEncoding.EncodeToString([]byte(`{"s":"orders.created_at desc","v":` + values + `}`))
	}
	for _, bad := range []string{"x", first.Meta.NextCursor + "&sortBy=subject", first.Meta.NextCursor + "&page=2", forged(`["soon","1"]`), forged(`["\u0000","1"]`), forged(`[1]`)} {
		o.Owner.Get(orders + "?cursor=" + bad).Expect(http.StatusBadRequest)
	}
}
