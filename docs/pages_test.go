// Package docs holds the manual, and the tests that keep its code true.
package docs

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// blocks returns a page's fenced code in one language.
func blocks(t *testing.T, page, language string) (found []string) {
	t.Helper()
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(read(t, page), -1) {
		found = append(found, match[1])
	}
	return found
}

func pages(t *testing.T) []string {
	t.Helper()
	found, err := filepath.Glob("*.md")
	require.NoError(t, err)
	require.NotEmpty(t, found)
	return append(found, "../README.md", "../ARCHITECTURE.md", "../CONTRIBUTING.md")
}

// squeezed drops indentation and the tests' own error checks.
func squeezed(code string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(code, "require.NoError(t, err)", "")), " ")
}

func TestGoInTheDocsIsQuotedFromCodeThatRuns(t *testing.T) {
	tests, err := filepath.Glob("*_test.go")
	require.NoError(t, err)
	var running string
	for _, path := range append(tests, "../examples/host/main.go", "../examples/minimal/main.go") {
		running += squeezed(read(t, path))
	}
	for _, page := range pages(t) {
		for _, block := range blocks(t, page, "go") {
			for passage := range strings.SplitSeq(block, "\n\n") {
				if !strings.Contains(running, squeezed(passage)) {
					t.Errorf("%s: no test or example has:\n%s", page, passage)
				}
			}
		}
	}
}

// anchors returns what a link can name in a page.
func anchors(t *testing.T, page string) (found []string) {
	t.Helper()
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(read(t, page), -1) {
		found = append(found, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return found
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):# ]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			_, err := os.Stat(target)
			require.NoError(t, err, page)
			if link[2] != "" {
				require.Contains(t, anchors(t, target), link[2], page)
			}
		}
	}
}
