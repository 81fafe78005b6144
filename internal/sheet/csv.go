package sheet

import (
	"regexp"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// sepLine is how a file tells Excel its delimiter. Excel does not number the line.
var sepLine = regexp.MustCompile(`^"?(?i:sep)=([^\r\n"\x{80}-\x{10ffff}])"?[,;\t]*(?:\r\n|\r|\n)`)

func (f *File) openCSV(text string) error {
	text = strings.TrimSuffix(text, "\x1a") // DOS's end of file
	if match := sepLine.FindStringSubmatch(text[:min(len(text), 1024)]); match != nil {
		text = text[len(match[0]):]
		if f.delimiter == 0 {
			f.delimiter = match[1][0]
		}
	}
	candidates := []byte(",;\t|")
	if f.delimiter != 0 {
		candidates = []byte{f.delimiter}
	}
	var best header
	var failure error
	for i, delimiter := range candidates {
		found, err := f.findHeader(csvTable(text, delimiter))
		if i == 0 || found.matches > best.matches || best.matches == 0 && len(found.Cells) > len(best.Cells) {
			best, failure, f.delimiter = found, err, delimiter
		}
	}
	if failure != nil {
		return failure
	}
	f.noteHabits(best.Cells)
	// In a file of one column, an export has no other way to write null.
	if len(best.Cells) == 1 && best.Number == 1 {
		i := f.names.column(best.Cells[0].text())
		f.blankIsNull = i >= 0 && f.columns[i].holdsEmpty() &&
			strings.HasPrefix(text, string(appendField(nil, Text(f.columns[i].Title())))+"\r\n")
	}
	return f.openTable(csvTable(f.unfenceCSV(text, best.Number), f.delimiter), best)
}

func (f *File) noteHabits(headers []Cell) {
	bare, needless := false, false
	for _, cell := range headers {
		bare = bare || cell.Kind == BareCell
		needless = needless || cell.Text != "" && !needsQuotes(cell.Text)
		f.padded = f.padded || cell.Kind == BareCell && cell.Index > 0 && cell.Text[0] == ' '
	}
	f.quotesAll = !bare && needless
}

// csvTable is not encoding/csv, which hides quotes, drops empty lines and turns
// CRLF inside a cell into LF.
func csvTable(text string, delimiter byte) Table {
	return Table{Each: func(visit func(Record) error) error {
		s := csvScanner{text: text, delimiter: delimiter}
		var record Record
		for s.at < len(text) {
			if err := s.record(&record); err != nil {
				return err
			}
			if err := visit(record); err != nil {
				return err
			}
		}
		return nil
	}}
}

type csvScanner struct {
	text      string
	at        int
	delimiter byte
}

func (s *csvScanner) record(record *Record) error {
	record.Number++
	record.Cells = record.Cells[:0]
	for index := range MaxColumns {
		cell, closed := s.cell()
		if !closed {
			return refuse("row %d, column %s: a quote opens the cell and none closes it", record.Number, Letters(index))
		}
		if cell.Index = index; cell.Text != "" || cell.Kind == QuotedCell {
			record.Cells = append(record.Cells, cell)
		}
		rest := s.text[s.at:]
		s.at++
		switch {
		case rest != "" && rest[0] == s.delimiter:
			continue
		case strings.HasPrefix(rest, "\r\n"):
			s.at++
		case strings.HasPrefix(rest, "\r\r\n"): // CRLF, translated once more
			s.at += 2
		}
		return nil
	}
	return modelbase.Errorf(modelbase.CodeTooLarge, "row %d is past the limit of %d columns", record.Number, MaxColumns)
}

func (s *csvScanner) ends(at int) bool {
	return at >= len(s.text) || s.text[at] == s.delimiter || s.text[at] == '\n' || s.text[at] == '\r'
}

func (s *csvScanner) pastSpaces(at int) int {
	for !s.ends(at) && s.text[at] == ' ' {
		at++
	}
	return at
}

func (s *csvScanner) cell() (cell Cell, closed bool) {
	start := s.at
	if open := s.pastSpaces(start); open < len(s.text) && s.text[open] == '"' {
		end := closingQuote(s.text, open)
		if end < 0 {
			return Cell{}, false
		}
		inner := s.text[open+1 : end]
		if after := s.pastSpaces(end + 1); s.ends(after) {
			s.at = after
			return Cell{Kind: QuotedCell, Text: strings.ReplaceAll(inner, `""`, `"`)}, true
		}
		// Text such as `"Big" Jim` is typed by hand, but never spans cells.
		if strings.ContainsAny(inner, "\r\n") || strings.IndexByte(inner, s.delimiter) >= 0 {
			return Cell{}, false
		}
	}
	end := start
	for !s.ends(end) {
		end++
	}
	s.at = end
	return Cell{Text: s.text[start:end]}, true
}

func closingQuote(text string, open int) int {
	for at := open + 1; ; at += 2 {
		n := strings.IndexByte(text[at:], '"')
		if n < 0 {
			return -1
		}
		if at += n; at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}
