package installer_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
)

type entry struct {
	name, text string
	link       bool
}

func tarGz(t *testing.T, entries ...entry) []byte {
	t.Helper()
	var packed bytes.Buffer
	deflated := gzip.NewWriter(&packed)
	w := tar.NewWriter(deflated)
	for _, e := range entries {
		header := &tar.Header{Name: e.name, Size: int64(len(e.text))}
		if e.link {
			header.Typeflag, header.Linkname, header.Size, e.text = tar.TypeLink, e.text, 0, ""
		}
		require.NoError(t, w.WriteHeader(header))
		_, err := w.Write([]byte(e.text))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	require.NoError(t, deflated.Close())
	return packed.Bytes()
}

func zipped(t *testing.T, entries ...entry) []byte {
	t.Helper()
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.name, Method: zip.Deflate}
		if e.link {
			header.SetMode(fs.ModeSymlink)
		}
		file, err := w.CreateHeader(header)
		require.NoError(t, err)
		_, err = file.Write([]byte(e.text))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return packed.Bytes()
}

// loadEachWay loads the entries as each archive, and unless they are odd as a file system.
func loadEachWay(t *testing.T, loader installer.Loader, check func(*installer.Bundle, error), entries ...entry) {
	t.Helper()
	check(loader.Read(bytes.NewReader(tarGz(t, entries...))))
	check(loader.Read(bytes.NewReader(zipped(t, entries...))))
	files := fstest.MapFS{}
	for _, e := range entries {
		if e.link || !fs.ValidPath(e.name) || strings.Contains(e.name, `\`) || files[e.name] != nil {
			return
		}
		files[e.name] = &fstest.MapFile{Data: []byte(e.text)}
	}
	check(loader.LoadFS(files))
}

var manifestEntry = entry{name: "manifest.json", text: crm}

func TestABundleIsFoundHoweverItWasPacked(t *testing.T) {
	for _, folder := range []string{"", "./", "crm-1.0/", `crm\`} {
		loadEachWay(t, installer.Loader{}, func(b *installer.Bundle, err error) {
			require.NoError(t, err, folder)
			require.Equal(t, "crm", b.Manifest.Key)
			require.Len(t, b.Migrations, 1, folder)
		}, entry{name: folder + "manifest.json", text: crm}, entry{name: folder + "migrations/1.SQL", text: "SELECT 1"},
			entry{name: folder + "migrations/README.md"}, entry{name: folder + "migrations/._1.SQL", text: "\x00\x05"},
			entry{name: "__MACOSX/manifest.json"}, entry{name: folder + "docs/a/manifest.json"}, entry{name: folder + "old/migrations/2.sql"})
	}
}

func TestAFaultyBundleIsRefusedWithItsCause(t *testing.T) {
	for cause, entries := range map[string][]entry{
		"there is no manifest.json":       {{name: "a/b/manifest.json", text: crm}},
		"several manifests":               {manifestEntry, {name: "manifest.yaml"}},
		`"../x" escapes`:                  {manifestEntry, {name: "../x"}},
		`"/etc/x" escapes`:                {manifestEntry, {name: "/etc/x"}},
		`"a\\..\\..\\x" escapes`:          {manifestEntry, {name: `a\..\..\x`}},
		`"C:\\x" escapes`:                 {manifestEntry, {name: `C:\x`}},
		"is a link":                       {manifestEntry, {name: "migrations/1.sql", text: "../../x", link: true}},
		"is there twice":                  {manifestEntry, manifestEntry},
		"in a subfolder":                  {manifestEntry, {name: "migrations/v1/1.sql"}},
		"must start with a number":        {manifestEntry, {name: "migrations/init.sql"}},
		"01_a.sql and 1_b.sql have":       {manifestEntry, {name: "migrations/01_a.sql"}, {name: "migrations/1_b.sql"}},
		"1.sql: line 2 is not UTF-8":      {manifestEntry, {name: "migrations/1.sql", text: "\n-- caf\xe9"}},
		"invalid manifest.yaml: version:": {{name: "manifest.yaml", text: "id: a\nname: A\nversion: 1.0"}},
	} {
		loadEachWay(t, installer.Loader{}, func(_ *installer.Bundle, err error) {
			require.ErrorIs(t, err, modelbase.ErrBadRequest, cause)
			require.ErrorContains(t, err, cause)
		}, entries...)
	}
	for _, whole := range [][]byte{tarGz(t, manifestEntry), zipped(t, manifestEntry)} {
		_, err := installer.Loader{}.Read(bytes.NewReader(whole[:len(whole)-5]))
		require.ErrorContains(t, err, "damaged")
	}
}

func TestAFolderIsHeldToTheLimitsOfABundle(t *testing.T) {
	files := fstest.MapFS{"manifest.json": {Data: []byte(crm)}, "migrations/1.sql": {Data: []byte("SELECT 1")}}
	for cause, limits := range map[string]func(less int) modelbase.Limits{
		"1 files":        func(less int) modelbase.Limits { return modelbase.Limits{BundleFiles: 2 - less} },
		"bytes unpacked": func(less int) modelbase.Limits { return modelbase.Limits{UnpackedBytes: len(crm) + 8 - less} },
	} {
		_, err := installer.Loader{Limits: limits(0)}.LoadFS(files)
		require.NoError(t, err)
		_, err = installer.Loader{Limits: limits(1)}.LoadFS(files)
		require.ErrorIs(t, err, modelbase.ErrTooLarge)
		require.ErrorContains(t, err, cause)
	}
}

func TestAStreamIsHeldToTheLimitOfABundle(t *testing.T) {
	packed := zipped(t, manifestEntry)
	_, err := installer.Loader{Limits: modelbase.Limits{BundleBytes: len(packed)}}.Read(bytes.NewReader(packed))
	require.NoError(t, err)
	_, err = installer.Loader{Limits: modelbase.Limits{BundleBytes: len(packed) - 1}}.Read(bytes.NewReader(packed))
	require.ErrorIs(t, err, modelbase.ErrTooLarge)
}

func TestNoLinkLeadsOutOfAFolder(t *testing.T) {
	outside, dir := t.TempDir(), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(outside, "1.sql"), nil, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "manifest.json"), []byte(crm), 0o600))
	if err := os.Symlink(outside, filepath.Join(dir, "migrations")); err != nil {
		t.Skip(err)
	}
	_, err := installer.Load(dir)
	require.ErrorContains(t, err, "escapes")
	_, err = installer.LoadFS(os.DirFS(dir))
	require.ErrorContains(t, err, "escapes")
	_, err = installer.Load(filepath.Join(dir, "manifest.json"))
	require.ErrorContains(t, err, "name its folder")
}

func TestEachExamplePacksPublishesAndServes(t *testing.T) {
	s := newSite(t, pgtest.RoleCreator)
	for key, model := range map[string]string{"helpdesk": "tickets", "crm": "leads", "inventory": "stock"} {
		status := http.StatusCreated
		for _, format := range []installer.Format{installer.TarGz, installer.Zip} {
			var packed strings.Builder
			_, err := installer.Loader{}.Pack(&packed, "../examples/addons/"+key, format)
			require.NoError(t, err)
			require.NotContains(t, s.operator.Post("/addons", packed.String()).Expect(status).Record(), "warnings")
			status = http.StatusOK
		}
		s.a.Post("/modules", `{"key":"`+key+`"}`).Expect(http.StatusCreated)
		s.a.Get("/dynamic/" + model).Expect(http.StatusOK)
	}
}
