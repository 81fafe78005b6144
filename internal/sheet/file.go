package sheet

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// File is an opened import. It is not safe for concurrent use.
type File struct {
	// Problems are those of the header or the whole file. With any, Each refuses.
	Problems []Problem
	// Warnings say what was assumed or left out.
	Warnings []string
	// Skipped counts the empty rows below the header.
	Skipped int

	settings
	columns []Column
	choices []choices
	names   headerNames
	// targets has the column for each cell of a row, or unknown.
	targets     []int
	blankIsNull bool
	rows        func(visit func(Row) error) error
}

// Open finds a file's format, header and conventions. Its errors are
// *modelbase.Error. The file's bytes must not change until Close.
func Open(file []byte, columns []Column, options Options) (*File, error) {
	checked, err := options.settings()
	if err != nil {
		return nil, err
	}
	f := &File{settings: checked, columns: columns, names: newHeaderNames(columns, (*Column).Title)}
	for _, column := range columns {
		f.choices = append(f.choices, newChoices(column.Options))
	}
	if err := f.open(file, options); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) open(file []byte, options Options) error {
	switch {
	case bytes.HasPrefix(file, []byte("\xd0\xcf\x11\xe0")):
		return refuse("the file is an old .xls workbook, or has a password; save it as .xlsx with no password, or as CSV")
	case bytes.HasPrefix(file, []byte("PK\x03\x04")):
		return f.openWorkbook(file, options)
	}
	text, err := f.decode(file)
	switch text = unfenceJSON(text); {
	case err != nil:
		return err
	case startsAsJSON(text):
		return f.openJSON(text)
	default:
		return f.openCSV(string(text))
	}
}

// Each visits the rows that are not empty, and stops at visit's first error.
func (f *File) Each(visit func(Row) error) error {
	switch {
	case len(f.Problems) > 0:
		return refuse("row %d: %s", f.Problems[0].Row, f.Problems[0].Message)
	case f.rows == nil:
		return errors.New("read rows: the file is closed")
	default:
		return f.rows(visit)
	}
}

// Close lets go of the file.
func (f *File) Close() error {
	f.rows = nil
	return nil
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// isOpenDocument goes by the media type that such a file starts with, or, where it has
// been zipped again, by the names of its parts.
func isOpenDocument(file []byte) bool {
	has := func(text string) bool { return bytes.Contains(file, []byte(text)) }
	return bytes.Contains(file[:min(len(file), 128)], []byte("vnd.oasis.opendocument")) ||
		!has(".rels") && has("META-INF/manifest.xml") && has("content.xml")
}

func (f *File) openWorkbook(file []byte, options Options) error {
	if isOpenDocument(file) {
		return refuse("the file is an OpenDocument (.ods) file; save it as .xlsx or CSV")
	}
	if options.Workbooks == nil {
		return refuse("this server does not read XLSX; save the file as CSV")
	}
	book, err := options.Workbooks.Open(file, cmp.Or(options.UnpackedBytes, 512<<20))
	if err != nil {
		return err
	}
	f.date1904 = book.Date1904
	var chosen Table
	var best header
	var all, matching, others []string
	for _, table := range book.Tables {
		all = append(all, show(table.Name))
		if options.Sheet != "" && !strings.EqualFold(options.Sheet, table.Name) {
			continue
		}
		top, err := f.findHeader(table)
		if err != nil {
			return err
		}
		hasData := top.matches > 0 && top.below
		if hasData {
			matching = append(matching, show(table.Name))
		} else if top.Cells != nil {
			others = append(others, show(table.Name))
		}
		if hasData || len(matching) == 0 && (best.Cells == nil || top.matches > best.matches) {
			chosen, best = table, top
		}
	}
	switch {
	case chosen.Each == nil:
		return refuse("the workbook has no sheet %s; the parameter sheet may be %s", show(options.Sheet), strings.Join(all, ", "))
	case len(matching) > 1:
		f.Problems = append(f.Problems, Problem{Row: best.Number, Code: "ambiguous_sheet",
			Message: "the sheets " + strings.Join(matching, ", ") + " all have matching columns; choose one with the parameter sheet"})
		return nil
	case len(matching)+len(others) > 1:
		f.warn("only the sheet %s was read; the others have no rows under matching headers", show(chosen.Name))
	}
	return f.openTable(chosen, best)
}

func (f *File) openTable(table Table, top header) error {
	if top.Cells == nil {
		return refuse("the file is empty")
	}
	if f.bind(top); len(f.Problems) > 0 {
		return nil
	}
	if top.above > 0 {
		f.warn("row %d is the header; the text above it was not read", top.Number)
	}
	seen, last, blanks := newEvidence(), top.Number, 0
	var lastStart witness
	err := table.Each(func(record Record) error {
		if record.Number <= top.Number {
			return nil
		}
		// A workbook leaves most empty rows out.
		f.Skipped, last = f.Skipped+record.Number-last-1, record.Number
		if f.empty(record) {
			f.Skipped++
			return nil
		}
		if len(record.Cells) == 0 {
			blanks++
		} else {
			lastStart = witness{row: record.Number, text: record.Cells[0].Text}
		}
		for _, cell := range record.Cells {
			if i := f.target(cell); i >= 0 && !f.columns[i].Ignored && cell.Kind <= StringCell {
				f.observe(seen, record.Number, i, cell.text())
			}
		}
		return nil
	})
	if blanks > 0 {
		f.warn("the file has one column, so its empty lines (%d) were read as rows with no value", blanks)
	}
	if slices.Contains([]string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale"}, fold(lastStart.text)) {
		f.warn("row %d starts with %s and was read as data; remove it if it sums the others", lastStart.row, show(lastStart.text))
	}
	f.settle(seen)
	f.rows = func(visit func(Row) error) error { return f.eachRecord(table, top.Number, visit) }
	return err
}

func (f *File) target(cell Cell) int {
	if cell.Index >= len(f.targets) {
		return unknown
	}
	return f.targets[cell.Index]
}

func (f *File) empty(record Record) bool {
	return !f.blankIsNull && !slices.ContainsFunc(record.Cells, func(cell Cell) bool {
		return cell.filled() || cell.Kind != BareCell && !f.quotesAll
	})
}

func (f *File) eachRecord(table Table, top int, visit func(Row) error) error {
	blank := make([]json.RawMessage, len(f.columns))
	for _, i := range f.targets {
		if i >= 0 && !f.columns[i].Ignored {
			blank[i] = null
		}
	}
	values := slices.Clone(blank)
	return table.Each(func(record Record) error {
		if record.Number <= top || f.empty(record) {
			return nil
		}
		copy(values, blank)
		row := Row{Number: record.Number, Values: values}
		stray := false
		for _, cell := range record.Cells {
			switch i := f.target(cell); {
			case i >= 0:
				f.read(&row, i, cell)
			case cell.filled() && !stray:
				stray = true
				row.Problems = append(row.Problems, f.strayCell(row.Number, cell))
			}
		}
		return visit(row)
	})
}

func (f *File) strayCell(row int, cell Cell) Problem {
	message := fmt.Sprintf("%s is in column %s, which has no header", show(cell.Text), Letters(cell.Index))
	if f.delimiter != 0 {
		message += fmt.Sprintf("; put quotes around a cell that contains %q, or set the parameter delimiter", f.delimiter)
	}
	return Problem{row, Letters(cell.Index), "unknown_column", message}
}
