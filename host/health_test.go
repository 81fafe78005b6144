package host_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/gofiber/fiber/v2"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/metrics"
	"github.com/metacore/metacore/modelbase"
)

func TestASaturatedPoolIsAnsweredAtOnceAndShownInTheMetrics(t *testing.T) {
	o := at.New(t, hosttest.Config{App: host.AppConfig{Limits: modelbase.Limits{PoolWait: time.Second}}})
	server, collector := fiber.New(o.FiberConfig()), metrics.New(o.App)
	o.MountHealth(server)
	server.Get("/metrics", collector.Handler())
	server.Use(collector.Middleware)
	o.Mount(server.Group("/api"))
	get := func(path string, status int) string {
		t.Helper()
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
		request.Header = o.Owner.Header
		answer, err := server.Test(request, -1)
		require.NoError(t, err)
		body, err := io.ReadAll(answer.Body)
		require.NoError(t, errors.Join(err, answer.Body.Close()))
		require.Equal(t, status, answer.StatusCode, "%s", body)
		require.Equal(t, status == http.StatusServiceUnavailable, answer.Header.Get("Retry-After") != "")
		return string(body)
	}
	get("/readyz", http.StatusOK)
	get("/api"+at.Notes, http.StatusOK)
	stray := uuid.NewString()
	for _, path := range []string{"/api" + at.Notes + "/", "/api/dynamic/", "/api/", "/"} {
		get(path+stray, http.StatusNotFound)
	}

	pgtest.Pool(t, o.DB).SetMaxOpenConns(1)
	holder := o.DB.Begin()
	require.Contains(t, get("/api"+at.Notes, http.StatusServiceUnavailable), "no database connection came free within 1s")
	get("/readyz", http.StatusServiceUnavailable)
	get("/healthz", http.StatusOK)
	text := get("/metrics", http.StatusOK)
	require.NoError(t, holder.Rollback().Error)
	get("/api"+at.Notes, http.StatusOK)

	for _, line := range []string{
		`metacore_request_duration_seconds_count{method="GET",route="/api/dynamic/:model",status="503"} 1`,
		`metacore_request_duration_seconds_count{method="GET",route="/",status="404"} 1`, "metacore_pool_connections_in_use 1", "metacore_websockets 0",
	} {
		require.Contains(t, text, line)
	}
	require.NotContains(t, text, stray)
	require.NoError(t, o.Close())
	require.Contains(t, get("/readyz", http.StatusServiceUnavailable), "stopping")
}
