package limitstest

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
)

// workbook returns the parts of one whose sheet has the header "text" and then those rows. Its
// first shared string is that header.
func workbook(rows, shared content) (parts []file, sheet, texts *file) {
	link := func(kind, target string) string {
		return `<Relationship Id="` + kind + `" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/` + kind + `" Target="` + target + `"/>`
	}
	parts = []file{
		{name: "xl/sheet.xml", content: slices.Concat(plain(`<worksheet><sheetData><row><c t="s"><v>0</v></c></row>`), rows, plain(`</sheetData></worksheet>`))},
		{name: "xl/shared.xml", content: slices.Concat(plain(`<sst><si><t>text</t></si>`), shared, plain(`</sst>`))},
		{name: "xl/workbook.xml", content: plain(`<workbook><sheets><sheet name="Notes" r:id="worksheet"/></sheets></workbook>`)},
		{name: "xl/_rels/workbook.xml.rels", content: plain(`<Relationships>` + link("worksheet", "sheet.xml") + link("sharedStrings", "shared.xml") + `</Relationships>`)},
		{name: "_rels/.rels", content: plain(`<Relationships>` + link("officeDocument", "xl/workbook.xml") + `</Relationships>`)},
	}
	return parts, &parts[0], &parts[1]
}

// sharedRow holds the shared string after the header.
const sharedRow = `<row><c t="s"><v>1</v></c></row>`

func sharedText(size int) string { return `<si><t>` + strings.Repeat("x", size) + `</t></si>` }

func TestImports(t *testing.T) {
	t.Parallel()
	c := newSite(t, host.AppConfig{}).owner
	parts, _, _ := workbook(plain(sharedRow), plain(sharedText(1)))
	t.Run("bytes", func(t *testing.T) {
		holds(t, 64*mib, "bytes", func(n int) *hosttest.Response { return c.Post(imports, zipOfSize(t, n, parts...)) })
	})
	t.Run("bytes in a form", func(t *testing.T) {
		holds(t, 64*mib, "bytes", func(n int) *hosttest.Response {
			var body strings.Builder
			form := multipart.NewWriter(&body)
			part, err := form.CreateFormFile("file", "notes.xlsx")
			require.NoError(t, err)
			_, err = io.WriteString(part, zipOfSize(t, n, parts...))
			require.NoError(t, errors.Join(err, form.Close()))
			return with(c, "Content-Type", form.FormDataContentType()).Post(imports+"/validate", body.String())
		})
	})
	t.Run("bytes unpacked", func(t *testing.T) {
		holds(t, 512*mib, "bytes unpacked", func(n int) *hosttest.Response { return c.Post(imports, zipped(t, unpackingTo(n, parts...)...)) })
	})
	t.Run("shared strings that are measured before they are kept", func(t *testing.T) {
		parts, _, _ := workbook(plain(`<row><c t="s"><v>1001</v></c></row>`), append(repeated(sharedText(10_000), 1000), run{`<si><t>last</t></si>`, 1}))
		c.Post(imports, zipped(t, parts...)).Expect(http.StatusOK)
		require.Len(t, c.Get(notes+"?f_text=last").Records(), 1)
	})
}

func TestImportBombs(t *testing.T) {
	c := newSite(t, host.AppConfig{}).owner
	const tooLarge, unpacked = http.StatusRequestEntityTooLarge, "limit of 536870912 bytes unpacked"
	book := func(rows, shared content, sheetClaims, sharedClaims int) string {
		parts, sheet, texts := workbook(rows, shared)
		sheet.claims, texts.claims = sheetClaims, sharedClaims
		return zipped(t, parts...)
	}
	oneRow, oneText := plain(sharedRow), plain(sharedText(1))
	manyRows, manyTexts := repeated(sharedRow, 20<<20), repeated(sharedText(30_000), 20_000)
	defuse(t, c, imports, []bomb{
		{"a huge sheet", book(manyRows, oneText, 0, 0), tooLarge, unpacked, 16 * mib},
		{"a huge sheet that claims little", book(manyRows, oneText, 64*kib, 0), http.StatusBadRequest, "damaged", 16 * mib},
		{"a huge sheet that claims what is allowed", book(manyRows, oneText, 500*mib, 0), tooLarge, "limit of 1048576 rows", 16 * mib},
		{"a huge cell", book(slices.Concat(plain(`<row><c><v>`), spaces(400*mib)), oneText, 0, 0), tooLarge, "cell is past the limit", 16 * mib},
		{"huge shared strings", book(oneRow, manyTexts, 0, 0), tooLarge, unpacked, 16 * mib},
		{"huge shared strings that claim little", book(oneRow, manyTexts, 0, 64*kib), http.StatusBadRequest, "damaged", 16 * mib},
		{"huge shared strings that claim what is allowed", book(oneRow, manyTexts, 0, 200*mib), http.StatusBadRequest, "damaged", 16 * mib},
		{"countless shared strings", book(oneRow, repeated("<si/>", 80<<20), 0, 0), tooLarge, "limit of 8388608 different texts", 16 * mib},
		{"a shared string in every row", book(repeated(sharedRow, 100_000), plain(sharedText(30_000)), 0, 0), tooLarge, unpacked, 16 * mib},
		// The body is held.
		{"a directory", endlessDirectory(t, 16*mib), tooLarge, "list of parts is past the limit", 64 * mib},
		{"nested JSON", `[{"extra":` + nested(500_000) + `}]`, tooLarge, "limit of 64", 16 * mib},
	})
}
