package xlsx_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/xlsx"
)

func TestAnotherProgramReadsAnExport(t *testing.T) {
	var file bytes.Buffer
	w, err := xlsx.Format{}.Wire().NewWriter(&file, columns[:5])
	require.NoError(t, err)
	require.NoError(t, w.Write([]json.RawMessage{[]byte(`"=1+1"`), []byte("9007199254740993"), []byte("-5.5"), []byte("null"), []byte(`"2026-03-04"`)}))
	require.NoError(t, w.Close())
	book, err := excelize.OpenReader(&file)
	require.NoError(t, err)
	rows, err := book.GetRows("Sheet1")
	require.NoError(t, err)
	require.Equal(t, [][]string{{"=Name, in full", "qty", "price", "ratio", "due"}, {"=1+1", "9007199254740993", "-5.5", "", "2026-03-04"}}, rows)
}

func TestALongCellIsRefusedBeforeAnyOutput(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var file bytes.Buffer
	w, err := xlsx.Format{}.Wire().NewWriter(&file, columns[:1])
	require.NoError(t, err)
	require.ErrorIs(t, w.Write([]json.RawMessage{[]byte(`"` + strings.Repeat("a", 32768) + `"`)}), modelbase.ErrTooLarge)
	w.Discard()
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
	require.Zero(t, file.Len())
}

func TestReadsAnotherProgramsWorkbook(t *testing.T) {
	book, from1904 := excelize.NewFile(), true
	require.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	require.NoError(t, book.SetCellStr("Sheet1", "A1", "Report"))
	require.NoError(t, book.SetSheetRow("Sheet1", "B3", &[]string{"NAME", "Price", "due", "qty"}))
	require.NoError(t, book.SetSheetRow("Sheet1", "B5", &[]any{"'=a", nil, time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)}))
	require.NoError(t, book.SetCellDefault("Sheet1", "C5", "0.30000000000000004"))
	require.NoError(t, book.SetCellFormula("Sheet1", "E5", "1+1"))
	open := func(options sheet.Options) (*sheet.File, error) {
		file, err := book.WriteToBuffer()
		require.NoError(t, err)
		options.Workbooks = xlsx.Format{}.Wire()
		return sheet.Open(file.Bytes(), columns[:5], options)
	}
	_, err := book.NewSheet("More")
	require.NoError(t, err)
	require.NoError(t, book.SetSheetCol("More", "A1", &[]string{"qty", "1"}))

	f, err := open(sheet.Options{})
	require.NoError(t, err)
	require.Contains(t, f.Problems[0].Message, "parameter sheet")
	_, err = open(sheet.Options{UnpackedBytes: 1000})
	require.ErrorIs(t, err, modelbase.ErrTooLarge)

	f, err = open(sheet.Options{Sheet: "sheet1"})
	require.NoError(t, err)
	var got string
	require.NoError(t, f.Each(func(row sheet.Row) error {
		got += fmt.Sprintf("%d %s %v", row.Number, row.Values, row.Problems)
		return nil
	}))
	require.Contains(t, got, `5 ["'=a"  0.3  "2026-03-04"] [{5 qty invalid_type the cell holds a formula with no saved result`)
	require.Equal(t, 1, f.Skipped)
}

func TestAFormulaGivesItsSavedResult(t *testing.T) {
	const unsaved = "the cell holds a formula with no saved result; open the file in a spreadsheet and save it"
	for cell, want := range map[string]string{
		`<c r="A2" t="str"><f>"a"&amp;"&lt;"</f><v>a&lt;</v></c>`:      `"a<"`,
		`<c r="A2" t="str"><f>"="&amp;1</f><v>=1</v></c>`:              `"=1"`,
		`<c r="A2" t="str"><f>""</f><v></v></c>`:                       `null`,
		`<c r="B2"><f>1+1</f><v>2</v></c>`:                             `2`,
		`<c r="B2"><f t="shared" si="0"/><v>3</v></c>`:                 `3`,
		`<c r="B2"><f t="array" ref="B2">SUM(C2:D2*2)</f><v>4</v></c>`: `4`,
		`<c r="C2"><f>0.1+0.2</f><v>0.30000000000000004</v></c>`:       `0.3`,
		`<c r="E2" s="1"><f>DATE(2026,3,4)</f><v>46085</v></c>`:        `"2026-03-04"`,
		`<c r="G2" t="b"><f>1&gt;2</f><v>0</v></c>`:                    `false`,
		`<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>`:                 "the cell holds the error #DIV/0!",
		`<c r="B2"><f>1+1</f></c>`:                                     unsaved,
		`<c r="B2"><f>1+1</f><v/></c>`:                                 unsaved,
		`<c r="A2" t="str"><f>"a"</f></c>`:                             unsaved,
	} {
		file := workbookOf(t, `<row r="2">`+cell+`</row>`, "", plainStyles, plainBook, plainLinks)
		f, err := sheet.Open(file, columns, sheet.Options{Workbooks: xlsx.Format{}.Wire()})
		require.NoError(t, err)
		got := "null"
		require.NoError(t, f.Each(func(row sheet.Row) error {
			if value := row.Values[cell[len(`<c r="`)]-'A']; value != nil {
				got = string(value)
			} else {
				got = row.Problems[0].Message
			}
			return nil
		}))
		require.Equal(t, want, got, cell)
	}
}

func TestAnOpenDocumentFileIsRefusedByName(t *testing.T) {
	const kind, content = "application/vnd.oasis.opendocument.spreadsheet", "<office:document-content/>"
	for name, file := range map[string][]byte{
		"as saved":     zipOf(t, "mimetype", kind, "content.xml", content),
		"zipped again": zipOf(t, "content.xml", strings.Repeat(" ", 200)+content, "META-INF/manifest.xml", "", "mimetype", kind),
	} {
		for _, workbooks := range []sheet.Workbooks{xlsx.Format{}.Wire(), nil} {
			_, err := sheet.Open(file, columns, sheet.Options{Workbooks: workbooks})
			require.ErrorIs(t, err, modelbase.ErrBadRequest, name)
			require.EqualError(t, err, "the file is an OpenDocument (.ods) file; save it as .xlsx or CSV", name)
		}
	}
}
