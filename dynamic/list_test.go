package dynamic_test

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

func TestTiedRowsAppearOnOnePageEach(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.NoError(t, asTenant(d.DB, orgA, func(tx *gorm.DB) error {
		return tx.Exec("INSERT INTO addon_desk.tickets (subject) SELECT 'same' FROM generate_series(1, 53)").Error
	}))
	for _, sort := range []string{"sortBy=status", "sortBy=body&order=desc", ""} {
		var ids []string
		for page := 1; page <= 7; page++ {
			answer := d.a.Get(tickets + "?per_page=10&page=" + strconv.Itoa(page) + "&" + sort)
			require.Equal(t, modelbase.PageMeta{Total: 53, Page: page, PerPage: 10, LastPage: 6}, answer.Meta)
			ids = append(ids, column(answer, "id")...)
		}
		require.Len(t, ids, 53)
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(ids))), 53, sort)
	}
}

func TestPaging(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	require.JSONEq(t, `{"success":true,"data":[],"meta":{"total":0,"page":1,"per_page":20,"last_page":1}}`, d.a.Get(tickets).Body)
	require.JSONEq(t, `{"success":true,"data":[],"meta":{"page":1,"per_page":20}}`, d.a.Get(tickets+"?count=false&page=&sortBy=").Body)
	require.Equal(t, 200, d.a.Get(tickets+"?per_page=99999999999999999999").Meta.PerPage)

	for _, subject := range []string{"old", "middle", "new"} {
		create(d.a, tickets, `{"subject":%q}`, subject)
	}
	require.Equal(t, []string{"new", "middle", "old"}, column(d.a.Get(tickets), "subject"))
	require.Equal(t, []string{"old", "middle", "new"}, column(d.a.Get(tickets+"?order=ASC"), "subject"))
	require.Equal(t, []string{"middle", "new", "old"}, column(d.a.Get(tickets+"?sortBy=subject"), "subject"))
	require.Empty(t, d.a.Get(tickets+"?page=99999999999999999999&per_page=200").Records())
}

func TestNullsComeLastBothWays(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, qty := range []string{"1", "null", "3"} {
		create(d.a, items, `{"qty":%s}`, qty)
	}
	require.Equal(t, []string{"3", "1", "<nil>"}, column(d.a.Get(items+"?sortBy=qty&order=desc"), "qty"))
	require.Equal(t, []string{"1", "3", "<nil>"}, column(d.a.Get(items+"?sortBy=qty&order=asc"), "qty"))
}

