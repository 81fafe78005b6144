package jsonx

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Plain returns the text of a JSON string, and any other value as it is written.
func Plain(raw []byte) string {
	if len(raw) > 0 && raw[0] == '"' {
		if text, err := Unquote(raw); err == nil {
			return text
		}
	}
	return string(raw)
}

// FirstMembers returns a valid object up to the end of its nth member, with no closing brace.
func FirstMembers(object []byte, n int) []byte {
	end := 0
	for ; n > 0 && end < len(object)-1; n-- {
		end += 1 + lengthUntil(',', object[end+1:])
	}
	return object[:end]
}

// Members is json.Unmarshal for a valid object with no space around it, at a fraction of the
// cost. The values are parts of the object.
func Members(object []byte) map[string]json.RawMessage {
	members := map[string]json.RawMessage{}
	for rest := bytes.TrimSpace(object[1:]); len(rest) > 1; {
		colon, end := lengthUntil(':', rest), lengthUntil(',', rest)
		members[Plain(bytes.TrimSpace(rest[:colon]))] = slices.Clip(bytes.TrimSpace(rest[colon+1 : end]))
		rest = rest[end+1:]
	}
	return members
}

// lengthUntil measures the inside of a valid object up to a separator of its own, or its closing brace.
func lengthUntil(separator byte, inside []byte) int {
	depth, quoted := 0, false
	for i := 0; i < len(inside); i++ {
		switch c := inside[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case depth == 0 && (c == separator || c == '}'):
			return i
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return len(inside)
}
