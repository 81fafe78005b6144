// Package archive reads a .tar.gz or a .zip into memory, within limits, and writes
// them. Nothing is unpacked onto a disk.
package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/metacore/metacore/modelbase"
)

// Files holds contents by clean, relative, slash-separated path.
type Files map[string][]byte

// Is reports whether data starts as an archive does, even a plain .tar, which Read refuses.
func Is(data []byte) bool {
	const tarMagicAt = 257
	return isGzip(data) || isZip(data) || bytes.HasPrefix(data[min(len(data), tarMagicAt):], []byte("ustar")) && bytes.Contains(data, []byte{0})
}

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte("\x1f\x8b")) }

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

// Read checks every entry, and returns the files that keep chooses. A fault is a
// modelbase.ErrBadRequest or ErrTooLarge.
func Read(data []byte, limits modelbase.Limits, keep func(name string) bool) (Files, error) {
	if len(data) > limits.BundleBytes {
		return nil, modelbase.Errorf(modelbase.CodeTooLarge, "the bundle is past the limit of %d bytes", limits.BundleBytes)
	}
	read := (*Collector).tar
	if isZip(data) {
		read = (*Collector).zip
	} else if !isGzip(data) {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the bundle is neither a .tar.gz nor a .zip")
	}
	// The first pass holds nothing, so that a bomb is refused in little memory.
	var c *Collector
	for _, checking := range []bool{true, false} {
		c = NewCollector(limits, keep)
		c.checking = checking
		err := read(c, data)
		if _, coded := errors.AsType[*modelbase.Error](err); coded {
			return nil, err
		} else if err != nil {
			return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the archive is damaged: %v", err)
		}
	}
	return c.Files, nil
}

// entriesPerFile leaves room for folders.
const entriesPerFile = 4

// Collector gathers a bundle's files, and holds them to the limits.
type Collector struct {
	Files Files

	limits  modelbase.Limits
	keep    func(string) bool
	seen    map[string]bool
	entries int
	bytes   int64
	// checking has the files read to their end, and dropped.
	checking bool
}

// NewCollector returns a Collector that holds the files that keep chooses.
func NewCollector(limits modelbase.Limits, keep func(name string) bool) *Collector {
	return &Collector{Files: Files{}, limits: limits, keep: keep, seen: map[string]bool{}}
}

// Add takes one entry, whose content must be as long as info says. A kept file that is not SQL
// can only be a manifest, and is cut one byte past the limit, which is enough to have it refused.
func (c *Collector) Add(name string, info fs.FileInfo, open func() (io.ReadCloser, error)) error {
	// Some Windows tools write backslashes.
	slashed := strings.ReplaceAll(name, `\`, "/")
	clean := path.Clean(slashed)
	c.entries++
	switch hasDrive := len(clean) > 1 && clean[1] == ':'; {
	case path.IsAbs(clean), hasDrive, slices.Contains(strings.Split(slashed, "/"), ".."):
		return modelbase.Errorf(modelbase.CodeBadRequest, "the entry %q escapes the bundle's folder", name)
	case c.entries > entriesPerFile*c.limits.BundleFiles:
		return c.tooMany()
	case info.IsDir(), strings.HasSuffix(slashed, "/"):
		return nil
	case !info.Mode().IsRegular():
		return modelbase.Errorf(modelbase.CodeBadRequest, "the entry %q is a link or a device, which a bundle cannot hold", name)
	case c.seen[clean]:
		return modelbase.Errorf(modelbase.CodeBadRequest, "the entry %q is there twice", name)
	case len(c.seen) == c.limits.BundleFiles:
		return c.tooMany()
	case info.Size() < 0 || info.Size() > int64(c.limits.UnpackedBytes)-c.bytes:
		return c.tooLarge()
	}
	c.seen[clean], c.bytes = true, c.bytes+info.Size()
	if !c.keep(clean) {
		return nil
	}
	content, err := open()
	if err != nil {
		return err
	}
	size := info.Size()
	if !strings.EqualFold(path.Ext(clean), ".sql") {
		size = min(size, int64(c.limits.ManifestBytes))
	}
	// One byte more lets the reader check its end, and its checksum.
	if limited := io.LimitReader(content, size+1); c.checking {
		_, err = io.Copy(io.Discard, limited)
	} else {
		held := bytes.NewBuffer(make([]byte, 0, size+1+bytes.MinRead))
		_, err = held.ReadFrom(limited)
		c.Files[clean] = held.Bytes()
	}
	return errors.Join(err, content.Close())
}

func (c *Collector) tooMany() error {
	return modelbase.Errorf(modelbase.CodeTooLarge, "the bundle is past the limit of %d files", c.limits.BundleFiles)
}

func (c *Collector) tooLarge() error {
	return modelbase.Errorf(modelbase.CodeTooLarge, "the bundle is past the limit of %d bytes unpacked", c.limits.UnpackedBytes)
}

func (c *Collector) zip(data []byte) error {
	const entryBytes = 256
	reader, err := OpenZip(data, entryBytes*entriesPerFile*c.limits.BundleFiles)
	if errors.Is(err, ErrLongDirectory) {
		return c.tooMany()
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Add names the entry
		return err
	}
	for _, file := range reader.File {
		if encrypted := file.Flags&1 != 0; encrypted {
			return modelbase.Errorf(modelbase.CodeBadRequest, "the entry %q has a password", file.Name)
		}
		if err := c.Add(file.Name, file.FileInfo(), file.Open); err != nil {
			return err
		}
	}
	return nil
}

func (c *Collector) tar(data []byte) error {
	inflated, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return err
	}
	// Headers and padding take room too, and a bomb may be all of those.
	const overhead = 16 << 10
	stream := &io.LimitedReader{R: inflated, N: int64(c.limits.UnpackedBytes) + overhead*int64(1+c.limits.BundleFiles)}
	err = c.tarEntries(tar.NewReader(stream))
	if err == nil {
		_, err = io.Copy(io.Discard, stream) // the checksum comes last
	}
	if stream.N == 0 {
		return c.tooLarge()
	}
	return err
}

func (c *Collector) tarEntries(reader *tar.Reader) error {
	for {
		header, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return err
		case header.Typeflag == tar.TypeXGlobalHeader: // git archive writes one
			continue
		case header.Typeflag == tar.TypeLink: // its mode would be a regular file's
			header.Typeflag = tar.TypeSymlink
		}
		if err := c.Add(header.Name, header.FileInfo(), func() (io.ReadCloser, error) { return io.NopCloser(reader), nil }); err != nil {
			return err
		}
	}
}
