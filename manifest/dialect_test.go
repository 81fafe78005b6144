package manifest_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"

	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

const notesYAML = `id: pad
name: Café
version: 1.0.0
tables:
  - name: notes
    columns:
      - { name: id, type: bigserial, primary: true }
      - { name: tenant_id, type: uuid }
      - name: body
        type: varchar(20)
`

func TestEachDialectNamesItsAddonAndSchema(t *testing.T) {
	for text, want := range map[string]string{
		withColumns(`{"name":"a","type":"int"}`):               "crm crm addon_crm",
		`{"name":"@acme/my-crm","version":"1.0.0"}`:            "my-crm @acme/my-crm module_my_crm",
		`{"name":"crm","version":"1.0.0","models":[]}`:         "crm crm module_crm",
		`{"key":"crm","name":"Sales/Leads","version":"1.0.0"}`: "crm crm addon_crm",
		notesYAML: "pad pad addon_pad",
		strings.Replace(notesYAML, "id: pad", "---\nkey: pad\nid: 7", 1): "pad pad addon_pad",
	} {
		m, err := manifest.Parse([]byte(text))
		require.NoError(t, err, text)
		stored, err := json.Marshal(m)
		require.NoError(t, err)
		again, err := manifest.Parse(stored)
		require.NoError(t, err)
		for _, m := range []*manifest.Manifest{m, again} {
			require.Equal(t, want, fmt.Sprint(m.Key, " ", m.FullName(), " ", m.Schema()))
		}
	}
	require.Equal(t, []string{
		`name: "system" is reserved for the kernel's own permissions`,
		"models[0].table: must be in the addon's own schema, module_system",
		`models[1].name: "a" is declared twice`,
		"permissions[0]: must be text, not a number",
	}, problems(t, `{"name":"@a/system","version":"1.0.0","permissions":[1],"models":[{"name":"a","table":"public.users"},{"name":"a"}]}`))
}

func TestAFaultyYAMLTableIsToldItsLineAndCause(t *testing.T) {
	for _, c := range []struct{ old, faulty, want string }{
		{", primary: true", "", `tables[0].columns: the primary key is missing; give a column other than the tenant's "primary: true" (line 6)`},
		{"tenant_id", "owner", "tables[0].columns: the column tenant_id is missing; add it, of type uuid (line 6)"},
		{"varchar(20)", "VARCHR(20)", `tables[0].columns[2].type: unknown type "VARCHR(20)"; did you mean "varchar"? (line 10)`},
		{"varchar(20)", "text\n        foreignKey: {table: notes}", `tables[0].columns[2].type: must match the key of "notes", which is bigint (line 10)`},
		{"varchar(20)", "bigint\n        foreignKey: {table: notes, column: body}", `foreignKey.column: must be the key of "notes", which is "id" (line 11)`},
		{"varchar(20)", "bigint\n        foreignKey: {table: notes, onDelete: DROP}", `foreignKey.onDelete: must be CASCADE, SET NULL`},
		{"varchar(20)", "bigint\n        required: yes\n        foreignKey: {table: notes, onDelete: set null}", "SET NULL does not suit a required column (line 12)"},
		{"name: notes", "name: pg_notes", `tables[0].name: "pg_notes" is reserved`},
		{"name: notes", "name: users", `"users" is reserved`},
		{"name: notes", "name: Select", `"Select" is reserved in SQL (line 5)`},
		{"name: body", "name: xmin", `"xmin" is reserved by PostgreSQL (line 9)`},
		{"name: body", "name: body\n        primary: true", `"id" is the key already`},
		{"type: uuid", "type: text", `the kernel makes "tenant_id" a uuid (line 8)`},
		{"type: uuid", "type: decimal(3,2)", "put a type that has a comma in quotes"},
		{"    columns:", "    indexes: [{columns: [nope]}]\n    columns:", `tables[0].indexes[0].columns[0]: there is no column "nope" (line 6)`},
		{"name: Café", "name: A\nname: B", "name: is given twice (line 3)"},
		{"  - name: notes", "\t- name: notes", "malformed YAML: line 5"},
		{"varchar(20)\n", "text\n---\na: 1", "line 11 starts a second YAML document"},
	} {
		_, err := manifest.Parse([]byte(strings.Replace(notesYAML, c.old, c.faulty, 1)))
		require.ErrorIs(t, err, modelbase.ErrBadRequest, c.faulty)
		require.ErrorContains(t, err, c.want)
	}
}

