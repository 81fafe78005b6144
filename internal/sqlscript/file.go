// Package sqlscript reads migration files: their order, their checksums, their
// statements and what those name. It does no I/O.
package sqlscript

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/metacore/metacore/internal/textfile"
	"github.com/metacore/metacore/modelbase"
)

// File is a parsed migration.
type File struct {
	Name   string
	Number int64
	// Text is the whole file in UTF-8, with \n for every line end.
	Text string
	// Checksum is stored, so what it covers must never change.
	Checksum      string
	NoTransaction bool
	// Groups each run in one transaction. Only a NoTransaction file has several.
	Groups [][]Statement
}

// Errorf returns a modelbase.ErrMigration that names the file, and the line unless it is 0.
func (f *File) Errorf(line int, format string, args ...any) *modelbase.Error {
	place := f.Name
	if line > 0 {
		place += ", line " + strconv.Itoa(line)
	}
	return modelbase.Errorf(modelbase.CodeMigration, "migration %s: %s", place, fmt.Sprintf(format, args...))
}

// Source is a migration as it was saved.
type Source struct {
	// Name is the file's, with no folder.
	Name string `json:"name"`
	SQL  string `json:"sql"`
}

// ParseAll returns the files in numeric order, less any named *.down.sql.
func ParseAll(sources []Source) ([]*File, error) {
	var files []*File
	for _, source := range sources {
		if strings.HasSuffix(strings.ToLower(source.Name), ".down.sql") {
			continue
		}
		file, err := parse(source)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	slices.SortStableFunc(files, func(a, b *File) int { return cmp.Compare(a.Number, b.Number) })
	for i := 1; i < len(files); i++ {
		if files[i].Number == files[i-1].Number {
			return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the migrations %s and %s have the same number", files[i-1].Name, files[i].Name)
		}
	}
	return files, nil
}

var (
	fileName      = regexp.MustCompile(`^[vV]?(\d{1,18})(?:[^\d\pC\x{FFFD}/\\][^\pC\x{FFFD}/\\]*)?$`)
	trailingSpace = regexp.MustCompile(`[ \t]+\n`)
	lineEnds      = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

func parse(source Source) (*File, error) {
	match := fileName.FindStringSubmatch(source.Name)
	if utf8.RuneCountInString(source.Name) > 255 {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "migration %.40q…: the name has over 255 characters", source.Name)
	} else if match == nil {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "migration %q: the name must start with a number, as in 001_create_tables.sql", source.Name)
	}
	decoded, err := textfile.Decode([]byte(source.SQL))
	if err != nil {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "migration %s: %v", source.Name, err)
	}
	f := &File{Name: source.Name, Text: lineEnds.Replace(string(decoded))}
	f.Number, _ = strconv.ParseInt(match[1], 10, 64) // 18 digits fit
	if before, _, found := strings.Cut(f.Text, "\x00"); found {
		return nil, f.Errorf(1+strings.Count(before, "\n"), "SQL cannot hold a NUL character")
	}
	f.Checksum = digest(strings.TrimSpace(trailingSpace.ReplaceAllLiteralString(f.Text, "\n")))
	statements, err := f.split(f.Text)
	if err != nil {
		return nil, err
	}
	return f, f.group(statements)
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

// group takes out the file's own BEGIN and COMMIT, which would otherwise commit
// tables before they have their policy.
func (f *File) group(statements []Statement) error {
	begun, fresh := false, true
	for _, s := range statements {
		together := begun || !f.NoTransaction
		switch {
		case s.Starts("begin"), s.Starts("start transaction"):
			begun = true
			continue
		case s.Starts("commit"), s.Starts("end"):
			begun, fresh = false, fresh || f.NoTransaction
			continue
		case s.Starts("abort"), s.Starts("prepare transaction"), s.Starts("rollback") && !strings.Contains(s.outline(), " to "):
			return f.Errorf(s.Line, "a migration cannot end its own transaction in this way")
		case s.Starts("copy") && strings.Contains(s.outline(), " from stdin "):
			return f.Errorf(s.Line, "COPY FROM STDIN needs psql; use INSERT")
		case s.Concurrent() && together:
			return f.Errorf(s.Line, "CONCURRENTLY cannot run in a transaction; put it outside BEGIN, in a file that has the line %s", NoTransactionMarker)
		case fresh:
			f.Groups = append(f.Groups, nil)
		}
		last := len(f.Groups) - 1
		f.Groups[last], fresh = append(f.Groups[last], s), !together
	}
	return nil
}

// Prefix is a digest of the first n groups, by which a run that broke off is resumed.
func (f *File) Prefix(n int) string {
	var text strings.Builder
	for _, s := range slices.Concat(f.Groups[:min(n, len(f.Groups))]...) {
		text.WriteString(s.SQL + ";\n")
	}
	return digest(text.String())
}

// In returns the files with every mention of one schema turned into another.
func In(files []*File, from, to string) []*File {
	if from == to {
		return files
	}
	mention := regexp.MustCompile(`(?i)\b` + regexp.QuoteMeta(from) + `\b`)
	moved := make([]*File, len(files))
	for i, file := range files {
		copied := *file
		copied.Groups = make([][]Statement, len(file.Groups))
		for j, group := range file.Groups {
			for _, s := range group {
				copied.Groups[j] = append(copied.Groups[j], Statement{SQL: mention.ReplaceAllLiteralString(s.SQL, to), Line: s.Line})
			}
		}
		moved[i] = &copied
	}
	return moved
}
