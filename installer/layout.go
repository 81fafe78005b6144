package installer

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/archive"
	"github.com/metacore/metacore/modelbase"
)

const migrationsFolder = "migrations"

var manifestNames = []string{"manifest.json", "module.manifest.json", "manifest.yaml", "manifest.yml"}

func isSQL(name string) bool { return strings.EqualFold(path.Ext(name), ".sql") }

// isLitter reports what editors and macOS leave beside real files.
func isLitter(name string) bool {
	return strings.HasPrefix(path.Base(name), ".") || strings.HasPrefix(name, "__MACOSX/")
}

func isManifest(name string) bool {
	return strings.Count(name, "/") <= 1 && slices.Contains(manifestNames, path.Base(name)) && !isLitter(name)
}

// belongs reports whether a file may be part of the bundle.
func belongs(name string) bool {
	return isManifest(name) || isSQL(name) && !isLitter(name) && strings.Contains("/"+strings.ToLower(name), "/"+migrationsFolder+"/")
}

// findManifest prefers the root, where a top folder is then just a folder.
func findManifest(names []string) (string, error) {
	found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isManifest(name) })
	if atRoot := slices.DeleteFunc(slices.Clone(found), func(name string) bool { return strings.Contains(name, "/") }); len(atRoot) > 0 {
		found = atRoot
	}
	switch len(found) {
	case 0:
		return "", modelbase.Errorf(modelbase.CodeBadRequest, "there is no manifest.json, module.manifest.json or manifest.yaml, at the root or in a top folder")
	case 1:
		return found[0], nil
	default:
		return "", modelbase.Errorf(modelbase.CodeBadRequest, "there are several manifests: %q and %q", found[0], found[1])
	}
}

// collect reads the bundle's own files and no others, since an author's folder may
// hold any amount besides.
func (l Loader) collect(files fs.FS) (archive.Files, error) {
	atRoot, rootErr := fs.Glob(files, "*manifest.*")
	inFolders, foldersErr := fs.Glob(files, "*/*manifest.*")
	manifestPath, err := findManifest(append(atRoot, inFolders...))
	if err := errors.Join(rootErr, foldersErr, err); err != nil {
		return nil, err
	}
	collector := archive.NewCollector(l.Limits.WithDefaults(), belongs)
	add := func(name string) error {
		if err := checkLink(files, name); err != nil {
			return err
		}
		info, err := fs.Stat(files, name)
		if err != nil {
			return err
		}
		return collector.Add(name, info, func() (io.ReadCloser, error) { return files.Open(name) })
	}
	visit := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !belongs(name) {
			return err
		}
		return add(name)
	}
	home := path.Dir(manifestPath)
	if err := errors.Join(checkLink(files, home), add(manifestPath)); err != nil {
		return nil, err
	}
	siblings, err := fs.ReadDir(files, home)
	for _, sibling := range siblings {
		if folder := path.Join(home, sibling.Name()); err == nil && strings.EqualFold(sibling.Name(), migrationsFolder) {
			if err = checkLink(files, folder); err == nil {
				err = fs.WalkDir(files, folder, visit)
			}
		}
	}
	return collector.Files, err
}

// checkLink follows a chain of links, all of which must stay inside.
func checkLink(files fs.FS, name string) error {
	const longestChain = 40
	at := name
	for range longestChain {
		target, notLink := fs.ReadLink(files, at)
		if notLink != nil {
			return nil //nolint:nilerr // reading the file will say if anything is wrong with it
		}
		if at = path.Join(path.Dir(at), target); path.IsAbs(target) || !filepath.IsLocal(at) {
			break
		}
	}
	return modelbase.Errorf(modelbase.CodeBadRequest, "%q is a link that escapes the bundle's folder", name)
}