func TestYAMLValuesMeanWhatTheySay(t *testing.T) {
	for written, want := range map[string]string{"007": "007", "no": "no", "1.10": "1.10", "2026-01-02": "2026-01-02", `"a: b"`: "a: b", "0x1F": "0x1F"} {
		m, err := manifest.Parse([]byte(notesYAML + "        <<: {required: on, default: other}\n        default: " + written))
		require.NoError(t, err)
		models, err := m.Compile()
		require.NoError(t, err)
		require.Equal(t, want, models[0].Column("body").Default.Value)
		require.True(t, models[0].Column("body").NotNull)
	}
	want, err := manifest.Parse([]byte(notesYAML))
	require.NoError(t, err)
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(notesYAML)
	require.NoError(t, err)
	for _, saved := range []string{wide, "\ufeff" + strings.ReplaceAll(notesYAML, "\n", "\r\n")} {
		got, err := manifest.Parse([]byte(saved))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestTheJSONSchemaAgreesWithTheParser(t *testing.T) {
	doc, err := jsonschema.UnmarshalJSON(strings.NewReader(manifest.JSONSchema()))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("manifest.schema.json", doc))
	schema, err := compiler.Compile("manifest.schema.json")
	require.NoError(t, err)
	agree := func(text string, valid bool) {
		var value any
		require.NoError(t, yaml.Unmarshal([]byte(text), &value))
		_, parseErr := manifest.Parse([]byte(text))
		require.Equal(t, []bool{valid, valid}, []bool{parseErr == nil, schema.Validate(value) == nil}, text)
	}
	examples, err := filepath.Glob("../examples/addons/*/*manifest.*")
	require.NoError(t, err)
	require.Len(t, examples, 3)
	for _, example := range examples {
		text, err := os.ReadFile(example)
		require.NoError(t, err)
		agree(string(text), true)
	}
	_, err = manifest.Parse([]byte(strings.Replace(notesYAML, "varchar(20)", "unheard of", 1)))
	_, types, _ := strings.Cut(strings.TrimSuffix(err.Error(), " (line 10)"), "use one of ")
	for name := range strings.SplitSeq(types, ", ") {
		agree(strings.Replace(notesYAML, "varchar(20)", strings.ToUpper(name), 1), true)
	}
	for old, faulty := range map[string]string{"varchar(20)": "blob", "1.0.0": "1.0.x", "id: pad": "id: Pad", "id: pad\n": "", "name: body": "name: a b", "primary: true": "primary: 1"} {
		agree(strings.Replace(notesYAML, old, faulty, 1), false)
	}

	type node struct{ Properties, Definitions map[string]node }
	var root node
	require.NoError(t, json.Unmarshal([]byte(manifest.JSONSchema()), &root))
	root.Definitions["manifest"] = root
	for _, value := range []any{
		manifest.Manifest{}, manifest.ModelDefinition{}, manifest.Table{}, manifest.Model{}, manifest.Column{}, manifest.ForeignKey{}, manifest.Index{}, manifest.Capability{},
	} {
		var keys []string
		for field := range reflect.TypeOf(value).Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); len(key) > 1 {
				keys = append(keys, key)
			}
		}
		name := reflect.TypeOf(value).Name()
		require.ElementsMatch(t, keys, slices.Collect(maps.Keys(root.Definitions[strings.ToLower(name[:1])+name[1:]].Properties)), name)
	}
}
