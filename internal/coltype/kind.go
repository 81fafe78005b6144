package coltype

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/jsonx"
)

// Kind is a family of types that read and write the same values.
type Kind uint8

// The kinds. Other is any type that the kernel does not know, served as text.
const (
	Other Kind = iota
	Text
	Int
	Decimal
	Float
	Bool
	Timestamp
	Date
	UUID
	JSON
	Bytes
)

// kind is everything that differs between kinds. To add one, add a row below.
type kind struct {
	// expects completes "must be …".
	expects string
	// parse turns a caller's text into canonical text.
	parse func(string) (string, *Problem)
	// bare kinds take JSON numbers and booleans too, and are returned unquoted.
	bare bool
	// compare orders canonical text. Without it a kind has no min or max.
	compare func(a, b string) int
	// native turns the kind's JSON into the value that Go callers get.
	native func(raw []byte) (any, error)
	// field is the kind's type in a GORM struct.
	field reflect.Type
	// cell and input name the UI's table column type and form field type.
	cell, input string
}

var kinds = [...]kind{
	Other:     {"text", parseText, false, nil, nativeText, reflect.TypeFor[string](), "text", "text"},
	Text:      {"text", parseText, false, nil, nativeText, reflect.TypeFor[string](), "text", "text"},
	Int:       {"a whole number", parseInt, true, compareNumbers, nativeInt, reflect.TypeFor[int64](), "number", "number"},
	Decimal:   {"a number", parseDecimal, true, compareNumbers, as[any], reflect.TypeFor[json.Number](), "number", "decimal"},
	Float:     {"a finite number", parseFloat, true, compareNumbers, as[float64], reflect.TypeFor[float64](), "number", "number"},
	Bool:      {"true or false", parseBool, true, nil, as[bool], reflect.TypeFor[bool](), "boolean", "boolean"},
	Timestamp: {"an RFC 3339 time", parseTimestamp, false, compareTimes, nativeTime, reflect.TypeFor[time.Time](), "datetime", "datetime"},
	Date:      {"a date as YYYY-MM-DD", parseDate, false, cmp.Compare[string], nativeText, reflect.TypeFor[time.Time](), "date", "date"},
	UUID:      {"a UUID", parseUUID, false, nil, nativeText, reflect.TypeFor[uuid.UUID](), "text", "text"},
	JSON:      {"JSON", parseJSON, true, nil, as[any], reflect.TypeFor[json.RawMessage](), "code", "textarea"},
	Bytes:     {"base64", parseBytes, false, nil, as[[]byte], reflect.TypeFor[[]byte](), "text", "text"},
}

// Problem says why a value was refused, in the codes that clients translate.
type Problem struct {
	Code string
	// Reason follows the field's name: "must be a UUID".
	Reason string
	// Bound is the limit behind a "min" or "max".
	Bound string
	// Length marks a Bound on the number of characters.
	Length bool
}

// wrongType stands for "not of this kind"; Parse fills in the reason.
var wrongType = &Problem{Code: "invalid_type"}

func (t Type) wrongType() *Problem {
	return &Problem{Code: wrongType.Code, Reason: "must be " + kinds[t.Kind].expects}
}

// Parse turns text from a URL or a form into canonical text. It does not check
// the type's bounds; Fit does.
func (t Type) Parse(text string) (string, *Problem) {
	if t.Kind != Text && t.Kind != Other {
		text = strings.TrimSpace(text)
	}
	value, problem := kinds[t.Kind].parse(text)
	if problem == wrongType {
		return "", t.wrongType()
	}
	// PostgreSQL will not even compare a real with a number that it cannot hold.
	if problem == nil && t.Kind == Float && t.Bits == 32 {
		problem = fitReal(value)
	}
	return value, problem
}

// ParseJSON is Parse for a valid JSON value other than null.
func (t Type) ParseJSON(raw []byte) (string, *Problem) {
	switch {
	case t.Kind == JSON:
		return t.Parse(string(raw))
	case raw[0] == '"':
		if err := jsonx.CheckStorable(raw); err != nil {
			return "", unstorable(err.Error())
		}
		text, err := jsonx.Unquote(raw)
		if err != nil {
			return "", t.wrongType()
		}
		return t.Parse(text)
	case kinds[t.Kind].bare:
		return t.Parse(string(raw))
	default:
		return "", t.wrongType()
	}
}

// Fit reports a canonical value that the column would refuse, cut or round.
func (t Type) Fit(value string) *Problem {
	switch {
	case t.Size > 0 && utf8.RuneCountInString(value) > t.Size:
		return TooLong(t.Size)
	case t.Kind == Int:
		return fitInt(value, t.Bits)
	case t.Kind == Decimal && t.Precision > 0:
		return fitDecimal(value, t.Precision, t.Scale)
	default:
		return nil
	}
}

// Checked reports whether PostgreSQL takes every value that Parse and Fit pass.
func (t Type) Checked() bool {
	return t.Kind != Other && t.Kind != JSON
}

// Ordered reports whether Compare applies.
func (t Type) Ordered() bool { return kinds[t.Kind].compare != nil }

// Compare orders two canonical values of an Ordered type.
func (t Type) Compare(a, b string) int { return kinds[t.Kind].compare(a, b) }

// Equal reports whether two canonical values are the same, as 1.0 and 1 are.
func (t Type) Equal(a, b string) bool {
	return a == b || t.Ordered() && t.Compare(a, b) == 0
}

// FieldType is the Go type of a struct field that holds the column.
func (t Type) FieldType() reflect.Type { return kinds[t.Kind].field }

// Cell is the UI's column type.
func (t Type) Cell() string { return kinds[t.Kind].cell }

// Input is the UI's form field type.
func (t Type) Input() string { return kinds[t.Kind].input }
