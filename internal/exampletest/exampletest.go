// Package exampletest lets an Example, which has no *testing.T, use package hosttest.
package exampletest

import (
	"context"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/google/uuid"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/examples/addons"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/pgtest"
)

// Org is a tenant, and Owner its owner.
var (
	Org   = uuid.MustParse("11111111-1111-4111-8111-111111111111")
	Owner = auth.User{ID: uuid.New(), OrganizationID: Org, Roles: []string{"owner"}}
)

// An Example cannot skip itself, and runs after the tests. So a test that skips for want of a
// server takes its package's examples with it.
func init() {
	pgtest.OnSkip = sync.OnceFunc(func() { _ = flag.Set("test.skip", "^Example") }) // every test binary has the flag
}

// standIn has the methods that hosttest calls. A failure panics.
type standIn struct {
	testing.TB
	cleanups []func()
}

func (*standIn) Helper()                           {}
func (*standIn) Context() context.Context          { return context.Background() }
func (*standIn) Output() io.Writer                 { return os.Stderr }
func (s *standIn) Cleanup(cleanup func())          { s.cleanups = append(s.cleanups, cleanup) }
func (*standIn) Fatal(args ...any)                 { panic(fmt.Sprint(args...)) }
func (*standIn) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
func (s *standIn) Error(args ...any)               { s.Fatal(args...) }
func (s *standIn) Skip(args ...any)                { s.Fatal(args...) }

func (s *standIn) TempDir() string {
	dir, err := os.MkdirTemp("", "example")
	Check(err)
	s.Cleanup(func() { Check(os.RemoveAll(dir)) })
	return dir
}

// Begin returns a stand-in for a *testing.T, and the function that cleans up after it.
func Begin() (t testing.TB, done func()) {
	s := &standIn{}
	return s, func() {
		for _, cleanup := range slices.Backward(s.cleanups) {
			cleanup()
		}
	}
}

// Helpdesk starts a kernel, in which Org has the example addon of that name.
func Helpdesk(cfg host.AppConfig) (k *hosttest.Kernel, done func()) {
	t, done := Begin()
	text, err := fs.ReadFile(addons.Files, "helpdesk/manifest.json")
	Check(err)
	k = hosttest.New(t, hosttest.Config{App: cfg})
	k.Install(string(text), Org)
	return k, done
}

// Check panics on an error.
func Check(err error) {
	if err != nil {
		panic(err)
	}
}
