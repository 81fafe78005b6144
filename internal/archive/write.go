package archive

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"slices"
	"time"
)

// Entries are in order and carry one date, so the same files give the same bytes.
var fixedDate = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// WriteTarGz writes the files as a .tar.gz.
func (f Files) WriteTarGz(w io.Writer) error {
	deflated := gzip.NewWriter(w)
	entries := tar.NewWriter(deflated)
	err := f.each(func(name string) (io.Writer, error) {
		return entries, entries.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(f[name])), ModTime: fixedDate})
	})
	return errors.Join(err, entries.Close(), deflated.Close())
}

// WriteZip writes the files as a .zip.
func (f Files) WriteZip(w io.Writer) error {
	entries := zip.NewWriter(w)
	err := f.each(func(name string) (io.Writer, error) {
		return entries.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: fixedDate})
	})
	return errors.Join(err, entries.Close())
}

func (f Files) each(begin func(name string) (io.Writer, error)) error {
	for _, name := range slices.Sorted(maps.Keys(f)) {
		entry, err := begin(name)
		if err == nil {
			_, err = entry.Write(f[name])
		}
		if err != nil {
			return err
		}
	}
	return nil
}
