package manifest_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func withModels(models string) string {
	return `{"key":"crm","name":"Café","version":"1.0.0","model_definitions":[` + models + `]}`
}

func withColumns(columns string) string {
	return withModels(`{"table_name":"deals","org_scoped":true,"columns":[` + columns + `]}`)
}

func problems(t *testing.T, text string) []string {
	t.Helper()
	_, err := manifest.Parse([]byte(text))
	require.ErrorIs(t, err, modelbase.ErrBadRequest, text)
	var invalid *manifest.Error
	require.ErrorAs(t, err, &invalid)
	lines := make([]string, len(invalid.Problems))
	for i, problem := range invalid.Problems {
		problem.Line = 0
		lines[i] = problem.String()
	}
	return lines
}

func TestEveryProblemIsReportedWithItsPath(t *testing.T) {
	require.ElementsMatch(t, []string{
		`key: "My Addon" must start with a lower-case letter and hold only those, digits, _ and -`,
		`name: must be text, not a number`,
		`version: "1" is not a semantic version such as 1.0.0`,
		`kernel: the addon needs kernel ">=3", and this is 2.0.0`,
		`tenant_isolation: "database-per-tenant" is reserved`,
		`model_definitions[0].org_scoped: must be true or false, not text`,
		`model_definitions[0].columns[0].size: must be a whole number, not text`,
		`model_definitions[0].columns[1].type: unknown type "strng"; did you mean "string"?`,
		`model_definitions[0].columns[1].name: "A" is declared twice`,
		`model_definitions[0].columns[2]: must be an object, not text`,
		`model_definitions[0].columns[3].ref: this manifest has no model "deal"; did you mean "deals"?`,
		`model_definitions[0].table.searchColumns[0]: there is no column "nope"`,
		`model_definitions[0].modal.fields[0].key: there is no column "nope"`,
		`model_definitions[1].table_name: "deals" is declared twice`,
		`model_definitions[1].columns: must have at least one column`,
		`capabilities[0].kind: is given twice`,
		`capabilities[0].target: is required`,
	}, problems(t, `{"key":"My Addon","name":5,"version":"1","kernel":">=3","tenant_isolation":"database-per-tenant",
		"model_definitions":[
			{"table_name":"deals","org_scoped":"yes","table":{"searchColumns":["nope"]},"modal":{"fields":[{"key":"nope"}]},"columns":[
				{"name":"a","type":"string","size":"big"},{"name":"A","type":"strng"},"c",{"name":"d","type":"uuid","ref":"deal"}]},
			{"table_name":"deals"}],
		"capabilities":[{"kind":"db:read","kind":"db:write"}]}`))
}

func TestFaultyColumns(t *testing.T) {
	for column, want := range map[string]string{
		`"name":"a\"b","type":"text"`:                                  `name: "a\"b" must start with a letter`,
		`"name":"` + strings.Repeat("a", 64) + `","type":"text"`:       "name: must have at most 63",
		`"name":"xmin","type":"int"`:                                   "name: \"xmin\" is reserved",
		`"name":"deleted_at","type":"timestamp"`:                       `name: "deleted_at" belongs to the kernel`,
		`"name":"created_at","type":"text"`:                            "type: the kernel makes",
		`"name":"id","type":"bool"`:                                    "type: a key must be",
		`"name":"c"`:                                                   "type: is required",
		`"name":"c","type":"text; DROP TABLE x"`:                       "type: unknown type",
		`"name":"c","type":"int(4)"`:                                   "type: type \"int(4)\" does not take",
		`"name":"c","type":"decimal(2,3)"`:                             "type: the precision must be",
		`"name":"c","type":"varchar(0)"`:                               "type: the size must be",
		`"name":"c","type":"varchar(5)","size":6`:                      "size: the type already gives",
		`"name":"c","type":"string","size":-1`:                         "size: the size must be",
		`"name":"c","type":"int","default":"1); DROP TABLE x; --"`:     "default: must be a whole number",
		`"name":"c","type":"int","default":"now()"`:                    "default: now() does not suit",
		`"name":"c","type":"string","size":2,"default":"abc"`:          "default: must have at most 2",
		`"name":"c","type":"text","default":"a\u0000"`:                 "default: must not contain a NUL",
		`"name":"c","type":"text","enum":["a"],"default":"b"`:          "default: must be one of a",
		`"name":"c","type":"json","default":"{'a':1}"`:                 "default: is malformed JSON",
		`"name":"c","type":"varchar(9)","default":"gen_random_uuid()"`: "default: gen_random_uuid() does not suit",
		`"name":"c","type":"varchar(3)","min":5`:                       "min: is greater than the size",
		`"name":"ID","type":"int"`:                                     `name: the kernel already adds "id"`,
		`"name":"c","type":"serial","default":1`:                       "default: a serial column",
		`"name":"c","type":"int","enum":[1,"x"]`:                       "enum[1]: must be a whole number",
		`"name":"c","type":"int","min":10,"max":9`:                     "min: is greater than max",
		`"name":"c","type":"date","max":"soon"`:                        "max: must be a date",
		`"name":"c","type":"bool","min":0`:                             "min: a bool column has no bounds",
		`"name":"c","type":"text","pattern":"("`:                       "pattern: error parsing regexp",
		`"name":"c","type":"int","pattern":"1"`:                        "pattern: only text",
		`"name":"c","type":"int","ref":"deals"`:                        "type: must match the key",
		`"name":"c","type":"uuid","ref":"public.users\"; SELECT 1"`:    "ref: ",
	} {
		found := problems(t, withColumns("{"+column+"}"))
		require.Len(t, found, 1, column)
		require.Contains(t, found[0], "model_definitions[0].columns[0]."+want)
	}
}

