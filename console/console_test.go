package console_test

import (
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/console"
)

type answer struct {
	status int
	header http.Header
	body   string
}

func get(t *testing.T, server *fiber.App, path, etag string) answer {
	t.Helper()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	request.Header.Set("If-None-Match", etag)
	response, err := server.Test(request, -1)
	require.NoError(t, err)
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	return answer{response.StatusCode, response.Header, string(body)}
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	server := fiber.New()
	require.NoError(t, console.Mount(server, console.Config{}))
	require.NoError(t, fs.WalkDir(os.DirFS("web"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if name == "index.html" {
			name = ""
		}
		file := get(t, server, "/console/"+name, "")
		require.Equal(t, http.StatusOK, file.status, name)
		require.Regexp(t, `^(text/(html|css|javascript)|image/svg)`, file.header.Get("Content-Type"), name)
		policy := file.header.Get("Content-Security-Policy")
		require.Contains(t, policy, "default-src 'none'; script-src 'self'; style-src 'self';")
		require.NotContains(t, policy, "unsafe")
		require.Equal(t, http.StatusNotModified, get(t, server, "/console/"+name, file.header.Get("ETag")).status, name)
		return nil
	}))
	for _, path := range []string{"/console/package.json", "/console/js/", "/console/node_modules/axe-core/axe.js"} {
		require.Equal(t, http.StatusNotFound, get(t, server, path, "").status, path)
	}
}

func TestPathsCanBeChosen(t *testing.T) {
	for _, strict := range []bool{false, true} {
		server := fiber.New(fiber.Config{StrictRouting: strict})
		require.NoError(t, console.Mount(server.Group("/ops"), console.Config{Path: "/admin/", API: "/v1/kernel/"}))
		require.Contains(t, get(t, server, "/ops/admin/", "").body, `<meta name="api" content="/v1/kernel" />`)
		require.Equal(t, "./admin/", get(t, server, "/ops/admin", "").header.Get("Location"))
	}
	server := fiber.New()
	require.NoError(t, console.Mount(server, console.Config{Path: "/"}))
	require.Contains(t, get(t, server, "/", "").body, `<meta name="api" content="/api" />`)
}

func TestOnlyPlainPathsAreTaken(t *testing.T) {
	for _, path := range []string{"api", "//example.com", "https://example.com/api", `/a"b`, "/:id", "/a/../b"} {
		require.ErrorContains(t, console.Mount(fiber.New(), console.Config{API: path}), "Config.API", path)
		require.ErrorContains(t, console.Mount(fiber.New(), console.Config{Path: path}), "Config.Path", path)
	}
}
