package sheet

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/metacore/metacore/internal/textfile"
)

// decode returns the file as UTF-8. A byte-order mark outranks the parameter, and
// so does valid UTF-8, which text in a code page almost never is.
func (f *File) decode(file []byte) ([]byte, error) {
	text, err := textfile.Decode(file)
	marked := bytes.HasPrefix(file, []byte("\ufeff")) || bytes.HasPrefix(file, []byte{0xff, 0xfe}) || bytes.HasPrefix(file, []byte{0xfe, 0xff})
	switch {
	case err == nil && bytes.IndexByte(text[:min(len(text), 16)], 0) < 0:
		return text, nil
	case err != nil && marked:
		return nil, refuse("%v", err)
	case f.encoding != nil:
		text, err = f.encoding.NewDecoder().Bytes(file)
		if before, _, damaged := bytes.Cut(text, []byte("\ufffd")); err != nil || damaged {
			return nil, refuse("line %d is not in the given encoding", 1+bytes.Count(before, []byte("\n")))
		}
		return text, nil
	case bytes.IndexByte(file, 0) >= 0:
		return nil, refuse("the file is not CSV, XLSX or JSON; if it is text, name its encoding with the parameter encoding")
	}
	text, failed := charmap.Windows1252.NewDecoder().Bytes(file)
	if failed != nil || hasUTF8(file) || !western(string(text)) {
		return nil, refuse("%v, or name its code page with the parameter encoding, such as encoding=windows-1250", err)
	}
	f.warn("the file is not UTF-8 and was read as Windows-1252; if letters look wrong, set the parameter encoding")
	return text, nil
}

// hasUTF8 finds a line of UTF-8 beyond ASCII, the sign of mixed encodings.
func hasUTF8(file []byte) bool {
	for line := range bytes.Lines(file) {
		if utf8.Valid(line) && utf8.RuneCount(line) < len(line) {
			return true
		}
	}
	return false
}

// western reports whether text has only a few accents in a row and no symbols
// inside words. Other code pages, read as Windows-1252, give both.
func western(text string) bool {
	run := 0
	var previous, second rune
	for _, r := range text {
		if run++; r < utf8.RuneSelf || strings.ContainsRune("\u00a0«»“”‘’–—…•€", r) {
			run = 0
		}
		symbol := previous >= utf8.RuneSelf && !unicode.IsLetter(previous) && !strings.ContainsRune("\u00a0‘’´“”–—…·°×®™\u00ad", previous)
		switch {
		case run > 3, r == utf8.RuneError, r >= 0x80 && r < 0xa0:
			return false
		case unicode.IsLetter(r) && (symbol && unicode.IsLetter(second) || strings.ContainsRune("£¥¹³", previous)):
			return false
		}
		second, previous = previous, r
	}
	return true
}
