package sqlscript

import (
	"regexp"
	"slices"
	"strings"
)

// NoTransactionMarker is the line that takes a file out of its transaction.
const NoTransactionMarker = "-- +goose NO TRANSACTION"

// The markers of two other tools are read too, since taking their files for plain
// SQL would run the part that undoes them.
var annotation = regexp.MustCompile(`(?im)^[\pZ\t]*--+[\pZ\t]*(?:\+[\pZ\t]*(?:goose|migrate)\b[\pZ\t]*(.*?)|migrate:((?:up|down)\b.*?))[\pZ\t]*$`)

var routine = regexp.MustCompile(`^create (?:or replace )?(?:function|procedure) `)

// splitter cuts a file at the semicolons that end statements. Goose's own parser
// takes no plain files, needs help with function bodies and keeps no line numbers.
type splitter struct {
	file *File
	sql  string
	line int

	statements []Statement
	// start is where the statement under way began, or -1, and end is past its last token.
	start, startLine, end int
	// parens counts open brackets, and blocks the BEGIN ATOMIC that await an END.
	parens, blocks int
	previous       string
	// opening is the first words of the innermost statement, each followed by a space. BEGIN, ATOMIC
	// and END are names too, so it takes this to tell what they mean.
	opening string
}

func (f *File) split(sql string) ([]Statement, error) {
	s := splitter{file: f, sql: sql, line: 1, start: -1}
	for i := 0; i < len(sql); {
		t := scan(sql, i)
		if t.open {
			return nil, f.Errorf(s.line, "a quote or a comment opens here and never closes")
		}
		if t.kind == lineComment {
			if down, err := s.annotate(sql[t.start:t.end], sql[t.end:]); down || err != nil {
				return s.statements, err
			}
		} else if t.kind != space && t.kind != blockComment {
			s.take(t)
		}
		s.line += strings.Count(sql[t.start:t.end], "\n")
		i = t.end
	}
	s.finish()
	return s.statements, nil
}

func (s *splitter) take(t token) {
	spelling := ""
	if t.kind == word || t.kind == sign {
		spelling = strings.ToLower(s.sql[t.start:t.end])
	}
	first := s.opening == ""
	if len(s.opening) < len("create or replace procedure ") {
		s.opening += spelling + " "
	}
	switch {
	case spelling == ";" && s.parens <= 0 && s.blocks == 0:
		s.finish()
		return
	case spelling == ";" && s.parens <= 0:
		s.opening = ""
	case spelling == "(":
		s.parens++
	case spelling == ")":
		s.parens--
	case spelling == "atomic" && s.previous == "begin" && s.parens == 0 && routine.MatchString(s.opening):
		s.blocks, s.opening = s.blocks+1, ""
	case spelling == "end" && first && s.blocks > 0:
		s.blocks--
	}
	if s.start < 0 {
		s.start, s.startLine = t.start, s.line
	}
	s.end, s.previous = t.end, spelling
}

func (s *splitter) finish() {
	if s.start >= 0 {
		s.statements = append(s.statements, Statement{SQL: s.sql[s.start:s.end], Line: s.startLine})
	}
	s.start, s.parens, s.blocks, s.previous, s.opening = -1, 0, 0, "", ""
}

func command(match []string) string {
	return strings.Join(strings.Fields(strings.ToLower(match[1]+match[2])), " ")
}

// annotate acts on a comment if it is a marker, and reports the one that ends the
// part to run.
func (s *splitter) annotate(comment, rest string) (down bool, err error) {
	match := annotation.FindStringSubmatch(comment)
	if match == nil {
		return false, nil
	}
	s.finish()
	switch said := command(match); said {
	case "up", "up notransaction", "up transaction:false":
		if len(s.statements) > 0 {
			return false, s.file.Errorf(s.statements[0].Line, "this statement comes before the Up marker on line %d", s.line)
		}
		s.file.NoTransaction = s.file.NoTransaction || said != "up"
	case "down", "down notransaction", "down transaction:false":
		// As in goose, the marker counts wherever it stands.
		s.file.NoTransaction = s.file.NoTransaction || slices.ContainsFunc(annotation.FindAllStringSubmatch(rest, -1),
			func(later []string) bool { return command(later) == "no transaction" })
		return true, nil
	case "no transaction":
		s.file.NoTransaction = true
	case "statementbegin", "statementend", "envsub off":
	case "envsub on":
		return false, s.file.Errorf(s.line, "ENVSUB is refused, since it would hand the host's environment to the addon")
	default:
		return false, s.file.Errorf(s.line, "unknown marker %q; the markers are Up, Down, NO TRANSACTION, StatementBegin and StatementEnd", match[1]+match[2])
	}
	return false, nil
}
