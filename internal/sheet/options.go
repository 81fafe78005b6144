package sheet

import (
	"cmp"
	"strings"
	"time"
	_ "time/tzdata" // zones must not depend on the host's files

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// Options settle what a file leaves open, and bound the work of reading it.
type Options struct {
	// These are the raw parameters date_order, decimal, encoding, delimiter,
	// sheet and timezone. Each may be empty.
	DateOrder, Decimal, Encoding, Delimiter, Sheet, TimeZone string
	// Workbooks reads XLSX, which is refused without it.
	Workbooks Workbooks
	// UnpackedBytes bounds a workbook (default 512 MiB), and Depth the nesting
	// of JSON (default 64).
	UnpackedBytes, Depth int
}

// settings are checked Options, completed by what the file shows.
type settings struct {
	order           dateOrder
	mark, delimiter byte
	encoding        encoding.Encoding
	zone            *time.Location
	depth           int
	date1904        bool
	// quotesAll and padded are habits of a CSV file, which its header shows.
	quotesAll, padded bool
}

var (
	orderNames     = map[string]dateOrder{"": 0, "dmy": dmy, "mdy": mdy, "ymd": ymd}
	markNames      = map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}
	delimiterNames = map[string]byte{
		"": 0, ",": ',', "comma": ',', ";": ';', "semicolon": ';', "\t": '\t', `\t`: '\t', "tab": '\t', "|": '|', "pipe": '|',
	}
)

func (o Options) settings() (settings, error) {
	s := settings{depth: cmp.Or(o.Depth, 64)}
	var known bool
	if s.order, known = orderNames[strings.ToLower(o.DateOrder)]; !known {
		return s, refuse("date_order must be dmy, mdy or ymd, not %s", show(o.DateOrder))
	}
	if s.mark, known = markNames[strings.ToLower(o.Decimal)]; !known {
		return s, refuse("decimal must be point or comma, not %s", show(o.Decimal))
	}
	if s.delimiter, known = delimiterNames[strings.ToLower(o.Delimiter)]; !known {
		return s, refuse("delimiter must be comma, semicolon, tab or pipe, not %s", show(o.Delimiter))
	}
	var err error
	if s.zone, err = time.LoadLocation(o.TimeZone); err != nil || o.TimeZone == "Local" {
		return s, refuse("timezone must be a name such as Europe/Madrid, not %s", show(o.TimeZone))
	}
	if o.Encoding == "" {
		return s, nil
	}
	if s.encoding, err = htmlindex.Get(o.Encoding); err != nil {
		s.encoding, err = ianaindex.IANA.Encoding(o.Encoding)
	}
	if err != nil || s.encoding == nil {
		return s, refuse("encoding must be a name such as utf-8, windows-1250 or shift_jis, not %s", show(o.Encoding))
	}
	return s, nil
}
