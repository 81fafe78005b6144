package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/metacore/metacore/internal/jsonx"
)

// What a lookup gives in place of an index.
const (
	unknown = -1
	several = -2
)

// fold drops what differs between spellings of a header: case, spacing, and the
// star or colon that forms add.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '_' || r == '-' {
			return -1
		}
		return r
	}, strings.TrimRight(norm.NFC.String(cases.Fold().String(text)), "*: "))
}

// spellings maps text to an index, or to several if it has more than one.
type spellings map[string]int

func (s spellings) add(text string, index int) {
	if other, taken := s[text]; taken && other != index {
		index = several
	}
	s[text] = index
}

// headerNames finds columns. What an export writes comes first, then names, then labels.
type headerNames struct {
	exact, names, labels spellings
	all                  []string
}

func newHeaderNames(columns []Column, exported func(*Column) string) headerNames {
	h := headerNames{exact: spellings{}, names: spellings{}, labels: spellings{}}
	for i := range columns {
		column := &columns[i]
		h.exact.add(exported(column), i)
		h.names.add(fold(column.Name), i)
		h.all = append(h.all, column.Name)
		for _, label := range append([]string{column.Title()}, column.Labels...) {
			h.labels.add(fold(label), i)
			h.all = append(h.all, label)
		}
	}
	return h
}

func (h headerNames) column(text string) int {
	if i, found := h.exact[text]; found {
		return i
	}
	const longest = 1024
	if len(text) > longest {
		return unknown
	}
	folded := fold(text)
	if i, found := h.names[folded]; found {
		return i
	}
	if i, found := h.labels[folded]; found && folded != "" {
		return i
	}
	return unknown
}

// problem explains a header for which column gave no index.
func (h headerNames) problem(row int, text string, found int) Problem {
	if found == several {
		return Problem{row, clip(text), "ambiguous_column", show(text) + " is the label of several columns; use the column's name"}
	}
	message := "unknown column " + show(text)
	if near := jsonx.Nearest(text, h.all); near != "" {
		message += fmt.Sprintf("; did you mean %q?", near)
	}
	return Problem{row, clip(text), "unknown_column", message}
}

// header is the row that names the most columns, or else the widest.
type header struct {
	Record
	matches int
	// above counts the rows with text before it, and below is set if any follow.
	above int
	below bool
}

var errEnough = errors.New("enough rows were read")

func (f *File) findHeader(table Table) (header, error) {
	const searched = 30 // rows with text
	var best header
	seen := 0
	err := table.Each(func(record Record) error {
		if !slices.ContainsFunc(record.Cells, Cell.filled) {
			return nil
		}
		matched := map[int]bool{}
		for _, cell := range record.Cells {
			if i := f.names.column(cell.text()); i != unknown {
				matched[i] = true
			}
		}
		best.below = true
		if len(matched) > best.matches || best.matches == 0 && len(record.Cells) > len(best.Cells) {
			best = header{Record: Record{record.Number, slices.Clone(record.Cells)}, matches: len(matched), above: seen}
		}
		if seen++; seen == searched {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return best, err
}

// bind notes which column each header means.
func (f *File) bind(top header) {
	f.targets = slices.Repeat([]int{unknown}, top.Cells[len(top.Cells)-1].Index+1)
	first := map[int]int{}
	for _, cell := range top.Cells {
		if !cell.filled() {
			continue
		}
		i := f.names.column(cell.text())
		switch earlier, repeated := first[i]; {
		case i < 0:
			f.Problems = append(f.Problems, f.names.problem(top.Number, cell.text(), i))
		case repeated && !f.columns[i].Ignored:
			f.Problems = append(f.Problems, Problem{top.Number, f.columns[i].Name, "duplicate_column",
				fmt.Sprintf("columns %s and %s both mean %q", Letters(earlier), Letters(cell.Index), f.columns[i].Name)})
		default:
			first[i], f.targets[cell.Index] = cell.Index, i
		}
	}
}
