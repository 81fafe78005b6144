package xlsx

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"
	"unicode/utf16"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/sheet"
)

type writer struct {
	out     io.Writer
	spool   *os.File
	archive *zip.Writer
	part    *bufio.Writer
	columns []sheet.Column
	letters []string
	rows    int
	line    []byte
}

// NewWriter starts a workbook of one sheet; with no rows it is a template. The file
// is packed on disk and reaches w only in Close, so that a caller can still answer
// with an error when the rows pass one of Excel's limits.
func (workbooks) NewWriter(w io.Writer, columns []sheet.Column) (sheet.Writer, error) {
	if len(columns) > sheet.MaxColumns {
		return nil, tooLarge("the export is past Excel's limit of %d columns; export as CSV", sheet.MaxColumns)
	}
	spool, err := os.CreateTemp("", "metacore-*.xlsx")
	if err != nil {
		return nil, fmt.Errorf("start a workbook: %w", err)
	}
	x := &writer{out: w, spool: spool, archive: zip.NewWriter(spool), columns: columns}
	x.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	if err := x.start(); err != nil {
		x.Discard()
		return nil, fmt.Errorf("start a workbook: %w", err)
	}
	return x, nil
}

func (x *writer) start() error {
	for _, fixed := range fixedParts {
		part, err := x.archive.Create(fixed.path)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(part, declaration+fixed.content); err != nil {
			return err
		}
	}
	part, err := x.archive.Create(sheetPath)
	if err != nil {
		return err
	}
	x.part = bufio.NewWriterSize(part, 64<<10)
	x.add(sheetStart, "<cols>")
	for i, column := range x.columns {
		x.letters = append(x.letters, sheet.Letters(i))
		x.line = fmt.Appendf(x.line, `<col min="%d" max="%[1]d" width="20" customWidth="1" style="%s"/>`, i+1, columnStyle(column.Type))
	}
	x.add("</cols><sheetData>")
	x.startRow()
	for i := range x.columns {
		if err := x.text(i, headerStyle, x.columns[i].Title()); err != nil {
			return err
		}
	}
	return x.endRow()
}

// columnStyle also governs what a person types in: text keeps its leading zeros.
func columnStyle(t coltype.Type) string {
	switch t.Kind {
	case coltype.Int:
		return wholeStyle
	case coltype.Decimal, coltype.Float, coltype.Bool:
		return plainStyle
	case coltype.Date:
		return dateStyle
	case coltype.Timestamp:
		return timeStyle
	default:
		return textStyle
	}
}

func (x *writer) add(texts ...string) {
	for _, text := range texts {
		x.line = append(x.line, text...)
	}
}

func (x *writer) startRow() {
	x.rows++
	x.add(`<row r="`, strconv.Itoa(x.rows), `">`)
}

func (x *writer) endRow() error {
	x.add("</row>")
	_, err := x.part.Write(x.line)
	x.line = x.line[:0]
	return err
}

func (x *writer) startCell(i int, style string) {
	x.add(`<c r="`, x.letters[i])
	x.line = strconv.AppendInt(x.line, int64(x.rows), 10)
	x.add(`" s="`, style, `"`)
}

func (x *writer) Write(values []json.RawMessage) error {
	if err := sheet.CheckWidth(values, len(x.columns)); err != nil {
		return err
	}
	if x.rows == maxRows {
		return tooLarge("the export is past Excel's limit of %d rows, with the header; export as CSV", maxRows)
	}
	x.startRow()
	if len(values) > 0 && sheet.AllNull(values) { // told from an empty row by a string with no text
		x.startCell(0, plainStyle)
		x.add(` t="inlineStr"><is/></c>`)
	}
	for i, value := range values {
		if sheet.IsNull(value) {
			continue
		}
		if err := x.cell(i, value); err != nil {
			return err
		}
	}
	return x.endRow()
}

func (x *writer) cell(i int, value json.RawMessage) error {
	column := &x.columns[i]
	cell, err := column.Cell(value)
	if err != nil {
		return fmt.Errorf("write column %s: %w", column.Name, err)
	}
	number, exact := asNumber(cell, column.Type.Kind)
	if !exact {
		return x.text(i, textStyle, cell.Text)
	}
	x.startCell(i, columnStyle(column.Type))
	if cell.Kind == sheet.BoolCell {
		x.add(` t="b"`)
	}
	x.add("><v>", number, "</v></c>")
	return nil
}

// asNumber returns the number for a cell, if a spreadsheet would keep all of it.
func asNumber(cell sheet.Cell, kind coltype.Kind) (string, bool) {
	layout := time.RFC3339
	switch {
	case cell.Kind == sheet.BoolCell && cell.Text == "true":
		return "1", true
	case cell.Kind == sheet.BoolCell:
		return "0", true
	case cell.Kind == sheet.NumberCell:
		const longest = 300 // a double's range
		return cell.Text, kind == coltype.Float || sheet.Significant(cell.Text) <= sheet.ExcelDigits && len(cell.Text) < longest
	case kind == coltype.Date:
		layout = time.DateOnly
	case kind != coltype.Timestamp:
		return "", false
	}
	at, err := time.Parse(layout, cell.Text)
	if err != nil || at.Year() <= 1900 || at.Year() > 9999 || at.Nanosecond()%1e6 != 0 {
		return "", false
	}
	return strconv.FormatFloat(float64(at.UnixMilli()-sheet.Epoch.UnixMilli())/86400e3, 'f', -1, 64), true
}

func (x *writer) text(i int, style, text string) error {
	if len(text) > maxCharacters && len(utf16.Encode([]rune(text))) > maxCharacters {
		return tooLarge("row %d, column %s is past Excel's limit of %d characters in a cell; export as CSV", x.rows, x.columns[i].Name, maxCharacters)
	}
	x.startCell(i, style)
	x.add(` t="inlineStr"><is><t xml:space="preserve">`)
	x.line = appendEscaped(x.line, text)
	x.add("</t></is></c>")
	return nil
}

func (x *writer) Close() error {
	defer x.Discard()
	_, _ = x.part.WriteString("</sheetData></worksheet>") // Flush reports a failure
	if err := x.part.Flush(); err != nil {
		return err
	}
	if err := x.archive.Close(); err != nil {
		return err
	}
	if _, err := x.spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	_, err := io.Copy(x.out, x.spool)
	return err
}

func (x *writer) Discard() {
	if x.spool != nil {
		_ = x.spool.Close()
		_ = os.Remove(x.spool.Name())
		x.spool = nil
	}
}
