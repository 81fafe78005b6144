package sheet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/metacore/metacore/internal/coltype"
)

// ExcelDigits is how many digits of a number a spreadsheet keeps.
const ExcelDigits = 15

func digits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

func decoration(r rune) bool {
	return r == '$' || r == ' ' || r > unicode.MaxASCII && (unicode.IsSpace(r) || unicode.Is(unicode.Sc, r))
}

// cutSign takes off a currency symbol, and a sign as accountants write it too.
func cutSign(text string) (sign, rest string) {
	text = strings.TrimFunc(text, decoration)
	switch {
	case len(text) < 2:
	case text[0] == '(' && text[len(text)-1] == ')':
		sign, text = "-", text[1:len(text)-1]
	case text[0] == '-':
		sign, text = "-", text[1:]
	case strings.HasPrefix(text, "−"):
		sign, text = "-", text[len("−"):]
	case text[len(text)-1] == '-':
		sign, text = "-", text[:len(text)-1]
	case text[0] == '+':
		text = text[1:]
	}
	return sign, strings.TrimFunc(text, decoration)
}

// ungroup takes the separators out of 1,234,567, or of India's 12,34,567.
func ungroup(whole string, mark byte) (string, bool) {
	if whole == "" || digits(whole) {
		return whole, true
	}
	separator := strings.TrimLeft(whole, "0123456789")
	separator = separator[:max(strings.IndexAny(separator, "0123456789"), 0)]
	switch separator {
	case ",", ".", " ", "\u00a0", "\u202f", "\u2009", "'", "’":
	default:
		return "", false
	}
	groups := strings.Split(whole, separator)
	last := len(groups) - 1
	ok := separator[0] != mark && whole[0] != '0' && len(groups[0]) <= 3 && len(groups[last]) == 3
	for i, group := range groups {
		indian := separator == "," && len(groups[0]) <= 2 && len(group) == 2
		ok = ok && digits(group) && (i == 0 || i == last || len(group) == len(groups[1]) && (len(group) == 3 || indian))
	}
	return strings.Join(groups, ""), ok
}

// readNumber returns text as a JSON number, given the decimal mark.
func readNumber(text string, mark byte) (string, bool) {
	if digits(text) && text[0] != '0' {
		return text, true
	}
	sign, text := cutSign(text)
	exponent := ""
	if at := max(strings.IndexByte(text, 'e'), strings.IndexByte(text, 'E')); at >= 0 {
		text, exponent = text[:at], text[at:]
		if _, err := strconv.ParseInt(exponent[1:], 10, 16); err != nil {
			return "", false
		}
	}
	fraction := ""
	if at := strings.IndexByte(text, mark); at >= 0 {
		text, fraction = text[:at], text[at+1:]
	}
	whole, ok := ungroup(text, mark)
	if !ok || fraction == "" && whole == "" || fraction != "" && !digits(fraction) || exponent != "" && whole != text {
		return "", false
	}
	if whole = cmp.Or(strings.TrimLeft(whole, "0"), "0"); fraction == "" {
		return sign + whole + exponent, true
	}
	return sign + whole + "." + fraction + exponent, true
}

func (f *File) number(text string, kind coltype.Kind) (json.RawMessage, error) {
	number, ok := readNumber(text, f.mark)
	switch {
	case !ok && strings.HasSuffix(text, "%"):
		return nil, errors.New(show(text) + " is a percentage; write the number to store, without the sign")
	case !ok && strings.ContainsAny(text, ".,"):
		return nil, fmt.Errorf("%s is not a number with the decimal mark %q, which the parameter decimal sets", show(text), f.mark)
	case !ok:
		return nil, errors.New(show(text) + " is not a number")
	case kind == coltype.Int && shortened(number):
		return nil, lostDigits(text)
	default:
		return json.RawMessage(number), nil
	}
}

// shortened reports whether a number is a long one as a spreadsheet shows it.
func shortened(number string) bool {
	at := strings.IndexAny(number, "eE")
	if at < 0 {
		return false
	}
	const firstShortened = 11 // Excel shows up to 11 digits in full
	exponent, _ := strconv.Atoi(number[at+1:])
	_, fraction, _ := strings.Cut(number[:at], ".")
	return exponent >= firstShortened && len(fraction) < exponent
}

func lostDigits(text string) error {
	return errors.New(show(text) + " has lost digits in a spreadsheet; format the column as text and enter the number again")
}

// storedNumber reads a workbook's number, which has no conventions to settle.
func (f *File) storedNumber(i int, cell Cell) (json.RawMessage, error) {
	column, text := &f.columns[i], cell.Text
	kind := column.Type.Kind
	n, err := strconv.ParseFloat(text, 64)
	_, plain := readNumber(text, '.')
	switch {
	case err != nil || !plain:
		return nil, errors.New(show(text) + " is not a number")
	case kind == coltype.Date || kind == coltype.Timestamp:
		if cell.Kind == DateCell || n >= 1e4 && n < 1e5 {
			return f.serial(n, kind)
		}
		return f.moment(text, kind) // 20260304, or a lone year
	case cell.Kind == DateCell && column.Type.Numeric():
		return nil, errors.New("the cell holds a date or a time, not a number")
	case cell.Kind == DateCell:
		return f.serialText(n)
	case kind == coltype.Float:
		return strconv.AppendFloat(nil, n, 'g', -1, 64), nil
	}
	// Digits past the fifteenth are a double's noise, unless the number is whole:
	// then another program wrote them, or a spreadsheet put zeros in their place.
	unsigned := strings.TrimPrefix(text, "-")
	switch long := math.Abs(n) >= 1e15; {
	case long && kind != coltype.Decimal && (!digits(unsigned) || strings.Trim(unsigned[min(ExcelDigits, len(unsigned)):], "0") == ""):
		return nil, lostDigits(text)
	case !digits(unsigned) && (Significant(text) > ExcelDigits || strings.ContainsAny(text, "eE")):
		// The largest doubles would round to infinity.
		if rounded, err := strconv.ParseFloat(strconv.FormatFloat(n, 'e', ExcelDigits-1, 64), 64); err == nil {
			n = rounded
		}
		text = strconv.FormatFloat(n, 'f', -1, 64)
	}
	if column.Type.Numeric() {
		text, _ = readNumber(text, '.')
		return json.RawMessage(text), nil
	}
	if kind == coltype.Text && digits(text) {
		text = strings.Repeat("0", max(cell.Digits-len(text), 0)) + text
	}
	return f.value(i, Cell{Kind: StringCell, Text: text})
}

// Significant counts a plain number's digits from the first that is not zero.
func Significant(number string) int {
	number = strings.TrimLeft(number, "-0.")
	return len(number) - strings.Count(number, ".")
}
