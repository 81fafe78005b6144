package plan_test

import (
	"encoding/base64"
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/listquery"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func newSource(f *testing.F) plan.Source {
	f.Helper()
	m, err := manifest.Parse([]byte(`{"key":"shop","name":"Shop","version":"1.0.0","model_definitions":[{"table_name":"items","org_scoped":true,"columns":[
		{"name":"name","type":"varchar(9)","required":true}, {"name":"note","type":"text"}, {"name":"kind","type":"text","enum":["a","b"]},
		{"name":"qty","type":"int","min":0}, {"name":"price","type":"decimal(8,2)"}, {"name":"ratio","type":"double"}, {"name":"on","type":"bool"},
		{"name":"day","type":"date"}, {"name":"at","type":"timestamp"}, {"name":"doc","type":"json"}, {"name":"blob","type":"bytea"}]}]}`))
	require.NoError(f, err)
	models, err := m.Compile()
	require.NoError(f, err)
	return plan.Source{Table: plan.NewTable(models[0]), Org: "aaaaaaaa-0000-4000-8000-000000000001", Limits: new(modelbase.Limits{}.WithDefaults())}
}

var (
	sqlToken = regexp.MustCompile(`"\w+"|\$\d+|LIMIT \d+|#>>'\{\}'|[\w.]+|\S`)
	// vocabulary is all that a statement may hold besides the model's names and placeholders.
	vocabulary = strings.Fields(`SELECT FROM WHERE AND OR NOT IS NULL ANY LIKE ORDER BY DESC NULLS LAST OFFSET ARRAY INSERT INTO AS VALUES UPDATE SET
		RETURNING true false t t. count now to_json to_jsonb public.metacore_fold public.metacore_lower text uuid bigint jsonb
		"addon_shop" "items" #>>'{}' ( ) [ ] , . : * = < > @`)
)

// checkParameterised fails a statement that has any text of the caller's, or an argument that
// cannot be sent.
func checkParameterised(t *testing.T, source *plan.Source, statement pg.Statement) {
	t.Helper()
	used := map[int]bool{}
	for _, token := range sqlToken.FindAllString(statement.SQL, -1) {
		if n, err := strconv.Atoi(token[1:]); err == nil && token[0] == '$' {
			require.LessOrEqual(t, n, len(statement.Args))
			used[n] = true
		} else if !slices.Contains(vocabulary, token) && !strings.HasPrefix(token, "LIMIT ") && source.Column(strings.Trim(token, `"`)) == nil {
			t.Fatalf("%s is in %s", token, statement.SQL)
		}
	}
	require.Len(t, used, len(statement.Args), statement.SQL)
	for _, arg := range statement.Args {
		text, _ := arg.(string)
		require.True(t, utf8.ValidString(text) && !strings.Contains(text, "\x00"), "the argument %q", text)
	}
}

// FuzzList takes a query string with no escapes.
func FuzzList(f *testing.F) {
	for _, query := range []string{
		`page=2&per_page=999&sortBy=price&order=DESC&count=false&search=a'%\&search_columns=name,qty&fields=name`,
		`f_name=in:a,"b,""c"&f_qty=range:1|&f_at=2026-03-04_2026-03-05&f_doc=has:1&f_note=like:a\\&f_on=not_null&cursor=`,
		`f_price=GTE:1e2&f_ratio=neq:.5&f_day=lt:2026-03-04&f_blob=YQ==&f_kind=ilike:';--&f_doc=not_in:{},[]`,
		`sortBy=name";--`,
	} {
		f.Add(query)
	}
	shared := newSource(f)
	f.Fuzz(func(t *testing.T, text string) {
		query, err := listquery.Parse(func(yield func(string, string) bool) {
			for pair := range strings.SplitSeq(text, "&") {
				if name, value, _ := strings.Cut(pair, "="); !yield(name, value) {
					return
				}
			}
		})
		source, page := shared, plan.Page{}
		if err == nil && len(query.Fields) > 0 {
			err = source.Pick("fields", query.Fields)
		}
		if err == nil {
			page, err = source.List(query)
		}
		if err != nil {
			require.ErrorAs(t, err, new(*modelbase.Error))
			return
		}
		require.True(t, page.Number >= 1 && page.Size >= 1 && page.Size <= source.Limits.PerPage, "page %d of size %d", page.Number, page.Size)
		checkParameterised(t, &source, page.Rows)
		checkParameterised(t, &source, page.Count)
		for _, filter := range query.Filters {
			quoted := make([]string, len(filter.Values))
			for i, value := range filter.Values {
				quoted[i] = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			}
			back, err := listquery.SplitList(strings.Join(quoted, ","))
			require.NoError(t, err)
			require.Equal(t, filter.Values, back)
		}
	})
}

