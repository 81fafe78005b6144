package xlsx_test

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/proptest"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/xlsx"
)

func TestMain(m *testing.M) {
	proptest.Seed()
	m.Run()
}

var columns = []sheet.Column{
	{Name: "name", Header: "=Name, in full", Type: coltype.TextType, FreeText: true},
	{Name: "qty", Type: coltype.BigintType},
	{Name: "price", Type: coltype.Type{Kind: coltype.Decimal}},
	{Name: "ratio", Type: coltype.Type{Kind: coltype.Float, Bits: 64}},
	{Name: "due", Type: coltype.Type{Kind: coltype.Date}},
	{Name: "at", Type: coltype.TimestampType},
	{Name: "paid", Type: coltype.Type{Kind: coltype.Bool}},
	{Name: "doc", Type: coltype.Type{Kind: coltype.JSON}},
	{Name: "blob", Type: coltype.Type{Kind: coltype.Bytes}},
}

func draw(t *rapid.T, of coltype.Type) json.RawMessage {
	if rapid.IntRange(0, 3).Draw(t, "null") == 0 {
		return []byte("null")
	}
	switch of.Kind {
	case coltype.Int:
		return of.AppendJSON(nil, rapid.Int64().Draw(t, "int"))
	case coltype.Decimal:
		return []byte(rapid.StringMatching(`(0|-?[1-9]\d{0,20})(\.\d{1,20})?`).Draw(t, "decimal"))
	case coltype.Float:
		return of.AppendJSON(nil, rapid.Float64().Draw(t, "float"))
	case coltype.Date, coltype.Timestamp:
		micro := rapid.SampledFrom([]int64{0, 1, 999000, 999999}).Draw(t, "micro")
		return of.AppendTime(nil, time.Unix(rapid.Int64Range(-62135596800, 253402300799).Draw(t, "time"), micro*1000))
	case coltype.Bool:
		return of.AppendJSON(nil, rapid.Bool().Draw(t, "bool"))
	case coltype.JSON:
		return []byte(rapid.SampledFrom([]string{`""`, `"=a"`, `-1.50`, `true`, `{"a": [1, "\n"]}`}).Draw(t, "json"))
	case coltype.Bytes:
		return of.AppendJSON(nil, append([]byte{}, rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")...))
	default:
		pieces := strings.Split("'|=|-| |\r|\n|\t|\"|,|;|_x000D_|_x005F|_|\x01|\x1a|\uffff|\ufeff|&amp;|<|é|😀|007|qty|null", "|")
		return jsonx.AppendString(nil, strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 5).Draw(t, "text"), ""))
	}
}

func TestImportingAnExportGivesTheSameValues(t *testing.T) {
	for name, create := range map[string]func(io.Writer, []sheet.Column) (sheet.Writer, error){
		"csv": sheet.NewCSV, "json": sheet.NewJSON, "xlsx": xlsx.Format{}.Wire().NewWriter,
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			chosen := rapid.Permutation(columns).Draw(t, "columns")[:rapid.IntRange(1, len(columns)).Draw(t, "width")]
			// In CSV, a row of nulls needs a column where "" is no value.
			if len(chosen) == 2 {
				chosen = columns[:2]
			}
			var file bytes.Buffer
			w, err := create(&file, chosen)
			require.NoError(t, err)
			rows := make([][]json.RawMessage, rapid.IntRange(0, 6).Draw(t, "rows"))
			for i := range rows {
				for _, column := range chosen {
					rows[i] = append(rows[i], draw(t, column.Type))
				}
				require.NoError(t, w.Write(rows[i]))
			}
			require.NoError(t, w.Close())

			f, err := sheet.Open(file.Bytes(), chosen, sheet.Options{Workbooks: xlsx.Format{}.Wire()})
			require.NoError(t, err)
			var back [][]json.RawMessage
			require.NoError(t, f.Each(func(row sheet.Row) error {
				require.Empty(t, row.Problems)
				back = append(back, slices.Clone(row.Values))
				return nil
			}))
			require.Len(t, back, len(rows))
			for i, row := range rows {
				for j, want := range row {
					got := back[i][j]
					if chosen[j].Type.Kind == coltype.Float {
						require.JSONEq(t, string(want), string(got))
					} else {
						require.Equal(t, string(want), string(got))
					}
				}
			}
		}))
	}
}
