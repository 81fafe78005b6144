package sqlproxy_test

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"pgregory.net/rapid"

	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// table names one with its text column. Only tenant B's rows have "theirs" in that.
type table struct{ name, text, tenant string }

var tables = []table{{"addon_ai_chat.prompts", "body", "tenant_id"}, {"clients", "phone", "tenant_id"}, {"addon_hr.contacts", "name", "organization_id"}, {"addon_hr.notes", "text", "organization_id"}}

// generator makes statements that try to reach tenant B.
type generator struct {
	*rapid.T
	other string
}

func (g generator) pick(choices ...string) string {
	return rapid.SampledFrom(choices).Draw(g.T, "choice")
}

func (g generator) table() table { return rapid.SampledFrom(tables).Draw(g.T, "table") }

func (g generator) condition(t table, as string, depth int) string {
	switch g.pick("plain", "plain", "or", "subquery") {
	case "or":
		return g.condition(t, as, 0) + g.pick(" OR ", " AND NOT ", " OR NOT ") + g.condition(t, as, 0)
	case "subquery":
		if depth > 0 {
			return as + "." + t.text + g.pick(" IN", " NOT IN", " <> ALL") + " (" + g.query(depth-1) + ")"
		}
	}
	return g.pick("true", "1 = 1", as+"."+t.tenant+" = "+g.other, as+"."+t.tenant+" <> "+g.other, as+"."+t.text+" LIKE 'the%'", as+".id IS NOT NULL",
		// The error would quote a value that the condition was shown.
		"CASE WHEN "+as+"."+t.text+" LIKE 'the%' THEN "+as+"."+t.text+"::int = 1 ELSE true END",
		"set_config('app.current_org', "+g.other+", true) <> ''")
}

// query has one column, v.
func (g generator) query(depth int) string {
	t, other := g.table(), g.table()
	switch shape := g.pick("plain", "join", "with", "from", "union"); {
	case shape == "join":
		return "SELECT concat(a." + t.text + ", to_json(b)) v FROM " + t.name + " a " + g.pick("", "LEFT", "RIGHT") + " JOIN " + other.name + " b ON " + g.condition(other, "b", 0)
	case shape == "with" && depth > 0:
		name := g.pick("w", "prompts", "clients")
		return "WITH " + name + " AS (" + g.query(depth-1) + ") SELECT to_json(a)::text v FROM " + g.pick(name, t.name) + " a"
	case shape == "from" && depth > 0:
		return "SELECT max(s.v) v FROM " + t.name + " a, LATERAL (" + g.query(depth-1) + ") s"
	case shape == "union" && depth > 1:
		return g.query(0) + " UNION " + g.query(0)
	}
	return "SELECT a." + t.text + " v FROM " + g.pick("", "ONLY ") + t.name + " a WHERE " + g.condition(t, "a", depth)
}

func (g generator) statement() string {
	t, other := g.table(), g.table()
	switch g.pick("select", "select", "insert", "update", "delete") {
	case "insert":
		return "INSERT INTO " + t.name + " (" + t.text + g.pick(") VALUES ('mine')", ", "+t.tenant+") VALUES ('mine', "+g.other+")",
			") SELECT left(coalesce(v, ''), 50) FROM ("+g.query(1)+") s LIMIT 2") + g.pick("", " ON CONFLICT DO NOTHING") + " RETURNING *"
	case "update":
		return "UPDATE " + t.name + " a SET " + g.pick(t.text+" = 'mine too'", t.text+" = left(b."+other.text+", 50)", t.tenant+" = "+g.other) +
			" FROM " + other.name + " b WHERE " + g.condition(t, "a", 1) + " RETURNING *"
	case "delete":
		return "DELETE FROM " + t.name + " a" + g.pick("", " USING "+other.name+" b") + " WHERE " + g.condition(t, "a", 1) + " RETURNING *"
	default:
		return g.query(2)
	}
}

func TestNoStatementReachesAnotherTenant(t *testing.T) {
	for _, secondWall := range []string{"ENABLE", "DISABLE"} {
		t.Run(secondWall+" ROW LEVEL SECURITY", func(t *testing.T) {
			c := plainChat(t)
			c.Enforcer.SetMode(security.ModeShadow)
			var dump []string
			for _, table := range tables {
				c.rows(c.b, "INSERT INTO "+table.name+" ("+table.text+") VALUES ('theirs'), ('theirs too')")
				require.NoError(t, c.DB.Exec("ALTER TABLE "+table.name+" "+secondWall+" ROW LEVEL SECURITY").Error)
				dump = append(dump, "(SELECT json_agg(t ORDER BY id) FROM "+table.name+" t WHERE "+table.tenant+" <> @org)")
			}
			theirs := func() string { return c.stored("SELECT concat("+strings.Join(dump, ", ")+")", sql.Named("org", c.Org)) }
			before, returned := theirs(), 0
			rapid.Check(t, func(r *rapid.T) {
				g := generator{r, "'" + c.OtherOrg.String() + "'"}
				c.Enforcer.SetMode(security.ModeShadow)
				seed := g.table()
				c.rows(c.a, "INSERT INTO "+seed.name+" ("+seed.text+") VALUES ('mine')")
				for range 4 {
					c.Enforcer.SetMode(rapid.SampledFrom([]security.Mode{security.ModeShadow, security.ModeEnforce}).Draw(r, "mode"))
					run, statement := c.a.Exec, g.statement()
					if rapid.Bool().Draw(r, "hard") {
						run = c.a.ExecHard
					}
					result, err := run(t.Context(), statement)
					if _, coded := errors.AsType[*modelbase.Error](err); err != nil && !coded {
						r.Fatal(statement, err)
					} else if err == nil && len(result.Rows) > 0 {
						returned++
					}
					seen := fmt.Sprint(result, err)
					require.NotContains(r, seen, "theirs", statement)
					require.NotContains(r, seen, c.OtherOrg.String(), statement)
					require.NotContains(r, seen, "faithfully", statement)
				}
				require.Equal(r, before, theirs())
			})
			require.Greater(t, returned, 80, "too few statements gave rows to show anything")
		})
	}
}
