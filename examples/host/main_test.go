//go:build unix

package main

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

func TestMain(m *testing.M) { proctest.Main(m, main) }

type ticket struct {
	ID, Subject, Status string
	Urgent              bool
}

func curl[T any](t *testing.T, line string) T {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "sh", "-c", line+" --silent --fail --noproxy '*'").Output()
	require.NoError(t, err, line)
	var answer struct{ Data T }
	require.NoError(t, json.Unmarshal(output, &answer))
	return answer.Data
}

func TestThePrintedCurlLineReturnsRowsOnEveryRun(t *testing.T) {
	pgtest.New(t, pgtest.Superuser) // skips where there is no PostgreSQL
	if _, err := exec.LookPath("curl"); err != nil {
		pgtest.Unavailable(t, err)
	}
	dir := t.TempDir()
	for range 2 {
		example := proctest.Start(t, proctest.Command(t, []string{"METACORE_DATA_DIR=" + dir}))
		line := example.Await(`^curl .*`)
		tickets := curl[[]ticket](t, line)
		require.Len(t, tickets, len(samples[bakery]))
		require.Contains(t, samples[bakery], tickets[0].Subject)

		api, id := strings.TrimSuffix(line, "/dynamic/tickets"), tickets[0].ID
		require.Equal(t, "solved", curl[ticket](t, line+"/"+id+` -X PUT -d '{"status":"solved"}'`).Status)
		curl[ticket](t, api+`/dynamic/comments -d '{"ticket_id":"`+id+`","message":"It is back"}'`)
		escalated := curl[ticket](t, api+"/tickets/"+id+"/escalate -X POST")
		require.Equal(t, ticket{ID: id, Subject: tickets[0].Subject, Status: "open", Urgent: true}, escalated)
		for _, model := range []string{"customers", "leads", "stock"} {
			require.Len(t, curl[[]struct{}](t, api+"/dynamic/"+model), 1, model)
		}

		_, token, _ := strings.Cut(example.Await(`^http://\S+/console/#token=\S+`), "#token=")
		asOperator := regexp.MustCompile(`eyJ[^']+`).ReplaceAllLiteralString(api, token)
		require.Equal(t, []string{"owner", "platform_owner"}, curl[struct{ Roles []string }](t, asOperator+"/users/me/permissions").Roles)

		example.Stop()
		require.NoFileExists(t, filepath.Join(dir, "postgres", "data", "postmaster.pid"))
	}
}
