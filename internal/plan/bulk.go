package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Bulk is creates that go in together. It lacks only what Insert does to tell of a failure.
type Bulk struct {
	source *Source
	// groups are of rows that give the same columns.
	groups []*group
	mask   []byte
	values []Value
}

type group struct {
	mask    string
	columns []*modelbase.Column
	// arrays holds each column's values, as an array that is still to be closed.
	arrays [][]byte
}

// NewBulk returns nil for a table with a type that only a parameter can be read as.
func (s *Source) NewBulk() *Bulk {
	if slices.ContainsFunc(s.Columns, func(c *modelbase.Column) bool { return c.Type.Kind == coltype.Other && !c.ReadOnly }) {
		return nil
	}
	return &Bulk{source: s}
}

// Add takes a write that has no problems, and its Source.KeyOfNew.
func (k *Bulk) Add(key string, w *Write) {
	s := k.source
	k.mask, k.values = k.mask[:0], k.values[:0]
	for _, column := range s.Columns {
		// Writing out the plain defaults keeps rows in one group, and so in their order.
		value, given := Value{Column: column, Text: column.Default.Value, Null: column.Default.Kind == modelbase.DefaultNone}, byte(1)
		switch i := slices.IndexFunc(w.Values, func(v Value) bool { return v.Column == column }); {
		case i >= 0:
			value = w.Values[i]
		case column == s.Key && key != "":
			value = Value{Column: column, Text: key}
		case s.Managed(column), column.ReadOnly, !value.Null && column.Default.Kind != modelbase.DefaultLiteral:
			given = 0
		}
		if k.mask = append(k.mask, given); given == 1 {
			k.values = append(k.values, value)
		}
	}
	g := k.group()
	for i, value := range k.values {
		g.arrays[i] = sqltext.AppendElement(g.arrays[i], value.Text, value.Null)
	}
}

func (k *Bulk) group() *group {
	for _, g := range k.groups {
		if g.mask == string(k.mask) {
			return g
		}
	}
	g := &group{mask: string(k.mask), arrays: make([][]byte, len(k.values))}
	for _, value := range k.values {
		g.columns = append(g.columns, value.Column)
	}
	k.groups = append(k.groups, g)
	return g
}

// Statements plans the inserts, which pass over a row whose reference is missing. They return
// each record stored, or if those are not wanted, one row with how many they are.
func (k *Bulk) Statements(records bool) (statements []pg.Statement) {
	for _, g := range k.groups {
		if len(g.columns) > 0 {
			statements = append(statements, k.source.build().insertAll(g, records))
		}
	}
	return statements
}

func (b *builder) insertAll(g *group, records bool) pg.Statement {
	columns, values := b.stamps()
	arrays, aliases, guards := make([]string, len(g.columns)), make([]string, len(g.columns)), []string{"true"}
	for i, column := range g.columns {
		// A cast to bounded text would cut what an assignment refuses.
		element := column.Type.SQL
		if column.Type.Kind == coltype.Text {
			element = "text"
		}
		arrays[i], aliases[i] = b.param(string(g.arrays[i])+"}")+"::"+element+"[]", "c"+strconv.Itoa(i)
		value := "u." + aliases[i]
		columns, values = append(columns, b.quoted(column)), append(values, value)
		if j := slices.IndexFunc(b.Links, func(link Link) bool { return link.Column == column }); j >= 0 {
			// OFFSET has each looked up by its index, where the planner might read the whole target.
			guards = append(guards, "("+value+" IS NULL OR EXISTS (SELECT "+b.referenced(b.Links[j], value)+" OFFSET 0))")
		}
	}
	insert := "INSERT INTO " + b.name + " AS t (" + strings.Join(columns, ", ") + ") SELECT " + strings.Join(values, ", ") +
		" FROM unnest(" + strings.Join(arrays, ", ") + ") u (" + strings.Join(aliases, ", ") + ") WHERE " + strings.Join(guards, " AND ")
	if records {
		return b.write(insert).returning().statement()
	}
	return b.write("WITH stored AS (", insert, " RETURNING 1").staysInReach().write(") SELECT count(*) FROM stored").statement()
}
