package limitstest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// content is text that may be far too long to hold, as runs that repeat.
type content []run

type run struct {
	text  string
	times int
}

func plain(text string) content { return content{{text, 1}} }

func repeated(text string, times int) content {
	perBlock := min(max(mib/len(text), 1), max(times, 1))
	return content{{strings.Repeat(text, perBlock), times / perBlock}, {strings.Repeat(text, times%perBlock), 1}}
}

func spaces(size int) content { return repeated(" ", size) }

func (c content) size() (size int) {
	for _, r := range c {
		size += len(r.text) * r.times
	}
	return size
}

// deflate compresses each run once, since flushed blocks can be laid end to end.
func (c content) deflate(t *testing.T) (stream []byte, checksum uint32) {
	t.Helper()
	w, err := flate.NewWriter(nil, flate.BestSpeed)
	require.NoError(t, err)
	for _, r := range c {
		var block bytes.Buffer
		text := []byte(r.text)
		w.Reset(&block)
		_, err := w.Write(text)
		require.NoError(t, errors.Join(err, w.Flush()))
		for range r.times {
			stream, checksum = append(stream, block.Bytes()...), crc32.Update(checksum, crc32.IEEETable, text)
		}
	}
	const lastBlock = "\x03\x00"
	return append(stream, lastBlock...), checksum
}

func gzipped(t *testing.T, c content) string {
	t.Helper()
	const header = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
	stream, checksum := c.deflate(t)
	return header + string(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(stream, checksum), uint32(c.size())))
}

type file struct {
	name string
	content
	// claims is the size in a zip's headers, if they are to lie.
	claims int
	// stored keeps a zip from compressing it.
	stored bool
}

func tarGz(t *testing.T, files ...file) string {
	t.Helper()
	const block = 512
	var all content
	for _, f := range files {
		var header strings.Builder
		require.NoError(t, tar.NewWriter(&header).WriteHeader(&tar.Header{Name: f.name, Size: int64(f.size())}))
		all = append(all, slices.Concat(plain(header.String()), f.content, repeated("\x00", -f.size()&(block-1)))...)
	}
	return gzipped(t, append(all, run{"\x00", 2 * block}))
}

func zipped(t *testing.T, files ...file) string {
	t.Helper()
	var packed strings.Builder
	w := zip.NewWriter(&packed)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, UncompressedSize64: uint64(cmp.Or(f.claims, f.size()))}
		var data []byte
		if f.stored {
			for _, r := range f.content {
				data = append(data, strings.Repeat(r.text, r.times)...)
			}
			header.CRC32 = crc32.ChecksumIEEE(data)
		} else if f.content != nil {
			header.Method = zip.Deflate
			data, header.CRC32 = f.deflate(t)
		}
		header.CompressedSize64 = uint64(len(data))
		entry, err := w.CreateRaw(header)
		require.NoError(t, err)
		_, err = entry.Write(data)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return packed.String()
}

// zipOfSize adds a file that brings the archive to exactly that size.
func zipOfSize(t *testing.T, size int, files ...file) string {
	t.Helper()
	filled := func(n int) string {
		return zipped(t, append(slices.Clip(files), file{name: "filler", content: spaces(n), stored: true})...)
	}
	return filled(size - len(filled(0)))
}

// unpackingTo adds a file that brings the contents to exactly that size.
func unpackingTo(size int, files ...file) []file {
	for _, f := range files {
		size -= f.size()
	}
	return append(slices.Clip(files), file{name: "filler", content: spaces(size)})
}

// endlessDirectory is a zip of about that size, whose directory lists one empty file over and over.
func endlessDirectory(t *testing.T, size int) string {
	t.Helper()
	one := zipped(t, file{name: "a"})
	from, to := strings.Index(one, "PK\x01\x02"), strings.Index(one, "PK\x05\x06")
	// The count at the end has 16 bits, and readers compare only those.
	entries := size/(to-from)&^0xffff + 1
	end := []byte(one[to:])
	binary.LittleEndian.PutUint32(end[12:], uint32(entries*(to-from)))
	return one[:from] + strings.Repeat(one[from:to], entries) + string(end)
}
