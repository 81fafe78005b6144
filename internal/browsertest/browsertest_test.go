package browsertest

import (
	"bytes"
	"fmt"
	"image/png"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

func serve(t *testing.T, body string) string {
	t.Helper()
	routes := http.NewServeMux()
	routes.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">`+body)
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	return server.URL + "/"
}

func TestTheKeyboardAndTheDevice(t *testing.T) {
	page := New(t)
	page.Open(serve(t, `<button>First</button><input aria-label="Digits" onkeydown="if (/^[a-z]$/.test(event.key)) event.preventDefault()">
		<select aria-label="Size" onchange="document.title = value"><option>Small<option>Large</select>`))
	page.TabTo(Role("textbox", "Digits"))
	page.Press("1a2")
	var typed string
	page.Evaluate(`Promise.resolve(document.activeElement.value)`, &typed)
	require.Equal(t, "12", typed)

	page.Choose(Role("combobox", "Size"), "Large")
	page.WaitFocus(Role("combobox", "Size"))
	page.Resize(360, 740)
	page.Prefer("dark")
	page.WaitTrue(`document.title === 'Large' && innerWidth === 360 && matchMedia('(prefers-color-scheme: dark)').matches`)
}

func TestStepsActAsAUser(t *testing.T) {
	page := New(t)
	url := serve(t, `<p id="said"></p><script>const say = text => { said.textContent = text }</script>
		<label>Name <input value="old" onkeyup="say('Name: [' + value + ']')" oninput="say('Typed ' + value)"></label>
		<ul><li>Ann <button>Pick</button><li>Bob <button onclick="say('Picked Bob'); this.remove()">Pick</button></ul>
		<button hidden>Late</button><button id="late" disabled onclick="say('Clicked late')">Late</button>
		<button onclick="setTimeout(() => { late.disabled = false }, 300)">Enable</button>
		<input type="file" id="file" hidden onchange="files[0].text().then(text => say(files[0].name + ' has ' + text))">
		<button onclick="file.click()">Choose</button>
		<a href="data:text/plain,hello" download="greeting.txt" style="display: block; margin-top: 200vh">Save</a>`)
	page.Open(url)
	require.Equal(t, url, page.URL())
	require.Equal(t, []string{"Ann Pick", "Bob Pick"}, page.Wait(Holding("listitem", "Pick")))

	page.Fill(Role("textbox", "Name"), "née")
	page.Wait(Text("Typed née"))
	page.Press(kb.Backspace)
	page.Wait(Text("Name: [né]"))
	page.Fill(Role("textbox", "Name"), "")
	page.Wait(Text("Name: []"))

	pickBob := Role("button", "Pick").In(Holding("listitem", "Bob"))
	page.Click(pickBob)
	page.Wait(Text("Picked Bob"))
	page.WaitGone(pickBob)
	require.Equal(t, []string{"Bob"}, page.Wait(Holding("listitem", "").Last()))

	page.Click(Text("Enable"))
	page.Click(Role("button", "Late"))
	page.Wait(Text("Clicked late"))

	page.Upload(Role("button", "Choose"), File{"notes.txt", []byte("two words")})
	page.Wait(Text("notes.txt has two words"))
	require.Equal(t, File{"greeting.txt", []byte("hello")}, page.Download(Role("link", "Save")))

	image, err := os.ReadFile(page.Screenshot("page"))
	require.NoError(t, err)
	_, err = png.Decode(bytes.NewReader(image))
	require.NoError(t, err)
}

// recorder is a test whose failures are looked at, and not reported.
type recorder struct {
	testing.TB
	said []string
}

func (r *recorder) Errorf(f string, args ...any) { r.said = append(r.said, fmt.Sprintf(f, args...)) }
func (r *recorder) Fatalf(f string, args ...any) { r.Errorf(f, args...); runtime.Goexit() }
func (r *recorder) Fatal(args ...any)            { r.Fatalf("failed: %v", args...) }
func (r *recorder) Skip(args ...any)             { r.Fatalf("skipped: %v", args...) }

// run returns what a step had to say, and may be called again after a fatal one.
func (r *recorder) run(step func()) string {
	r.said = nil
	done := make(chan struct{})
	go func() {
		defer close(done)
		step()
	}()
	<-done
	return strings.Join(r.said, "\n")
}

func TestFailuresAreReported(t *testing.T) {
	page, r := New(t), &recorder{TB: t}
	page.t = r
	url := serve(t, `<button>Twin</button><button>Twin</button><img src="/missing">
		<script>console.warn('harmless'); console.error('foreseen'); console.error('logged', 7); Promise.reject(Error('rejected'))</script>
		<script>throw Error('thrown')</script>`)
	require.Empty(t, r.run(func() {
		page.Open(url)
		page.ExpectError("foreseen")
		page.ExpectError("404.*/missing")
		page.ExpectError("rejected")
	}))
	said := r.run(page.reportErrors)
	require.Len(t, r.said, 2, said)
	require.Contains(t, said, `console.error "logged" 7`)
	require.Contains(t, said, "Error: thrown")
	page.errors = nil

	page.Timeout = 2 * time.Second
	said = r.run(func() { page.Click(Role("button", "Twin")) })
	require.Contains(t, said, `click button "Twin": `)
	require.Contains(t, said, "  button \"Twin\"\n  button \"Twin\"\n")
}

func TestWithNoBrowserATestSkipsExceptInCI(t *testing.T) {
	t.Setenv("METACORE_TEST_CHROMIUM", filepath.Join(t.TempDir(), "absent"))
	for ci, outcome := range map[string]string{"": "skipped", "true": "failed"} {
		t.Setenv("CI", ci)
		r := &recorder{TB: t}
		require.Regexp(t, "^"+outcome+": .*install Chromium", r.run(func() { New(r) }))
	}
}
