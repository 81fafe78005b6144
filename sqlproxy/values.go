package sqlproxy

import (
	"encoding/json"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

func encodeArgs(args []any) ([]json.RawMessage, error) {
	encoded := make([]json.RawMessage, len(args))
	for i, arg := range args {
		var err error
		if text, ok := arg.(string); ok && !utf8.ValidString(text) { // encoding it would mend it in silence
			return nil, badArgument(i, "is not valid UTF-8")
		} else if encoded[i], err = json.Marshal(arg); err != nil {
			return nil, badArgument(i, fmt.Sprintf("is a %T, which has no JSON form", arg))
		}
	}
	return encoded, nil
}

func badArgument(i int, reason string) error {
	return modelbase.Errorf(modelbase.CodeBadRequest, "the argument $%d %s", i+1, reason)
}

// bind reads each argument as the type that PostgreSQL has found for it.
func (op *operation) bind(types []uint32) ([]any, error) {
	args := make([]any, len(op.args), len(op.args)+1)
	for i, raw := range op.args {
		if raw == nil || string(raw) == "null" {
			continue
		}
		t, isArray := pg.TypeOf(types[i])
		parse := parseScalar
		if isArray && raw[0] == '[' {
			parse = parseArray
		} else if isArray {
			t = &coltype.TextType
		}
		text, problem := parse(t, raw)
		if problem != nil {
			return nil, badArgument(i, problem.Reason)
		}
		args[i] = text
	}
	if op.plan.TakesTenant {
		args = append(args, op.org.String())
	}
	return args, nil
}

// parseScalar takes any value for text, which is what PostgreSQL assumes where nothing says more.
func parseScalar(t *coltype.Type, raw []byte) (string, *coltype.Problem) {
	if t.Kind == coltype.Text && raw[0] != '"' {
		return t.Parse(string(raw))
	}
	return t.ParseJSON(raw)
}

func parseArray(t *coltype.Type, raw []byte) (string, *coltype.Problem) {
	var items []json.RawMessage
	if _ = json.Unmarshal(raw, &items); len(items) == 0 { // it is valid, and an array
		return "{}", nil
	}
	var array []byte
	for _, item := range items {
		if string(item) == "null" {
			array = sqltext.AppendElement(array, "", true)
		} else if text, problem := parseScalar(t, item); problem == nil {
			array = sqltext.AppendElement(array, text, false)
		} else {
			return "", problem
		}
	}
	return string(array) + "}", nil
}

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
