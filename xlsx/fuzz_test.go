package xlsx_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/xlsx"
)

const (
	plainBook   = `<workbook><workbookPr date1904="0"/><sheets><sheet name="One" r:id="a"/></sheets></workbook>`
	plainStyles = `<numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>`
	plainLinks  = `<Relationship Id="a" Type="x/worksheet" Target="one.xml"/><Relationship Id="b" Type="x/styles" Target="/styles.xml"/>` +
		`<Relationship Id="c" Type="x/sharedStrings" Target="texts.xml"/>`
)

// zipOf takes names and contents in turn.
func zipOf(t testing.TB, parts ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for i := 0; i < len(parts); i += 2 {
		part, err := w.CreateHeader(&zip.FileHeader{Name: parts[i]})
		require.NoError(t, err)
		_, err = io.WriteString(part, parts[i+1])
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return file.Bytes()
}

// workbookOf puts rows under a header that names every column.
func workbookOf(t testing.TB, rows, texts, styles, book, links string) []byte {
	t.Helper()
	header := ""
	for _, column := range columns {
		header += `<c t="inlineStr"><is><t>` + column.Name + `</t></is></c>`
	}
	return zipOf(t, "_rels/.rels", `<Relationship Type="x/officeDocument" Target="book.xml"/>`, "book.xml", book, "_rels/book.xml.rels", links,
		"styles.xml", styles, "texts.xml", texts, "one.xml", `<worksheet><sheetData><row>`+header+`</row>`+rows+`</sheetData></worksheet>`)
}

// checkImport checks that a file is refused in words or gives JSON values, and returns those.
func checkImport(t *testing.T, file []byte) (values []json.RawMessage) {
	t.Helper()
	f, err := sheet.Open(file, columns, sheet.Options{Workbooks: xlsx.Format{}.Wire(), UnpackedBytes: 1 << 20})
	if err != nil {
		require.ErrorAs(t, err, new(*modelbase.Error))
		return nil
	}
	last := 0
	err = f.Each(func(row sheet.Row) error {
		require.Greater(t, row.Number, last)
		last = row.Number
		for i, raw := range row.Values {
			require.True(t, raw == nil || json.Valid(raw), "%s is %s", columns[i].Name, raw)
		}
		values = append(values, row.Values...)
		return nil
	})
	// Open has been through the whole file, so an import cannot break off halfway.
	require.Equal(t, len(f.Problems) > 0, err != nil, "%v", err)
	return values
}

// FuzzParts gets past checksums by zipping the XML itself.
func FuzzParts(f *testing.F) {
	const texts = `<sst><si><r><t>a_x000D_</t></r><rPh><t>b</t></rPh></si><si><t>&#233;&amp;</t></si></sst>`
	for _, rows := range []string{
		`<row r="3"><c t="s"><v>1</v></c><c><v>1E3</v></c><c><v>0.1</v></c><c><v>-5e-9</v></c><c s="1"><v>46085</v></c><c s="1"><v>59.5</v></c><c t="b"><v>1</v></c></row>`,
		`<row><c s="2"><v>7</v></c><c r="C2" t="e"><v>#N/A</v></c><c><f>1</f></c><c t="d"><v>2026-03-04</v></c><c r="H2"><v>1.5</v></c><c t="inlineStr"><is/></c></row>`,
		`<row r="2"><c s="1"><v>0.5</v></c></row><row r="2"><c><v>1</v></c></row>`,
		`<row><c t="s"><v>9</v></c></row>`,
	} {
		f.Add(rows, texts, plainStyles, plainBook, plainLinks)
	}
	f.Fuzz(func(t *testing.T, rows, texts, styles, book, links string) {
		checkImport(t, workbookOf(t, rows, texts, styles, book, links))
	})
}

// FuzzFile takes the bytes as a whole file, and as a text that must come back from a cell.
func FuzzFile(f *testing.F) {
	f.Add(workbookOf(f, `<row><c><v>1</v></c></row>`, "", plainStyles, plainBook, plainLinks))
	f.Add([]byte(" <a>&amp;\r\n\t\"'é😀"))
	f.Fuzz(func(t *testing.T, file []byte) {
		checkImport(t, file)

		var escaped strings.Builder
		var want string
		require.NoError(t, xml.EscapeText(&escaped, file))
		element := "<t>" + escaped.String() + "</t>"
		require.NoError(t, xml.Unmarshal([]byte(element), &want))
		// XML knows nothing of _xHHHH_.
		if !strings.Contains(want, "_x") && len(element) < 1<<16 {
			values := checkImport(t, workbookOf(t, `<row><c t="inlineStr"><is>`+element+`</is></c><c><v>1</v></c></row>`, "", plainStyles, plainBook, plainLinks))
			require.NotEmpty(t, values)
			require.Equal(t, coltype.TextType.JSON(want), values[0])
		}
	})
}
