package promises

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// layers returns the packages of ARCHITECTURE.md's first table, each after all that it may import.
func layers(t *testing.T) (order []string) {
	t.Helper()
	page, err := os.ReadFile(root + "/ARCHITECTURE.md")
	require.NoError(t, err)
	table := regexp.MustCompile(`(?m)(?:^\|.*\n)+`).FindString(string(page))
	for _, row := range slices.Backward(strings.Split(strings.TrimSpace(table), "\n")[2:]) {
		for name := range strings.SplitSeq(strings.TrimSpace(strings.Split(row, "|")[2]), ", ") {
			if strings.HasPrefix(name, "*") {
				name = "internal/" + strings.Trim(name, "*")
			}
			order = append(order, strings.Trim(name, "`"))
		}
	}
	return order
}

func TestPackagesImportOnlyDownwards(t *testing.T) {
	order := layers(t)
	var found []string
	for _, p := range list(t, nil) {
		found = append(found, p.path())
		for _, imported := range p.Imports {
			if path, ours := strings.CutPrefix(imported, module+"/"); ours {
				assert.Less(t, slices.Index(order, path), slices.Index(order, p.path()), "%s imports %s", p.path(), path)
			}
		}
	}
	require.ElementsMatch(t, order, found, "ARCHITECTURE.md places every package, once")
}
