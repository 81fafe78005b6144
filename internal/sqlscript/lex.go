package sqlscript

import (
	"regexp"
	"strings"
)

type tokenKind uint8

const (
	space tokenKind = iota
	lineComment
	blockComment
	word
	quotedName
	text
	sign
)

// token is a piece of SQL, cut as PostgreSQL's own lexer would cut it wherever
// that decides where a statement ends.
type token struct {
	kind       tokenKind
	start, end int
	// open marks a quote or a comment that never closes.
	open bool
}

func isWordByte(c byte) bool {
	return c == '_' || c >= 0x80 || 'a' <= c|0x20 && c|0x20 <= 'z' || '0' <= c && c <= '9'
}

var (
	dollarTag = regexp.MustCompile(`^\$(?:[A-Za-z_[:^ascii:]][\w[:^ascii:]]*)?\$`)
	// continuation is a line break between two quoted texts, which makes them one.
	continuation = regexp.MustCompile(`^[ \t\f\v]*(?:--.*)?\n(?:[\s\v]|--.*\n)*'`)
)

// scan returns the token that starts at i.
func scan(sql string, i int) token {
	rest := sql[i:]
	t := token{kind: sign, start: i}
	length := 1
	switch c := rest[0]; {
	case c <= ' ':
		t.kind = space
	case strings.HasPrefix(rest, "--"):
		line, _, _ := strings.Cut(rest, "\n")
		t.kind, length = lineComment, len(line)
	case strings.HasPrefix(rest, "/*"):
		t.kind, length = blockComment, commentLength(rest)
	case c == '"':
		t.kind, length = quotedName, quotedLength(rest, 0, false)
	case c == '\'':
		t.kind, length = text, quotedLength(rest, 0, false)
	case c|0x20 == 'e' && strings.HasPrefix(rest[1:], "'"):
		t.kind, length = text, escapedLength(rest)
	case c == '$':
		if tag := dollarTag.FindString(rest); tag != "" {
			t.kind = text
			if length = strings.Index(rest[len(tag):], tag); length >= 0 {
				length += 2 * len(tag)
			}
		}
	case isWordByte(c):
		for t.kind = word; length < len(rest) && (isWordByte(rest[length]) || rest[length] == '$'); {
			length++
		}
	}
	if t.end, t.open = i+length, length < 0; t.open {
		t.end = len(sql)
	}
	return t
}

// quotedLength measures up to the quote that closes the one at open, or gives -1.
func quotedLength(s string, open int, backslashes bool) int {
	for i := open + 1; i < len(s); i++ {
		switch {
		case backslashes && s[i] == '\\', s[i] == s[open] && i+1 < len(s) && s[i+1] == s[open]:
			i++
		case s[i] == s[open]:
			return i + 1
		}
	}
	return -1
}

// escapedLength measures E'…' with its continuations, in which backslashes escape too.
func escapedLength(s string) int {
	length := quotedLength(s, 1, true)
	for length >= 0 {
		gap := continuation.FindString(s[length:])
		if gap == "" {
			break
		}
		length = quotedLength(s, length+len(gap)-1, true)
	}
	return length
}

// commentLength allows for comments in comments.
func commentLength(s string) int {
	depth := 0
	for i := 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "/*":
			depth, i = depth+1, i+1
		case "*/":
			if depth, i = depth-1, i+1; depth == 0 {
				return i + 1
			}
		}
	}
	return -1
}
