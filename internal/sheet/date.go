package sheet

import (
	"strconv"
	"strings"
	"time"
	"unicode"
)

// dateOrder is a set of the orders in which a date's parts may come.
type dateOrder uint8

const (
	dmy dateOrder = 1 << iota
	mdy
	ymd
	anyOrder = dmy | mdy | ymd
)

type day struct{ year, month, day int }

// writtenDate is a date in parts, before its order is known.
type writtenDate struct {
	parts [3]string
	// order is set if the spelling itself shows it.
	order  dateOrder
	dashed bool
	// clock is the text after the date.
	clock string
}

// The months in English, Spanish, French, German, Portuguese and Italian.
var months = [12]string{
	" january enero janvier januar janeiro gennaio", " february febrero février februar fevereiro febbraio",
	" march marzo mars märz mrz março", " april abril avril aprile", " may mayo mai maio maggio",
	" june junio juin juni junho giugno", " july julio juillet juli julho luglio", " august agosto août",
	" september septiembre septembre setembro settembre", " october octubre octobre oktober outubro ottobre",
	" november noviembre novembre novembro", " december diciembre décembre dezember dezembro dicembre",
}

// monthNamed returns the month that a word names or abbreviates, or 0.
func monthNamed(word string) int {
	found := 0
	for i, names := range months {
		if len(word) >= 3 && strings.Contains(names, " "+word) {
			if found != 0 {
				return 0
			}
			found = i + 1
		}
	}
	return found
}

func filler(word string) bool {
	const weekdays = " monday tuesday wednesday thursday friday saturday sunday"
	const particles = " st nd rd th of de 年 月 "
	return strings.Contains(particles, " "+word+" ") || len(word) >= 3 && strings.Contains(weekdays, " "+word)
}

func isoDate(text string) bool {
	return len(text) >= 10 && text[4] == '-' && text[7] == '-' && digits(text[:4])
}

// cutWord returns the leading digits or letters.
func cutWord(text string) (word, rest string) {
	if rest = strings.TrimLeft(text, "0123456789"); rest == text {
		rest = strings.TrimLeftFunc(text, unicode.IsLetter)
	}
	return text[:len(text)-len(rest)], rest
}

func splitDate(text string) (writtenDate, bool) {
	w := writtenDate{dashed: strings.Contains(text[:min(len(text), 3)], "-")}
	if word, rest := cutWord(text); len(word) == 8 && digits(word) {
		return writtenDate{parts: [3]string{word[:4], word[4:6], word[6:]}, order: ymd, clock: rest}, true
	}
	named := -1
	for n := 0; n < len(w.parts); {
		var word string
		word, text = cutWord(strings.TrimLeft(text, " \u00a0/.-,"))
		word = strings.ToLower(word)
		if digits(word) && len(word) <= 4 {
			w.parts[n], n = word, n+1
		} else if month := monthNamed(word); month > 0 && named < 0 {
			w.parts[n], named, n = strconv.Itoa(month), n, n+1
		} else if !filler(word) {
			return w, false
		}
	}
	w.clock = strings.TrimPrefix(text, "日")
	switch {
	case len(w.parts[0]) == 4:
		w.order = ymd
	case named == 0:
		w.order = mdy
	case named == 1:
		w.order = dmy
	}
	return w, named != 2 && !strings.HasPrefix(text, ":")
}

func (w writtenDate) shortYear() bool { return len(w.parts[0]) < 4 && len(w.parts[2]) < 4 }

// day reads the parts in the file's order, unless they show their own.
func (w writtenDate) day(order dateOrder) (day, bool) {
	if w.order != 0 {
		order = w.order
	}
	d, m, y := w.parts[0], w.parts[1], w.parts[2]
	switch order {
	case mdy:
		d, m = m, d
	case ymd:
		d, y = y, d
	}
	read := day{atoi(y), atoi(m), atoi(d)}
	if len(y) == 2 {
		read.year = 1930 + (read.year+70)%100 // as Excel does
	}
	at := time.Date(read.year, time.Month(read.month), read.day, 0, 0, 0, 0, time.UTC)
	return read, (len(y) == 2 || len(y) == 4) && len(d) <= 2 && at.Day() == read.day && int(at.Month()) == read.month
}

// atoi reads a few digits, and gives 0 for none.
func atoi(text string) int {
	if text == "" {
		return 0
	}
	n, _ := strconv.Atoi(text)
	return n
}
