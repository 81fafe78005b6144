package audit

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"io"

	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/sheet"
)

func writeJSON(w io.Writer, each func(func(Record) error) error) error {
	out := bufio.NewWriter(w) // Flush reports any error of its writes
	encoder, separator := json.NewEncoder(out), ""
	_, _ = out.WriteString("[\n")
	err := each(func(record Record) error {
		_, _ = out.WriteString(separator)
		separator = ","
		return encoder.Encode(record)
	})
	_, _ = out.WriteString("]\n")
	return cmp.Or(err, out.Flush())
}

func writeCSV(w io.Writer, each func(func(Record) error) error) error {
	out, cells := csv.NewWriter(w), make([]string, len(table.Columns))
	for i, column := range table.Columns {
		cells[i] = column.Name
	}
	if err := out.Write(cells); err != nil {
		return err
	}
	err := each(func(record Record) error {
		values := ValuesOf(record)
		for i, column := range table.Columns {
			if text, err := jsonx.Unquote(values[column.Name]); err == nil {
				cells[i] = sheet.Text(text)
			} else {
				cells[i] = string(values[column.Name])
			}
		}
		return out.Write(cells)
	})
	out.Flush()
	return cmp.Or(err, out.Error())
}
