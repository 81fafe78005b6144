package installer

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"

	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

const manifestFile = "manifest.json"

// Bundle is an addon as its author ships it.
type Bundle struct {
	Manifest manifest.Manifest
}

// LoadDir reads the bundle in a folder.
func LoadDir(dir string) (*Bundle, error) {
	info, err := os.Stat(dir)
	if err == nil && !info.IsDir() {
		err = fmt.Errorf("%s is a file; name the folder that holds %s", dir, manifestFile)
	}
	if err != nil {
		return nil, err
	}
	bundle, err := LoadFS(os.DirFS(dir))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return bundle, nil
}

// LoadFS reads a bundle whose manifest.json is at the root or in one top folder,
// as an embed.FS has it. A faulty manifest gives a *manifest.Error.
func LoadFS(files fs.FS) (*Bundle, error) {
	return LoadFSWithin(files, modelbase.Limits{})
}

// LoadFSWithin is LoadFS with the given limits.
func LoadFSWithin(files fs.FS, limits modelbase.Limits) (*Bundle, error) {
	root, err := findRoot(files)
	if err != nil {
		return nil, err
	}
	// Installing without them would leave tables that the addon does not expect.
	if scripts, _ := fs.Glob(root, "migrations/*.sql"); len(scripts) > 0 {
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "%s: SQL migrations are not supported", scripts[0])
	}
	file, err := root.Open(manifestFile)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(file, int64(limits.WithDefaults().ManifestBytes)+1))
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	return parseBundle(text, limits)
}

func parseBundle(text []byte, limits modelbase.Limits) (*Bundle, error) {
	parsed, err := manifest.ParseWithin(text, limits)
	if err != nil {
		return nil, err
	}
	return &Bundle{Manifest: *parsed}, nil
}

func findRoot(files fs.FS) (fs.FS, error) {
	if files == nil {
		return nil, errors.New("the file system is nil")
	}
	if _, err := fs.Stat(files, manifestFile); !errors.Is(err, fs.ErrNotExist) {
		return files, err
	}
	found, err := fs.Glob(files, "*/"+manifestFile)
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "there is no %s, at the root or in a top folder", manifestFile)
	case len(found) > 1:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "there are several bundles: %s and %s", found[0], found[1])
	default:
		return fs.Sub(files, path.Dir(found[0]))
	}
}
