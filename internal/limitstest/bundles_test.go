package limitstest

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
)

// addon is a manifest with those members too.
func addon(members string) string {
	return `{"key":"big","name":"Big","version":"1.0.0",` + members + `}`
}

var (
	smallAddon   = addon(`"description":"It has no models"`)
	manifestFile = file{name: "manifest.json", content: plain(smallAddon)}
)

func TestBundles(t *testing.T) {
	t.Parallel()
	s := newSite(t, host.AppConfig{})
	t.Run("bytes", func(t *testing.T) {
		s.try(zipOfSize(t, 32*mib, manifestFile)).Expect(http.StatusOK)
		refused(t, s.try(zipOfSize(t, 32*mib+1, manifestFile)), http.StatusRequestEntityTooLarge, "33554432 for a bundle")
	})
	for format, pack := range map[string]func(*testing.T, ...file) string{"tar.gz": tarGz, "zip": zipped} {
		t.Run("bytes unpacked from a "+format, func(t *testing.T) {
			holds(t, 128*mib, "bytes unpacked", func(n int) *hosttest.Response { return s.try(pack(t, unpackingTo(n, manifestFile)...)) })
		})
		t.Run("files in a "+format, func(t *testing.T) {
			holds(t, 1000, "files", func(n int) *hosttest.Response {
				files := []file{manifestFile}
				for len(files) < n {
					files = append(files, file{name: fmt.Sprint("docs/", strings.Repeat("long/", 15), len(files))})
				}
				return s.try(pack(t, files...))
			})
		})
		t.Run("manifest in a "+format, func(t *testing.T) {
			holds(t, mib, "bytes", func(n int) *hosttest.Response {
				return s.try(pack(t, file{name: "manifest.json", content: plain(padded(smallAddon, n))}))
			})
		})
	}
	t.Run("bare manifest", func(t *testing.T) {
		holds(t, mib, "bytes", func(n int) *hosttest.Response { return s.try(padded(smallAddon, n)) })
	})
	t.Run("nesting of a manifest", func(t *testing.T) {
		holds(t, 64, "", func(n int) *hosttest.Response { return s.try(addon(`"deep":` + nested(n-1))) })
	})
	t.Run("models", func(t *testing.T) {
		holds(t, 200, "models", func(n int) *hosttest.Response {
			return s.try(addon(`"model_definitions":[` + numbered(n, `{"table_name":"t%d","columns":[{"name":"c","type":"int"}]}`, ",") + `]`))
		})
	})
	t.Run("columns", func(t *testing.T) {
		holds(t, 500, "columns", func(n int) *hosttest.Response {
			return s.try(addon(`"model_definitions":[{"table_name":"wide","columns":[` + numbered(n, `{"name":"c%d","type":"int"}`, ",") + `]}]`))
		})
	})
}

func TestBundleBombs(t *testing.T) {
	s := newSite(t, host.AppConfig{})
	const tooLarge, unpacked = http.StatusRequestEntityTooLarge, "limit of 134217728 bytes unpacked"
	script := func(n, size, claims int) file {
		return file{name: fmt.Sprintf("migrations/%d.sql", n), content: spaces(size), claims: claims}
	}
	scripts := []file{manifestFile, script(1, 60*mib, 0), script(2, 60*mib, 0), script(3, 60*mib, 0)}
	hugeManifest := file{name: "manifest.json", content: slices.Concat(plain(smallAddon), spaces(127*mib))}
	defuse(t, s.operator, "/addons", []bomb{
		{"tar.gz of one file", tarGz(t, manifestFile, script(1, 512*mib, 0)), tooLarge, unpacked, 8 * mib},
		{"tar.gz of files that add up", tarGz(t, scripts...), tooLarge, unpacked, 8 * mib},
		{"tar.gz of padding", gzipped(t, repeated("\x00", 512*mib)), tooLarge, unpacked, 8 * mib},
		{"tar.gz of a manifest", tarGz(t, hugeManifest), tooLarge, "manifest is past the limit of 1048576 bytes", 8 * mib},
		{"zip of one file", zipped(t, manifestFile, script(1, 512*mib, 0)), tooLarge, unpacked, 8 * mib},
		{"zip of files that add up", zipped(t, scripts...), tooLarge, unpacked, 8 * mib},
		{"zip of a manifest", zipped(t, hugeManifest), tooLarge, "manifest is past the limit of 1048576 bytes", 8 * mib},
		{"zip that claims little", zipped(t, manifestFile, script(1, 512*mib, 10)), http.StatusBadRequest, "damaged", 8 * mib},
		{"zip that claims what is allowed", zipped(t, manifestFile, script(1, 512*mib, 127*mib)), http.StatusBadRequest, "damaged", 8 * mib},
		{"zip that claims more than it has", zipped(t, manifestFile, script(1, 10, 127*mib)), http.StatusBadRequest, "damaged", 8 * mib},
		// The body is held, and copied once.
		{"zip of a directory", endlessDirectory(t, 16*mib), tooLarge, "limit of 1000 files", 80 * mib},
	})
}

func TestManifestBombs(t *testing.T) {
	s := newSite(t, host.AppConfig{})
	const tooLarge, head = http.StatusRequestEntityTooLarge, "id: big\nname: Big\nversion: 1.0.0\n"
	const aliases = "with its aliases written out, is past the limit of 1048576 bytes"
	// chain anchors each value as a1, a2 and so on. In link, @ is an alias of the one before.
	chain := func(first, link string, length int) string {
		text := head + "a0: &a0 " + first + "\n"
		for n := range length {
			text += fmt.Sprintf("a%d: &a%[1]d %s\n", n+1, strings.ReplaceAll(link, "@", fmt.Sprint("*a", n)))
		}
		return text
	}
	long, often := strings.Repeat("X", 256*kib), "[@"+strings.Repeat(",@", 20_000)+"]"
	defuse(t, s.operator, "/addons", []bomb{
		{"a billion laughs", chain("[lol]", "[@,@,@,@,@,@,@,@,@,@]", 9), tooLarge, aliases, 24 * mib},
		{"merges that double", chain("{k: v}", "{<<: [@, @]}", 40), tooLarge, aliases, 64 * mib},
		{"a chain of wide merges", chain("{"+numbered(2000, "k%d: 0", ",")+"}", "{<<: [@]}", 50) + "b: [" + strings.Repeat("*a50,", 1000) + "]", tooLarge, aliases, 64 * mib},
		{"merges of a long key", chain("{? "+long+" : v}", "{<<: "+often+"}", 1), tooLarge, aliases, 24 * mib},
		{"aliases of a long null", chain("!!null "+long, often, 1), tooLarge, aliases, 64 * mib},
		{"a list that holds itself", head + "a: &a [*a]", tooLarge, "nesting limit of 64", 2 * mib},
		{"a mapping that merges itself", head + "a: &a {<<: *a}", tooLarge, "nesting limit of 64", 2 * mib},
		{"nested YAML lists", head + "a: " + nested(500_000), tooLarge, "nesting limit of 64", 24 * mib},
		{"nested YAML blocks", head + "a:\n" + strings.Repeat("- ", 500_000), tooLarge, "nesting limit of 64", 24 * mib},
		{"nested JSON", addon(`"a":` + nested(500_000)), tooLarge, "nesting limit of 64", 8 * mib},
	})
}
