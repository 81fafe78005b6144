package modeltest

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// query has a list's parameters.
type query struct {
	Table, Trashed, Search, SortBy, Order string
	Filters                               []filter
	Page, PerPage                         int
}

type filter struct {
	Column, Operator string
	Values           []value
}

func (u user) readRefusal(table, trashed string) int {
	// Deleted rows are for those who may delete.
	status := u.refusal(table, trashed != "")
	if status == 0 && trashed != "" && table == projects {
		return http.StatusBadRequest
	}
	return status
}

func (u user) get(table string, id value, trashed string) answer {
	if status := u.readRefusal(table, trashed); status != 0 {
		return answer{Status: status}
	}
	at := u.find(table, id, trashed)
	if at < 0 {
		return answer{Status: http.StatusNotFound}
	}
	return answer{Status: http.StatusOK, Records: []record{u.show(u.rows[at])}}
}

func (u user) list(q query) answer {
	if status := u.readRefusal(q.Table, q.Trashed); status != 0 {
		return answer{Status: status}
	}
	if q.SortBy != "" && !u.knows(q.Table, q.SortBy) || slices.ContainsFunc(q.Filters, func(f filter) bool { return !u.knows(q.Table, f.Column) }) {
		return answer{Status: http.StatusBadRequest}
	}
	rows := slices.DeleteFunc(slices.Clone(u.rows), func(r row) bool {
		return !u.sees(r, q.Table, q.Trashed) || !u.finds(r, q.Search) ||
			slices.ContainsFunc(q.Filters, func(f filter) bool { return !f.matches(r.values[f.Column]) })
	})
	q.sort(rows)
	page := answer{Status: http.StatusOK, Total: len(rows), LastPage: max((len(rows)+q.PerPage-1)/q.PerPage, 1)}
	for _, r := range rows[min((q.Page-1)*q.PerPage, len(rows)):min(q.Page*q.PerPage, len(rows))] {
		page.Records = append(page.Records, u.show(r))
	}
	return page
}

// sort takes rows in the order of their creation.
func (q query) sort(rows []row) {
	if q.SortBy == "" {
		if q.Order != "asc" {
			slices.Reverse(rows)
		}
		return
	}
	direction := 1
	if q.Order == "desc" {
		direction = -1
	}
	slices.SortFunc(rows, func(a, b row) int {
		switch x, y := a.values[q.SortBy], b.values[q.SortBy]; {
		case x == y:
			return direction * cmp.Compare(a.id, b.id)
		case x == null:
			return 1
		case y == null:
			return -1
		default:
			return direction * compare(x, y)
		}
	})
}

// compare is right for text only where every collation agrees, as on words in lower-case ASCII.
func compare(a, b value) int {
	x, _ := strconv.Atoi(string(a))
	y, _ := strconv.Atoi(string(b))
	return cmp.Or(cmp.Compare(x, y), cmp.Compare(a.plain(), b.plain()))
}

var unaccent = strings.NewReplacer("é", "e", "ñ", "n", "ü", "u")

func (u user) finds(r row, search string) bool {
	fold := func(s string) string { return unaccent.Replace(strings.ToLower(s)) }
	return slices.ContainsFunc([]string{"title", "code", "secret"}, func(column string) bool {
		v := r.values[column]
		return u.knows(r.table, column) && v != null && strings.Contains(fold(v.plain()), fold(search))
	})
}

func (f filter) matches(v value) bool {
	if v == null {
		return f.Operator == "null"
	}
	switch f.Operator {
	case "eq", "in":
		return slices.Contains(f.Values, v)
	case "neq", "not_in":
		return !slices.Contains(f.Values, v)
	case "gt":
		return compare(v, f.Values[0]) > 0
	case "gte":
		return compare(v, f.Values[0]) >= 0
	case "lt":
		return compare(v, f.Values[0]) < 0
	case "lte":
		return compare(v, f.Values[0]) <= 0
	case "range":
		return compare(v, f.Values[0]) >= 0 && compare(v, f.Values[1]) <= 0
	case "ilike":
		return strings.Contains(strings.ToLower(v.plain()), strings.ToLower(f.Values[0].plain()))
	default:
		return f.Operator == "not_null"
	}
}
