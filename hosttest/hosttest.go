// Package hosttest gives a test a whole kernel in one call: a new database on a
// real PostgreSQL, an App, and a server on loopback.
//
// The first test of a process starts a local PostgreSQL, which stops with the
// process. METACORE_TEST_DATABASE_URL names a superuser's URL to use in its
// place. With neither, tests are skipped, or fail if CI is set. If that URL is a Citus
// coordinator's, each database gets its workers, and the App distributes its tables.
package hosttest

import (
	"context"
	"crypto/rand"
	"log/slog"
	"net"
	"net/http"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/xlsx"
)

// Config changes the kernel that New makes. The zero value is a good one.
type Config struct {
	// App is the App's configuration. An unset DB, JWTSecret, Workbooks or Logger is provided.
	App host.AppConfig
	// Routes adds the host's own routes to the authenticated group "/api".
	Routes func(app *host.App, api fiber.Router)
	// Root adds routes that need no token, outside "/api".
	Root func(server *fiber.App)
}

// Kernel is a running App. All of it is cleaned up after the test.
type Kernel struct {
	*host.App
	// DB is the App's pool. Unless Config gave it, it connects as a superuser.
	DB *gorm.DB
	// URL is the server's, with no path.
	URL string

	t      testing.TB
	cfg    Config
	client *http.Client
}

// New starts a kernel with options and search mounted, or fails the test.
func New(t testing.TB, cfg Config) *Kernel {
	t.Helper()
	if cfg.App.DB == nil {
		cfg.App.DB = pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL)
	}
	cfg.App.Citus = cfg.App.Citus || pgtest.Citus(t)
	if cfg.App.JWTSecret == nil {
		cfg.App.JWTSecret = []byte(rand.Text() + rand.Text())
	}
	if cfg.App.Workbooks == nil {
		cfg.App.Workbooks = xlsx.Format{}
	}
	if cfg.App.Logger == nil {
		cfg.App.Logger = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError}))
	}
	app, err := host.NewAppContext(t.Context(), cfg.App)
	must(t, err)
	t.Cleanup(func() { must(t, app.Close()) })

	server := fiber.New(app.FiberConfig())
	api := app.Mount(server.Group("/api"))
	app.MountOptions(api)
	if cfg.Routes != nil {
		cfg.Routes(app, api)
	}
	if cfg.Root != nil {
		cfg.Root(server)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	k := &Kernel{
		App: app, DB: cfg.App.DB, URL: "http://" + listener.Addr().String(),
		t: t, cfg: cfg, client: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16}},
	}
	ctx, stop := context.WithCancel(context.WithoutCancel(t.Context()))
	served := make(chan error)
	go func() { served <- app.Serve(ctx, server, listener) }()
	t.Cleanup(func() {
		k.client.CloseIdleConnections()
		stop()
		must(t, <-served)
	})
	return k
}

// Replica starts another kernel on the same database, with the same Config.
// Models and hooks belong to one App, so register them on each.
func (k *Kernel) Replica() *Kernel {
	k.t.Helper()
	return New(k.t, k.cfg)
}

// Install publishes the text of a manifest and installs it for the tenants, or
// fails the test.
func (k *Kernel) Install(manifestJSON string, orgs ...uuid.UUID) {
	k.t.Helper()
	parsed, err := manifest.ParseWithin([]byte(manifestJSON), k.cfg.App.Limits)
	must(k.t, err)
	_, err = k.Installer.Publish(k.t.Context(), &installer.Bundle{Manifest: *parsed})
	must(k.t, err)
	for _, org := range orgs {
		_, _, err := k.Installer.InstallPublished(k.t.Context(), org, parsed.Key)
		must(k.t, err)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
