//go:build unix

package promises

import (
	"crypto/rand"
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	gomodule "golang.org/x/mod/module"
	"golang.org/x/mod/sumdb/dirhash"
	"golang.org/x/mod/zip"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

// terminal runs programs in a folder, as one user.
type terminal struct {
	t    *testing.T
	dir  string
	env  []string
	user *syscall.Credential
}

// newTerminal is in an empty folder that anyone may use.
func newTerminal(t *testing.T, variables ...string) terminal {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
	require.NoError(t, os.Chmod(dir, 0o777))
	return terminal{t: t, dir: dir, env: proctest.Environment(variables...)}
}

func (s terminal) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), program, args...)
	cmd.Dir, cmd.Env, cmd.Stderr, cmd.SysProcAttr = s.dir, s.env, s.t.Output(), &syscall.SysProcAttr{Credential: s.user}
	return cmd
}

func (s terminal) run(program string, args ...string) string {
	s.t.Helper()
	output, err := s.command(program, args...).Output()
	require.NoError(s.t, err, "%s %s: %s", program, args, output)
	return strings.TrimSpace(string(output))
}

// release commits the work tree to a new repository, under a version that no cache can have. It
// returns that, and the URL of a module proxy with its zip.
func release(t *testing.T) (version, proxy string) {
	t.Helper()
	tree, err := filepath.Abs(root)
	require.NoError(t, err)
	version, repository := "v0.0.1-test"+strings.ToLower(rand.Text()), newTerminal(t, "GIT_CONFIG_GLOBAL="+os.DevNull)
	repository.run("git", "init", "-q")
	repository.run("git", "--work-tree", tree, "add", "-A")
	repository.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Release")
	repository.run("git", "tag", version)
	repository.run("git", "reset", "-q", "--hard")

	proxy = t.TempDir()
	stem := filepath.Join(proxy, module, "@v", version)
	require.NoError(t, os.MkdirAll(filepath.Dir(stem), 0o755))
	archive, err := os.Create(stem + ".zip")
	require.NoError(t, err)
	require.NoError(t, zip.CreateFromDir(archive, gomodule.Version{Path: module, Version: version}, repository.dir))
	require.NoError(t, archive.Close())
	require.NoError(t, os.Link(filepath.Join(repository.dir, "go.mod"), stem+".mod"))
	require.NoError(t, os.WriteFile(stem+".info", []byte(`{"Version":"`+version+`"}`), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(stem), "list"), []byte(version), 0o600))

	// What git gives is the zip to the byte, so one build stands for both.
	var fetched struct{ Sum string }
	require.NoError(t, json.Unmarshal([]byte(newTerminal(t,
		"GOMODCACHE="+t.TempDir(), "GOFLAGS=-modcacherw", "GOPRIVATE="+module, "GONOPROXY=", "GONOSUMDB=", "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+repository.dir+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module,
	).run("go", "mod", "download", "-json", module+"@"+version)), &fetched))
	sum, err := dirhash.HashZip(archive.Name(), dirhash.DefaultHash)
	require.NoError(t, err)
	require.Equal(t, sum, fetched.Sum)
	return version, "file://" + proxy
}

// forget takes a version out of the developer's module cache, where folders are read-only.
func forget(t *testing.T, cache, version string) {
	t.Helper()
	downloads := filepath.Join(cache, "cache", "download", module, "@v")
	paths, err := filepath.Glob(filepath.Join(downloads, version+".*"))
	require.NoError(t, err)
	for _, path := range append(paths, filepath.Join(downloads, "list"), filepath.Join(cache, module+"@"+version)) {
		_ = filepath.WalkDir(path, func(path string, _ fs.DirEntry, _ error) error { return os.Chmod(path, 0o755) }) // RemoveAll reports it
		require.NoError(t, os.RemoveAll(path))
	}
}

// firstBlock returns a page's first code in a language.
func firstBlock(t *testing.T, page, language string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, page))
	require.NoError(t, err)
	match := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(text)
	require.NotNil(t, match, page)
	return match[1]
}

// serves starts a server in a folder that has only the guide's addon, and stores a record through it.
func (s terminal) serves(metacore, program string, args ...string) {
	t := s.t
	require.NoError(t, os.Mkdir(filepath.Join(s.dir, "library"), 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(s.dir, "library", "manifest.json"), firstBlock(t, "docs/writing-an-addon.md", "json"), 0o644))
	server := proctest.Start(t, s.command(program, append(args, "library")...))
	api, token := server.Await(`http://\S+`), s.run(metacore, "token", "--org", uuid.NewString(), "--role", "owner")
	call := func(path string, args ...string) string {
		return s.run("curl", append(args, "-sSf", "--noproxy", "*", "-H", "Authorization: Bearer "+token, api+path)...)
	}
	call("/modules", "-d", `{"key":"library"}`)
	call("/dynamic/books", "-d", `{"title":"Emma"}`)
	require.Contains(t, call("/dynamic/books"), `"title":"Emma"`)
	server.Stop()
}

func TestTheModuleWorksOutsideItsCheckout(t *testing.T) {
	t.Parallel()
	pgtest.New(t, pgtest.Superuser) // skips where there is no PostgreSQL
	for _, program := range []string{"git", "curl"} {
		if _, err := exec.LookPath(program); err != nil {
			pgtest.Unavailable(t, err)
		}
	}
	version, proxy := release(t)
	plain, bin := newTerminal(t), newTerminal(t).dir
	cache := plain.run("go", "env", "GOMODCACHE")
	t.Cleanup(func() { forget(t, cache, version) })
	project := newTerminal(t, "GOPROXY="+proxy+",file://"+cache+"/cache/download,"+plain.run("go", "env", "GOPROXY"),
		"GOSUMDB=off", "GOPRIVATE=", "GONOPROXY=", "GOWORK=off", "GOBIN="+bin)
	project.run("go", "install", module+"/cmd/metacore@"+version)
	metacore := filepath.Join(bin, "metacore")

	t.Run("the README's host", func(t *testing.T) {
		require.NoError(t, os.WriteFile(filepath.Join(project.dir, "main.go"), firstBlock(t, "README.md", "go"), 0o600))
		project.run("go", "mod", "init", "example.com/backend")
		project.run("go", "get", module+"@"+version)
		project.run("go", "build", "-mod=mod", "-o", bin, ".")
		newTerminal(t).serves(metacore, filepath.Join(bin, "backend"))
	})
	t.Run("the command", func(t *testing.T) { newTerminal(t).serves(metacore, metacore, "serve", "--addon") })
	t.Run("the command, as an ordinary user", func(t *testing.T) {
		if os.Geteuid() != 0 {
			t.Skip("only root can become another user, and the last test ran as an ordinary one")
		}
		ordinary := newTerminal(t, "HOME="+newTerminal(t).dir)
		ordinary.user = &syscall.Credential{Uid: 65534, Gid: 65534}
		ordinary.serves(metacore, metacore, "serve", "--addon")
	})
}
