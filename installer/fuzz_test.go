package installer_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/archive"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

const leastManifest = `{"key":"a","name":"A","version":"1.0.0"}`

var smallLoader = installer.Loader{Limits: modelbase.Limits{UnpackedBytes: 1 << 16, BundleFiles: 8}}

// outcome checks a load, and returns the bundle as JSON or the refusal's code.
func outcome(t *testing.T, bundle *installer.Bundle, err error) string {
	t.Helper()
	if err != nil {
		var refusal *modelbase.Error
		require.ErrorAs(t, err, &refusal)
		return string(refusal.Code)
	}
	require.NoError(t, bundle.Manifest.Validate(manifest.KernelVersion))
	_, err = sqlscript.ParseAll(bundle.Migrations)
	require.NoError(t, err)
	size := 0
	for _, migration := range bundle.Migrations {
		require.False(t, strings.ContainsAny(migration.Name, `/\`), "%q has a folder", migration.Name)
		size += len(migration.SQL)
	}
	require.LessOrEqual(t, size, smallLoader.Limits.UnpackedBytes)
	text, err := json.Marshal(bundle)
	require.NoError(t, err)
	return string(text)
}

func readOutcome(t *testing.T, data []byte) string {
	t.Helper()
	bundle, err := smallLoader.Read(bytes.NewReader(data))
	return outcome(t, bundle, err)
}

// FuzzRead checks that any bytes give a valid bundle or a refusal.
func FuzzRead(f *testing.F) {
	files := archive.Files{"a/manifest.json": []byte(leastManifest), "a/migrations/1.sql": []byte("SELECT 1")}
	var tarred, packed bytes.Buffer
	require.NoError(f, files.WriteTarGz(&tarred))
	require.NoError(f, files.WriteZip(&packed))
	for _, data := range [][]byte{tarred.Bytes(), packed.Bytes(), packed.Bytes()[:100], []byte(leastManifest)} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { readOutcome(t, data) })
}

// FuzzEntries gets past checksums by packing three files itself. They must load alike from a
// .tar.gz, a .zip and a folder.
func FuzzEntries(f *testing.F) {
	f.Add("manifest.json", leastManifest, "migrations/1_a.sql", "SELECT 1", "migrations/1_a.down.sql")
	f.Add("a/manifest.yaml", "id: a\nname: A\nversion: 1.0.0", "a/Migrations/V2.SQL", "SELECT ';'", "__MACOSX/a/migrations/._V2.SQL")
	f.Add("./module.manifest.json", leastManifest, `migrations\1.sql`, "BEGIN; END", "../migrations/2.sql")
	f.Add("manifest.json", leastManifest, "migrations/a/1.sql", "", "b/manifest.json")
	f.Fuzz(func(t *testing.T, firstName, manifestText, secondName, sql, thirdName string) {
		files := archive.Files{firstName: []byte(manifestText), secondName: []byte(sql), thirdName: []byte("SELECT 3")}
		var tarred, packed bytes.Buffer
		if files.WriteTarGz(&tarred) != nil || files.WriteZip(&packed) != nil {
			return
		}
		want := readOutcome(t, tarred.Bytes())
		require.Equal(t, want, readOutcome(t, packed.Bytes()), "a .zip differs")

		folder := fstest.MapFS{}
		for name, data := range files {
			if !fs.ValidPath(name) || name == "." || strings.ContainsAny(name, `\:`) || len(data) > smallLoader.Limits.UnpackedBytes/4 {
				return
			}
			for parent := path.Dir(name); parent != "."; parent = path.Dir(parent) {
				if _, isFile := files[parent]; isFile {
					return
				}
			}
			folder[name] = &fstest.MapFile{Data: data}
		}
		bundle, err := smallLoader.LoadFS(folder)
		require.Equal(t, want, outcome(t, bundle, err), "a folder differs")
	})
}
