package sqlproxy

import (
	"encoding/json"
	"strconv"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// rows is a result. Its JSON is what caches keep.
type rows struct {
	Columns []column
	// Values are JSON, one after another, and Ends says where each stops.
	Values    []byte
	Ends      []int
	Count     int64
	Truncated bool

	limits *modelbase.Limits
}

type column struct {
	Name string
	Type uint32
}

func (r *rows) len() int { return len(r.Ends) / max(len(r.Columns), 1) }

// add takes all of a row but its last own columns, if it fits.
func (r *rows) add(row pg.Row, own int) {
	if r.Truncated = r.Truncated || r.len() == r.limits.SQLRows; r.Truncated {
		return
	}
	if r.Columns == nil {
		fields, _ := row.Raw()
		r.Columns, r.Values, r.Ends = make([]column, len(fields)-own), make([]byte, 0, 256), make([]int, 0, len(fields))
		taken := make(map[string]bool, len(r.Columns))
		for i := range r.Columns {
			name := fields[i].Name
			for n := 2; taken[name]; n++ {
				name = fields[i].Name + "_" + strconv.Itoa(n)
			}
			r.Columns[i], taken[name] = column{name, fields[i].DataTypeOID}, true
		}
	}
	values, ends := r.Values, r.Ends
	for i := range r.Columns {
		values = row.AppendUntyped(values, i)
		ends = append(ends, len(values))
	}
	if r.Truncated = len(values) > r.limits.SQLResultBytes; !r.Truncated {
		r.Values, r.Ends = values, ends
	}
}

// value returns the nth of all values.
func (r *rows) value(n int) []byte {
	if n == 0 {
		return r.Values[:r.Ends[0]]
	}
	return r.Values[r.Ends[n-1]:r.Ends[n]]
}

func (r *rows) appendJSON(dst []byte) []byte {
	dst = append(dst, '[')
	for i := range r.len() {
		if i > 0 {
			dst = append(dst, ',')
		}
		separator := byte('{')
		for j, c := range r.Columns {
			dst, separator = append(append(jsonx.AppendString(append(dst, separator), c.Name), ':'), r.value(i*len(r.Columns)+j)...), ','
		}
		dst = append(dst, '}')
	}
	return append(dst, ']')
}

func (r *rows) native() *Result {
	result := &Result{Rows: make([]map[string]any, r.len()), RowCount: r.Count, Truncated: r.Truncated}
	for i := range result.Rows {
		result.Rows[i] = make(map[string]any, len(r.Columns))
		for j, c := range r.Columns {
			t, isArray := pg.TypeOf(c.Type)
			result.Rows[i][c.Name] = nativeValue(t, isArray, r.value(i*len(r.Columns)+j))
		}
	}
	return result
}

func nativeValue(t *coltype.Type, isArray bool, raw []byte) any {
	var items []json.RawMessage
	if !isArray || t.Kind == coltype.JSON || raw[0] != '[' || json.Unmarshal(raw, &items) != nil {
		return t.Native(raw)
	}
	values := make([]any, len(items))
	for i, item := range items {
		values[i] = nativeValue(t, true, item)
	}
	return values
}
