package promises

import (
	"bytes"
	"encoding/json"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/sqlproxy"
)

const (
	module = "github.com/metacore/metacore"
	root   = "../.."
)

// listed is a package, as go list describes it.
type listed struct {
	ImportPath, Name, Dir, Doc, Export string
	GoFiles, Imports                   []string
	ImportMap                          map[string]string
	Standard                           bool
}

func (p listed) path() string { return strings.TrimPrefix(p.ImportPath, module+"/") }

func (p listed) public() bool {
	return p.Name != "main" && !strings.HasPrefix(p.path(), "internal/") && !strings.HasPrefix(p.path(), "examples/")
}

// list returns the module's packages that have more than tests, under more variables and flags.
func list(t *testing.T, variables []string, flags ...string) (packages []listed) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", slices.Concat([]string{"list", "-json"}, flags, []string{"./..."})...)
	cmd.Dir, cmd.Env, cmd.Stderr = root, append(os.Environ(), variables...), t.Output()
	output, err := cmd.Output()
	require.NoError(t, err)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p listed
		require.NoError(t, decoder.Decode(&p))
		if len(p.GoFiles) > 0 && !strings.Contains(p.ImportPath, "/node_modules/") {
			packages = append(packages, p)
			// The go command keeps a test's result until something that the test has opened changes.
			_, err := os.ReadDir(p.Dir)
			require.NoError(t, err)
		}
	}
	require.NotEmpty(t, packages)
	return packages
}

func TestTheGoAPIIsKept(t *testing.T) {
	var public []*types.Package
	for _, p := range slices.DeleteFunc(list(t, nil, "-export"), func(p listed) bool { return !p.public() }) {
		imported, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(p.Export) }).Import(p.ImportPath)
		require.NoError(t, err)
		public = append(public, imported)
	}
	Keep(t, "testdata/go.txt", features(public...))
}

func TestTheRoutesAreKept(t *testing.T) {
	var routes []string
	var app *host.App
	hosttest.New(t, hosttest.Config{App: host.AppConfig{SQLProxy: sqlproxy.New(sqlproxy.Config{})}, Routes: func(made *host.App, _ fiber.Router) {
		app = made
	}, Root: func(server *fiber.App) {
		app.MountHealth(server)
		for _, route := range server.GetRoutes(true) {
			if route.Method != fiber.MethodHead {
				routes = append(routes, route.Path+" "+route.Method)
			}
		}
	}})
	Keep(t, "testdata/routes.txt", routes)
}

func TestEachPublicPackageHasACommentAndAnExampleThatRuns(t *testing.T) {
	for _, p := range list(t, nil) {
		require.NotEmpty(t, p.Doc, p.path())
		if p.public() {
			example, err := os.ReadFile(filepath.Join(p.Dir, "example_test.go"))
			require.NoError(t, err)
			require.Contains(t, string(example), "// Output:", p.path())
		}
	}
}
