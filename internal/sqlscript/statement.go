package sqlscript

import (
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/sqltext"
)

// Statement is one statement of a File, with no semicolon.
type Statement struct {
	SQL  string
	Line int
}

// tokens yields what is neither space nor comment, with names in lower case and unquoted.
func (s Statement) tokens(yield func(token, string) bool) {
	for i := 0; i < len(s.SQL); {
		t := scan(s.SQL, i)
		spelling := s.SQL[t.start:t.end]
		switch i = t.end; t.kind {
		case space, lineComment, blockComment:
			continue
		case word, quotedName:
			spelling = strings.ToLower(strings.Trim(spelling, `"`))
		}
		if !yield(t, spelling) {
			return
		}
	}
}

// Starts reports whether the statement opens with these words, given in lower case.
func (s Statement) Starts(words string) bool {
	for _, spelling := range s.tokens {
		first, rest, more := strings.Cut(words, " ")
		if words = rest; spelling != first || !more {
			return spelling == first
		}
	}
	return false
}

// StartsWithAny is Starts for any of several openings.
func (s Statement) StartsWithAny(openings ...string) bool {
	return slices.ContainsFunc(openings, s.Starts)
}

// OnlyWritesRows reports whether the statement is a plain INSERT, UPDATE or DELETE.
func (s Statement) OnlyWritesRows() bool { return s.StartsWithAny("insert", "update", "delete") }

// Concurrent reports whether the statement builds or drops an index without
// blocking writes, which cannot be done in a transaction.
func (s Statement) Concurrent() bool {
	return s.StartsWithAny("create index concurrently", "create unique index concurrently", "drop index concurrently") ||
		s.Starts("reindex") && strings.Contains(s.outline(), " concurrently ")
}

// Qualified returns CREATE or DROP INDEX CONCURRENTLY with its schema written out,
// for where no search path can be set. For any other statement it returns "".
func (s Statement) Qualified(schema string) string {
	if !s.Concurrent() || s.Starts("reindex") {
		return ""
	}
	opener, passed := "on", []string{"only"}
	if s.Starts("drop") {
		opener, passed = "concurrently", []string{"if", "exists"}
	}
	opened, name := false, -1
	for t, spelling := range s.tokens {
		switch {
		case !opened:
			opened = t.kind == word && spelling == opener
		case name >= 0 && spelling == ".":
			return s.SQL
		case name < 0 && (t.kind != word || !slices.Contains(passed, spelling)):
			name = t.start
		case name >= 0:
			return s.SQL[:name] + sqltext.Ident(schema) + "." + s.SQL[name:]
		}
	}
	if name < 0 {
		return s.SQL // PostgreSQL will say what is wrong with it
	}
	return s.SQL[:name] + sqltext.Ident(schema) + "." + s.SQL[name:]
}

// outline is the tokens with a space around each. Quoted text is opened up,
// since it may be a function's body, except where it can only be a value.
func (s Statement) outline() string {
	var out strings.Builder
	out.WriteByte(' ')
	values := s.OnlyWritesRows() || s.Starts("comment")
	for t, spelling := range s.tokens {
		if t.kind != text {
			out.WriteString(spelling + " ")
		} else if !values {
			// Without its quotes, the text has none to open in turn.
			out.WriteString(Statement{SQL: quotes.Replace(spelling)}.outline()[1:])
		}
	}
	return out.String()
}

var quotes = strings.NewReplacer("'", " ", "$", " ")

// LineAt returns the line of the character that PostgreSQL points at, counting from 1.
func (s Statement) LineAt(position int) int {
	line := s.Line
	for _, r := range s.SQL {
		if position--; position <= 0 {
			break
		}
		if r == '\n' {
			line++
		}
	}
	return line
}
