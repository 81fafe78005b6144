package manifest

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// Problem is one thing wrong with a manifest.
type Problem struct {
	// Path leads to the value, as in model_definitions[0].columns[2].type. It is
	// empty where the whole file is at fault.
	Path    string `json:"path"`
	Message string `json:"message"`
	// Line is where Parse found the value, or what should hold it. 0 is unknown.
	Line int `json:"line,omitempty"`
}

func (p Problem) String() string {
	text := p.Message
	if p.Path != "" {
		text = p.Path + ": " + text
	}
	if p.Line > 0 {
		text += fmt.Sprintf(" (line %d)", p.Line)
	}
	return text
}

// Error lists everything wrong with a manifest. It matches
// modelbase.ErrBadRequest.
type Error struct {
	// File is the manifest's name in its bundle, if that is known.
	File     string
	Problems []Problem
}

func (e *Error) Error() string {
	file := cmp.Or(e.File, "manifest")
	if len(e.Problems) == 1 {
		return "invalid " + file + ": " + e.Problems[0].String()
	}
	var text strings.Builder
	fmt.Fprintf(&text, "invalid %s, %d problems:", file, len(e.Problems))
	for _, problem := range e.Problems {
		text.WriteString("\n  " + problem.String())
	}
	return text.String()
}

// Unwrap gives the form that HTTP answers with.
func (e *Error) Unwrap() error {
	fields := modelbase.FieldErrors{}
	for _, problem := range e.Problems {
		if problem.Path != "" {
			fields[problem.Path] = append(fields[problem.Path], modelbase.FieldError{Code: "invalid", Reason: problem.Message})
		}
	}
	return &modelbase.Error{Code: modelbase.CodeBadRequest, Message: e.Error(), Fields: fields}
}

// findings gathers what a pass over a manifest turns up.
type findings struct {
	problems, warnings []Problem
}

func (f *findings) fail(path, format string, args ...any) {
	f.problems = append(f.problems, Problem{Path: path, Message: fmt.Sprintf(format, args...)})
}

func (f *findings) warn(path, format string, args ...any) {
	f.warnings = append(f.warnings, Problem{Path: path, Message: fmt.Sprintf(format, args...)})
}

func (f *findings) err() error {
	if len(f.problems) == 0 {
		return nil
	}
	return &Error{Problems: f.problems}
}
