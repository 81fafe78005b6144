package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// maxToken is well above a full cell with every character escaped.
const maxToken = 1 << 20

// scanner reads XML tag by tag. Unlike encoding/xml it bounds a token's size and
// allocates nothing, which matters at millions of cells.
type scanner struct {
	in *bufio.Scanner
	// before is the raw text between the previous tag and this one.
	before []byte
	// name has no prefix. A tag such as <c/> both opens and closes.
	name, attributes []byte
	opens, closes    bool
}

func newScanner(r io.Reader) *scanner {
	in := bufio.NewScanner(r)
	in.Buffer(make([]byte, 32<<10), maxToken)
	in.Split(splitTag)
	return &scanner{in: in}
}

func splitTag(data []byte, _ bool) (int, []byte, error) {
	start := bytes.IndexByte(data, '<')
	if start < 0 {
		return 0, nil, nil
	}
	if start+1 < len(data) && data[start+1] == '!' {
		return 0, nil, errDeclaration
	}
	var quote byte
	for i := start; i < len(data); i++ {
		switch c := data[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"', c == '\'':
			quote = c
		case c == '>':
			return i + 1, data[:i], nil
		}
	}
	return 0, nil, nil
}

var errDeclaration = errors.New("its XML has a comment, CDATA or a DOCTYPE, which spreadsheets do not write")

func (s *scanner) next() bool {
	if !s.in.Scan() {
		return false
	}
	token := s.in.Bytes()
	start := bytes.IndexByte(token, '<')
	tag, ending := bytes.CutPrefix(token[start+1:], []byte("/"))
	tag, empty := bytes.CutSuffix(tag, []byte("/"))
	from, end := 0, 0
	for ; end < len(tag) && tag[end] > ' '; end++ {
		if tag[end] == ':' {
			from = end + 1
		}
	}
	s.before, s.name, s.attributes = token[:start], tag[from:end], tag[end:]
	s.opens, s.closes = !ending, ending || empty
	return true
}

func (s *scanner) starts(name string) bool { return s.opens && string(s.name) == name }
func (s *scanner) ends(name string) bool   { return s.closes && string(s.name) == name }

// raw returns an attribute as written, whatever its prefix.
func (s *scanner) raw(name string) []byte {
	for rest := s.attributes; ; {
		at := bytes.IndexByte(rest, '=')
		if at < 0 {
			return nil
		}
		key := bytes.TrimSpace(rest[:at])
		if rest = bytes.TrimSpace(rest[at+1:]); len(rest) == 0 {
			return nil
		}
		end := bytes.IndexByte(rest[1:], rest[0]) + 1
		if end == 0 {
			return nil
		}
		if string(key[bytes.IndexByte(key, ':')+1:]) == name {
			return rest[1:end]
		}
		rest = rest[end+1:]
	}
}

func (s *scanner) attribute(name string) string { return xmlText(s.raw(name)) }

// text returns the content of the element that has just opened.
func (s *scanner) text() string {
	if s.closes || !s.next() {
		return ""
	}
	return xmlText(s.before)
}

// richText joins the runs of the string element that has just opened, without
// their phonetic readings. It reports whether there was any run.
func (s *scanner) richText(element string) (text string, found bool, err error) {
	var joined []byte
	for phonetic := false; !s.ends(element) && s.next(); {
		switch {
		case string(s.name) == "rPh":
			phonetic = !s.closes
		case s.starts("t") && !phonetic:
			joined, found = append(joined, unescape(s.text())...), true
		}
		if len(joined) > maxToken {
			return "", false, cellTooLong()
		}
	}
	return string(joined), found, nil
}

func cellTooLong() error { return tooLarge("a cell is past the limit of %d bytes", maxToken) }

func (s *scanner) err() error {
	switch err := s.in.Err(); {
	case err == nil:
		return nil
	case errors.Is(err, bufio.ErrTooLong):
		return cellTooLong()
	default:
		return damaged(err)
	}
}
