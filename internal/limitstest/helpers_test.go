package limitstest

import (
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	notes   = "/dynamic/notes"
	imports = notes + "/import"

	pad = `{"key":"pad","name":"Pad","version":"1.0.0","model_definitions":[{"table_name":"notes","org_scoped":true,
		"columns":[{"name":"text","type":"text"},{"name":"grade","type":"int"},{"name":"extra","type":"json"}]}]}`
)

// site is a kernel with the addon pad installed for one tenant.
type site struct {
	*hosttest.Kernel
	org             uuid.UUID
	owner, operator *hosttest.Client
}

func newSite(t *testing.T, app host.AppConfig) site {
	t.Helper()
	k, org := hosttest.New(t, hosttest.Config{App: app}), uuid.New()
	k.Install(pad, org)
	return site{k, org, k.As(org, "owner"), k.As(org, "platform_owner")}
}

// try has a bundle checked in full, and publishes nothing.
func (s site) try(bundle string) *hosttest.Response {
	return s.operator.Post("/addons?dry_run=true", bundle)
}

// holds checks that send succeeds with the limit, and that one more gets a 413 that names it.
func holds(t *testing.T, limit int, unit string, send func(n int) *hosttest.Response) {
	t.Helper()
	at := send(limit)
	require.True(t, at.Success, "at %d %s: %.500s", limit, unit, at.Body)
	refused(t, send(limit+1), http.StatusRequestEntityTooLarge, strings.TrimSpace(fmt.Sprint("limit of ", limit, " ", unit)))
}

func refused(t *testing.T, answer *hosttest.Response, status int, message string) {
	t.Helper()
	require.Equal(t, status, answer.Status, "%.500s", answer.Body)
	require.Contains(t, answer.Message, message)
}

// allocatesUnder counts the whole process's allocations, so its test must not be parallel.
func allocatesUnder(t *testing.T, most uint64, run func()) {
	t.Helper()
	// It takes two collections to empty the pools, whose buffers would hide an allocation.
	runtime.GC()
	runtime.GC()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	run()
	runtime.ReadMemStats(&after)
	allocated := after.TotalAlloc - before.TotalAlloc
	t.Logf("%.1f MiB in %v", float64(allocated)/mib, time.Since(start).Round(time.Millisecond))
	require.Less(t, allocated, most, "bytes allocated")
}

// bomb is a body that is small beside what it would cost to accept.
type bomb struct {
	name, body string
	status     int
	message    string
	// memory is the most that its refusal may allocate.
	memory uint64
}

func defuse(t *testing.T, c *hosttest.Client, path string, bombs []bomb) {
	t.Helper()
	for _, b := range bombs {
		t.Run(b.name, func(t *testing.T) {
			allocatesUnder(t, b.memory, func() { refused(t, c.Post(path, b.body), b.status, b.message) })
		})
	}
}

// numbered joins n copies of a format that takes the copy's number.
func numbered(n int, format, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

// padded ends text with spaces, up to that size.
func padded(text string, size int) string { return text + strings.Repeat(" ", size-len(text)) }

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

// with returns a client that also sends a header.
func with(c *hosttest.Client, name, value string) *hosttest.Client {
	other := *c
	other.Header = c.Header.Clone()
	other.Header.Set(name, value)
	return &other
}
