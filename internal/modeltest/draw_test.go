package modeltest

import (
	"slices"
	"strconv"

	"pgregory.net/rapid"
)

// The values are few, so that they collide, and awkward for a search.
var (
	titles   = []string{"Café", "CAFE", "cafÉ noir", "Niño", "nino", "Über 100%", "uber_100", `a\b`, "O'Neil"}
	searches = []string{"cafe", "É", "NIÑ", "uber", "Ü", "%", "_", `\`, "'", "r 1", "ka", "nothing"}
	codes    = []string{"ka", "kb", "kc", "kd", "ke", "kf", "kg", "kh"}
	secrets  = []string{"cafe", "nino", "plum"}
)

const nobodysID = value(`"00000000-0000-4000-8000-000000000000"`)

// pick chooses evenly, where rapid's own generators favour the first. It still shrinks to the first.
func pick[T any](t *rapid.T, label string, choices ...T) T {
	bits := 0
	for _, bit := range rapid.SliceOfN(rapid.Bool(), 8, 8).Draw(t, label) {
		if bits *= 2; bit {
			bits++
		}
	}
	return choices[bits*len(choices)>>8]
}

// oneIn shrinks to false.
func oneIn(t *rapid.T, n int, label string) bool {
	return pick(t, label, append(make([]bool, n-1), true)...)
}

func drawTable(t *rapid.T) string { return pick(t, "table", tasks, tasks, tasks, projects) }

func drawTrashed(t *rapid.T) string { return pick(t, "trashed", "", "", "", "with", "only") }

func (u user) seesAny(table string) bool {
	return slices.ContainsFunc(u.rows, func(r row) bool { return u.sees(r, table, "") })
}

// drawID mostly gives a row that the user sees. Otherwise it is any that the table has had, in any tenant.
func (m *machine) drawID(t *rapid.T, u user, table, trashed string) value {
	var seen []value
	for _, r := range u.rows {
		if u.sees(r, table, trashed) {
			seen = append(seen, r.id)
		}
	}
	if len(seen) == 0 || oneIn(t, 4, "any id") {
		seen = append([]value{nobodysID}, m.ids[table]...)
	}
	return pick(t, "id", seen...)
}

// drawValue gives a valid one that is not null.
func (m *machine) drawValue(t *rapid.T, u user, column string) value {
	switch column {
	case "title":
		return text(pick(t, column, titles...))
	case "code":
		return text(pick(t, column, codes...))
	case "secret":
		return text(pick(t, column, secrets...))
	case "points":
		return value(strconv.Itoa(pick(t, column, 0, 2, 10, -1, -3)))
	case "owner_id":
		return pick(t, column, m.workers[u.tenant], m.workers[u.tenant], m.workers[u.tenant], u.id, pick(t, "user", m.users...).id)
	default:
		return m.drawID(t, u, references[column], "")
	}
}

var faultyValues = []record{{"title": null}, {"title": text("")}, {"points": text("many")}, {"secret": text("guess")}, {"colour": null}}

func (m *machine) drawData(t *rapid.T, u user, table string, creating bool) record {
	data := record{}
	for _, column := range columns[table] {
		needed := creating && (column == "title" || column == "owner_id")
		switch {
		case !u.knows(table, column):
		case references[column] != "" && !u.seesAny(references[column]) && !oneIn(t, 8, "no target"):
		case needed && !oneIn(t, 20, "left out"), oneIn(t, 3, "given"):
			data[column] = m.drawValue(t, u, column)
		case column != "title" && oneIn(t, 10, "null"):
			data[column] = null
		case column == "code" && oneIn(t, 10, "blank"):
			data[column] = text("")
		}
	}
	if oneIn(t, 12, "faulty") {
		for column, v := range pick(t, "fault", faultyValues...) {
			data[column] = v
		}
	}
	return data
}

func (m *machine) drawWrite(t *rapid.T, u user, op string) write {
	w := write{Op: op, Table: drawTable(t)}
	switch op {
	case "create":
		w.Data = m.drawData(t, u, w.Table, true)
	case "upsert":
		w.Data, w.OnConflict = m.drawData(t, u, w.Table, !oneIn(t, 4, "partial")), pick(t, "on_conflict", "code", "id")
		if w.OnConflict == "id" {
			w.Data["id"] = m.drawID(t, u, w.Table, "with")
		} else if !oneIn(t, 5, "any code") {
			w.Data["code"] = m.drawValue(t, u, "code")
		}
	case "update":
		w.ID, w.Data = m.drawID(t, u, w.Table, ""), m.drawData(t, u, w.Table, false)
	case "delete":
		w.ID = m.drawID(t, u, w.Table, "")
	case "restore":
		w.ID = m.drawID(t, u, w.Table, "only")
	}
	return w
}

// drawBatch has operations refer to earlier ones, and now and then to themselves, which is refused.
func (m *machine) drawBatch(t *rapid.T, u user) (writes []write) {
	for i := range pick(t, "operations", 1, 2, 3, 4) {
		w := m.drawWrite(t, u, pick(t, "op", "create", "create", "create", "update", "delete"))
		for j, earlier := range writes {
			if w.Op != "create" && earlier.Table == w.Table && oneIn(t, 2, "id by $ref") {
				w.ID = ref(j)
			}
			for _, column := range columns[w.Table] {
				if w.Data != nil && references[column] == earlier.Table && oneIn(t, 2, "value by $ref") {
					w.Data[column] = ref(j)
				}
			}
		}
		if w.Op != "create" && oneIn(t, 20, "bad $ref") {
			w.ID = ref(i)
		}
		writes = append(writes, w)
	}
	return writes
}

func (m *machine) drawFilter(t *rapid.T, u user, table string) filter {
	f := filter{Column: pick(t, "column", columns[table]...)}
	switch f.Column {
	case "title":
		if f.Operator = pick(t, "operator", "ilike", "eq", "neq"); f.Operator == "ilike" {
			f.Values = []value{text(pick(t, "text", searches...))}
			return f
		}
	case "points", "code":
		f.Operator = pick(t, "operator", "eq", "neq", "gt", "gte", "lt", "lte", "range", "in", "not_in", "null", "not_null")
	default:
		f.Operator = pick(t, "operator", "eq", "neq", "in", "null", "not_null")
	}
	count, special := map[string]int{"null": 0, "not_null": 0, "range": 2, "in": 3, "not_in": 2}[f.Operator]
	if !special {
		count = 1
	}
	for range count {
		f.Values = append(f.Values, m.drawValue(t, u, f.Column))
	}
	return f
}

func (m *machine) drawQuery(t *rapid.T, u user) query {
	q := query{
		Table: drawTable(t), Trashed: drawTrashed(t), Order: pick(t, "order", "", "asc", "desc"),
		SortBy: pick(t, "sortBy", "", "", "points", "points", "code", "code", "secret", "parent_id"),
		Page:   pick(t, "page", 1, 1, 1, 2, 3), PerPage: pick(t, "per_page", 20, 3, 2),
	}
	if oneIn(t, 3, "searching") {
		q.Search = pick(t, "search", searches...)
	}
	for range pick(t, "filters", 0, 0, 1, 1, 2) {
		q.Filters = append(q.Filters, m.drawFilter(t, u, q.Table))
	}
	return q
}
