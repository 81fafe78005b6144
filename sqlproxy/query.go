package sqlproxy

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// query is the body of a request: SQL with its arguments, or what a Builder holds.
type query struct {
	SQL  string            `json:"sql"`
	Args []json.RawMessage `json:"args"`
	Hard bool              `json:"hard"`

	Table   string                     `json:"table"`
	Select  []string                   `json:"select"`
	Joins   []join                     `json:"joins"`
	Where   []condition                `json:"where"`
	OrderBy []order                    `json:"order_by"`
	Limit   *int                       `json:"limit"`
	Offset  *int                       `json:"offset"`
	Insert  map[string]json.RawMessage `json:"insert"`
	Update  map[string]json.RawMessage `json:"update"`
	Delete  bool                       `json:"delete"`
}

type join struct {
	Table    string `json:"table"`
	Left     string `json:"left"`
	Operator string `json:"op"`
	Right    string `json:"right"`
	Outer    bool   `json:"outer"`
}

type condition struct {
	Column   string          `json:"column"`
	Operator string          `json:"op"`
	Value    json.RawMessage `json:"value"`
}

type order struct {
	Column    string `json:"column"`
	Direction string `json:"direction"`
}

// writer turns a query into SQL, in which each name is quoted and each value a parameter.
type writer struct {
	strings.Builder
	args []json.RawMessage
	err  error
}

func (w *writer) write(parts ...string) {
	for _, part := range parts {
		w.WriteString(part)
	}
}

func (w *writer) fail(format string, args ...any) {
	w.err = cmp.Or[error](w.err, modelbase.Errorf(modelbase.CodeBadRequest, format, args...))
}

func (w *writer) param(value json.RawMessage) string {
	w.args = append(w.args, value)
	return "$" + strconv.Itoa(len(w.args))
}

var aliased = regexp.MustCompile(`(?i)^(.+?)\s+as\s+(.+)$`)

func (w *writer) name(text string) string {
	if match := aliased.FindStringSubmatch(text); match != nil {
		return w.name(match[1]) + " AS " + sqltext.Ident(match[2])
	} else if text == "*" {
		return text
	} else if table, all := strings.CutSuffix(text, ".*"); all {
		return sqltext.Ident(strings.Split(table, ".")...) + ".*"
	}
	parts := strings.Split(text, ".")
	if slices.Contains(parts, "") {
		w.fail("%q is not the name of a table or a column", text)
	}
	return sqltext.Ident(parts...)
}

func (w *writer) names(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = w.name(text)
	}
	return strings.Join(quoted, ", ")
}

var comparisons = []string{"=", "!=", "<>", "<", "<=", ">", ">=", "like", "ilike", "not like", "not ilike"}

func (w *writer) operator(text string) string {
	if text = strings.ToLower(cmp.Or(text, "=")); !slices.Contains(comparisons, text) {
		w.fail("the operator %q is not one of %s, in and not in", text, strings.Join(comparisons, ", "))
	}
	return " " + text + " "
}

func (w *writer) where(conditions []condition) {
	separator := " WHERE "
	for _, c := range conditions {
		w.write(separator, w.name(c.Column))
		switch operator, null := strings.ToLower(cmp.Or(c.Operator, "=")), string(c.Value) == "null"; {
		case c.Value == nil:
			w.fail("the condition on %q has no value", c.Column)
		case operator == "in":
			w.write(" = ANY (", w.param(c.Value), ")")
		case operator == "not in":
			w.write(" <> ALL (", w.param(c.Value), ")")
		case null && operator == "=":
			w.write(" IS NULL")
		case null && (operator == "!=" || operator == "<>"):
			w.write(" IS NOT NULL")
		default:
			w.write(w.operator(operator), w.param(c.Value))
		}
		separator = " AND "
	}
}

func (q *query) statement() (statement, error) {
	var w writer
	built := len(q.Select)+len(q.Where) > 0 || q.shapes() || q.writes() > 0
	switch {
	case q.Table == "" && q.SQL != "" && !built:
		return statement{sql: q.SQL, args: q.Args, hard: q.Hard}, nil
	case q.Table == "" || q.SQL != "" || len(q.Args) > 0:
		w.fail(`give either "sql" and its "args", or a "table" and a query on it`)
	case q.writes() > 1:
		w.fail("give only one of insert, update and delete")
	case q.writes() == 0:
		w.read(q)
	case q.shapes(), q.Insert != nil && len(q.Where) > 0:
		w.fail("a write takes no join, order, limit or offset, and an insert no condition")
	default:
		w.change(q)
	}
	return statement{sql: w.String(), args: w.args, hard: q.Hard}, w.err
}

func (q *query) shapes() bool {
	return len(q.Joins)+len(q.OrderBy) > 0 || q.Limit != nil || q.Offset != nil
}

func (q *query) writes() (n int) {
	for _, given := range []bool{q.Insert != nil, q.Update != nil, q.Delete} {
		if given {
			n++
		}
	}
	return n
}

func (w *writer) read(q *query) {
	w.write("SELECT ", cmp.Or(w.names(q.Select), "*"), " FROM ", w.name(q.Table))
	for _, j := range q.Joins {
		if j.Outer {
			w.write(" LEFT")
		}
		w.write(" JOIN ", w.name(j.Table), " ON ", w.name(j.Left), w.operator(j.Operator), w.name(j.Right))
	}
	w.where(q.Where)
	separator := " ORDER BY "
	for _, o := range q.OrderBy {
		direction := strings.ToUpper(cmp.Or(o.Direction, "asc"))
		if direction != "ASC" && direction != "DESC" {
			w.fail("the direction %q is neither asc nor desc", o.Direction)
		}
		w.write(separator, w.name(o.Column), " ", direction)
		separator = ", "
	}
	if q.Limit != nil {
		w.write(" LIMIT ", w.param(strconv.AppendInt(nil, int64(*q.Limit), 10)))
	}
	if q.Offset != nil {
		w.write(" OFFSET ", w.param(strconv.AppendInt(nil, int64(*q.Offset), 10)))
	}
}

func (w *writer) change(q *query) {
	returning := w.names(q.Select)
	switch {
	case q.Delete:
		w.write("DELETE FROM ", w.name(q.Table))
	case len(q.Update) > 0:
		separator := "UPDATE " + w.name(q.Table) + " SET "
		for _, column := range slices.Sorted(maps.Keys(q.Update)) {
			w.write(separator, sqltext.Ident(column), " = ", w.param(q.Update[column]))
			separator = ", "
		}
	case q.Update != nil:
		w.fail("an update needs a value to set")
	default:
		w.insert(q)
		returning = cmp.Or(returning, "*")
	}
	if w.where(q.Where); returning != "" {
		w.write(" RETURNING ", returning)
	}
}

func (w *writer) insert(q *query) {
	columns := slices.Sorted(maps.Keys(q.Insert))
	if w.write("INSERT INTO ", w.name(q.Table)); len(columns) == 0 {
		w.write(" DEFAULT VALUES")
		return
	}
	values := make([]string, len(columns))
	for i, column := range columns {
		values[i] = w.param(q.Insert[column])
	}
	w.write(" (", sqltext.Idents(columns), ") VALUES (", strings.Join(values, ", "), ")")
}
