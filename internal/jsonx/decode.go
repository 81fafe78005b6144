package jsonx

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/google/uuid"
)

// Finding is something wrong or doubtful at a path such as columns[2].size.
type Finding struct {
	Path    string
	Message string
}

// Report lists values that were skipped (Errors) and keys that look misspelt.
type Report struct {
	Errors   []Finding
	Warnings []Finding
	// Unknown has the path of each key that its struct lacks.
	Unknown []string
}

// Decode fills target from valid JSON, going on past values of the wrong type.
// Keys match exactly. A struct's unknown keys go to its Extra field, a
// map[string]json.RawMessage. A string field tagged jsonx:"scalar" also takes a
// number or a boolean.
func Decode[T any](doc []byte, target *T) Report { return DecodeAt("", doc, target) }

// DecodeAt is Decode for the value at a path of a larger document.
func DecodeAt[T any](path string, doc []byte, target *T) Report {
	var report Report
	report.value(path, bytes.TrimSpace(doc), reflect.ValueOf(target).Elem())
	return report
}

var rawType, uuidType = reflect.TypeFor[json.RawMessage](), reflect.TypeFor[uuid.UUID]()

func (r *Report) value(path string, raw []byte, target reflect.Value) {
	switch kind := target.Kind(); {
	case raw[0] == 'n':
	case target.Type() == uuidType:
		if json.Unmarshal(raw, target.Addr().Interface()) != nil {
			r.fail(path, "must be a UUID")
		}
	case target.Type() == rawType:
		target.SetBytes(bytes.Clone(raw))
	case kind == reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		r.value(path, raw, target.Elem())
	case kind == reflect.Struct && raw[0] == '{':
		r.object(path, raw, target)
	case kind == reflect.Map && raw[0] == '{' && target.Type().Elem().Kind() == reflect.Struct:
		r.mapping(path, raw, target)
	case kind == reflect.Slice && raw[0] == '[':
		r.list(path, raw, target)
	case kind == reflect.Int && wholeNumber.Match(raw):
		r.whole(path, wholeNumber.FindSubmatch(raw)[1], target)
	case kind == reflect.Int && Describe(raw) == "a number":
		r.fail(path, "must be a whole number, in plain digits")
	case json.Unmarshal(raw, target.Addr().Interface()) != nil:
		r.fail(path, fmt.Sprintf("must be %s, not %s", describeKind(kind), Describe(raw)))
	}
}

// wholeNumber matches 200, and the 200.0 and "200" that other tools make of it.
var wholeNumber = regexp.MustCompile(`^"?(-?\d+)(?:\.0+)?"?$`)

func (r *Report) whole(path string, digits []byte, target reflect.Value) {
	n, err := strconv.Atoi(string(digits))
	if err != nil {
		r.fail(path, "is too large")
		return
	}
	target.SetInt(int64(n))
}

func (r *Report) fail(path, message string) {
	r.Errors = append(r.Errors, Finding{path, message})
}

func (r *Report) list(path string, raw []byte, target reflect.Value) {
	var items []json.RawMessage
	if err := json.Unmarshal(raw, &items); err != nil {
		r.fail(path, err.Error())
		return
	}
	target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	for i, item := range items {
		r.value(fmt.Sprintf("%s[%d]", path, i), item, target.Index(i))
	}
}

func (r *Report) mapping(path string, raw []byte, target reflect.Value) {
	target.Set(reflect.MakeMap(target.Type()))
	for key, member := range members(raw) {
		value := reflect.New(target.Type().Elem()).Elem()
		r.value(path+"."+key, member, value)
		target.SetMapIndex(reflect.ValueOf(key), value)
	}
}

func (r *Report) object(path string, raw []byte, target reflect.Value) {
	if path != "" {
		path += "."
	}
	fields := fieldsByKey(target.Type())
	extra := map[string]json.RawMessage{}
	seen := map[string]bool{}
	for key, value := range members(raw) {
		field, known := fields[key]
		switch {
		case seen[key]:
			r.fail(path+key, "is given twice")
		case !known:
			extra[key], r.Unknown = bytes.Clone(value), append(r.Unknown, path+key)
			if near := Nearest(key, slices.Sorted(maps.Keys(fields))); near != "" {
				r.Warnings = append(r.Warnings, Finding{path + key, fmt.Sprintf("unknown key; did you mean %q?", near)})
			}
		case field.Tag.Get("jsonx") == "scalar" && !strings.ContainsRune(`{["n`, rune(value[0])):
			target.FieldByIndex(field.Index).SetString(string(value))
		default:
			r.value(path+key, value, target.FieldByIndex(field.Index))
		}
		seen[key] = true
	}
	if field := target.FieldByName("Extra"); field.IsValid() && len(extra) > 0 {
		field.Set(reflect.ValueOf(extra))
	}
}

func fieldsByKey(t reflect.Type) map[string]reflect.StructField {
	fields := make(map[string]reflect.StructField, t.NumField())
	for field := range t.Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
			fields[key] = field
		}
	}
	return fields
}

func describeKind(kind reflect.Kind) string {
	switch kind {
	case reflect.String:
		return "text"
	case reflect.Bool:
		return "true or false"
	case reflect.Int:
		return "a whole number"
	case reflect.Slice:
		return "a list"
	default:
		return "an object"
	}
}

var separators = strings.NewReplacer("_", "", "-", "")

// Nearest returns the candidate that word is probably a misspelling of, or "".
func Nearest(word string, candidates []string) string {
	const longest = 80 // bounds the quadratic comparison
	if len(word) > longest {
		return ""
	}
	word = separators.Replace(strings.ToLower(word))
	best, bound := "", 2
	if len(word) >= 5 {
		bound = 3
	}
	for _, candidate := range candidates {
		if d := levenshtein.ComputeDistance(word, separators.Replace(strings.ToLower(candidate))); d < bound {
			best, bound = candidate, d
		}
	}
	return best
}

// MarshalWithExtra encodes a struct and then the extra keys that it lacks.
func MarshalWithExtra[T any](known T, extra map[string]json.RawMessage) ([]byte, error) {
	doc, err := json.Marshal(known)
	if err != nil || len(extra) == 0 {
		return doc, err
	}
	fields := fieldsByKey(reflect.TypeFor[T]())
	doc = doc[:len(doc)-1]
	for _, key := range slices.Sorted(maps.Keys(extra)) {
		if _, taken := fields[key]; taken {
			continue
		}
		if len(doc) > 1 {
			doc = append(doc, ',')
		}
		doc = append(append(AppendString(doc, key), ':'), extra[key]...)
	}
	return append(doc, '}'), nil
}
