package sheet

import (
	"bytes"
	"regexp"
	"strings"
)

const fenceLine = "[ \t]*(`{3,}|~{3,})[\\w .-]*"

var (
	// openingFence starts a Markdown code block, as around text that was copied from a chat.
	openingFence = regexp.MustCompile("^" + fenceLine + "$")
	fencedText   = regexp.MustCompile(`^\s*` + fenceLine + `\r?\n`)
)

// unfenceCSV ends the text at the fence that closes one above the header. It goes by
// records, since a quoted cell may hold fences of its own.
func (f *File) unfenceCSV(text string, headerRow int) string {
	s, fence := csvScanner{text: text, delimiter: f.delimiter}, ""
	var record Record
	for s.at < len(text) && (record.Number < headerRow || fence != "") {
		start := s.at
		if s.record(&record) != nil {
			break // reading the rows will report it
		}
		line := strings.TrimSpace(text[start:min(s.at, len(text))])
		switch closes := fence != "" && strings.HasPrefix(line, fence) && strings.Trim(line, fence[:1]) == ""; {
		case closes && record.Number > headerRow:
			if strings.TrimSpace(text[min(s.at, len(text)):]) != "" {
				f.warn("row %d closes the code fence; the text below it was not read", record.Number)
			}
			return text[:start]
		case closes:
			fence = ""
		case fence == "" && record.Number < headerRow:
			if match := openingFence.FindStringSubmatch(line); match != nil {
				fence = match[1]
			}
		}
	}
	return text
}

// unfenceJSON returns the JSON in a file that is one code block, on the same lines. It
// returns any other file as it is.
func unfenceJSON(text []byte) []byte {
	match := fencedText.FindSubmatch(text[:min(len(text), 256)])
	if match == nil {
		return text
	}
	inner, closed := bytes.CutSuffix(bytes.TrimRight(text[len(match[0]):], " \t\r\n"), match[1])
	if !closed || !startsAsJSON(inner) {
		return text
	}
	return append(bytes.Repeat([]byte("\n"), bytes.Count(match[0], []byte("\n"))), inner...)
}
