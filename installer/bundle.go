package installer

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/internal/archive"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Bundle is an addon as its author ships it.
type Bundle struct {
	Manifest   manifest.Manifest
	Migrations []dynamic.Migration
}

// Loader reads bundles within limits. The zero value has the default ones.
//
// A bundle has its manifest at the root or in one top folder, and any SQL files in
// "migrations" beside it. Other files are passed over. A faulty manifest gives a
// *manifest.Error.
type Loader struct {
	Limits modelbase.Limits
}

// Load is Loader.Load with the default limits.
func Load(name string) (*Bundle, error) { return Loader{}.Load(name) }

// LoadFS is Loader.LoadFS with the default limits.
func LoadFS(files fs.FS) (*Bundle, error) { return Loader{}.LoadFS(files) }

// Load reads a folder, a .tar.gz, a .zip or a bare manifest.
func (l Loader) Load(name string) (*Bundle, error) {
	bundle, _, err := l.load(name)
	return bundle, err
}

// LoadFS reads the bundle in a file system, such as an embed.FS.
func (l Loader) LoadFS(files fs.FS) (*Bundle, error) {
	if files == nil {
		return nil, errors.New("the file system is nil")
	}
	bundle, _, err := l.parse(l.collect(files))
	return bundle, err
}

// Read reads a .tar.gz, a .zip or a bare manifest, whichever the data is.
func (l Loader) Read(data io.Reader) (*Bundle, error) {
	bundle, _, err := l.read(data)
	return bundle, err
}

// Format is a kind of archive.
type Format string

// The formats.
const (
	TarGz Format = "tar.gz"
	Zip   Format = "zip"
)

// Pack loads a bundle, and writes its manifest and migrations as they were saved.
// The same files always give the same bytes.
func (l Loader) Pack(w io.Writer, name string, format Format) (*Bundle, error) {
	bundle, files, err := l.load(name)
	switch {
	case err != nil:
		return nil, err
	case format == Zip:
		return bundle, files.WriteZip(w)
	case format == TarGz:
		return bundle, files.WriteTarGz(w)
	default:
		return nil, fmt.Errorf("the format must be %s or %s, not %q", TarGz, Zip, format)
	}
}

func (l Loader) load(name string) (bundle *Bundle, files archive.Files, err error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	if info, statErr := file.Stat(); statErr == nil && info.IsDir() {
		bundle, files, err = l.loadDir(name)
	} else if bundle, files, err = l.read(file); err == nil && files[bare] != nil {
		files, err = nameBare(name, files[bare])
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return bundle, files, nil
}

func (l Loader) loadDir(dir string) (*Bundle, archive.Files, error) {
	root, err := os.OpenRoot(dir) // no link leads out of it
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = root.Close() }() // it was only read
	return l.parse(l.collect(root.FS()))
}

// bare is the name of a manifest that came with no bundle around it.
const bare = ""

// nameBare refuses to leave a manifest's migrations behind unnoticed.
func nameBare(name string, text []byte) (archive.Files, error) {
	if scripts, _ := fs.Glob(os.DirFS(filepath.Dir(name)), migrationsFolder+"/*.[sS][qQ][lL]"); len(scripts) > 0 {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the manifest has migrations beside it; name its folder")
	}
	if base := filepath.Base(name); slices.Contains(manifestNames, base) {
		return archive.Files{base: text}, nil
	}
	return archive.Files{manifestNames[0]: text}, nil
}

func (l Loader) read(reader io.Reader) (*Bundle, archive.Files, error) {
	data, err := io.ReadAll(io.LimitReader(reader, int64(l.Limits.WithDefaults().BundleBytes)+1))
	if err != nil {
		return nil, nil, err
	}
	if archive.Is(data) {
		return l.parse(archive.Read(data, l.Limits.WithDefaults(), belongs))
	}
	parsed, err := manifest.ParseWithin(data, l.Limits)
	if err != nil {
		return nil, nil, err
	}
	return &Bundle{Manifest: *parsed}, archive.Files{bare: data}, nil
}

// parse also returns the bundle's own files, with its folder taken off their names.
func (l Loader) parse(all archive.Files, err error) (*Bundle, archive.Files, error) {
	if err != nil {
		return nil, nil, err
	}
	manifestPath, err := findManifest(slices.Sorted(maps.Keys(all)))
	if err != nil {
		return nil, nil, err
	}
	folder, manifestName := path.Split(manifestPath)
	parsed, err := manifest.ParseWithin(all[manifestPath], l.Limits)
	if faulty, ok := errors.AsType[*manifest.Error](err); ok {
		faulty.File = manifestName
	}
	if err != nil {
		return nil, nil, err
	}
	bundle, own := &Bundle{Manifest: *parsed}, archive.Files{manifestName: all[manifestPath]}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		inner, inside := strings.CutPrefix(name, folder)
		parent, script, _ := strings.Cut(inner, "/")
		if !inside || !strings.EqualFold(parent, migrationsFolder) || !isSQL(name) {
			continue
		}
		if strings.Contains(script, "/") {
			return nil, nil, modelbase.Errorf(modelbase.CodeBadRequest, "%q is in a subfolder; put each file in %s itself", name, migrationsFolder)
		}
		bundle.Migrations = append(bundle.Migrations, dynamic.Migration{Name: script, SQL: string(all[name])})
		own[inner] = all[name]
	}
	if _, err := sqlscript.ParseAll(bundle.Migrations); err != nil {
		return nil, nil, err
	}
	return bundle, own, nil
}
