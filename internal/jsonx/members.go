package jsonx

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
	depth, quoted := 0, false
	for i := 0; i < len(object); i++ {
		switch c := object[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',' && depth == 1:
			if n--; n == 0 {
				return object[:i]
			}
		}
	}
	return object[:len(object)-1]
}
