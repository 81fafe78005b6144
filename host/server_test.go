package host_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
)

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func TestARequestIsLoggedUnderItsID(t *testing.T) {
	t.Parallel()
	var log logBuffer
	k := hosttest.New(t, hosttest.Config{
		App: host.AppConfig{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))},
		Routes: func(_ *host.App, api fiber.Router) {
			api.Get("/id", func(c *fiber.Ctx) error { return c.SendString(host.RequestID(c)) })
			api.Get("/fail", func(*fiber.Ctx) error { return errors.New("the cause\nlevel=INFO msg=forged") })
		},
	})
	client := k.As(orgA)
	answer := client.Get("/id?token=private")
	require.Regexp(t, "^[0-9a-f]{32}$", answer.Body)
	require.Equal(t, answer.Body, answer.Header.Get("X-Request-ID"))
	require.NotEqual(t, answer.Body, client.Get("/id").Body)

	client.Header.Set("X-Request-ID", `"><odd id`)
	require.Len(t, client.Get("/id").Body, 32)
	client.Header.Set("X-Request-ID", "from-proxy")
	require.JSONEq(t, `{"success":false,"message":"internal error","code":"internal"}`, client.Get("/fail").Body)

	require.Contains(t, log.String(), "level=DEBUG msg=request request_id="+answer.Body+" method=GET path=/api/id status=200")
	require.Regexp(t, `level=ERROR msg=request request_id=from-proxy .* status=500 .* error="the cause\\nlevel`, log.String())
	require.NotContains(t, log.String(), "private")
}

func TestRegisteringWarnsOfWhatIsolationCannotCover(t *testing.T) {
	t.Parallel()
	var log logBuffer
	db := pgtest.Open(t, pgtest.New(t, pgtest.PlainOwner).URL)
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: db, Logger: slog.New(slog.NewTextHandler(&log, nil))}})
	require.NoError(t, errors.Join(db.AutoMigrate(&tag{}), k.RegisterModel("notes", newTag)))
	k.Install(pad)
	require.Regexp(t, `spans tenants.* index=idx_tags_name`, log.String())
	require.Regexp(t, `sees every tenant's rows.* table=public.tags`, log.String())
	require.Regexp(t, `share a name.* model=pad.notes namesake=host.notes`, log.String())
}

func TestEveryRouteNeedsAToken(t *testing.T) {
	t.Parallel()
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{DisablePermissions: true}})
	k.Install(pad, orgA)
	server := fiber.New()
	k.MountOptions(server.Group("/api"))
	k.Mount(server.Group("/api"))
	routes := server.GetRoutes(true)
	require.Greater(t, len(routes), 30)
	for _, route := range routes {
		request, err := http.NewRequestWithContext(t.Context(), route.Method, strings.Replace(route.Path, ":model", "notes", 1), nil)
		require.NoError(t, err)
		response, err := server.Test(request, -1)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, http.StatusUnauthorized, response.StatusCode, "%s %s", route.Method, route.Path)
	}
	k.As(orgA).Post(notes, `{}`).Expect(http.StatusCreated)
	k.As(orgA).Post("/addons", pad).Expect(http.StatusForbidden)
}

func TestAnUnreachableDatabaseIsA503AndServiceReturns(t *testing.T) {
	t.Parallel()
	database, elsewhere := pgtest.New(t, pgtest.PlainOwner), pgtest.New(t, pgtest.Superuser)
	k := hosttest.New(t, hosttest.Config{App: host.AppConfig{DB: pgtest.Open(t, database.URL), Logger: slog.New(slog.DiscardHandler)}})
	k.Install(pad, orgA)
	owner := k.As(orgA, "owner")
	owner.Get(notes).Expect(http.StatusOK)

	pgtest.Exec(t, elsewhere.URL, "ALTER DATABASE "+database.Name+" ALLOW_CONNECTIONS false",
		"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '"+database.Name+"'")
	for _, answer := range []*hosttest.Response{owner.Get(notes), owner.Post(notes, `{}`), k.As(orgA, "agent").Get(notes), owner.Get("/modules")} {
		require.NotContains(t, answer.Expect(http.StatusServiceUnavailable).Body, database.Name)
		require.NotEmpty(t, answer.Header.Get("Retry-After"))
	}
	pgtest.Exec(t, elsewhere.URL, "ALTER DATABASE "+database.Name+" ALLOW_CONNECTIONS true")
	require.Eventually(t, func() bool { return owner.Get(notes).Success }, 30*time.Second, 10*time.Millisecond)
}

// Not parallel, so that the goroutines that it counts are its own.
func TestShutdownFinishesRequestsAndLeavesNoGoroutine(t *testing.T) {
	db := pgtest.Open(t, pgtest.New(t, pgtest.Superuser).URL)
	require.NoError(t, db.Exec("SELECT").Error) // the pool's own goroutines start here
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent(),
		// fasthttp's clock runs for the life of the process, and its janitor ends at its next tick.
		goleak.IgnoreAnyFunction("github.com/valyala/fasthttp.updateServerDate.func1"),
		goleak.IgnoreAnyFunction("github.com/valyala/fasthttp.(*workerPool).Start.func2"))
	app, err := host.NewApp(host.AppConfig{DB: db, JWTSecret: secret})
	require.NoError(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)

	ctx, stop := context.WithCancel(t.Context())
	server := fiber.New(app.FiberConfig())
	server.Get("/", func(c *fiber.Ctx) error {
		stop()
		<-c.Context().Done() // the server has begun to shut down
		return c.SendStatus(http.StatusAccepted)
	})
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(t, app.Serve(ctx, server, listener)) })

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, fmt.Sprint("http://", listener.Addr()), nil)
	require.NoError(t, err)
	request.Close = true
	response, err := new(http.Transport).RoundTrip(request)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Equal(t, http.StatusAccepted, response.StatusCode)
	serving.Wait()
	require.NoError(t, errors.Join(app.Close(), app.Close()))
}

func TestLoadEnv(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	for _, name := range []string{"METACORE_ADDR", "METACORE_JWT_SECRET", "METACORE_SECRET_KEY", "METACORE_LOG_LEVEL"} {
		t.Setenv(name, "")
	}
	load := func(dir string) host.Env {
		t.Setenv("METACORE_DATA_DIR", dir)
		env, err := host.LoadEnv()
		require.NoError(t, err)
		return env
	}
	first := load(dir)
	require.Equal(t, "127.0.0.1:8080", first.Addr)
	require.Equal(t, first.JWTSecret, load(dir).JWTSecret)
	require.NotEqual(t, first.JWTSecret, load(t.TempDir()).JWTSecret)
	info, err := os.Stat(filepath.Join(dir, "jwt_secret"))
	require.NoError(t, err)
	require.Zero(t, info.Mode().Perm()&0o077)

	for _, name := range []string{"METACORE_SECRET_KEY", "METACORE_JWT_SECRET", "METACORE_LOG_LEVEL"} {
		t.Setenv(name, "short")
		_, err := host.LoadEnv()
		require.ErrorContains(t, err, name)
	}
}

func TestHostImportsNoOptionalPackage(t *testing.T) {
	t.Parallel()
	output, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	require.Contains(t, string(output), "metacore/dynamic\n")
	require.Empty(t, regexp.MustCompile(`.*(localpg|embedded-postgres|cobra|pgtest|redis|metacore/xlsx|pgquery|pg_query|prometheus).*`).FindAllString(string(output), -1))
}
