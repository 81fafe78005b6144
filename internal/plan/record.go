package plan

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// shape has the columns that a record shows.
func (s *Source) shape() *Table { return cmp.Or(s.picked, s.Table) }

// Pick leaves records only the key and the named columns. Filters and sorts keep them all.
func (s *Source) Pick(parameter string, names []string) error {
	kept := map[string]bool{}
	for _, name := range names {
		column, err := s.ColumnOrBeside(parameter, name)
		if err != nil {
			return err
		}
		kept[column.Name] = true
	}
	var dropped []string
	for _, column := range s.Columns {
		if !kept[column.Name] {
			dropped = append(dropped, column.Name)
		}
	}
	s.picked = s.Narrowed(dropped, nil)
	s.Links = slices.DeleteFunc(slices.Clone(s.Links), func(link Link) bool { return !kept[link.Column.Name] })
	return nil
}

// ColumnOrBeside returns the column of that name, or the reference whose row arrives under it.
func (t *Table) ColumnOrBeside(parameter, name string) (*modelbase.Column, error) {
	if f := t.beside[name]; f != nil {
		return f.Column, nil
	}
	return t.lookup(parameter, name)
}

// Unlabel returns the reference that expand names, and the JSON key, with its colon, under
// which its row arrives. Records then carry no label there.
func (s *Source) Unlabel(name string) (Link, []byte, error) {
	column, err := s.ColumnOrBeside("expand", name)
	if err != nil {
		return Link{}, nil, err
	}
	i := slices.IndexFunc(s.Links, func(link Link) bool { return link.Column == column })
	if i < 0 {
		return Link{}, nil, modelbase.Errorf(modelbase.CodeBadRequest, "expand: %q is not a reference to a model", name)
	}
	s.Links = slices.Clone(s.Links)
	s.Links[i].Labels = nil
	return s.Links[i], s.byName[column.Name].besideKey, nil
}

var labelType = coltype.Type{Kind: coltype.JSON}

// AppendRecord appends a row of Get, List, Insert or Update as a JSON object.
func (s *Source) AppendRecord(dst []byte, row pg.Row) []byte {
	separator, fields := byte('{'), s.shape().fields
	for i := range fields {
		f := &fields[i]
		dst = row.AppendJSON(append(append(dst, separator), f.jsonKey...), i, &f.Type)
		separator = ','
	}
	next := len(fields)
	for _, link := range s.Links {
		if link.Labels == nil {
			continue
		}
		dst = append(append(dst, ','), s.byName[link.Column.Name].besideKey...)
		dst = row.AppendJSON(dst, next, &labelType)
		next++
	}
	return append(dst, '}')
}

// width is how many columns of a row AppendRecord reads.
func (s *Source) width() int {
	n := len(s.shape().fields)
	for _, link := range s.Links {
		if link.Labels != nil {
			n++
		}
	}
	return n
}

// Project appends a record of the whole table with only what the source shows of it.
func (s *Source) Project(dst []byte, whole *Table, record []byte) ([]byte, error) {
	var values Body
	if err := json.Unmarshal(record, &values); err != nil {
		return dst, err
	}
	separator := byte('{')
	for _, f := range s.shape().fields {
		dst, separator = append(append(append(dst, separator), f.jsonKey...), values[f.Name]...), ','
	}
	for _, link := range s.Links {
		if link.Labels != nil {
			key := whole.byName[link.Column.Name].besideName
			dst = append(append(append(dst, ','), s.byName[link.Column.Name].besideKey...), values[key]...)
		}
	}
	return append(dst, '}'), nil
}

// Bare returns a record that has all the table's columns without the rows beside them.
func (t *Table) Bare(record []byte) []byte {
	if len(t.References) == 0 {
		return record
	}
	return append(slices.Clip(jsonx.FirstMembers(record, len(t.fields))), '}')
}

// IDIn is IDOf for a record's JSON.
func (t *Table) IDIn(record []byte) string {
	if rest, first := bytes.CutPrefix(record[1:], t.byName[t.Key.Name].jsonKey); first && t.KeyParts == nil && t.Key.Type.Kind == coltype.UUID && rest[0] == '"' {
		return string(rest[1:37])
	}
	var values Body
	_ = json.Unmarshal(record, &values) // the table wrote it
	return t.IDOf(values)
}

// Tag returns the entity tag of a record that has all the table's columns. It is a digest of
// their values, so it tells of a change by any means, and of none in a hidden column.
func (t *Table) Tag(record []byte) string {
	values := record[:len(record)-1]
	if len(t.References) > 0 {
		values = jsonx.FirstMembers(record, len(t.fields))
	}
	digest := sha256.Sum256(values)
	return string(append(base64.RawURLEncoding.AppendEncode(append(make([]byte, 0, 22), '"'), digest[:15]), '"'))
}
