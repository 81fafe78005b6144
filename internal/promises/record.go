// Package promises holds the module to what CONTRIBUTING.md promises: its tests compare the API
// with a record of it, open databases that releases filled, and use the module from outside.
package promises

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var recording = flag.Bool("record", false, "add what is new in the API to its records")

// Keep compares features, which are lines, with the file that records them. It fails for one that
// has gone or changed, and for a new one unless -record is set, which only ever adds to the file.
func Keep(t *testing.T, file string, features []string) {
	t.Helper()
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if gone := missing(recorded, features); len(gone) > 0 {
		t.Fatalf("programs that use these would break:\n%s", strings.Join(gone, "\n"))
	}
	switch added := missing(features, recorded); {
	case len(added) == 0:
	case *recording:
		slices.Sort(features)
		require.NoError(t, os.WriteFile(file, []byte(strings.Join(slices.Compact(features), "\n")+"\n"), 0o600))
	default:
		t.Fatalf("these are new; to promise them, run this test with -record:\n%s", strings.Join(added, "\n"))
	}
}

func missing(wanted, from []string) []string {
	return slices.DeleteFunc(slices.Clone(wanted), func(line string) bool { return slices.Contains(from, line) })
}
