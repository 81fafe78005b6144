package sheet

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/metacore/metacore/internal/coltype"
)

// Epoch is day 0 of a spreadsheet's serial dates, for those from March 1900 on.
var Epoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

var (
	clockSyntax = regexp.MustCompile(`^(?:t|[,\pZ]+(?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)?\pZ*(?:([ap])\.?\pZ?m\.?)?` +
		`\pZ*(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?$`)
	// serialSyntax takes five digits, 1927 to 2173, so that a lone year is no date.
	serialSyntax = regexp.MustCompile(`^[1-9]\d{4}(?:[.,]\d+)?$`)
)

func (f *File) moment(text string, kind coltype.Kind) (json.RawMessage, error) {
	if isoDate(text) {
		if at, err := time.Parse(time.DateOnly, text[:10]); err == nil && len(text) == 10 {
			return f.wallTime(at, kind)
		}
		if at, err := time.Parse(time.RFC3339, text); err == nil {
			return zonedTime(at, kind), nil
		}
		if at, err := time.Parse(time.DateTime, text); err == nil {
			return f.wallTime(at, kind)
		}
	}
	if serialSyntax.MatchString(text) {
		n, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		return f.serial(n, kind)
	}
	written, split := splitDate(text)
	d, exists := written.day(f.order)
	clock, zone, timed := readClock(written.clock)
	switch {
	case !split || !timed:
		return nil, errors.New(show(text) + " is not a date; write it as 2026-12-31 or 2026-12-31 23:59")
	case !exists && written.order == 0:
		return nil, errors.New(show(text) + " is not a date in the file's order, which the parameter date_order sets")
	case !exists:
		return nil, errors.New(show(text) + " is not a day of the calendar")
	case zone != nil:
		return zonedTime(time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, zone).Add(clock), kind), nil
	default:
		return f.wallTime(time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC).Add(clock), kind)
	}
}

// readClock returns the time of day, and the zone if one is written.
func readClock(text string) (clock time.Duration, zone *time.Location, ok bool) {
	if text == "" || text == "." {
		return 0, nil, true
	}
	match := clockSyntax.FindStringSubmatch(strings.ToLower(text))
	if match == nil || match[2]+match[5] == "" {
		return 0, nil, false
	}
	hour, minute, second := atoi(match[1]), atoi(match[2]), atoi(match[3])
	ok = hour < 24 && minute < 60 && second < 60 && atoi(match[8]) < 24 && atoi(match[9]) < 60
	if match[5] != "" {
		ok, hour = ok && hour <= 12, hour%12
	}
	if match[5] == "p" {
		hour += 12
	}
	if match[6]+match[7] != "" {
		zone = time.FixedZone("", atoi(match[7]+"1")*(atoi(match[8])*3600+atoi(match[9])*60))
	}
	nanoseconds := atoi((match[4] + "000000000")[:9])
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanoseconds), zone, ok
}

// zonedTime gives a date column the date as written.
func zonedTime(at time.Time, kind coltype.Kind) json.RawMessage {
	if kind == coltype.Date {
		at = time.Date(at.Year(), at.Month(), at.Day(), 0, 0, 0, 0, time.UTC)
	}
	return coltype.Type{Kind: kind}.AppendTime(make([]byte, 0, 32), at)
}

// wallTime places a time with no zone, given as if in UTC, in the import's zone.
func (f *File) wallTime(wall time.Time, kind coltype.Kind) (json.RawMessage, error) {
	if kind == coltype.Date || f.zone == time.UTC {
		return zonedTime(wall, kind), nil
	}
	var found []time.Time
	for _, near := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := wall.Add(near).In(f.zone).Zone()
		at := wall.Add(-time.Duration(offset) * time.Second)
		if _, actual := at.In(f.zone).Zone(); actual == offset {
			found = append(found, at)
		}
	}
	if len(found) == 0 || !found[0].Equal(found[len(found)-1]) {
		return nil, fmt.Errorf("clocks in %s skip or repeat %s; write it with an offset such as +01:00", f.zone, wall.Format(time.DateTime))
	}
	return zonedTime(found[0], kind), nil
}

// serialTime is exact to the millisecond, as spreadsheets are.
func (f *File) serialTime(n float64) (time.Time, bool) {
	const lastDay, from1904 = 2958465, 1462
	ok := n >= 1
	switch {
	case f.date1904:
		n += from1904
	case n < 60:
		n++
	case n < 61: // 29 February 1900, which only Excel has
		ok = false
	}
	if n < 0 || n >= lastDay+1 {
		return time.Time{}, false
	}
	return time.UnixMilli(Epoch.UnixMilli() + int64(math.Round(n*86400e3))).UTC(), ok
}

func (f *File) serial(n float64, kind coltype.Kind) (json.RawMessage, error) {
	at, ok := f.serialTime(n)
	if !ok {
		return nil, fmt.Errorf("the number %v is not a date", n)
	}
	return f.wallTime(at, kind)
}

// serialText spells a date cell for a column of text.
func (f *File) serialText(n float64) (json.RawMessage, error) {
	at, ok := f.serialTime(n)
	switch {
	case n >= 0 && n < 1:
		return quote(at.Format(time.TimeOnly)), nil
	case !ok:
		return nil, fmt.Errorf("the number %v is not a date", n)
	default:
		return quote(strings.TrimSuffix(at.Format(time.DateTime), " 00:00:00")), nil
	}
}
