//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

// guide returns the page's steps as a script for each of its two terminals.
func guide(t *testing.T) (terminals []string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/writing-an-addon.md")
	require.NoError(t, err)
	var script string
	for _, block := range regexp.MustCompile("(?s)(?:Save this as `([^`]+)`:\n\n)?```(\\w+)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		switch file, language, code := block[1], block[2], block[3]; {
		case language != "sh":
			script += fmt.Sprintf("cat > %q <<'END'\n%sEND\n", file, code)
		case strings.HasPrefix(code, "metacore serve"):
			terminals, script = append(terminals, script+"exec "+code), ""
		default:
			script += regexp.MustCompile(`(?m)^go install .*`).ReplaceAllString(code, "") // internal/promises tests that
		}
	}
	return append(terminals, script)
}

func TestTheAddonGuideWorksFromAnEmptyFolder(t *testing.T) {
	t.Parallel()
	pgtest.New(t, pgtest.Superuser) // skips where there is no PostgreSQL
	for _, probe := range [][]string{{"curl", "--version"}, {"node", "--experimental-websocket", "--eval", "WebSocket"}} {
		if err := exec.CommandContext(t.Context(), probe[0], probe[1:]...).Run(); err != nil {
			pgtest.Unavailable(t, fmt.Errorf("%s: %w", probe, err))
		}
	}
	self, err := os.Executable()
	require.NoError(t, err)
	bin, dir, terminals := t.TempDir(), t.TempDir(), guide(t)
	require.NoError(t, os.Symlink(self, filepath.Join(bin, "metacore")))
	require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755)) // under root, PostgreSQL runs as another user
	shell := func(script string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Dir, cmd.Env = dir, proctest.Environment("PATH="+bin+":"+os.Getenv("PATH"), "no_proxy=*")
		return cmd
	}
	require.Len(t, terminals, 2)
	server := proctest.Start(t, shell(terminals[0]))
	output, err := shell(strings.ReplaceAll(terminals[1], "http://127.0.0.1:8080/api", server.Await(`http://\S+`))).CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Regexp(t, `(?s)"price":7.5.*"total":1.*"data":\[\].*UPDATE books.*"price":7.5[^\n]*"shelf":"E".*"title":"Emma","shelf":"E".*`+
		`missing capability \\"books.create.*DATA_SUBSCRIBED.*DATA_EVENT.*library.tar.gz`, string(output))
	require.Equal(t, 1, strings.Count(string(output), `"success":false`), "%s", output)
	server.Stop()
}
