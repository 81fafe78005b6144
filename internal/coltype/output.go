package coltype

import (
	"bytes"
	"database/sql/driver"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/metacore/metacore/internal/jsonx"
)

// Select wraps a column for a select list. A decimal is read as text, which has
// every digit and is already JSON.
func (t Type) Select(column string) string {
	if t.Kind == Decimal || t.Kind == Other {
		return column + "::text"
	}
	return column
}

// AppendJSON appends a value read by database/sql.
func (t Type) AppendJSON(dst []byte, value driver.Value) []byte {
	switch v := value.(type) {
	case nil:
		return append(dst, "null"...)
	case bool:
		return strconv.AppendBool(dst, v)
	case int64:
		return strconv.AppendInt(dst, v, 10)
	case float64:
		return t.appendFloat(dst, v)
	case time.Time:
		return t.AppendTime(dst, v)
	case []byte:
		if t.Kind != Bytes {
			return t.AppendText(dst, v)
		}
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v), '"')
	default:
		return t.AppendText(dst, fmt.Append(nil, v))
	}
}

// AppendText appends a value that PostgreSQL sent as text.
func (t Type) AppendText(dst, text []byte) []byte {
	// NaN and Infinity, which only SQL can store, have no JSON number.
	isNumber := t.Kind == Decimal && len(text) > 0 && text[len(text)-1] <= '9'
	if isNumber || t.Kind == JSON {
		return append(dst, text...)
	}
	return jsonx.AppendString(dst, text)
}

// AppendTime appends a timestamp in UTC, or a date.
func (t Type) AppendTime(dst []byte, at time.Time) []byte {
	layout := time.RFC3339Nano
	if t.Kind == Date {
		layout = time.DateOnly
	}
	return append(at.UTC().AppendFormat(append(dst, '"'), layout), '"')
}

func (t Type) appendFloat(dst []byte, f float64) []byte {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return jsonx.AppendString(dst, strconv.FormatFloat(f, 'g', -1, 64))
	}
	format := byte('f')
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) {
		format = 'e'
	}
	return strconv.AppendFloat(dst, f, format, -1, max(t.Bits, 32))
}

// JSON returns a canonical value as the API returns it.
func (t Type) JSON(value string) json.RawMessage {
	switch {
	case kinds[t.Kind].bare:
		return json.RawMessage(value)
	case t.Kind == Bytes:
		data, _ := hex.DecodeString(strings.TrimPrefix(value, bytesPrefix)) // canonical, so valid
		return t.AppendJSON(nil, data)
	default:
		return jsonx.AppendString(nil, value)
	}
}

// Native turns a value of the API's JSON into the value that Go callers get. One
// that has no such form, like an infinite timestamp, stays a string.
func (t Type) Native(raw []byte) any {
	if raw[0] == 'n' {
		return nil
	}
	value, err := kinds[t.Kind].native(raw)
	if err != nil {
		return strings.Trim(string(raw), `"`)
	}
	return value
}

func nativeText(raw []byte) (any, error) { return jsonx.Unquote(raw) }

func nativeInt(raw []byte) (any, error) { return strconv.ParseInt(string(raw), 10, 64) }

func nativeTime(raw []byte) (any, error) {
	var at time.Time
	err := at.UnmarshalJSON(raw)
	return at, err
}

// as decodes JSON as a T. Where T leaves it open, a number is a json.Number.
func as[T any](raw []byte) (any, error) {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	var value T
	err := decoder.Decode(&value)
	return value, err
}
