// Package console serves the operators' web console: records, addons, roles,
// machine clients and the audit log.
//
// The page is public and holds no data. It calls the API with the token of
// whoever signs in, and so can do only what they can.
package console

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/internal/httpx"
)

//go:embed web
var web embed.FS

// Config says where the console and the API are. The zero value suits an API at /api.
type Config struct {
	// Path is where the console is served, under the router. The default is "/console".
	Path string
	// API is the path of the kernel's routes as a browser sees it, on the same origin. The default is "/api".
	API string
}

// policy allows the page its own files and origin, and makes the browser refuse markup from a string.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// The system's own table may be wrong, and a browser refuses a module of another type.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

var plainPath = regexp.MustCompile(`^(/[\w~-][\w.~-]*)*/?$`)

// Mount serves the console on a router that does not ask for a token. It fails
// only for a Config that holds something other than plain paths.
func Mount(router fiber.Router, cfg Config) error {
	base, api := cmp.Or(cfg.Path, "/console"), cmp.Or(cfg.API, "/api")
	if !plainPath.MatchString(base) {
		return fmt.Errorf("console: Config.Path is %q, and must be a path such as /console", base)
	}
	if !plainPath.MatchString(api) {
		return fmt.Errorf("console: Config.API is %q, and must be a path such as /api", api)
	}
	base, api = strings.TrimSuffix(base, "/"), strings.TrimSuffix(api, "/")

	return fs.WalkDir(web, "web", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		body, err := web.ReadFile(name)
		if err != nil {
			return err
		}
		if name != "web/index.html" {
			router.Get(base+strings.TrimPrefix(name, "web"), serve(name, body))
			return nil
		}
		page := serve(name, bytes.Replace(body, []byte("{{api}}"), []byte(api), 1))
		router.Get(base+"/", addSlash, page)
		router.Get(base, addSlash, page) // another route under StrictRouting
		return nil
	})
}

// Link returns the address that signs in to the console at consoleURL. The token is in
// the fragment, which a browser sends to no server.
func Link(consoleURL, token string) string {
	return strings.TrimSuffix(consoleURL, "/") + "/#token=" + url.QueryEscape(token)
}

// addSlash redirects to the folder, against which the page names its files. The
// location is relative, so that it holds behind a proxy that adds a prefix.
func addSlash(c *fiber.Ctx) error {
	if strings.HasSuffix(c.Path(), "/") {
		return c.Next()
	}
	return c.Redirect("./" + path.Base(c.Path()) + "/")
}

func serve(name string, body []byte) fiber.Handler {
	tag := fmt.Sprintf(`"%.16x"`, sha256.Sum256(body))
	return func(c *fiber.Ctx) error {
		c.Set(fiber.HeaderContentSecurityPolicy, policy)
		c.Set(fiber.HeaderXContentTypeOptions, "nosniff")
		c.Set(fiber.HeaderReferrerPolicy, "no-referrer")
		// Names carry no version, so a browser must ask whether its copy is current.
		c.Set(fiber.HeaderCacheControl, "no-cache")
		c.Set(fiber.HeaderETag, tag)
		if httpx.Matches(c.Get(fiber.HeaderIfNoneMatch), tag) {
			c.Status(fiber.StatusNotModified)
			return nil
		}
		c.Set(fiber.HeaderContentType, contentTypes[path.Ext(name)])
		return c.Send(body)
	}
}
