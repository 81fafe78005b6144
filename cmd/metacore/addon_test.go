//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

var orgA, orgB = uuid.NewString(), uuid.NewString()

// operator runs commands on a database of its own.
type operator struct {
	t         *testing.T
	variables []string
	admin     *gorm.DB
}

func newOperator(t *testing.T) operator {
	t.Helper()
	t.Parallel()
	database := pgtest.New(t, pgtest.RoleCreator)
	return operator{t, []string{"DATABASE_URL=" + database.URL, "METACORE_DATA_DIR=" + t.TempDir()}, pgtest.Open(t, database.AdminURL)}
}

func (o operator) command(line string) *exec.Cmd {
	return proctest.Command(o.t, o.variables, strings.Fields(line)...)
}

// run returns all that a command prints. What it reads follows a < in the line.
func (o operator) run(exit int, line string) string {
	o.t.Helper()
	line, input, _ := strings.Cut(line, "<")
	cmd := o.command(line)
	cmd.Stdin = strings.NewReader(input)
	output, _ := cmd.CombinedOutput() // the exit code says it
	require.Equal(o.t, exit, cmd.ProcessState.ExitCode(), "%s\n%s", line, output)
	return string(output)
}

func (o operator) see(sql string) (text string) {
	o.t.Helper()
	require.NoError(o.t, o.admin.Raw(sql).Scan(&text).Error)
	return text
}

// folder writes the addon "pad", whose files are numbered from 8.
func folder(t *testing.T, version, isolation string, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "migrations"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "manifest.json"), fmt.Appendf(nil, `{"key":"pad","name":"Pad","version":%q,"tenant_isolation":%q,
		"model_definitions":[{"table_name":"notes","org_scoped":true,"columns":[{"name":"body","type":"text"}]}]}`, version, isolation), 0o600))
	for n, file := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "migrations", fmt.Sprintf("%03d.sql", n+8)), []byte(file), 0o600))
	}
	return dir
}

const marker = "INSERT INTO notes (organization_id, body) VALUES (gen_random_uuid(), 'marker');"

func TestEightProcessesInstallOnAnEmptyDatabase(t *testing.T) {
	o := newOperator(t)
	dir := folder(t, "1.0.0", "shared", marker, "-- +goose NO TRANSACTION\nCREATE INDEX CONCURRENTLY ON notes (body)")
	outputs := make([]strings.Builder, 8)
	var commands []*exec.Cmd
	for n := range outputs {
		cmd := o.command("addon install " + dir + " --org " + orgA)
		cmd.Stdout, cmd.Stderr, commands = &outputs[n], &outputs[n], append(commands, cmd)
		require.NoError(t, cmd.Start())
	}
	secrets := 0
	for n, cmd := range commands {
		err := cmd.Wait()
		require.NoError(t, err, outputs[n].String())
		secrets += strings.Count(outputs[n].String(), "whsec_")
	}
	require.Equal(t, 1, secrets)
	require.Equal(t, "1 1 1", o.see(`SELECT concat_ws(' ', count(*), (SELECT count(*) FROM metacore_migrations WHERE number = 8),
		(SELECT count(*) FROM pg_indexes WHERE indexname LIKE 'notes_body%idx')) FROM addon_pad.notes`))
}

func TestTheNextInstallCompletesOneThatWasKilled(t *testing.T) {
	t.Parallel()
	// It sleeps only the first time: a sequence remembers what a transaction forgets.
	const stall = "SELECT pg_sleep(600) WHERE nextval('tries') = 1;"
	for name, c := range map[string]struct{ isolation, file string }{
		"in a transaction": {"shared", marker + stall},
		"outside one":      {"shared", "-- +goose NO TRANSACTION\n" + marker + "CREATE TABLE t ();" + stall},
		"per tenant":       {"schema-per-tenant", marker + stall},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOperator(t)
			own := strings.Replace(c.file, "gen_random_uuid()", "'"+orgA+"'", 1)
			cmd := o.command("addon install " + folder(t, "1.0.0", c.isolation, "CREATE SEQUENCE tries", own) + " --org " + orgA)
			require.NoError(t, cmd.Start())
			require.Eventually(t, func() bool {
				return o.see("SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'") == "1"
			}, time.Minute, 5*time.Millisecond)
			require.NoError(t, cmd.Process.Kill())
			require.Error(t, cmd.Wait())

			require.Contains(t, o.run(0, "addon install pad --org "+orgA), "pad 1.0.0 is enabled")
			require.Equal(t, "1", o.see("SELECT count(*) FROM "+o.see("SELECT name FROM metacore_schemas")+".notes"))
		})
	}
}

