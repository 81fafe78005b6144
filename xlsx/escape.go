package xlsx

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// appendEscaped writes text for XML. What XML cannot hold becomes _xHHHH_, and so
// does the underscore of text that looks like that.
func appendEscaped(dst []byte, text string) []byte {
	for i, r := range text {
		switch {
		case r == '&', r == '<', r == '>', r == '\r':
			dst = fmt.Appendf(dst, "&#%d;", r)
		case r < ' ' && r != '\t' && r != '\n', r == 0xfffe, r == 0xffff, r == '_' && startsEscape(text[i:]):
			dst = fmt.Appendf(dst, "_x%04X_", r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// startsEscape does not ask for the closing underscore, which the next escape could supply.
func startsEscape(text string) bool {
	return len(text) > 6 && text[1] == 'x' && strings.Trim(text[2:6], "0123456789abcdefABCDEF") == ""
}

var (
	escapes  = regexp.MustCompile(`(?:_x[0-9a-fA-F]{4}_)+`)
	entities = regexp.MustCompile(`&#?\w+;`)
	named    = map[string]string{"&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": `"`, "&apos;": "'"}
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// unescape undoes _xHHHH_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[7:] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// xmlText undoes XML's own escapes.
func xmlText(raw []byte) string {
	text := string(raw)
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if !strings.Contains(text, "&") {
		return text
	}
	return entities.ReplaceAllStringFunc(text, func(entity string) string {
		if character, found := named[entity]; found {
			return character
		}
		number, base := entity[2:len(entity)-1], 10
		if hex, found := strings.CutPrefix(number, "x"); found {
			number, base = hex, 16
		}
		if r, err := strconv.ParseInt(number, base, 32); err == nil && entity[1] == '#' {
			return string(rune(r))
		}
		return entity
	})
}
