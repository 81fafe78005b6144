package xlsx

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/metacore/metacore/internal/sheet"
)

// rowReader is one pass over a sheet. It goes by the cells that are there, so a
// sheet's declared dimension costs nothing.
type rowReader struct {
	*book
	record sheet.Record
	// column is where the next cell goes if it does not say.
	column int
	// size counts text as the cells repeat it, which shared strings could multiply.
	size int
}

func (b *book) table(name, part string) sheet.Table {
	return sheet.Table{Name: name, Each: func(visit func(sheet.Record) error) error {
		r := rowReader{book: b}
		complete := false
		err := b.scan(part, func(s *scanner) error {
			var err error
			switch {
			case s.starts("c"):
				return r.cell(s)
			case s.starts("row"):
				err = r.startRow(s)
			case s.ends("worksheet"):
				complete = true
			}
			if err == nil && s.ends("row") && len(r.record.Cells) > 0 {
				return visit(r.record)
			}
			return err
		})
		if err == nil && !complete {
			return damaged(errors.New("a sheet breaks off"))
		}
		return err
	}}
}

func (r *rowReader) startRow(s *scanner) error {
	n, given := number(s.raw("r"))
	if !given {
		n = r.record.Number + 1
	}
	switch {
	case n > maxRows:
		return tooLarge("the sheet is past Excel's limit of %d rows", maxRows)
	case n <= r.record.Number:
		return damaged(fmt.Errorf("row %d is out of order", n))
	}
	r.record, r.column = sheet.Record{Number: n, Cells: r.record.Cells[:0]}, 0
	return nil
}

// place returns the column of a cell, from a reference such as AB12.
func (r *rowReader) place(reference []byte) (int, error) {
	column := 0
	for _, c := range reference {
		if c |= 0x20; c < 'a' || c > 'z' || column > sheet.MaxColumns {
			break
		}
		column = column*26 + int(c-'a') + 1
	}
	if column == 0 {
		column = r.column + 1
	}
	switch {
	case column > sheet.MaxColumns:
		return 0, tooLarge("row %d is past Excel's limit of %d columns", r.record.Number, sheet.MaxColumns)
	case column <= r.column:
		return 0, damaged(fmt.Errorf("the cells of row %d are out of order", r.record.Number))
	}
	r.column = column
	return column - 1, nil
}

// content is what a cell's element holds.
type content struct {
	text                     string
	formula, inline, hasText bool
}

func readContent(s *scanner) (c content, err error) {
	for err == nil && !s.ends("c") && s.next() {
		switch {
		case s.starts("f"):
			c.formula = true
		case s.starts("v"):
			c.text, c.hasText = s.text(), true
		case s.starts("is"):
			c.inline = true
			c.text, c.hasText, err = s.richText("is")
		}
	}
	return c, err
}

func (r *rowReader) cell(s *scanner) error {
	index, err := r.place(s.raw("r"))
	if err != nil {
		return err
	}
	kind := string(s.raw("t"))
	style, styled := number(s.raw("s"))
	c, err := readContent(s)
	if err != nil {
		return err
	}
	cell := sheet.Cell{Index: index, Kind: sheet.StringCell, Text: c.text}
	switch {
	case c.inline && !c.hasText:
		cell.Kind = sheet.NullCell
	case c.inline:
	case c.formula && c.text == "" && (kind != "str" || !c.hasText):
		cell.Kind, cell.Text = sheet.ErrorCell, "a formula with no saved result; open the file in a spreadsheet and save it"
	case c.text == "":
		return nil
	case kind == "s":
		if cell.Text, err = r.sharedText(c.text); cell.Text == "" {
			return err
		}
	case kind == "b":
		cell.Kind, cell.Text = sheet.BoolCell, fmt.Sprint(c.text == "1" || c.text == "true")
	case kind == "e":
		cell.Kind, cell.Text = sheet.ErrorCell, fmt.Sprintf("the error %.20s", c.text)
	case kind != "" && kind != "n": // a formula's text, or a date as ISO 8601
		cell.Text = unescape(c.text)
	default:
		var format numberFormat
		if styled && style < len(r.formats) {
			format = r.formats[style]
		}
		cell.Kind, cell.Text, cell.Digits = sheet.NumberCell, strings.TrimSpace(c.text), format.digits
		if format.date {
			cell.Kind = sheet.DateCell
		}
	}
	return r.keep(cell)
}

func (r *rowReader) keep(cell sheet.Cell) error {
	if r.size += len(cell.Text); r.size > r.limit {
		return r.pastLimit()
	}
	if !utf8.ValidString(cell.Text) {
		return damaged(fmt.Errorf("cell %s%d is not UTF-8", sheet.Letters(cell.Index), r.record.Number))
	}
	r.record.Cells = append(r.record.Cells, cell)
	return nil
}

func (r *rowReader) sharedText(index string) (string, error) {
	i, ok := number([]byte(index))
	if !ok || i >= len(r.ends) {
		return "", damaged(fmt.Errorf("row %d refers to text that is missing", r.record.Number))
	}
	start := 0
	if i > 0 {
		start = r.ends[i-1]
	}
	return r.shared.String()[start:r.ends[i]], nil
}