func TestAnOperatorTakesAnAddonThroughItsLife(t *testing.T) {
	o := newOperator(t)
	files := []string{"CREATE TABLE log ()", "SELECT 1", "SELECT 1/0"}
	archive, export := filepath.Join(t.TempDir(), "pad.zip"), filepath.Join(t.TempDir(), "export.zip")
	o.run(0, "addon pack "+folder(t, "1.0.0", "shared", files[0])+" -o "+archive)
	require.Contains(t, o.run(0, "addon plan "+archive), "CREATE TABLE log ();")
	o.run(5, "addon install pad --org "+orgA)
	require.Equal(t, "Published pad 1.0.0.\n", o.run(0, "addon publish "+archive))
	o.run(0, "addon install pad --org "+orgA)
	o.run(0, "addon install pad --org "+orgB)

	var failure envelope
	require.NoError(t, json.Unmarshal([]byte(o.run(4, "addon upgrade --json "+folder(t, "2.0.0", "shared", files...))), &failure))
	require.Equal(t, envelope{Code: "migration_failed", Message: "migration 010.sql, line 1: division by zero"}, failure)
	require.Regexp(t, `pad +2.0.0 +shared +error +migration 010.sql`, o.run(0, "addon list"))
	o.run(4, "migration retry --module=pad")
	o.run(4, "addon install pad --org "+orgA)
	o.run(4, "addon install pad --org "+uuid.NewString())
	o.run(3, "addon publish "+archive)
	o.run(3, "migration force-version --module=pad --version=010 --org "+orgA)
	o.run(0, "migration force-version --module=pad --version=010")
	server := proctest.Start(t, o.command("serve --addon "+archive))
	server.Await("Serving") // with the later version
	server.Stop()
	o.run(0, "addon disable pad --org "+orgA)
	var listed struct {
		Data []struct{ Version, Status string }
	}
	require.NoError(t, json.Unmarshal([]byte(o.run(0, "addon list --json --org "+orgA)), &listed))
	require.Equal(t, "[{2.0.0 disabled}]", fmt.Sprint(listed.Data))

	o.run(3, "purge-module --module pad --yes")
	o.run(6, "addon uninstall pad --mode hard --org "+orgA)
	o.run(0, "addon uninstall pad --mode export -o "+export+" --org "+orgA+" <y")
	require.FileExists(t, export)
	o.run(0, "addon uninstall pad --org "+orgB)
	require.Contains(t, o.run(6, "purge-module --module pad <no"), "The data of pad in 1 tenant will be destroyed.")
	require.Equal(t, "true", o.see("SELECT to_regnamespace('addon_pad') IS NOT NULL"))
	o.run(0, "purge-module --module pad --yes")
	require.Equal(t, "true", o.see("SELECT to_regnamespace('addon_pad') IS NULL"))
}

func TestUpgradeShowsItsProgressAndWhoFailed(t *testing.T) {
	o := newOperator(t)
	first := folder(t, "1.0.0", "schema-per-tenant")
	o.run(0, "addon install "+first+" --org "+orgA)
	o.run(0, "addon install pad --org "+orgB)
	output := o.run(4, "addon upgrade "+folder(t, "2.0.0", "schema-per-tenant", "SELECT 1 / (current_setting('app.current_org') <> '"+orgB+"')::int"))
	require.Regexp(t, `(?s)\(0/2\).*\(2/2.*Upgraded 1 of 2 schemas\n  tenant `+orgB+": migration 008.sql", output)
	require.Contains(t, o.run(0, "migration force-version --module pad --version 8"), "Repaired 1 of 1 schema, without running 008.sql.")
	require.Equal(t, "Nothing is left to do.\n", o.run(0, "addon upgrade pad"))
}

func TestValidateNeedsNoDatabase(t *testing.T) {
	o := operator{t: t, variables: []string{"DATABASE_URL=not one"}}
	require.Equal(t, "crm 1.0.0 is valid, with 3 migrations. SQL is checked only when it runs.\n", o.run(0, "addon validate ../../examples/addons/crm"))
	require.Contains(t, o.run(4, "addon validate "+folder(t, "1.0.0", "shared", "\nSELECT '")), "008.sql, line 2")
	var failure envelope
	require.NoError(t, json.Unmarshal([]byte(o.run(3, "addon validate --json "+folder(t, "1", "database-per-tenant"))), &failure))
	require.Len(t, failure.Problems, 2)
	require.True(t, json.Valid([]byte(o.run(0, "addon schema"))))
}
