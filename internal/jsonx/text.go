// Package jsonx holds what encoding/json lacks: writing without reflection,
// checks that PostgreSQL needs, and decoding that reports every problem and
// keeps unknown keys.
package jsonx

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// AppendString appends valid UTF-8 text as a JSON string.
func AppendString[Text string | []byte](dst []byte, text Text) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	start := 0
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst = append(dst, text[start:i]...)
		start = i + 1
		switch c {
		case '"', '\\':
			dst = append(dst, '\\', c)
		case '\n':
			dst = append(dst, '\\', 'n')
		default:
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&0xf])
		}
	}
	return append(append(dst, text[start:]...), '"')
}

// Depth returns how deeply the arrays and objects of a document nest.
func Depth(doc []byte) int {
	depth, deepest := 0, 0
	for i := 0; i < len(doc); i++ {
		switch doc[i] {
		case '"':
			i = stringEnd(doc, i)
		case '{', '[':
			depth++
			deepest = max(deepest, depth)
		case '}', ']':
			depth--
		}
	}
	return deepest
}

// stringEnd returns the index of the quote that closes the string at start.
func stringEnd(doc []byte, start int) int {
	i := start + 1
	for ; i < len(doc) && doc[i] != '"'; i++ {
		if doc[i] == '\\' {
			i++
		}
	}
	return min(i, len(doc))
}

// maxExponent admits every float64. PostgreSQL writes a JSON number out in
// full, so a larger one would turn a few bytes into a hundred thousand.
const maxExponent = 324

// PostgreSQL's bounds on the digits before and after the point.
const maxWhole, maxFraction = 131072, 16383

// CheckStorable reports why valid JSON could not be stored unchanged.
func CheckStorable(doc []byte) error {
	if !utf8.Valid(doc) {
		return errors.New("is not valid UTF-8")
	}
	for i := 0; i < len(doc); i++ {
		switch c := doc[i]; {
		case c == '"':
			end := stringEnd(doc, i)
			if err := checkEscapes(doc[i+1 : end]); err != nil {
				return err
			}
			i = end
		case '0' <= c && c <= '9':
			length := len(doc[i:]) - len(bytes.TrimLeft(doc[i:], "0123456789.eE+-"))
			if err := checkNumber(doc[i : i+length]); err != nil {
				return err
			}
			i += length - 1
		}
	}
	return nil
}

func checkNumber(number []byte) error {
	exponent := 0
	if at := bytes.IndexAny(number, "eE"); at >= 0 {
		var err error
		if exponent, err = strconv.Atoi(string(number[at+1:])); err != nil || exponent > maxExponent || exponent < -maxExponent {
			return fmt.Errorf("holds a number with an exponent beyond %d", maxExponent)
		}
		number = number[:at]
	}
	if whole, fraction, _ := bytes.Cut(number, []byte(".")); len(whole)+exponent > maxWhole || len(fraction)-exponent > maxFraction {
		return errors.New("holds a number with too many digits")
	}
	return nil
}

func checkEscapes(text []byte) error {
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' {
			continue
		}
		switch r := unicodeEscape(text[i:]); {
		case r == 0:
			return errors.New("must not contain a NUL character")
		case !utf16.IsSurrogate(r):
			i++
		case utf16.DecodeRune(r, unicodeEscape(text[i+6:])) == utf8.RuneError:
			return errors.New("contains half of a surrogate pair")
		default:
			i += 11
		}
	}
	return nil
}

// unicodeEscape returns the value of a leading \uXXXX, or -1.
func unicodeEscape(text []byte) rune {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return -1
	}
	n, err := strconv.ParseUint(string(text[2:6]), 16, 16)
	if err != nil {
		return -1
	}
	return rune(n)
}

// Unquote returns the text of a valid JSON string.
func Unquote(raw []byte) (string, error) {
	if len(raw) >= 2 && raw[0] == '"' && bytes.IndexByte(raw, '\\') < 0 {
		return string(raw[1 : len(raw)-1]), nil
	}
	var text string
	err := json.Unmarshal(raw, &text)
	return text, err
}

// Describe names the JSON type of a valid value, with its article.
func Describe(raw []byte) string {
	switch raw[0] {
	case '{':
		return "an object"
	case '[':
		return "a list"
	case '"':
		return "text"
	case 't', 'f':
		return "a boolean"
	case 'n':
		return "null"
	default:
		return "a number"
	}
}

// CheckSyntax reports the line and column of a document's first syntax error.
func CheckSyntax(doc []byte) error {
	if json.Valid(doc) {
		return nil
	}
	err := json.Unmarshal(doc, new(json.RawMessage))
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return err
	}
	before := doc[:max(syntax.Offset-1, 0)]
	line := 1 + bytes.Count(before, []byte("\n"))
	column := 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	if r, _ := utf8.DecodeRune(doc[len(before):]); r >= utf8.RuneSelf && r != utf8.RuneError { // the error quotes only its first byte
		return fmt.Errorf("line %d, column %d: invalid character %q", line, column, r)
	}
	return fmt.Errorf("line %d, column %d: %w", line, column, err)
}
