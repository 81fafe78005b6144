package sheet_test

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
)

// storable reads a file, and returns the rows that a create would store, as the API would return them.
func storable(t *testing.T, file []byte, options sheet.Options) (rows [][]json.RawMessage) {
	t.Helper()
	f, err := sheet.Open(file, columns, options)
	if err != nil {
		require.ErrorAs(t, err, new(*modelbase.Error))
		return nil
	}
	last := 0
	err = f.Each(func(row sheet.Row) error {
		require.Greater(t, row.Number, last)
		last = row.Number
		values, valid := slices.Repeat([]json.RawMessage{[]byte("null")}, len(columns)), len(row.Problems) == 0
		for i, raw := range row.Values {
			require.True(t, raw == nil || json.Valid(raw), "%s is %s", columns[i].Name, raw)
			if sheet.IsNull(raw) || string(raw) == `""` && !columns[i].FreeText {
				continue
			}
			value, problem := columns[i].Type.ParseJSON(raw)
			// The reader knows options by their labels, so other text would not come back.
			valid = valid && problem == nil && (columns[i].Options == nil || value == "wip")
			values[i] = columns[i].Type.JSON(value)
		}
		if valid {
			rows = append(rows, values)
		}
		return nil
	})
	// Open has been through the whole file, so an import cannot break off halfway.
	require.Equal(t, len(f.Problems) > 0, err != nil, "%v", err)
	return rows
}

// FuzzOpen checks that a file is refused in words or gives JSON values, and that those come back
// from an export.
func FuzzOpen(f *testing.F) {
	for i, file := range []string{
		"name,qty,price,paid,status\r\n\"a\"\"\n\",1,\"1,234.5\",yes,In progress\r\n'=1,-2,(3 €),0,\r\n",
		"Title\n\nFull name;price;due;at\n=\"007\";1.234,5;13/04/26;4-Mar-2026 1:05 PM +02:00\n",
		"sep=|\ndue|at|qty\n46085|2026-03-29 02:30|1e3\n\"March 4th, 2026\"|20260304|5%",
		"\xff\xfeq\x00t\x00y\x00\n\x007\x00", "name\nJos\xe9", "```csv\nname\na\n```\n",
		`{"data":[{"name":"a\u00e9","qty":"1","price":1.50,"due":"3/4/2026"},{"paid":"no"}]}`, "{\"qty\":1}\n{\"name\":null}\n",
	} {
		f.Add([]byte(file), uint8(i))
	}
	settings := []sheet.Options{{}, {}, {TimeZone: "Europe/Madrid"}, {Decimal: "comma", DateOrder: "ymd"}, {}, {Delimiter: ";"}, {DateOrder: "mdy"}, {Encoding: "shift_jis"}}
	f.Fuzz(func(t *testing.T, file []byte, setting uint8) {
		rows := storable(t, file, settings[int(setting)%len(settings)])
		if rows == nil {
			return
		}
		for _, create := range []func(io.Writer, []sheet.Column) (sheet.Writer, error){sheet.NewCSV, sheet.NewJSON} {
			var export bytes.Buffer
			w, err := create(&export, columns)
			require.NoError(t, err)
			for _, row := range rows {
				require.NoError(t, w.Write(row))
			}
			require.NoError(t, w.Close())
			require.Equal(t, rows, storable(t, export.Bytes(), sheet.Options{}), export.String())
		}
	})
}
