package sqlproxy

import (
	"bytes"
	"database/sql/driver"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// rawBytes starts an argument that was a []byte, whose meaning depends on the parameter's type. No
// JSON starts so.
const rawBytes = 0

func encodeArgs(args []any) (encoded []json.RawMessage, err error) {
	encoded = make([]json.RawMessage, len(args))
	for i, arg := range args {
		if encoded[i], err = encode(arg); err != nil {
			return nil, badArgument(i, err.Error())
		}
	}
	return encoded, nil
}

func encode(value any) (_ json.RawMessage, err error) {
	if _, ok := value.(driver.Valuer); ok {
		if value, err = driver.DefaultParameterConverter.ConvertValue(value); err != nil {
			return nil, errors.New("has no value for a database")
		}
	}
	switch v := value.(type) {
	case []byte:
		if v != nil {
			return append([]byte{rawBytes}, v...), nil
		}
	case time.Duration:
		value = fmt.Sprint(v.Microseconds(), " microseconds")
	}
	doc, err := json.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("is a %T, which has no JSON form", value)
	}
	// Marshal escapes this character only where it has put it in place of a bad byte.
	if mended := []byte(`\ufffd`); bytes.Contains(doc, mended) && bytes.Contains(bytes.ReplaceAll(doc, []byte(`\\`), nil), mended) {
		return nil, errors.New("is not valid UTF-8")
	}
	return doc, nil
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
	switch {
	case raw[0] == rawBytes && t.Kind == coltype.Bytes:
		return t.Parse(base64.StdEncoding.EncodeToString(raw[1:]))
	case raw[0] == rawBytes:
		return t.Parse(string(raw[1:]))
	case t.Kind == coltype.Text && raw[0] != '"':
		return t.Parse(string(raw))
	default:
		return t.ParseJSON(raw)
	}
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
