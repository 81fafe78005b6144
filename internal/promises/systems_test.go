package promises

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// resolver is a types.Importer for one package.
type resolver struct {
	listed
	checked map[string]*types.Package
}

func (r resolver) Import(path string) (*types.Package, error) {
	return r.checked[cmp.Or(r.ImportMap[path], path)], nil
}

// This finds what a cross-compiler would, in seconds where that takes minutes.
func TestTheModuleTypeChecksForOtherSystemsWithoutCgo(t *testing.T) {
	for system, processor := range map[string]string{"darwin": "arm64", "windows": "amd64"} {
		files, checked := token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}
		for _, p := range list(t, []string{"GOOS=" + system, "GOARCH=" + processor, "CGO_ENABLED=0"}, "-deps") {
			if checked[p.ImportPath] != nil {
				continue
			}
			var syntax []*ast.File
			for _, name := range p.GoFiles {
				file, err := parser.ParseFile(files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
				require.NoError(t, err)
				syntax = append(syntax, file)
			}
			config := types.Config{Importer: resolver{p, checked}, IgnoreFuncBodies: p.Standard, Sizes: types.SizesFor("gc", processor)}
			typed, err := config.Check(p.ImportPath, files, syntax, nil)
			require.NoError(t, err, system)
			checked[p.ImportPath] = typed
		}
		require.Contains(t, checked, module+"/cmd/metacore")
	}
}
