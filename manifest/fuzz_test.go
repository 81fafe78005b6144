package manifest_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// FuzzParse checks that a manifest is either refused in words, or can be served, and means the
// same once it has been stored as JSON and read back.
func FuzzParse(f *testing.F) {
	for _, example := range []string{"helpdesk/manifest.json", "crm/module.manifest.json", "inventory/manifest.yaml"} {
		text, err := os.ReadFile("../examples/addons/" + example)
		require.NoError(f, err)
		f.Add(text)
	}
	for _, text := range []string{
		withColumns(`{"name":"a","label":"A","type":"varchar(9)","default":"'x''y'::text","enum":["x'y"],"min":1,"pattern":"^x"}`),
		withColumns(`{"name":"a","type":"decimal(4,2)","default":1.5,"min":"-1","max":2e1},{"name":"b","type":"json","default":{"a": ["<"]}}`),
		withColumns(`{"name":"a","type":"date","default":"now()","x":1},{"name":"b","type":"uuid","foreignKey":{"table":"public.users","onDelete":"SET NULL"}}`),
		`{"name":"@a/b","version":"1.0.0","models":[{"name":"C","table":"c","autoApi":true}],"permissions":{"database":{"read":["users"]}}}`,
		`{"key":"a","name":"A","version":"1.0.0","kernel":">=2","permissions":["a.b"],"capabilities":[{"kind":"http:fetch","target":"*.example.com/a"}]}`,
		"id: a\nname: A\nversion: 1.0.0\ntables:\n- name: t\n  columns:\n  - &k {name: id, type: uuid, primary: yes}\n  - {<<: *k, name: tenant_id}\n  indexes: [{columns: [id]}]\n",
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := manifest.Parse(file)
		if err != nil {
			require.ErrorAs(t, err, new(*modelbase.Error))
			return
		}
		require.NoError(t, m.Validate(manifest.KernelVersion))
		require.NoError(t, names.Check(m.Schema()))
		for _, warning := range m.Warnings() {
			require.NotEmpty(t, warning.Message)
		}
		models, err := m.Compile()
		require.NoError(t, err)
		for _, model := range models {
			checkServable(t, model)
		}

		stored, err := json.Marshal(m)
		require.NoError(t, err)
		back, err := manifest.ParseWithin(stored, modelbase.Limits{ManifestBytes: len(stored)})
		require.NoError(t, err, "%s", stored)
		again, err := json.Marshal(back)
		require.NoError(t, err)
		require.Equal(t, string(stored), string(again))
		require.Equal(t, m.Schema(), back.Schema())
		modelsBack, err := back.Compile()
		require.NoError(t, err)
		require.Len(t, modelsBack, len(models))
		for i, model := range models {
			require.Equal(t, model.Columns, modelsBack[i].Columns)
			require.Equal(t, model.Indexes, modelsBack[i].Indexes)
		}
	})
}

// checkServable checks what DDL relies on.
func checkServable(t *testing.T, model *modelbase.Model) {
	t.Helper()
	require.NoError(t, names.Check(model.Table))
	require.Contains(t, model.Columns, model.Key)
	for _, column := range model.Columns {
		require.NoError(t, names.Check(column.Name))
		require.Same(t, column, model.Column(column.Name), "two columns have one name")
		require.NotEmpty(t, column.Type.SQL)
		if column.Default.Kind == modelbase.DefaultLiteral {
			value, problem := column.Parse(column.Type.JSON(column.Default.Value))
			require.Nil(t, problem)
			require.Equal(t, column.Default.Value, value)
		}
	}
	for _, index := range model.Indexes {
		for _, name := range index.Columns {
			require.NotNil(t, model.Column(name), name)
		}
	}
}
