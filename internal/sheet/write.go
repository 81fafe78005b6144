package sheet

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
)

const bufferSize = 32 << 10

// IsNull reports whether a value given to a Writer is null.
func IsNull(value json.RawMessage) bool { return len(value) == 0 || value[0] == 'n' }

// AllNull reports whether a row would look like an empty one.
func AllNull(values []json.RawMessage) bool {
	return !slices.ContainsFunc(values, func(value json.RawMessage) bool { return !IsNull(value) })
}

// CheckWidth reports a row that does not have one value for each column.
func CheckWidth(values []json.RawMessage, columns int) error {
	if len(values) != columns {
		return fmt.Errorf("write a row: %d values for %d columns", len(values), columns)
	}
	return nil
}

// Title is the text on top of the column in an export.
func (c *Column) Title() string { return cmp.Or(c.Header, c.Name) }

// Cell returns a value other than null as a StringCell, NumberCell or BoolCell.
func (c *Column) Cell(value json.RawMessage) (Cell, error) {
	switch first := value[0]; {
	case c.Type.Kind == coltype.JSON, first == '{', first == '[':
		return Cell{Kind: StringCell, Text: string(value)}, nil
	case first == '"':
		text, err := jsonx.Unquote(value)
		return Cell{Kind: StringCell, Text: text}, err
	case first == 't', first == 'f':
		return Cell{Kind: BoolCell, Text: string(value)}, nil
	default:
		return Cell{Kind: NumberCell, Text: string(value)}, nil
	}
}

// csvWriter is not encoding/csv, which cannot tell "" from null and changes line ends.
type csvWriter struct {
	out     *bufio.Writer
	columns []Column
	line    []byte
}

// NewCSV writes UTF-8 with CRLF. Null is an empty cell, and "" a quoted one.
func NewCSV(w io.Writer, columns []Column) (Writer, error) {
	c := &csvWriter{out: bufio.NewWriterSize(w, bufferSize), columns: columns}
	for i := range columns {
		if i > 0 {
			c.line = append(c.line, ',')
		}
		c.line = appendField(c.line, Text(columns[i].Title()))
	}
	return c, c.endLine()
}

func (c *csvWriter) Write(values []json.RawMessage) error {
	if err := CheckWidth(values, len(c.columns)); err != nil {
		return err
	}
	// Quotes that still mean null keep a row of nulls from passing for an empty row.
	mark := AllNull(values)
	for i, value := range values {
		column := &c.columns[i]
		if i > 0 {
			c.line = append(c.line, ',')
		}
		if IsNull(value) {
			if mark && !column.holdsEmpty() {
				c.line, mark = append(c.line, `""`...), false
			}
			continue
		}
		cell, err := column.Cell(value)
		if err != nil {
			return fmt.Errorf("write column %s: %w", column.Name, err)
		}
		if cell.Kind == StringCell {
			c.line = appendField(c.line, Text(cell.Text))
		} else {
			c.line = append(c.line, cell.Text...)
		}
	}
	return c.endLine()
}

func (c *csvWriter) endLine() error {
	c.line = append(c.line, '\r', '\n')
	_, err := c.out.Write(c.line)
	c.line = c.line[:0]
	return err
}

func (c *csvWriter) Close() error { return c.out.Flush() }
func (c *csvWriter) Discard()     {}

// needsQuotes covers every delimiter, since a spreadsheet that splits on
// semicolons would otherwise start a cell, and maybe a formula, inside the text.
func needsQuotes(text string) bool {
	return text == "" || strings.ContainsAny(text, ",;\t|\"\r\n\x1a") || strings.TrimSpace(text) != text
}

func appendField(dst []byte, text string) []byte {
	if !needsQuotes(text) {
		return append(dst, text...)
	}
	return append(append(append(dst, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

type jsonWriter struct {
	out  *bufio.Writer
	keys [][]byte
	line []byte
	// before goes before the next object.
	before string
}

// NewJSON writes an array of objects, one to a line.
func NewJSON(w io.Writer, columns []Column) (Writer, error) {
	j := &jsonWriter{out: bufio.NewWriterSize(w, bufferSize), before: "\n{"}
	for i, column := range columns {
		var key []byte
		if i > 0 {
			key = []byte{','}
		}
		j.keys = append(j.keys, append(jsonx.AppendString(key, column.Name), ':'))
	}
	return j, j.out.WriteByte('[')
}

func (j *jsonWriter) Write(values []json.RawMessage) error {
	if err := CheckWidth(values, len(j.keys)); err != nil {
		return err
	}
	j.line, j.before = append(j.line[:0], j.before...), ",\n{"
	for i, value := range values {
		if IsNull(value) {
			value = null
		}
		j.line = append(append(j.line, j.keys[i]...), value...)
	}
	j.line = append(j.line, '}')
	_, err := j.out.Write(j.line)
	return err
}

func (j *jsonWriter) Close() error {
	if _, err := j.out.WriteString("\n]\n"); err != nil {
		return err
	}
	return j.out.Flush()
}

func (j *jsonWriter) Discard() {}
