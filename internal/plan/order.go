package plan

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// order is a sort that leaves no tie: it ends with the key. Nulls come last.
type order struct {
	columns    []*modelbase.Column
	descending bool
}

func (t *Table) order(sortBy, direction string) (o order, err error) {
	first := cmp.Or(t.CreatedAt, t.Key)
	if sortBy != "" {
		if first, err = t.lookup("sortBy", sortBy); err != nil {
			return o, err
		}
	} else if t.byName[first.Name] == nil {
		first = t.Key // a cursor would give a hidden column away
	}
	if direction = strings.ToLower(direction); direction != "" && direction != "asc" && direction != "desc" {
		return o, modelbase.Errorf(modelbase.CodeBadRequest, "order must be asc or desc")
	}
	o = order{append(make([]*modelbase.Column, 0, 1+len(t.keyParts)), first), direction == "desc" || direction == "" && sortBy == ""}
	for _, part := range t.keyParts {
		if part != first {
			o.columns = append(o.columns, part)
		}
	}
	return o, nil
}

func (t *Table) orderBy(o order) string {
	var clause strings.Builder
	for i, column := range o.columns {
		if i > 0 {
			clause.WriteString(", ")
		}
		if clause.WriteString(t.comparable(column)); o.descending {
			clause.WriteString(" DESC")
		}
		// Saying this needlessly would keep an index from being read backwards.
		if !column.NotNull {
			clause.WriteString(" NULLS LAST")
		}
	}
	return clause.String()
}

// Cursor makes the cursors of one page.
type Cursor struct {
	sort string
	// column is the one of a row that holds its position.
	column int
}

// position is a cursor before it is encoded.
type position struct {
	Sort string `json:"s"`
	// Values are those of the sort's columns, as text.
	Values json.RawMessage `json:"v"`
}

// maxCursor leaves a cursor room in a URL.
const maxCursor = 16 << 10

// After returns the cursor that goes on after a row.
func (c *Cursor) After(row pg.Row) (string, error) {
	doc, err := json.Marshal(position{c.sort, row.AppendJSON(nil, c.column, &labelType)})
	if base64.RawURLEncoding.EncodedLen(len(doc)) > maxCursor {
		return "", modelbase.Errorf(modelbase.CodeTooLarge, "a value of the sorted column takes the cursor past the limit of %d bytes; use page", maxCursor)
	}
	return base64.RawURLEncoding.EncodeToString(doc), err
}

// ErrCursor is the refusal of a cursor that no page gave.
var ErrCursor = modelbase.Errorf(modelbase.CodeBadRequest, "cursor must be a next_cursor of this model, with the same sortBy and order")

// seek ends a select list with each row's position, and returns the cursor's, or nil for the first page.
func (b *builder) seek(o order, cursor string) (*Cursor, []*string, error) {
	c, texts := &Cursor{sort: b.Name + "." + o.columns[0].Name, column: b.width()}, make([]string, len(o.columns))
	if o.descending {
		c.sort += " desc"
	}
	for i, column := range o.columns {
		// Going through JSON spells a time alike whatever the session's DateStyle.
		if texts[i] = b.comparable(column) + "::text"; column.Type.Kind == coltype.Timestamp || column.Type.Kind == coltype.Date {
			texts[i] = "to_json(" + b.column(column) + ")#>>'{}'"
		}
	}
	if b.write(", to_jsonb(ARRAY[", strings.Join(texts, ", "), "])"); cursor == "" {
		return c, nil, nil
	}
	var at position
	var values []*string
	doc, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || json.Unmarshal(doc, &at) != nil || json.Unmarshal(at.Values, &values) != nil || at.Sort != c.sort || len(values) != len(o.columns) ||
		slices.ContainsFunc(values, func(v *string) bool { return v != nil && strings.Contains(*v, "\x00") }) {
		return nil, nil, ErrCursor
	}
	return c, values, nil
}

// rowsFrom writes the FROM and WHERE of a page that follows start, unless that is nil.
func (b *builder) rowsFrom(from string, o order, start []*string, offset int64, limit int) {
	first := o.columns[0]
	indexed := slices.ContainsFunc(b.Indexes, func(x modelbase.Index) bool { return len(x.Columns) > 0 && x.Columns[0] == first.Name })
	if first.NotNull || !indexed || !o.descending && start == nil || len(o.columns) != 2 || !o.columns[1].NotNull {
		if b.write(from); start != nil {
			b.write(" AND ", b.after(o, start))
		}
		return
	}
	// An index read backwards has the nulls first, and cannot start from "this or null". So the
	// values are read apart from the nulls, and those only if the values run out.
	valued := *first
	valued.NotNull = true
	plain := order{[]*modelbase.Column{&valued, o.columns[1]}, o.descending}
	needed := strconv.Itoa(limit)
	if offset > 0 {
		needed = b.param(offset+int64(limit)) + "::bigint"
	}
	values, nulls := b.column(first)+" IS NOT NULL", b.column(first)+" IS NULL"
	if start != nil && start[0] == nil {
		values, nulls = "false", b.after(o, start)
	} else if start != nil {
		values += " AND " + b.after(plain, start)
	}
	end := " ORDER BY " + b.orderBy(plain) + " LIMIT " + needed
	b.write(" FROM (WITH valued AS (SELECT t.*", from, " AND ", values, end, ") SELECT * FROM valued UNION ALL (SELECT t.*",
		from, " AND ", nulls, " AND (SELECT count(*) FROM valued) < ", needed, end, ")) t")
}

// after is the condition that a row comes after those values.
func (b *builder) after(o order, values []*string) string {
	if len(values) == 0 {
		return "false"
	}
	sign, first, rest := " > ", o.columns[0], order{o.columns[1:], o.descending}
	if o.descending {
		sign = " < "
	}
	if values[0] == nil {
		return "(" + b.column(first) + " IS NULL AND " + b.after(rest, values[1:]) + ")"
	}
	var condition string
	if slices.Contains(values, nil) || slices.ContainsFunc(rest.columns, func(c *modelbase.Column) bool { return !c.NotNull }) {
		value := b.param(*values[0]) + comparisonCast(first)
		condition = b.comparable(first) + sign + value + " OR " + b.comparable(first) + " = " + value + " AND " + b.after(rest, values[1:])
	} else {
		// An index can start from a comparison of rows.
		columns, params := make([]string, len(values)), make([]string, len(values))
		for i, column := range o.columns {
			columns[i], params[i] = b.comparable(column), b.param(*values[i])+comparisonCast(column)
		}
		condition = "(" + strings.Join(columns, ", ") + ")" + sign + "(" + strings.Join(params, ", ") + ")"
	}
	if !first.NotNull {
		condition += " OR " + b.column(first) + " IS NULL"
	}
	return "(" + condition + ")"
}
