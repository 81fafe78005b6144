package modeltest

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/hosttest"
)

// MarshalJSON writes the value as it is.
func (v value) MarshalJSON() ([]byte, error) { return []byte(v), nil }

// UnmarshalJSON spells a string as text does, and joins the {id, label} of a reference as show does.
func (v *value) UnmarshalJSON(raw []byte) (err error) {
	switch raw[0] {
	case '"':
		var s string
		err = json.Unmarshal(raw, &s)
		*v = text(s)
	case '{':
		var beside record
		err = json.Unmarshal(raw, &beside)
		*v = beside["id"] + beside["label"]
	default:
		*v = value(raw)
	}
	return err
}

func encode[T record | map[string][]operation](t *rapid.T, body T) string {
	doc, err := json.Marshal(body)
	require.NoError(t, err)
	return string(doc)
}

// answerOf leaves out the times, but for whether a row is deleted.
func answerOf(t *rapid.T, r *hosttest.Response) answer {
	a := answer{Status: r.Status, Total: int(r.Meta.Total), LastPage: int(r.Meta.LastPage)}
	require.Equal(t, a.ok(), r.Success, r.Body)
	if !a.ok() {
		var failure struct{ Index int }
		require.NoError(t, json.Unmarshal([]byte(r.Body), &failure))
		if a.Index = failure.Index; a.Status == http.StatusUnprocessableEntity {
			a.Faulty = slices.Sorted(maps.Keys(r.Errors))
		}
		return a
	}
	list := string(r.Data)
	if !strings.HasPrefix(list, "[") {
		list = "[" + list + "]"
	}
	var records []record
	require.NoError(t, json.Unmarshal([]byte(list), &records))
	for _, shown := range records {
		if stored(shown["deleted_at"]) == null {
			delete(shown, "deleted_at")
		} else {
			shown["deleted_at"] = "set"
		}
		delete(shown, "created_at")
		delete(shown, "updated_at")
		a.Records = append(a.Records, shown)
	}
	return a
}

func pathOf(table string, id value) string { return "/dynamic/" + table + "/" + id.plain() }

// send takes the entity tag that stands for IfMatch.
func (w write) send(t *rapid.T, c hosttest.Client, tag string) *hosttest.Response {
	if c.Header = c.Header.Clone(); tag != "" {
		c.Header.Set("If-Match", tag)
	}
	switch w.Op {
	case "update":
		return c.Patch(pathOf(w.Table, w.ID), encode(t, w.Data))
	case "delete":
		return c.Delete(pathOf(w.Table, w.ID))
	case "restore":
		return c.Post(pathOf(w.Table, w.ID)+"/restore", "")
	default:
		return c.Post("/dynamic/"+w.Table+"?on_conflict="+w.OnConflict, encode(t, w.Data))
	}
}

type operation struct {
	Op    string `json:"op"`
	Model string `json:"model"`
	ID    value  `json:"id,omitempty"`
	Data  record `json:"data,omitzero"`
}

func sendBatch(t *rapid.T, c *hosttest.Client, writes []write) *hosttest.Response {
	var operations []operation
	for _, w := range writes {
		operations = append(operations, operation{w.Op, w.Table, w.ID, w.Data})
	}
	return c.Post("/batch", encode(t, map[string][]operation{"operations": operations}))
}

// path lacks the page or the cursor.
func (q query) path() string {
	params := url.Values{"trashed": {q.Trashed}, "search": {q.Search}, "sortBy": {q.SortBy}, "order": {q.Order}, "per_page": {strconv.Itoa(q.PerPage)}}
	for _, f := range q.Filters {
		var values []string
		for _, v := range f.Values {
			values = append(values, v.plain())
		}
		params.Add("f_"+f.Column, strings.TrimSuffix(f.Operator+":"+strings.Join(values, ","), ":"))
	}
	return "/dynamic/" + q.Table + "?" + params.Encode()
}

// sendMove takes a step of tenant.move.
func sendMove(c *hosttest.Client, step string) *hosttest.Response {
	switch step {
	case "install":
		return c.Post("/modules", `{"key":"board"}`)
	case "soft", "hard":
		return c.Delete("/modules/board?mode=" + step)
	default:
		return c.Patch("/modules/board", `{"status":"`+step+`"}`)
	}
}
