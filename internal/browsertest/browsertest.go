// Package browsertest drives the installed Chromium as a user would. Every step
// waits for its condition, and fails the test if that does not come.
package browsertest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/metacore/metacore/internal/pgtest"
)

const pollInterval = 50 * time.Millisecond

// Page is the one tab of a browser with an empty profile. Use it from the test's goroutine.
type Page struct {
	// Timeout limits each step. It starts at a minute, which only a failing step should use up.
	Timeout time.Duration

	t         testing.TB
	ctx       context.Context
	downloads string

	mu sync.Mutex
	// errors are those of the console that the test has not expected.
	errors []string
}

// New starts a browser that ends with the test, and resolves no name but localhost.
// It is METACORE_TEST_CHROMIUM, or else found on the PATH; with none, the test is
// skipped as by pgtest.Unavailable. A console error, an uncaught exception or a
// failed request fails the test, unless ExpectError takes it.
func New(t testing.TB) *Page {
	t.Helper()
	program, err := findChromium()
	if err != nil {
		pgtest.Unavailable(t, err)
	}
	// chromedp turns off background networking, and as root the sandbox.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WindowSize(1400, 900), chromedp.Env("TZ=UTC"),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
	)
	p := &Page{Timeout: time.Minute, t: t, downloads: t.TempDir()}
	// The cleanup still needs the browser after the test's context ends.
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	var closeTab context.CancelFunc
	p.ctx, closeTab = chromedp.NewContext(allocator)
	t.Cleanup(closeTab)

	// A deadline on this first call would outlast it, and end the browser.
	tooSlow := time.AfterFunc(p.Timeout, stop)
	err = chromedp.Listen(p.ctx, p.noteError)
	tooSlow.Stop()
	if err != nil {
		t.Fatalf("start %s: %v", program, err)
	}
	t.Cleanup(p.reportErrors)
	p.do("set the browser up", func(ctx context.Context) error {
		_, downloadErr := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
			Behavior: browser.SetDownloadBehaviorBehaviorAllowAndName, DownloadPath: p.downloads, EventsEnabled: new(true),
		})
		_, chooserErr := chromedp.Call(ctx, page.SetInterceptFileChooserDialog, page.SetInterceptFileChooserDialogParams{Enabled: true})
		return errors.Join(downloadErr, chooserErr)
	})
	return p
}

func findChromium() (string, error) {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	if chosen := os.Getenv("METACORE_TEST_CHROMIUM"); chosen != "" {
		names = []string{chosen}
	}
	for _, name := range names {
		if program, err := exec.LookPath(name); err == nil {
			return program, nil
		}
	}
	return "", fmt.Errorf("found no %s: install Chromium, or name it in METACORE_TEST_CHROMIUM", strings.Join(names, " or "))
}

// Open loads a page.
func (p *Page) Open(url string) {
	p.t.Helper()
	p.do("open "+url, func(ctx context.Context) error { return chromedp.Do(ctx, chromedp.Navigate(url)) })
}

// URL returns what the address bar holds now.
func (p *Page) URL() (url string) {
	p.t.Helper()
	p.until("read the address", func(ctx context.Context) (err error) {
		url, err = chromedp.Run(ctx, chromedp.Location())
		return err
	})
	return url
}

// Screenshot saves the window as a PNG in the test's artifact directory, which `go test -artifacts` keeps.
func (p *Page) Screenshot(name string) (path string) {
	p.t.Helper()
	path = filepath.Join(p.t.ArtifactDir(), name+".png")
	p.do("take a screenshot", func(ctx context.Context) error {
		image, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
		if err != nil {
			return err
		}
		return os.WriteFile(path, image, 0o600)
	})
	return path
}

// do runs a step once. A failure shows the roles and names that the page has.
func (p *Page) do(what string, step func(context.Context) error) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, p.Timeout)
	defer cancel()
	if err := step(ctx); err != nil {
		p.t.Fatalf("%s: %v\n%s", what, err, p.outline())
	}
}

// until repeats a step until it succeeds, through page loads too.
func (p *Page) until(what string, step func(context.Context) error) {
	p.t.Helper()
	p.do(what, func(ctx context.Context) error {
		var reason error
		for {
			err := step(ctx)
			if err == nil {
				return nil
			}
			// The deadline cuts the last try short, and the one before says more.
			if reason == nil || ctx.Err() == nil {
				reason = err
			}
			select {
			case <-ctx.Done():
				return reason
			case <-time.After(pollInterval):
			}
		}
	})
}

func (p *Page) outline() string {
	ctx, cancel := context.WithTimeout(p.ctx, 10*time.Second)
	defer cancel()
	root, err := readTree(ctx)
	if err != nil {
		return "The page cannot be read: " + err.Error()
	}
	return "The page has:\n" + root.outline("")
}
