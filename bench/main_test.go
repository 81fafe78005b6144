package main

import (
	"context"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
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

// A run fails unless the servers give the same answers. No speed is asserted.
func TestSmallRunsReportEveryFigure(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("what a process uses is read from /proc")
	}
	hosttest.New(t, hosttest.Config{}) // skips where there is no PostgreSQL
	o := options{
		rows: 90, tenants: 3, rounds: 1, clients: 2, round: 50 * time.Millisecond, chart: filepath.Join(t.TempDir(), "chart.svg"),
		installs: 2, large: 500, growth: 2000, sockets: 5, soak: time.Second,
	}
	slower := func(ctx context.Context, o options, out io.Writer) error {
		o.round *= 10 // for an event to reach the other replica
		return runRealtime(ctx, o, out)
	}
	for want, run := range map[string]func(context.Context, options, io.Writer) error{
		`List 25 with total \| floor.*Get \| GORM.*Create \| PocketBase.*Peak memory`: runRequests,
		`\| shared \| \d.*\| schema-per-tenant \| \d`:                                 runInstalls,
		`as csv.*as json.*as xlsx.*Cursor page at row 400.*Import of 50 rows`:         runLarge,
		`2000 rows \| Get.*models \| First page of any.*20 tenants.*A word in three`:  runGrowth,
		`After 0s and 0 requests.*After 1s and [1-9]`:                                 runSoak,
		`\| 16 \| `:                          runSQL,
		`5 idle sockets.*on another replica`: slower,
	} {
		var report strings.Builder
		require.NoError(t, run(t.Context(), o, &report), want)
		require.Regexp(t, "(?s)"+want, report.String())
	}
	drawn, err := os.ReadFile(o.chart)
	require.NoError(t, err)
	require.NoError(t, xml.Unmarshal(drawn, new(struct{})))
	require.NotContains(t, string(drawn), "%!")
	require.Equal(t, 1+4*len(operations), strings.Count(string(drawn), "<rect"))
}
