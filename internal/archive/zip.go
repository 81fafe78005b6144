package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math"
)

// ErrLongDirectory is OpenZip's refusal.
var ErrLongDirectory = errors.New("the zip lists too many entries")

// OpenZip is zip.NewReader with a bound on the bytes of the directory, which takes several times
// its size in memory, whatever count it declares.
func OpenZip(data []byte, directoryBytes int) (*zip.Reader, error) {
	// Finding the directory reads up to this much of the end.
	const search = 128 << 10
	source := &meteredReader{bytes.NewReader(data), directoryBytes + search}
	reader, err := zip.NewReader(source, int64(len(data)))
	if source.left < 0 {
		return nil, ErrLongDirectory
	}
	source.left = math.MaxInt
	return reader, err
}

type meteredReader struct {
	from io.ReaderAt
	left int
}

func (r *meteredReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= len(p); r.left < 0 {
		return 0, ErrLongDirectory
	}
	return r.from.ReadAt(p, offset)
}
