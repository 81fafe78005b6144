package main

import (
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
)

func TestMain(m *testing.M) {
	if os.Getenv(serverVariable) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// A run fails unless both servers give the same answers. No speed is asserted.
func TestASmallRunReportsEveryOperation(t *testing.T) {
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	var report strings.Builder
	require.NoError(t, run(t.Context(), options{rows: 90, tenants: 3, rounds: 1, clients: 2, round: 50 * time.Millisecond}, &report))
	for _, op := range operations {
		require.Contains(t, report.String(), "| "+op.name+" | ")
	}
}

func TestASmallRunReportsBothIsolationModes(t *testing.T) {
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	var report strings.Builder
	require.NoError(t, runInstalls(t.Context(), options{installs: 2, rounds: 1}, &report))
	require.Regexp(t, `\| shared \| \d.*\n\| schema-per-tenant \| \d`, report.String())
}

func TestASmallRunReportsExportCursorsAndImport(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("a process's memory is read from /proc")
	}
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	var report strings.Builder
	require.NoError(t, runLarge(t.Context(), options{large: 500, rounds: 1}, &report))
	require.Regexp(t, `(?s)as csv.*as json.*as xlsx.*Cursor page at row 400.*Import of 50 rows`, report.String())
}

func TestASmallRunReportsTheProxy(t *testing.T) {
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	var report strings.Builder
	require.NoError(t, runSQL(t.Context(), options{rows: 90, tenants: 3, rounds: 1, clients: 2, round: 50 * time.Millisecond}, &report))
	require.Contains(t, report.String(), "| 16 | ")
}

func TestASmallRunReportsLiveUpdates(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("a process's memory is read from /proc")
	}
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	var report strings.Builder
	require.NoError(t, runRealtime(t.Context(), options{rows: 9, tenants: 3, rounds: 1, clients: 2, round: 500 * time.Millisecond, sockets: 5}, &report))
	require.Regexp(t, `(?s)5 idle sockets.*on another replica`, report.String())
}
