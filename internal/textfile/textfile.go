// Package textfile reads text files in the Unicode encodings that editors save.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns the file as UTF-8 with no byte-order mark. It does not guess a
// legacy code page: it names the first line that is not UTF-8.
func Decode(file []byte) ([]byte, error) {
	if wide := wideEncoding(file); wide != nil {
		text, err := wide.NewDecoder().Bytes(file)
		if err != nil {
			return nil, fmt.Errorf("read as UTF-16 or UTF-32: %w", err)
		}
		// The decoder replaces what it cannot read, which a round trip exposes.
		if back, err := wide.NewEncoder().Bytes(text); err != nil || !bytes.Equal(back, file) {
			return nil, errors.New("the file is damaged UTF-16 or UTF-32; save it as UTF-8")
		}
		file = text
	}
	file = bytes.TrimLeft(file, "\ufeff")
	number := 0
	for line := range bytes.Lines(file) {
		if number++; !utf8.Valid(line) {
			return nil, fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", number)
		}
	}
	return file, nil
}

// wideEncoding goes by a byte-order mark, or by the zero byte beside a first
// character that is ASCII.
func wideEncoding(file []byte) encoding.Encoding {
	switch {
	case len(file) < 2:
		return nil
	case bytes.HasPrefix(file, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(file, []byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case file[1] == 0, bytes.HasPrefix(file, []byte{0xff, 0xfe}):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case file[0] == 0, bytes.HasPrefix(file, []byte{0xfe, 0xff}):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return nil
	}
}
