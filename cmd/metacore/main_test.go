//go:build unix

package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

func TestMain(m *testing.M) { proctest.Main(m, main) }

const helpdesk = "../../examples/addons/helpdesk"

func TestTokenPrintsATokenAndNothingElse(t *testing.T) {
	secret, want := strings.Repeat("s", 32), auth.User{ID: uuid.New(), OrganizationID: uuid.New(), Roles: []string{"a,b", "c"}}
	output, err := proctest.Command(t, []string{"METACORE_JWT_SECRET=" + secret},
		"token", "--org", want.OrganizationID.String(), "--user", want.ID.String(), "--role", "a,b", "--role", "C").CombinedOutput()
	require.NoError(t, err)
	verifier, err := auth.New(auth.Config{Secret: []byte(secret)})
	require.NoError(t, err)
	user, err := verifier.Verify(t.Context(), strings.TrimSuffix(string(output), "\n"))
	require.NoError(t, err)
	require.Equal(t, want, user)
}

func TestMistakesEndWithOneClearMessage(t *testing.T) {
	faulty := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(faulty, "manifest.json"), []byte(`{"key":"a","name":"A"}`), 0o600))
	for cause, c := range map[string]struct {
		variable, args string
		exit           int
	}{
		"--org must be":         {"", "token", 2},
		"--user must be":        {"", "token --user me --org " + uuid.NewString(), 2},
		"METACORE_JWT_SECRET":   {"METACORE_JWT_SECRET=short", "serve", 1},
		"URL is malformed":      {"DATABASE_URL=postgres://u:hunter2@[/", "serve", 1},
		"no such file":          {"", "serve --addon nowhere", 5},
		"version: is required":  {"", "serve --addon " + faulty, 3},
		`unknown command "run"`: {"", "run", 2},
		`unknown command "x"`:   {"", "addon x", 2},
		`"org" not set`:         {"", "addon install crm", 2},
		"a migration's number":  {"", "migration force-version --module crm --version 1.0.0", 2},
		"30 or more":            {"METACORE_RETENTION_DAYS=7", "serve", 1},
	} {
		output, err := proctest.Command(t, append(strings.Fields(c.variable), "METACORE_DATA_DIR="+t.TempDir()), strings.Fields(c.args)...).CombinedOutput()
		require.EqualError(t, err, fmt.Sprint("exit status ", c.exit), cause)
		require.Regexp(t, "^metacore: .*"+regexp.QuoteMeta(cause), string(output))
		require.NotContains(t, string(output), "hunter2")
	}
}

func post(t *testing.T, url, token, body string) int {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	if !assert.NoError(t, err) {
		return 0
	}
	request.Header.Set("Authorization", "Bearer "+token)
	request.Close = true
	response, err := new(http.Transport).RoundTrip(request)
	if !assert.NoError(t, err) {
		return 0
	}
	_, err = io.Copy(io.Discard, response.Body)
	assert.NoError(t, errors.Join(err, response.Body.Close()))
	return response.StatusCode
}

func TestProcessesThatRaceOnAnEmptyDatabaseAllServe(t *testing.T) {
	for _, login := range pgtest.Supported {
		// They race for the JWT secret's file too.
		variables := []string{"DATABASE_URL=" + pgtest.New(t, login).URL, "METACORE_DATA_DIR=" + t.TempDir()}
		servers := make([]*proctest.Process, 4)
		for i := range servers {
			servers[i] = proctest.Start(t, proctest.Command(t, variables, "serve", "--addon", helpdesk))
		}
		output, err := proctest.Command(t, variables, "token", "--org", uuid.NewString(), "--role", "owner").Output()
		require.NoError(t, err)
		token := strings.TrimSpace(string(output))

		apis := make([]string, len(servers))
		for i, server := range servers {
			apis[i] = server.Await(`http://\S+`)
			require.Regexp(t, `/console/$`, server.Await(`^Console: .*`), "no token is printed for a database that is not the local one")
		}
		statuses := make([]int, len(servers))
		var group sync.WaitGroup
		for i, api := range apis {
			group.Go(func() {
				statuses[i] = post(t, api+"/modules", token, `{"key":"helpdesk"}`)
				assert.Equal(t, http.StatusCreated, post(t, api+"/dynamic/tickets", token, `{"subject":"s"}`))
			})
		}
		group.Wait()
		require.ElementsMatch(t, []int{201, 200, 200, 200}, statuses)
		for _, server := range servers {
			server.Stop()
		}
	}
}

// scripts prepares each of a page's shell blocks, on one local database.
func scripts(t *testing.T, page string) (blocks []string, shell func(script string) *exec.Cmd) {
	t.Helper()
	t.Parallel()
	pgtest.New(t, pgtest.Superuser) // skips where there is no PostgreSQL
	text, err := os.ReadFile("../../docs/" + page)
	require.NoError(t, err)
	for _, match := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	self, err := filepath.Abs(os.Args[0])
	require.NoError(t, err)
	dir := t.TempDir()
	return blocks, func(script string) *exec.Cmd {
		script = regexp.MustCompile(`(?m)go run ./cmd/metacore|^metacore`).ReplaceAllLiteralString(script, fmt.Sprintf("%q", self))
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Dir, cmd.Env = "../..", proctest.Environment("METACORE_DATA_DIR="+dir, "no_proxy=*")
		return cmd
	}
}

// The page's first block starts the server, and its second calls it.
func TestTheServerPageWorksAsWritten(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		pgtest.Unavailable(t, err)
	}
	blocks, shell := scripts(t, "server.md")
	require.Len(t, blocks, 2)
	server := proctest.Start(t, shell("exec "+blocks[0]))
	output, err := shell(strings.ReplaceAll(blocks[1], "http://127.0.0.1:8080/api", server.Await(`http://\S+`))).Output()
	require.NoError(t, err)
	require.Equal(t, 3, strings.Count(string(output), `"success":true`), string(output))
	require.Contains(t, string(output), `"total":1`)

	page, token, _ := strings.Cut(server.Await(`http://\S+/console/#token=\S+`), "#token=")
	output, err = shell(fmt.Sprintf(`curl -sf %s; curl -sf -H "Authorization: Bearer %s" %[1]s../api/dynamic/tickets %[1]s../api/auth/settings`, page, token)).Output()
	require.NoError(t, err)
	require.Regexp(t, `(?s)<title>Metacore.*The printer is on fire.*token_ttl_seconds`, string(output))

	output, err = shell("metacore addon list").Output()
	require.NoError(t, err)
	require.Contains(t, string(output), "helpdesk", "a command joins the server's database")
	server.Stop()
}

func TestTheLifecyclePageWorksAsWritten(t *testing.T) {
	blocks, shell := scripts(t, "lifecycle.md")
	require.Len(t, blocks, 1)
	output, err := shell(blocks[0]).CombinedOutput()
	require.NoError(t, err, string(output))
	require.Contains(t, string(output), "addon_inventory_33333333")
	require.Contains(t, string(output), "The addon was removed")
}
