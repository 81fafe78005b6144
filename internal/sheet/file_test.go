package sheet_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
)

var columns = []sheet.Column{
	{Name: "name", Labels: []string{"Full name"}, Type: coltype.TextType, FreeText: true},
	{Name: "qty", Type: coltype.BigintType},
	{Name: "price", Type: coltype.Type{Kind: coltype.Decimal}},
	{Name: "due", Type: coltype.Type{Kind: coltype.Date}},
	{Name: "at", Type: coltype.TimestampType},
	{Name: "paid", Type: coltype.Type{Kind: coltype.Bool}},
	{Name: "status", Type: coltype.TextType, Options: []modelbase.OptionDef{{Value: "wip", Label: "In progress"}}},
	{Name: "created_at", Type: coltype.TimestampType, Ignored: true},
}

// read gives each row's number and values, and each problem with a "!" before it.
func read(t *testing.T, file string, options sheet.Options) string {
	t.Helper()
	f, err := sheet.Open([]byte(file), columns, options)
	if err != nil {
		require.ErrorAs(t, err, new(*modelbase.Error))
		return "!" + err.Error()
	}
	var out []string
	note := func(problems []sheet.Problem) {
		for _, p := range problems {
			out = append(out, fmt.Sprintf("!%d %s: %s", p.Row, p.Column, p.Message))
		}
	}
	if note(f.Problems); out == nil {
		require.NoError(t, f.Each(func(row sheet.Row) error {
			out = append(out, fmt.Sprint(row.Number))
			for _, value := range row.Values {
				if value != nil {
					out = append(out, string(value))
				}
			}
			note(row.Problems)
			return nil
		}))
	}
	return strings.Join(out, " ")
}

func TestReadsFilesAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct {
		name, file, want string
		options          sheet.Options
	}{
		{name: "byte-order mark", file: "\ufeff\"name\",status\r\nHi,in PROGRESS\r\n", want: `2 "Hi" "wip"`},
		{name: "UTF-16", file: "\xff\xfeq\x00t\x00y\x00\n\x007\x00", want: `2 7`},
		{name: "Windows-1252", file: "name\nJos\xe9", want: `2 "José"`},
		{name: "given encoding", file: "name\n\xc8\xe2\xe0\xed", want: `2 "Иван"`, options: sheet.Options{Encoding: "cp1251"}},
		{name: "title and empty rows", file: "Report, May\n\nFULL NAME;Qty\n;\na;1\n\n", want: `5 "a" 1`},
		{name: "sep line", file: "sep=|\nname|qty\n=\"007\"|007", want: `2 "007" 7`},
		{name: "apostrophes", file: "name\n'tis\n'=1\n''=1", want: `2 "'tis" 3 "=1" 4 "'=1"`},
		{name: "empty and null", file: "name,qty\n\"\",1\n,2", want: `2 "" 1 3 null 2`},
		{name: "all quoted", file: "\"name\",\"qty\"\n\"\",\"1\"\n\"\",\"\"", want: `2 null 1`},
		{name: "decimal comma", file: "price;paid\n1.234;Yes\n(1 000,5 €);no", want: `2 1234 true 3 -1000.5 false`},
		{name: "whole numbers settle it", file: "qty;price\n1.234;1,234", want: `2 1234 1.234`},
		{name: "lone point", file: "price\n1.234", want: `2 1.234`},
		{name: "given mark", file: "price\n1.234", want: `2 1234`, options: sheet.Options{Decimal: "comma"}},
		{name: "order from another cell", file: "due,at\n03/04/2026,4/13/2026 1:05 PM", want: `2 "2026-03-04" "2026-04-13T13:05:00Z"`},
		{name: "given order", file: "due\n03/04/26", want: `2 "2026-04-03"`, options: sheet.Options{DateOrder: "dmy"}},
		{name: "spellings", file: "due\n4-Mar-26\n\"March 4th, 2026\"\n46085\n20260304", want: `2 "2026-03-04" 3 "2026-03-04" 4 "2026-03-04" 5 "2026-03-04"`},
		{name: "zone", file: "at\n2026-07-01 12:00", want: `2 "2026-07-01T10:00:00Z"`, options: sheet.Options{TimeZone: "Europe/Madrid"}},
		{name: "ignored", file: "qty,created_at\n1,03/04/2026", want: `2 1`},
		{name: "JSON", file: `{"data":[{"Name":"'=a","qty":1},{"paid":"yes"}]}`, want: `1 "'=a" 1 2 true`},
		{name: "code fence", file: "```csv\nname,qty\na,1\n```\n", want: `3 "a" 1`},
		{name: "code fence in prose", file: "Here it is:\r\n~~~~\r\nname\r\n~~~\r\n ~~~~ \r\nAnything else?", want: `4 "~~~"`},
		{name: "code fence in a cell", file: "```\nname\n\"a\n```\n\"\n\"```\"\n```", want: "3 \"a\\n```\\n\" 4 \"```\""},
		{name: "no code fence above the header", file: "```\n```\nname\n```\n```", want: "4 \"```\" 5 \"```\""},
		{name: "JSON in a code fence", file: "```json\n[{\"qty\":1}]\n```\n", want: `1 1`},
		{name: "JSON lines", file: "{\"qty\":1}\n{\"qty\":null}\n", want: `1 1 2 null`},
	} {
		t.Run(c.name, func(t *testing.T) { require.Equal(t, c.want, read(t, c.file, c.options)) })
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                            "empty",
		"name,prise\na,1":             `unknown column "prise"; did you mean "price"`,
		"name,Full Name\na,b":         "!1 name: columns A and B",
		"due\n03/04/2026":             "!2 due: .*date_order",
		"due\n13/04/2026\n04/13/2026": "!3 due: .* in row 2.*date_order",
		"due\n2026-02-30":             "!2 due: .*calendar",
		"qty;price\n1;1.234":          "!2 price: .*parameter decimal",
		"qty;price\n1;1.5\n1;1,5":     "!3 price: .* in row 2",
		"qty\n1.23457E+15":            "!2 qty: .*lost digits",
		"name\n\xc8\xe2\xe0\xed":      "parameter encoding",
		"name,qty\na,1,2":             "!2 C: .*no header",
		"name,qty\n\"a,1\nb,2":        "row 2, column A",
		"\xd0\xcf\x11\xe0":            `\.xls`,
		"PK\x03\x04":                  "does not read XLSX",
		`[{"qty":1},2]`:               "!2 : .*object",
		`[{"qty":1,}]`:                "line 1, column 11",
		strings.Repeat("[", 100):      "limit of 64",
	} {
		require.Regexp(t, want, read(t, file, sheet.Options{}), file)
	}
	for name, options := range map[string]sheet.Options{
		"date_order": {DateOrder: "?"}, "decimal": {Decimal: "?"}, "encoding": {Encoding: "?"}, "delimiter": {Delimiter: "?"}, "timezone": {TimeZone: "?"},
	} {
		require.Contains(t, read(t, "qty\n1", options), name+" must be")
	}
}

func TestCSVKeepsFormulasAsText(t *testing.T) {
	var out bytes.Buffer
	w, err := sheet.NewCSV(&out, []sheet.Column{{Name: "a", Header: "=a", Type: coltype.TextType}, columns[1]})
	require.NoError(t, err)
	for _, text := range []string{`"=1+1"`, `"+x"`, `"-x"`, `"@x"`, `"'tis"`, `""`, `null`} {
		require.NoError(t, w.Write([]json.RawMessage{[]byte(text), []byte("-5")}))
	}
	require.NoError(t, w.Close())
	require.Equal(t, "'=a,qty\r\n'=1+1,-5\r\n'+x,-5\r\n'-x,-5\r\n'@x,-5\r\n'tis,-5\r\n\"\",-5\r\n,-5\r\n", out.String())
}

func TestATotalRowIsPointedOut(t *testing.T) {
	f, err := sheet.Open([]byte("name,qty\na,1\nTotal:,1\n"), columns, sheet.Options{})
	require.NoError(t, err)
	require.Equal(t, []string{`row 3 starts with "Total:" and was read as data; remove it if it sums the others`}, f.Warnings)
}

func TestTextBelowACodeFenceIsPointedOut(t *testing.T) {
	f, err := sheet.Open([]byte("```\nname\na\n```\nb\n"), columns, sheet.Options{})
	require.NoError(t, err)
	require.Contains(t, f.Warnings, "row 4 closes the code fence; the text below it was not read")
}
