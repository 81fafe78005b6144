package coltype

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/jsonx"
)

func unstorable(reason string) *Problem {
	return &Problem{Code: "invalid_type", Reason: reason}
}

// TooLong is the problem of text with more than size characters.
func TooLong(size int) *Problem {
	return &Problem{Code: "max", Reason: fmt.Sprintf("must have at most %d characters", size), Bound: strconv.Itoa(size), Length: true}
}

func parseText(text string) (string, *Problem) {
	switch {
	case strings.IndexByte(text, 0) >= 0:
		return "", unstorable("must not contain a NUL character")
	case !utf8.ValidString(text):
		return "", unstorable("is not valid UTF-8")
	default:
		return text, nil
	}
}

func parseBool(text string) (string, *Problem) {
	switch strings.ToLower(text) {
	case "true", "1":
		return "true", nil
	case "false", "0":
		return "false", nil
	default:
		return "", wrongType
	}
}

func parseUUID(text string) (string, *Problem) {
	// Parse alone would take any two characters for braces.
	if uuid.Validate(text) != nil {
		return "", wrongType
	}
	id, err := uuid.Parse(text)
	if err != nil {
		return "", wrongType
	}
	return id.String(), nil
}

func parseJSON(text string) (string, *Problem) {
	doc := []byte(text)
	if !json.Valid(doc) {
		return "", wrongType
	}
	if err := jsonx.CheckStorable(doc); err != nil {
		return "", unstorable(err.Error())
	}
	return text, nil
}

// bytesPrefix starts bytea's hexadecimal text form.
const bytesPrefix = `\x`

func parseBytes(text string) (string, *Problem) {
	unpadded := strings.TrimSuffix(strings.TrimSuffix(text, "="), "=")
	for _, encoding := range []*base64.Encoding{base64.RawStdEncoding, base64.RawURLEncoding} {
		if data, err := encoding.DecodeString(unpadded); err == nil {
			return bytesPrefix + hex.EncodeToString(data), nil
		}
	}
	return "", wrongType
}

// Fractions of a second are accepted after the seconds in every layout.
var timeLayouts = []string{
	time.RFC3339, time.DateOnly,
	"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02T15:04Z07:00",
	"2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07",
}

// parseTime keeps the zone as written, and takes none for UTC.
func parseTime(text string) (time.Time, bool) {
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

func inYearRange(t time.Time) bool { return t.Year() >= 1 && t.Year() <= 9999 }

func parseTimestamp(text string) (string, *Problem) {
	t, ok := parseTime(text)
	t = t.UTC().Truncate(time.Microsecond)
	if !ok || !inYearRange(t) {
		return "", wrongType
	}
	return t.Format(time.RFC3339Nano), nil
}

func parseDate(text string) (string, *Problem) {
	t, ok := parseTime(text)
	if !ok || !inYearRange(t) {
		return "", wrongType
	}
	return t.Format(time.DateOnly), nil
}

func compareTimes(a, b string) int {
	first, _ := parseTime(a)
	second, _ := parseTime(b)
	return first.Compare(second)
}
