package sheet

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/metacore/metacore/internal/coltype"
)

// witness is the first cell to show something. Its row is 0 until there is one.
type witness struct {
	row          int
	column, text string
}

func (w *witness) note(cell witness) {
	if w.row == 0 {
		*w = cell
	}
}

func (w witness) problem(code, message string) Problem {
	return Problem{w.row, w.column, code, show(w.text) + " " + message}
}

func (w witness) String() string {
	return fmt.Sprintf("%s in row %d, column %s", show(w.text), w.row, w.column)
}

// evidence is what a file's cells show about its decimal mark and date order.
type evidence struct {
	// point and comma can be read only with that mark.
	point, comma witness
	// either has two readings, and doubtful has them even between commas.
	either, doubtful witness
	// orders fit every date so far. narrowed last ruled one out, and clash fits none.
	orders          dateOrder
	narrowed, clash witness
	// differs is indexed by a pair of orders that read the cell differently.
	differs   [anyOrder]witness
	shortYear witness
}

func newEvidence() *evidence { return &evidence{orders: anyOrder} }

func (f *File) observe(e *evidence, row, i int, text string) {
	column := &f.columns[i]
	dated := column.Type.Kind == coltype.Date || column.Type.Kind == coltype.Timestamp
	if !dated && !column.Type.Numeric() {
		return
	}
	cell := witness{row, column.Name, strings.TrimSpace(text)}
	if _, isOption := f.choices[i].find(cell.text); isOption {
		return
	}
	if dated {
		e.date(cell)
	} else if f.mark == 0 && strings.ContainsAny(text, ".,") {
		e.number(cell, column.Type.Kind == coltype.Int)
	}
}

func (e *evidence) number(cell witness, whole bool) {
	withPoint, point := readNumber(cell.text, '.')
	_, comma := readNumber(cell.text, ',')
	hasComma := strings.Contains(cell.text, ",")
	// In a column of whole numbers 1.234 is thousands, but 1.000 may be one.
	round := strings.HasSuffix(withPoint, "000")
	if point && comma && whole && !round {
		point, comma = hasComma, !hasComma
	}
	switch {
	case point && comma:
		e.either.note(cell)
		if hasComma != whole {
			e.doubtful.note(cell)
		}
	case point:
		e.point.note(cell)
	case comma:
		e.comma.note(cell)
	}
}

func (e *evidence) date(cell witness) {
	if isoDate(cell.text) {
		return
	}
	written, ok := splitDate(cell.text)
	if !ok {
		return
	}
	if written.shortYear() {
		e.shortYear.note(cell)
	}
	if written.order != 0 {
		return
	}
	var fits dateOrder
	var days [anyOrder]day
	for _, order := range []dateOrder{dmy, mdy, ymd} {
		if d, ok := written.day(order); ok {
			fits, days[order] = fits|order, d
		}
	}
	// 25/03/26 is read year first only on request, or if nothing else fits.
	if fits != ymd && !written.dashed {
		fits &^= ymd
	}
	for _, pair := range [][2]dateOrder{{dmy, mdy}, {dmy, ymd}, {mdy, ymd}} {
		if days[pair[0]] != days[pair[1]] {
			e.differs[pair[0]|pair[1]].note(cell)
		}
	}
	switch left := e.orders & fits; {
	case fits == 0:
	case left == 0:
		e.clash.note(cell)
	case left != e.orders:
		e.orders, e.narrowed = left, cell
	}
}

// settle fills in what the parameters left open, or adds a Problem.
func (f *File) settle(e *evidence) {
	if e.shortYear.row > 0 {
		f.warn("two-digit years, as in %s, were read as 1930 to 2029", e.shortYear)
	}
	if f.order == 0 {
		f.settleOrder(e)
	}
	const advice = "; set the parameter decimal to point or comma"
	doubt := e.either
	if f.delimiter == ',' {
		doubt = e.doubtful
	}
	switch {
	case e.point.row > 0 && e.comma.row > 0:
		f.Problems = append(f.Problems, e.comma.problem("ambiguous_number", "needs a decimal comma, but "+e.point.String()+" needs a point"+advice))
	case e.comma.row > 0:
		f.mark = ','
	case e.point.row == 0 && doubt.row > 0:
		f.Problems = append(f.Problems, doubt.problem("ambiguous_number", "may have a decimal mark or a thousands separator"+advice))
	}
	f.mark = cmp.Or(f.mark, '.')
}

func (f *File) settleOrder(e *evidence) {
	const advice = "; set the parameter date_order to dmy, mdy or ymd"
	f.order = e.orders & -e.orders // the first that fits
	if e.clash.row > 0 {
		f.Problems = append(f.Problems, e.clash.problem("ambiguous_date", "is in another order than "+e.narrowed.String()+advice))
		return
	}
	for pair, cell := range e.differs {
		if cell.row > 0 && dateOrder(pair)&^e.orders == 0 {
			f.Problems = append(f.Problems, cell.problem("ambiguous_date", "can be read as more than one date, and nothing in the file settles it"+advice))
			return
		}
	}
}