func TestFaultyFiles(t *testing.T) {
	for text, want := range map[string]string{
		" ": "empty", "[]": "must be an object", "{\n  \"key\": \"a\",\n}": "line 3, column 1", "{\n\"name\":\"Caf\xe9\"}": "line 2 is not UTF-8",
		"\xff\xfe{\x00\x00\xd8":                                      "damaged",
		`{"key":"roles","name":"R","version":"1.0.0"}`:               "reserved for the kernel",
		`{"key":"a","name":"A","version":"1.0.0","kernel":"newest"}`: "not a version range",
		withModels(`{"table_name":"own","org_scoped":true,"columns":[{"name":"a","type":"int"}]},
			{"table_name":"shared","columns":[{"name":"own_id","type":"uuid","ref":"own"}]}`): "not org_scoped cannot refer",
	} {
		require.Contains(t, problems(t, text)[0], want)
	}
}

func TestEveryTypeNameCompiles(t *testing.T) {
	for name, want := range map[string]string{
		"string": "character varying", "VARCHAR(12)": "character varying(12)", "text": "text", "int": "integer", "Integer": "integer",
		"bigint": "bigint", "serial": "integer", "bigserial": "bigint", "decimal": "numeric", "numeric(5)": "numeric(5,0)",
		"decimal(10, 2)": "numeric(10,2)", "float": "double precision", "double": "double precision", "bool": "boolean", "boolean": "boolean",
		"timestamp": "timestamp with time zone", "datetime": "timestamp with time zone", "timestamptz": "timestamp with time zone",
		"date": "date", "uuid": "uuid", "json": "jsonb", "jsonb": "jsonb", "bytea": "bytea",
	} {
		parsed, err := manifest.Parse([]byte(withColumns(`{"name":"c","type":"` + name + `"}`)))
		require.NoError(t, err)
		models, err := parsed.Compile()
		require.NoError(t, err)
		require.Equal(t, want, models[0].Column("c").Type.String())
	}
}

func TestValidateChecksTheKernelRange(t *testing.T) {
	m := manifest.Manifest{Key: "a", Name: "A", Version: "1.0.0-beta.1", Kernel: ">=0.2.0 <3"}
	require.NoError(t, m.Validate(manifest.KernelVersion))
	require.ErrorContains(t, m.Validate("0.1.9"), "needs kernel")
	require.ErrorContains(t, m.Validate("3.0.0"), "needs kernel")
}

func TestUnknownKeysAreKeptAndNearMissesWarned(t *testing.T) {
	const text = `{"key":"a","name":"A","version":"1.0.0","homepage":{"n":9007199254740993},"model_definitions":[{"table_name":"t","org_scoped":false,
		"orgScoped":true,"columns":[{"name":"c","type":"int","requierd":true,"collation":false},{"name":"d","type":"text","default":"uuid_generate_v4()"}],
		"table":{"title":"T","view_type":"kanban","columns":[{"key":"c","label":"C","type":"text","sortable":false,"styleConfig":{}}]}}]}`
	parsed, err := manifest.Parse([]byte(text))
	require.NoError(t, err)
	encoded, err := json.Marshal(parsed)
	require.NoError(t, err)
	require.JSONEq(t, text, string(encoded))
	require.Contains(t, string(encoded), "9007199254740993")
	require.Equal(t, []manifest.Problem{
		{Path: "model_definitions[0].orgScoped", Message: `unknown key; did you mean "org_scoped"?`},
		{Path: "model_definitions[0].columns[0].requierd", Message: `unknown key; did you mean "required"?`},
		{Path: "model_definitions[0].org_scoped", Message: "is not true, so every tenant reads the same rows and only the operator writes them"},
		{Path: "model_definitions[0].columns[1].default", Message: "is stored as this text, and is not run; the functions are now(), current_date and gen_random_uuid()"},
		{Path: "model_definitions[0].columns[0].collation", Message: "unknown key; it is kept, and has no effect"},
	}, parsed.Warnings())
}

func TestFilesReadAlikeHoweverTheyWereSaved(t *testing.T) {
	text := strings.ReplaceAll(withColumns(`{"name":"c","type":"text","size":200}`), ",", ",\r\n")
	want, err := manifest.Parse([]byte(text))
	require.NoError(t, err)
	saved := []string{"\ufeff" + text, strings.Replace(text, "200", "200.0", 1), strings.Replace(text, "200", `"200"`, 1)}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String(text)
			require.NoError(t, err)
			saved = append(saved, wide)
		}
	}
	for _, file := range saved {
		got, err := manifest.Parse([]byte(file))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}
