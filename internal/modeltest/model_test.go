package modeltest

import (
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// value is JSON text: null, a whole number or a string.
type value string

const null value = "null"

func text(s string) value { return value(strconv.Quote(s)) }

// plain is the value as a URL spells it.
func (v value) plain() string {
	if s, err := strconv.Unquote(string(v)); err == nil {
		return s
	}
	return string(v)
}

type record map[string]value

// The tables of testdata/board.json. Only tasks are deleted softly.
const (
	projects = "projects"
	tasks    = "tasks"
)

var (
	columns = map[string][]string{
		projects: {"title", "code", "points"},
		tasks:    {"title", "code", "points", "secret", "owner_id", "project_id", "parent_id"},
	}
	// references has the table that each such column refers to.
	references = map[string]string{"project_id": projects, "parent_id": tasks}
)

// row is never changed in place, so a copy of a slice of them is a snapshot.
type row struct {
	table   string
	id      value
	values  record
	deleted bool
	// version is another after each write.
	version int
}

type tenant struct {
	id value
	// status is that of the addon, or "" where nothing of it is left.
	status string
	// rows are in the order of their creation.
	rows []row
}

// user is a tenant's owner or, if restricted, has restrictedRole.
type user struct {
	*tenant
	id         value
	restricted bool
}

const restrictedRole = `{"name":"worker","permission_ids":["projects.read","tasks.read","tasks.create","tasks.update","tasks.delete"],
	"rules":{"tasks":{"hide":["secret"],"rows":{"owner_id":"$user"}}}}`

// answer is what is compared of a response.
type answer struct {
	Status int
	// Records has one for a single record, and nil for each delete in a batch.
	Records []record
	// Faulty are the fields that a 422 names, sorted.
	Faulty []string
	// Index is the operation that failed a batch.
	Index int
	// Total and LastPage are a list's.
	Total, LastPage int
}

func (a answer) ok() bool { return a.Status < http.StatusBadRequest }

// refusal returns the status that keeps the user from the table, or 0.
func (u user) refusal(table string, writing bool) int {
	switch {
	case u.status != "enabled":
		return http.StatusNotFound
	case writing && u.restricted && table == projects:
		return http.StatusForbidden
	default:
		return 0
	}
}

func (u user) knows(table, column string) bool {
	return slices.Contains(columns[table], column) && (column != "secret" || !u.restricted)
}

func (u user) reaches(r row) bool {
	return !u.restricted || r.table != tasks || r.values["owner_id"] == u.id
}

// sees takes the parameter trashed.
func (u user) sees(r row, table, trashed string) bool {
	return r.table == table && u.reaches(r) && (trashed == "with" || r.deleted == (trashed == "only"))
}

// find returns the index of a row that the user sees, or -1.
func (u user) find(table string, id value, trashed string) int {
	return slices.IndexFunc(u.rows, func(r row) bool { return r.id == id && u.sees(r, table, trashed) })
}

// show returns a row as the user gets it. A label stands for the {id, label} beside a reference.
func (u user) show(r row) record {
	shown := maps.Clone(r.values)
	maps.DeleteFunc(shown, func(column string, _ value) bool { return !u.knows(r.table, column) })
	shown["id"], shown["organization_id"] = r.id, u.tenant.id
	if r.deleted {
		shown["deleted_at"] = "set"
	}
	for column, target := range references {
		if id, has := r.values[column]; has {
			beside := strings.TrimSuffix(column, "_id")
			shown[beside] = null
			if i := u.find(target, id, ""); i >= 0 {
				shown[beside] = id + u.rows[i].values["title"]
			}
		}
	}
	return shown
}

// move changes the addon's status for the tenant. The step is a status, "install", "soft" or "hard".
func (t *tenant) move(step string) answer {
	installed := t.status == "enabled" || t.status == "disabled"
	switch {
	case step == "install" && installed:
	case step == "install":
		t.status = "enabled"
		return answer{Status: http.StatusCreated}
	case step == "hard" && t.status != "":
		t.status, t.rows = "", nil
	case step == "soft" && t.status != "":
		t.status = "deleted"
	case installed:
		t.status = step
	default:
		return answer{Status: http.StatusNotFound}
	}
	return answer{Status: http.StatusOK}
}