// positionRow is a row whose every column is this JSON.
type positionRow struct {
	pg.Row
	values []byte
}

func (r positionRow) AppendJSON(dst []byte, _ int, _ *coltype.Type) []byte {
	return append(dst, r.values...)
}

// FuzzCursor tries a document as a forged cursor, and a text as the position of a real row.
func FuzzCursor(f *testing.F) {
	f.Add("note", []byte(`{"s":"items.note","v":["a'","b"]}`), "a<\"\u2028")
	f.Add("qty", []byte(`{"s":"items.qty","v":[null,"\u0000"]}`), "1")
	f.Add("", []byte(`{"s":"items.created_at desc","v":[null,null]}`), "")
	f.Add("id", []byte(`{"s":"items.id","v":[1]}`), "")
	source := newSource(f)
	f.Fuzz(func(t *testing.T, sortBy string, forged []byte, position string) {
		list := func(cursor string) (plan.Page, error) {
			return source.List(modelbase.Query{SortBy: sortBy, Cursor: &cursor})
		}
		first, err := list("")
		if err != nil {
			require.ErrorIs(t, err, modelbase.ErrBadRequest)
			return
		}
		for _, cursor := range []string{string(forged), base64.RawURLEncoding.EncodeToString(forged)} {
			if page, err := list(cursor); err != nil {
				require.Equal(t, plan.ErrCursor, err)
			} else {
				checkParameterised(t, &source, page.Rows)
			}
		}

		if _, problem := coltype.TextType.Parse(position); problem != nil || sortBy == "id" {
			return
		}
		values, err := json.Marshal([]string{position, "key"})
		require.NoError(t, err)
		cursor, err := first.Cursor.After(positionRow{values: values})
		if err != nil {
			require.ErrorIs(t, err, modelbase.ErrTooLarge)
			return
		}
		next, err := list(cursor)
		require.NoError(t, err)
		checkParameterised(t, &source, next.Rows)
		require.Equal(t, []any{position, "key"}, next.Rows.Args[1:])
		_, err = source.List(modelbase.Query{SortBy: "blob", Order: "desc", Cursor: &cursor})
		require.Equal(t, plan.ErrCursor, err, "another sort took the cursor")
	})
}

// FuzzBind checks that what a body binds to can be sent back as a body, with the same result.
func FuzzBind(f *testing.F) {
	f.Add([]byte(`{"name":"a'); --","note":"","kind":"a","qty":"1.0","price":1e2,"ratio":0.1,"on":0,"id":"aaaaaaaa-0000-4000-8000-000000000002"}`), true)
	f.Add([]byte(`{"day":"2026-03-04T23:00:00-05:00","at":"2026-03-04","doc":{"a":[null]},"blob":"YQ","qty":"","note":null}`), false)
	f.Add([]byte(`{"names":1,"qty":-1,"name":null,"note":"\u0000"}`), true)
	source := newSource(f)
	f.Fuzz(func(t *testing.T, text []byte, creating bool) {
		var body plan.Body
		if json.Unmarshal(text, &body) != nil {
			return
		}
		bind := source.BindUpdate
		if creating {
			bind = source.BindCreate
		}
		write := bind(body)
		for name, problems := range write.Problems {
			require.True(t, body[name] != nil || creating && name == "name", "%q was not sent", name)
			require.NotEmpty(t, problems[0].Reason)
		}
		if write.Problems != nil {
			return
		}
		for name := range body {
			require.NotNil(t, source.Column(name), "%q was let through", name)
		}
		back := plan.Body{}
		for _, value := range write.Values {
			require.False(t, source.Managed(value.Column), "%s was taken from the body", value.Name)
			require.False(t, value.Null && value.NotNull, "%s is null", value.Name)
			if back[value.Name] = json.RawMessage("null"); !value.Null {
				back[value.Name] = value.Type.JSON(value.Text)
			}
		}
		require.Equal(t, write, bind(back))
		if creating {
			checkParameterised(t, &source, source.Insert(write))
		} else {
			checkParameterised(t, &source, source.Update(source.Org, write))
		}
	})
}
