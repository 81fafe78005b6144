package modeltest

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// write is one request to change a row, or one operation of a batch.
type write struct {
	// Op is create, update, delete, restore or upsert.
	Op, Table string
	ID        value
	Data      record
	// OnConflict is the column of an upsert.
	OnConflict string
	// IfMatch is the version that the row must have, or 0.
	IfMatch int
}

// outside is what the model cannot work out for a write.
type outside struct {
	// id is the one that the kernel made, if it made one.
	id      value
	version int
}

func (u user) write(w write, given outside) answer {
	if status := u.refusal(w.Table, true); status != 0 {
		return answer{Status: status}
	}
	trashed := ""
	if w.Op == "restore" {
		trashed = "only"
	}
	at := u.find(w.Table, w.ID, trashed)
	switch {
	case w.Op == "create":
		return u.create(w, given)
	case w.Op == "upsert":
		return u.upsert(w, given)
	case w.Op == "restore" && w.Table == projects:
		return answer{Status: http.StatusBadRequest}
	case w.IfMatch != 0 && at < 0:
		return answer{Status: http.StatusNotFound}
	case w.IfMatch != 0 && u.rows[at].version != w.IfMatch:
		return answer{Status: http.StatusPreconditionFailed}
	case w.Op == "delete":
		return u.delete(at, given)
	default:
		return u.update(at, w, given)
	}
}

func (u user) create(w write, given outside) answer {
	r := row{table: w.Table, id: given.id, values: record{}, version: given.version}
	for _, column := range columns[w.Table] {
		r.values[column] = null
	}
	if faulty := u.faults(w, &r); faulty != nil {
		return answer{Status: http.StatusUnprocessableEntity, Faulty: faulty}
	}
	return u.store(len(u.rows), r, w.Data, http.StatusCreated)
}

// update also restores.
func (u user) update(at int, w write, given outside) answer {
	var r *row
	if at >= 0 {
		r = new(u.rows[at])
	}
	if faulty := u.faults(w, r); faulty != nil {
		return answer{Status: http.StatusUnprocessableEntity, Faulty: faulty}
	} else if r == nil {
		return answer{Status: http.StatusNotFound}
	}
	r.deleted, r.version = false, given.version
	return u.store(at, *r, w.Data, http.StatusOK)
}

func (u user) upsert(w write, given outside) answer {
	key := stored(w.Data[w.OnConflict])
	at := slices.IndexFunc(u.rows, func(r row) bool {
		return key != null && u.sees(r, w.Table, "") && key == cmp.Or(r.values[w.OnConflict], r.id)
	})
	if at >= 0 {
		return u.update(at, w, given)
	}
	if w.OnConflict == "id" {
		given.id = key
	}
	return u.create(w, given)
}

func (u user) delete(at int, given outside) answer {
	switch {
	case at < 0:
		return answer{Status: http.StatusNotFound}
	case u.rows[at].table == tasks:
		u.rows[at].deleted, u.rows[at].version = true, given.version
	case slices.ContainsFunc(u.rows, func(r row) bool { return r.values["project_id"] == u.rows[at].id }):
		return answer{Status: http.StatusConflict}
	default:
		u.rows = slices.Delete(u.rows, at, at+1)
	}
	return answer{Status: http.StatusOK, Records: []record{nil}}
}

// stored takes an empty text for no value. The test sends none to a column that would keep it.
func stored(v value) value {
	if v == "" || v == text("") {
		return null
	}
	return v
}

// faults returns the fields that cannot be written to a row. With no row, references go unchecked.
func (u user) faults(w write, r *row) (faulty []string) {
	if r != nil && r.values["title"] == null && w.Data["title"] == "" {
		faulty = append(faulty, "title")
	}
	for column, v := range w.Data {
		v = stored(v)
		_, notNumber := strconv.Atoi(string(v))
		switch target := references[column]; {
		case column == "id":
		case !u.knows(w.Table, column),
			column == "title" && v == null,
			column == "points" && v != null && notNumber != nil,
			target != "" && v != null && r != nil && v != r.values[column] && u.find(target, v, "") < 0:
			faulty = append(faulty, column)
		}
	}
	slices.Sort(faulty)
	return faulty
}

// store puts a row with those changes at an index, which may be the next.
func (u user) store(at int, r row, changes record, status int) answer {
	r.values = maps.Clone(r.values)
	for column, v := range changes {
		if column != "id" {
			r.values[column] = stored(v)
		}
	}
	for i, other := range u.rows {
		sameCode := !other.deleted && r.values["code"] != null && other.values["code"] == r.values["code"]
		if i != at && other.table == r.table && (other.id == r.id || sameCode) {
			return answer{Status: http.StatusConflict}
		}
	}
	if !u.reaches(r) {
		return answer{Status: http.StatusForbidden}
	}
	u.rows = slices.Replace(u.rows, at, min(at+1, len(u.rows)), r)
	return answer{Status: status, Records: []record{u.show(r)}}
}

const refStart = `{"$ref":`

func ref(operation int) value { return value(refStart + strconv.Itoa(operation) + "}") }

// resolve replaces each $ref with one of the ids, or returns false.
func (w write) resolve(ids []value) (_ write, ok bool) {
	ok = true
	resolved := func(v value) value {
		for i, id := range ids {
			if v == ref(i) {
				return id
			}
		}
		ok = ok && !strings.HasPrefix(string(v), refStart)
		return v
	}
	w.ID, w.Data = resolved(w.ID), maps.Clone(w.Data)
	for column, v := range w.Data {
		w.Data[column] = resolved(v)
	}
	return w, ok
}

func (u user) batch(writes []write, given []outside) answer {
	for i, w := range writes {
		if status := u.refusal(w.Table, true); status != 0 {
			return answer{Status: status, Index: i}
		}
	}
	before, all := slices.Clone(u.rows), answer{Status: http.StatusOK}
	var ids []value
	for i, w := range writes {
		w, ok := w.resolve(ids)
		one := answer{Status: http.StatusBadRequest}
		if ok {
			one = u.write(w, given[i])
		}
		if !one.ok() {
			u.rows, one.Index = before, i
			return one
		}
		ids, all.Records = append(ids, cmp.Or(w.ID, given[i].id)), append(all.Records, one.Records...)
	}
	return all
}
