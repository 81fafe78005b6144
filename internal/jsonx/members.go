package jsonx

import (
	"bytes"
	"encoding/json"
	"io"
	"iter"
	"unicode/utf8"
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

// partEnd returns where a key, a value or an item of a valid object or array ends.
func partEnd(doc []byte, start int) int {
	depth := 0
	for i := start; i < len(doc); i++ {
		switch c := doc[i]; c {
		case '"':
			for i++; i < len(doc) && doc[i] != '"'; i++ {
				if doc[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
		case '}', ']', ',', ':':
			if depth == 0 {
				return i
			} else if c == '}' || c == ']' {
				depth--
			}
		}
	}
	return len(doc)
}

// EachPart visits the items of a valid array, or the keys and values of an object, counting
// from 1. It copies nothing, which a json.Decoder would.
func EachPart(doc []byte, visit func(number int, part []byte) error) error {
	for start, number := 1, 1; start < len(doc); number++ {
		end := partEnd(doc, start)
		part := bytes.TrimSpace(doc[start:end:end])
		if start = end + 1; len(part) == 0 {
			break
		}
		if err := visit(number, part); err != nil {
			return err
		}
	}
	return nil
}

// EachMember visits the members of a valid object, with their keys still quoted. Another value has none.
func EachMember(object []byte, visit func(key, value []byte) error) error {
	if object[0] != '{' {
		return nil
	}
	var key []byte
	return EachPart(object, func(number int, part []byte) error {
		if number%2 == 1 {
			key = part
			return nil
		}
		return visit(key, part)
	})
}

// members ranges over a valid object in the order of the file.
func members(object []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		_ = EachMember(object, func(key, value []byte) error { // only stops early
			name := Plain(key)
			if !utf8.ValidString(name) {
				name = string([]rune(name)) // as encoding/json has it
			}
			if !yield(name, value) {
				return io.EOF
			}
			return nil
		})
	}
}

// Members is json.Unmarshal for a valid object, at a fraction of the cost. The values are parts of it.
func Members(object []byte) map[string]json.RawMessage {
	all := map[string]json.RawMessage{}
	for key, value := range members(object) {
		all[key] = value
	}
	return all
}

// FirstMembers returns a valid object up to the end of its nth member, with no closing brace.
func FirstMembers(object []byte, n int) []byte {
	end := 0
	for parts := 2 * n; parts > 0 && end < len(object)-1; parts-- {
		end = partEnd(object, end+1)
	}
	return object[:end]
}
