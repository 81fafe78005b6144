// Package sheet writes rows as CSV and JSON, and reads them from files as people
// save them. Values are the API's JSON on both sides. Package xlsx adds workbooks.
package sheet

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/modelbase"
)

// Column is a model's column as files show it.
type Column struct {
	// Name is the model's name for it, and the key in a JSON export.
	Name string
	// Header is what CSV and XLSX writers put on top; by default the Name.
	Header string
	// Labels are other headers that mean it, on import.
	Labels []string
	Type   coltype.Type
	// Options let a label, or a value in another case, mean the value on import.
	Options []modelbase.OptionDef
	// FreeText makes "" a value, distinct from null.
	FreeText bool
	// Ignored columns are known headers whose cells are not read.
	Ignored bool
}

// Writer writes one file. It is not safe for concurrent use.
type Writer interface {
	// Write takes one API JSON value for each column, and keeps none of them.
	Write(values []json.RawMessage) error
	// Close completes the file.
	Close() error
	// Discard frees temporary files. It is safe after Close.
	Discard()
}

// Workbooks is what package xlsx provides.
type Workbooks interface {
	NewWriter(w io.Writer, columns []Column) (Writer, error)
	// Open refuses a file that unpacks to more than unpackedBytes.
	Open(file []byte, unpackedBytes int) (Workbook, error)
}

// Workbook is an opened spreadsheet file.
type Workbook struct {
	Tables []Table
	// Date1904 is set if serial dates count from 1904.
	Date1904 bool
}

// Table is a sheet of a workbook, or a CSV file.
type Table struct {
	Name string
	// Each visits the rows from the top, every time, and returns visit's error.
	Each func(visit func(Record) error) error
}

// Record is a row of a Table. It leaves blank cells out, and Cells is reused.
type Record struct {
	Number int
	Cells  []Cell
}

// Cell is a value as the file holds it.
type Cell struct {
	// Index counts columns from 0.
	Index int
	Kind  CellKind
	Text  string
	// Digits is the width to which a NumberCell's format pads it with zeros.
	Digits int
}

// CellKind is what the file says that a cell is.
type CellKind uint8

// The kinds of cell.
const (
	BareCell   CellKind = iota // CSV text with no quotes
	QuotedCell                 // CSV text in quotes
	StringCell                 // text to take as it is
	NumberCell                 // a double, in decimal
	DateCell                   // a NumberCell that is shown as a date or a time
	BoolCell                   // "true" or "false"
	NullCell                   // no value, in a row that still counts
	ErrorCell                  // no usable value; Text says what it holds
)

// MaxColumns is the width of an Excel sheet.
const MaxColumns = 16384

// Letters names a column as a spreadsheet does: A for 0.
func Letters(index int) string {
	if index < 26 {
		return string(rune('A' + index))
	}
	return Letters(index/26-1) + Letters(index%26)
}

// Problem is something wrong with a file, at a place that a person can find.
type Problem struct {
	// Row is as a spreadsheet numbers it; in JSON, the item counted from 1.
	Row int
	// Column is the model's name, or the header's text if that is unknown.
	Column, Code, Message string
}

// Row is one row of an import.
type Row struct {
	Number int
	// Values is parallel to the columns given to Open: nil if the file lacks the
	// column or the cell has a Problem, null for an empty cell. The slice is
	// reused; the bytes are not, and must not be changed.
	Values   []json.RawMessage
	Problems []Problem
}

func refuse(format string, args ...any) error {
	return modelbase.Errorf(modelbase.CodeBadRequest, format, args...)
}

// show quotes a cell for a message.
func show(text string) string { return strconv.Quote(clip(text)) }

func clip(text string) string {
	count := 0
	for i := range text {
		if count++; count > 80 {
			return text[:i] + "…"
		}
	}
	return text
}
