package hostmodel

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// maxDepth ends the walk through a value that refers to itself.
const maxDepth = 256

// fingerprint spells out everything that a value holds, through pointers and
// unexported fields. It calls none of the value's methods, since a type that
// redacts itself would always look the same.
func fingerprint(v reflect.Value, depth int) string {
	if depth > maxDepth || !v.IsValid() {
		return "nil"
	}
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if v.Type() == reflect.TypeFor[*time.Location]() {
			return "" // the instant is in the time's other fields
		}
		return "&" + fingerprint(v.Elem(), depth+1)
	case reflect.Struct:
		for _, field := range v.Fields() {
			parts = append(parts, fingerprint(field, depth+1))
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
			return fmt.Sprintf("%x", v.Bytes())
		}
		for i := range v.Len() {
			parts = append(parts, fingerprint(v.Index(i), depth+1))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, fingerprint(key, depth+1)+":"+fingerprint(value, depth+1))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprintf("%#v", plain(v))
	}
	return "{" + strings.Join(parts, ",") + "}"
}

// plain returns a scalar as its basic type, which has no methods.
func plain(v reflect.Value) any {
	switch {
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() == reflect.Bool:
		return v.Bool()
	case v.CanInt():
		return v.Int()
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return v.Float()
	default:
		return nil
	}
}