func TestSearchIgnoresCaseAndAccentsAndHasNoWildcards(t *testing.T) {
	// Under the locale C, PostgreSQL's own ILIKE takes É and é for different letters.
	var cfg hosttest.Config
	cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.PlainOwner, "TEMPLATE template0 LOCALE 'C' ENCODING 'UTF8'").URL)
	d := newDesk(t, cfg)
	for _, subject := range []string{"50% off", "500 off", "a_b", "axb", `c\d`, "Camión", "Straße in Łódź", "ΟΔΟΣ Привет", "한국"} {
		create(d.a, tickets, `{"subject":%q}`, subject)
	}
	create(d.a, tickets, `{"subject":"other","body":"a zebra"}`)
	for param, want := range map[string]string{
		"search=50%": "50% off", "search=a_b": "a_b", `search=\`: `c\d`,
		"search=camion": "Camión", "search=CAMIÓN": "Camión", "search=Camio\u0301n": "Camión",
		"search=STRASSE IN LODZ": "Straße in Łódź", "search=οδοσ пРИВЕТ": "ΟΔΟΣ Привет", "search= zebra ": "other", "search=하": "",
		"f_subject=eq:Camion": "", "f_subject=ilike:MIÓ": "Camión", "f_subject=ilike:mio": "", "f_subject=ILIKE:%": "50% off",
	} {
		require.Equal(t, want, strings.Join(column(d.a.Get(tickets+query(param)), "subject"), "|"), param)
	}
	require.Empty(t, d.a.Get(tickets+"?search=zebra&search_columns=subject,status").Records())
}

func TestFilterOperators(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for _, body := range []string{
		`{"note":"a","name":"Acme, Inc","qty":1,"price":9.5,"active":true,"day":"2026-01-01","at":"2026-01-01T00:00:00Z","extra":["x",1]}`,
		`{"note":"b","name":"Acme","qty":2,"price":10,"active":false,"day":"2026-01-31","at":"2026-01-31T23:59:59.9Z","extra":["1"]}`,
		`{"note":"c","name":"Zed","qty":3,"price":100,"day":"2026-02-01","at":"2026-02-01T00:00:00Z","extra":{"x":1},"blob":"AAE="}`,
		`{"note":"d","name":"re:a_b \"q\"","qty":null,"active":null}`,
		`{"note":"e","qty":5,"active":null}`,
	} {
		create(d.a, items, body)
	}
	for filter, want := range map[string]string{
		"name=Acme": "b", "name=eq:Acme, Inc": "a", "name=EQ:Acme": "b", `name=re:a_b "q"`: "d", "name=": "abcde", "name=eq:": "",
		"name=NEQ:Acme": "acd", `name=in:"Acme, Inc",Zed`: "ac", "name=IN:Acme,Zed": "bc", `name=in:"re:a_b ""q"""`: "d", "name=in:": "",
		"name=NOT_IN:Acme,Zed": "ad", "name=LIKE:Ac_e%": "ab", "name=like:acme": "", "name=ILIKE:ACME": "ab", "name=ilike:_": "d",
		"name=NULL:": "e", "name=null": "e", "name=NOT_NULL:": "abcd", "name=not_null": "abcd", "name=eq:null": "",
		"name=" + strings.Repeat("x", 30): "",
		"qty=gt:2":                        "ce", "qty=GTE:2": "bce", "qty=lt:2": "a", "qty=lte:2": "ab", "qty=in:1,3,99999999999": "ac", "qty=lt:99999999999": "abce",
		"qty=RANGE:2,3": "bc", "qty=range:2|3": "bc", "qty=RANGE:3,": "ce", "qty=RANGE:,1": "a", "qty=ilike:5": "e",
		"price=gt:9.75": "bc", "price=10.000": "b", "price=in:9.5,100": "ac", "active=false": "b", "active=IN:true,false": "abc",
		"day=2026-01-01_2026-01-31": "ab", "day=gt:2026-01-31": "c", "day=in:2026-01-31": "b",
		"at=2026-01-01_2026-01-31": "ab", "at=2026-01-31_2026-01-31": "b", "at=2026-01-31": "b", "at=neq:2026-01-31": "ac",
		"at=lte:2026-01-31": "ab", "at=gt:2026-01-31": "c", "at=RANGE:2026-01-02,2026-01-31": "b", "at=2026-02-01T02:00:00+02:00": "c",
		"extra=HAS:x": "a", "extra=has:1": "ab", `extra=eq:{"x":1}`: "c", "blob=AAE=": "c", "blob=in:AAE=": "c",
	} {
		require.Equal(t, want, strings.Join(column(d.a.Get(items+query("sortBy=note", "f_"+filter)), "note"), ""), filter)
	}
	require.Equal(t, []string{"b"}, column(d.a.Get(items+"?f_qty=gt:1&f_qty=lt:5&f_name=ilike:acme"), "note"))
	require.Equal(t, []string{"9.50", "10.00", "100.00"}, column(d.a.Get(items+"?sortBy=price&f_price=not_null"), "price"))
}

func TestBadListParametersAreRefusedByName(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for param, cause := range map[string]string{
		`sortBy=name"x`: `unknown column "name\"x"`, "order=asc,id": "order must be", "f_nope=1": `unknown column "nope"`,
		"page=0": "page must be", "page=x": "page must be", "per_page=-1": "per_page must be", "count=maybe": "count must be",
		"search=a\x00b": "search must not contain a NUL", "search=\xff": "UTF-8", "search_columns=nope": `unknown column "nope"`,
		`f_name=in:"Acme`: "quote is not closed", `f_name=in:"a"b`: "a comma must follow", "f_name=\x00": "NUL", `f_name=like:a\`: "backslash",
		"f_qty=gt:many": `"qty": the value must be a whole number`, "f_qty=range:1": "takes 2 values", "f_qty=has:1": "needs a JSON column",
		"f_token=nope": "must be a UUID", "f_day=2026-02-30": "must be a date", "f_extra=eq:{": "must be JSON",
	} {
		require.Contains(t, d.a.Get(items+query("search=x", param)).Expect(http.StatusBadRequest).Message, cause, param)
	}
}

func TestADeletedRecordIsGoneFromTheAPIAndKeptIfSoft(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	for path, body := range map[string]string{tickets: `{"subject":"s"}`, items: `{}`} {
		record := path + "/" + create(d.a, path, body)
		require.True(t, d.a.Delete(record).Expect(http.StatusOK).Success)
		d.a.Get(record).Expect(http.StatusNotFound)
		d.a.Put(record, body).Expect(http.StatusNotFound)
		d.a.Delete(record).Expect(http.StatusNotFound)
		require.Zero(t, d.a.Get(path).Meta.Total)
	}
	require.Empty(t, d.a.Get("/search/tickets").Records())
	require.Equal(t, 1, count(t, d.DB, "addon_desk.tickets WHERE deleted_at IS NOT NULL"))
	require.Zero(t, count(t, d.DB, "addon_desk.items"))
}
