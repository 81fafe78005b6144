package security_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	at "github.com/metacore/metacore/internal/accesstest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// serveOn starts a server on an address of loopback, and counts its requests.
func serveOn(t *testing.T, address string, handler http.HandlerFunc) (url string, requests *atomic.Int32) {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", address+":0")
	if err != nil {
		pgtest.Unavailable(t, err)
	}
	requests = new(atomic.Int32)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		handler(w, r)
	})}}
	server.Start()
	t.Cleanup(server.Close)
	return server.URL, requests
}

func fetch(t *testing.T, client *http.Client, url string, body io.Reader) (string, error) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, body)
	require.NoError(t, err)
	answer, err := client.Do(request)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(answer.Body)
	return string(text), errors.Join(err, answer.Body.Close())
}

func allowingLoopback(limits modelbase.Limits) hosttest.Config {
	cfg := enforcing()
	cfg.App.FetchAllow, cfg.App.Limits = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}, limits
	return cfg
}

func TestLoopbackIsRefusedInEitherMode(t *testing.T) {
	o := at.New(t, enforcing())
	o.Install(tickets, o.Org)
	url, requests := serveOn(t, "127.0.0.1", func(http.ResponseWriter, *http.Request) {})
	client := o.Fetcher.Client(o.Org, "tickets")
	_, err := fetch(t, client, url, nil)
	require.ErrorIs(t, err, modelbase.ErrForbidden)
	o.Enforcer.SetMode(security.ModeShadow)
	for _, url := range []string{url, strings.Replace(url, "127.0.0.1", "localhost", 1)} {
		_, err = fetch(t, client, url, nil)
		require.ErrorContains(t, err, "not public")
	}
	require.Zero(t, requests.Load())
}

func TestEachRedirectIsChecked(t *testing.T) {
	o := at.New(t, allowingLoopback(modelbase.Limits{}))
	o.Install(tickets, o.Org)
	closed, reached := serveOn(t, "127.0.0.2", func(http.ResponseWriter, *http.Request) {})
	open, _ := serveOn(t, "127.0.0.1", func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
		}
		_, _ = io.WriteString(w, "here")
	})
	client := o.Fetcher.Client(o.Org, "tickets")
	text, err := fetch(t, client, open+"?to="+open, nil)
	require.NoError(t, err)
	require.Equal(t, "here", text)
	_, err = fetch(t, client, open+"?to="+closed, nil)
	require.ErrorContains(t, err, "has not declared http:fetch")
	o.Enforcer.SetMode(security.ModeShadow)
	_, err = fetch(t, client, open+"?to="+closed, nil)
	require.ErrorContains(t, err, "not public")
	require.Zero(t, reached.Load())
	o.Owner.Patch("/modules/tickets", `{"status":"disabled"}`).Expect(http.StatusOK)
	_, err = fetch(t, client, open, nil)
	require.ErrorIs(t, err, modelbase.ErrNotFound)
}

func TestTimeAndSizeAreBounded(t *testing.T) {
	o := at.New(t, allowingLoopback(modelbase.Limits{FetchBytes: 1000, FetchTime: 2 * time.Second}))
	o.Install(tickets, o.Org)
	url, _ := serveOn(t, "127.0.0.1", func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		size, err := strconv.Atoi(r.URL.Path[1:])
		if err != nil {
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
			return
		}
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		_, _ = packed.Write(make([]byte, size))
		_ = packed.Close()
	})
	client := o.Fetcher.Client(o.Org, "tickets")
	text, err := fetch(t, client, url+"/1000", bytes.NewReader(make([]byte, 1000)))
	require.NoError(t, err)
	require.Len(t, text, 1000)
	_, err = fetch(t, client, url+"/1001", nil)
	require.ErrorIs(t, err, modelbase.ErrTooLarge)
	for _, body := range []io.Reader{bytes.NewReader(make([]byte, 1001)), io.MultiReader(bytes.NewReader(make([]byte, 1001)))} {
		_, err = fetch(t, client, url+"/1", body)
		require.ErrorIs(t, err, modelbase.ErrTooLarge)
	}
	client.Timeout = 0
	_, err = fetch(t, client, url+"/stall", nil)
	require.ErrorIs(t, err, context.DeadlineExceeded)
}
