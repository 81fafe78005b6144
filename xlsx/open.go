package xlsx

import (
	"archive/zip"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/metacore/metacore/internal/archive"
	"github.com/metacore/metacore/internal/sheet"
)

// maxEntries bounds a workbook's parts, sheets, links and styles.
const maxEntries = 1 << 16

type book struct {
	parts map[string]*zip.File
	limit int
	// shared holds the shared strings end to end, and ends where each one stops.
	shared  strings.Builder
	ends    []int
	formats []numberFormat
}

// numberFormat is what a cell's style says about its number.
type numberFormat struct {
	date   bool
	digits int
}

type link struct{ id, kind, target string }

// Open reads what a workbook's sheets share. The sheets are read as they are visited.
func (workbooks) Open(file []byte, unpackedBytes int) (sheet.Workbook, error) {
	const directoryBytes = 2 << 20
	packed, err := archive.OpenZip(file, directoryBytes)
	if errors.Is(err, archive.ErrLongDirectory) {
		return sheet.Workbook{}, tooLarge("the workbook's list of parts is past the limit of %d bytes", directoryBytes)
	} else if err != nil {
		return sheet.Workbook{}, damaged(err)
	}
	b := &book{parts: map[string]*zip.File{}, limit: unpackedBytes}
	left := uint64(max(unpackedBytes, 0))
	for _, part := range packed.File {
		// Package zip fails a part that is longer than it declares.
		if part.UncompressedSize64 > left {
			return sheet.Workbook{}, b.pastLimit()
		}
		left -= part.UncompressedSize64
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	links, err := b.links("")
	if err != nil {
		return sheet.Workbook{}, err
	}
	for _, l := range links {
		if l.kind == "officeDocument" && path.Ext(l.target) == ".xml" {
			return b.workbook(l.target)
		}
	}
	return sheet.Workbook{}, damaged(errors.New("it has no workbook"))
}

func (b *book) pastLimit() error {
	return tooLarge("the workbook is past the limit of %d bytes unpacked", b.limit)
}

// scan visits each tag of a part.
func (b *book) scan(name string, visit func(*scanner) error) error {
	part := b.parts[strings.ToLower(name)]
	if part == nil {
		return damaged(fmt.Errorf("it lacks %.80q", name))
	}
	r, err := part.Open()
	if err != nil {
		return damaged(err)
	}
	defer func() { _ = r.Close() }()
	s := newScanner(r)
	for s.next() {
		if err := visit(s); err != nil {
			return err
		}
	}
	return s.err()
}

func checkCount(count int, what string) error {
	if count > maxEntries {
		return tooLarge("the workbook is past the limit of %d %s", maxEntries, what)
	}
	return nil
}

func (b *book) links(from string) ([]link, error) {
	var links []link
	folder, name := path.Split(from)
	err := b.scan(folder+"_rels/"+name+".rels", func(s *scanner) error {
		if s.starts("Relationship") {
			target, absolute := strings.CutPrefix(s.attribute("Target"), "/")
			if !absolute {
				target = path.Join(folder, target)
			}
			links = append(links, link{s.attribute("Id"), path.Base(s.attribute("Type")), target})
		}
		return checkCount(len(links), "parts")
	})
	return links, err
}

func (b *book) workbook(name string) (sheet.Workbook, error) {
	var workbook sheet.Workbook
	links, err := b.links(name)
	sheets, used := map[string]string{}, map[string]bool{}
	for _, l := range links {
		// A part is read once, or the limit on unpacked bytes would not bound the work.
		if key := strings.ToLower(l.target); err == nil && !used[key] {
			used[key] = true
			switch l.kind {
			case "worksheet":
				sheets[l.id] = l.target
			case "sharedStrings":
				err = b.readShared(l.target)
			case "styles":
				err = b.readStyles(l.target)
			}
		}
	}
	if err != nil {
		return workbook, err
	}
	err = b.scan(name, func(s *scanner) error {
		if s.starts("workbookPr") && s.raw("date1904") != nil {
			workbook.Date1904, _ = strconv.ParseBool(s.attribute("date1904"))
		}
		if id := s.attribute("id"); s.starts("sheet") && sheets[id] != "" {
			workbook.Tables = append(workbook.Tables, b.table(unescape(s.attribute("name")), sheets[id]))
			delete(sheets, id)
		}
		return nil
	})
	if err == nil && len(workbook.Tables) == 0 {
		err = damaged(errors.New("it has no sheets"))
	}
	return workbook, err
}

// readShared measures the strings before it keeps any, so that a bomb is refused in little memory,
// and what is kept is never copied as it grows.
func (b *book) readShared(name string) error {
	const mostStrings = 1 << 23
	count, size := 0, 0
	err := b.scan(name, func(s *scanner) error {
		if s.ends("t") {
			size += len(s.before)
		} else if s.starts("si") {
			count++
		}
		if len(b.ends)+count > mostStrings {
			return tooLarge("the workbook is past the limit of %d different texts", mostStrings)
		}
		return nil
	})
	if err != nil {
		return err
	}
	b.shared.Grow(size)
	b.ends = slices.Grow(b.ends, count)
	return b.scan(name, b.sharedString)
}

func (b *book) sharedString(s *scanner) error {
	if !s.starts("si") {
		return nil
	}
	text, _, err := s.richText("si")
	b.shared.WriteString(text)
	b.ends = append(b.ends, b.shared.Len())
	return err
}

// literals are the parts of a format that stand for themselves, or name a colour.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func (b *book) readStyles(name string) error {
	custom := map[int]numberFormat{}
	inFormats, inCells := false, false
	return b.scan(name, func(s *scanner) error {
		id, _ := number(s.raw("numFmtId"))
		switch {
		case string(s.name) == "numFmts":
			inFormats = !s.closes
		case string(s.name) == "cellXfs":
			inCells = !s.closes
		case inFormats && s.starts("numFmt"):
			code := s.attribute("formatCode")
			format := numberFormat{date: strings.ContainsAny(literals.ReplaceAllString(code, ""), "ymdhsYMDHS")}
			if strings.Trim(code, "0") == "" {
				format.digits = min(len(code), 32)
			}
			custom[id] = format
		case inCells && s.starts("xf"):
			format, found := custom[id]
			if !found {
				format.date = builtInDate(id)
			}
			b.formats = append(b.formats, format)
		}
		return checkCount(max(len(custom), len(b.formats)), "styles")
	})
}

func builtInDate(id int) bool {
	return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
}

// number reads an index.
func number(raw []byte) (int, bool) {
	if len(raw) == 0 {
		return 0, false
	}
	n, err := strconv.Atoi(string(raw))
	return n, err == nil && n >= 0
}
