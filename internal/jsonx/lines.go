package jsonx

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// Lines returns the line of each value in a valid document, by its path as a
// Finding has it. A member's line is that of its key.
func Lines(doc []byte) map[string]int {
	w := lineWalker{doc: doc, decoder: json.NewDecoder(bytes.NewReader(doc)), line: 1, lines: map[string]int{}}
	w.decoder.UseNumber()
	w.value("")
	return w.lines
}

type lineWalker struct {
	doc     []byte
	decoder *json.Decoder
	// line is the line at offset.
	line   int
	offset int64
	lines  map[string]int
}

func (w *lineWalker) next() json.Token {
	token, _ := w.decoder.Token() // the document is valid
	w.line += bytes.Count(w.doc[w.offset:w.decoder.InputOffset()], []byte("\n"))
	w.offset = w.decoder.InputOffset()
	return token
}

func (w *lineWalker) value(path string) {
	const longestPath = 200 // long keys would otherwise be copied for every value under them
	path = path[:min(len(path), longestPath)]
	opening := w.next()
	if w.lines[path] == 0 {
		w.lines[path] = w.line
	}
	if _, nested := opening.(json.Delim); !nested {
		return
	}
	for i := 0; w.decoder.More(); i++ {
		inner := fmt.Sprintf("%s[%d]", path, i)
		if opening == json.Delim('{') {
			inner = strings.TrimPrefix(fmt.Sprint(path, ".", w.next()), ".")
			w.lines[inner] = w.line
		}
		w.value(inner)
	}
	w.next()
}
