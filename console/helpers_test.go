package console_test

import (
	"flag"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/examples/addons"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	ui "github.com/metacore/metacore/internal/browsertest"
	"github.com/metacore/metacore/internal/pgtest"
)

// markup would make a failed request, and so fail the test, if it were ever more than text.
const markup = `<img src=x onerror=alert(1)>`

var dialog = ui.Holding("dialog", "")

func button(name string) ui.Target  { return ui.Role("button", name) }
func link(name string) ui.Target    { return ui.Role("link", name) }
func textbox(name string) ui.Target { return ui.Role("textbox", name) }
func heading(name string) ui.Target { return ui.Role("heading", name) }
func row(text string) ui.Target     { return ui.Holding("row", text) }

// desk is a browser on a kernel's console. Starting one is slow, so a test takes it through many steps.
type desk struct {
	*ui.Page
	t      *testing.T
	kernel *hosttest.Kernel
	org    uuid.UUID
	// admin is the tenant's owner, and the operator.
	admin *hosttest.Client
	axe   string
}

// newDesk makes the test parallel.
func newDesk(t *testing.T, cfg hosttest.Config) *desk {
	t.Helper()
	t.Parallel()
	cfg.Root = func(server *fiber.App) { require.NoError(t, console.Mount(server, console.Config{})) }
	d := &desk{t: t, kernel: hosttest.New(t, cfg), org: uuid.New()}
	d.admin = d.kernel.As(d.org, "owner", "platform_owner")
	d.Page = ui.New(t)
	d.Resize(1280, 800)
	d.Prefer("light")

	source, err := os.ReadFile("node_modules/axe-core/axe.min.js")
	if d.axe = string(source); err != nil {
		t.Run("axe-core", func(t *testing.T) { pgtest.Unavailable(t, fmt.Errorf("run `npm ci` in console: %w", err)) })
	}
	return d
}

// install gives the tenant some of the example addons.
func (d *desk) install(keys ...string) {
	d.t.Helper()
	for _, key := range keys {
		folder, err := fs.Sub(addons.Files, key)
		require.NoError(d.t, err)
		bundle, err := installer.LoadFS(folder)
		require.NoError(d.t, err)
		_, _, err = d.kernel.Installer.Install(d.org, bundle)
		require.NoError(d.t, err)
	}
}

func (d *desk) testdata(name string) []byte {
	d.t.Helper()
	content, err := os.ReadFile("testdata/" + name)
	require.NoError(d.t, err)
	return content
}

// create returns the id of what the admin posts.
func (d *desk) create(path, body string) string {
	d.t.Helper()
	return fmt.Sprint(d.admin.Post(path, body).Expect(http.StatusCreated).Record()["id"])
}

func tokenOf(user *hosttest.Client) string {
	return strings.TrimPrefix(user.Header.Get("Authorization"), "Bearer ")
}

// signIn follows a link with the user's token.
func (d *desk) signIn(user *hosttest.Client) {
	d.t.Helper()
	d.Open("about:blank")
	d.Open(console.Link(d.kernel.URL+"/console/", tokenOf(user)))
	d.Wait(button("Sign out"))
}

// visit changes the address, as a bookmark would.
func (d *desk) visit(route string) {
	d.t.Helper()
	d.Evaluate(fmt.Sprintf(`new Promise(done => { addEventListener('hashchange', () => done(true), {once: true}); location.hash = %q })`, route), nil)
}

func (d *desk) reload() {
	d.t.Helper()
	address := d.URL()
	d.Open("about:blank")
	d.Open(address)
}

// submit presses a dialog's button, and waits for every dialog to close.
func (d *desk) submit(verb string) {
	d.t.Helper()
	d.Click(button(verb).In(dialog))
	d.WaitTrue(`!document.querySelector('dialog')`)
}

// expectRefusal takes the browser's note of an answer with that status.
func (d *desk) expectRefusal(status int) {
	d.t.Helper()
	d.ExpectError(fmt.Sprintf("status of %d", status))
}

// expectProblem waits until a field is marked invalid, and described by that text.
func (d *desk) expectProblem(label, text string) {
	d.t.Helper()
	d.WaitTrue(fmt.Sprintf(`[...document.querySelectorAll('[aria-invalid=true]')].some(input =>
		input.labels[0]?.textContent.startsWith(%q) && input.ariaDescribedByElements.some(p => p.textContent.includes(%q)))`, label, text))
}

// inspect holds the screen as it is to axe-core, in light and dark, and to a phone's
// width. Under -artifacts it keeps a picture of each.
func (d *desk) inspect(name string) {
	d.t.Helper()
	d.WaitTrue(`!document.querySelector('[aria-busy], [aria-disabled], .loading')`)
	d.audit(name, `{resultTypes: ['violations'], preload: false}`)
	d.Prefer("dark")
	d.audit(name+"-dark", `{resultTypes: ['violations'], preload: false, runOnly: ['color-contrast', 'link-in-text-block']}`)
	d.Prefer("light")

	d.Resize(360, 740)
	var wide []string
	d.Evaluate(`[...document.querySelectorAll('html, dialog, .dialog-body')].filter(e => e.scrollWidth > e.clientWidth).map(e => e.localName)`, &wide)
	assert.Empty(d.t, wide, "%s scrolls sideways on a phone", name)
	d.picture(name + "-phone")
	d.Resize(1280, 800)
}

func (d *desk) audit(name, options string) {
	d.t.Helper()
	d.picture(name)
	if d.axe == "" {
		return
	}
	var loaded bool
	if d.Evaluate(`'axe' in window`, &loaded); !loaded {
		d.Evaluate(d.axe+";true", nil)
	}
	var findings []string
	d.Evaluate(`axe.run(`+options+`).then(({violations}) => violations.filter(v => ['serious', 'critical'].includes(v.impact))
		.flatMap(v => v.nodes.map(node => v.id + ': ' + node.html + ' ' + node.failureSummary)))`, &findings)
	assert.Empty(d.t, findings, "axe-core on %s", name)
}

func (d *desk) picture(name string) {
	d.t.Helper()
	if flag.Lookup("test.artifacts").Value.String() == "true" {
		d.Screenshot(name)
	}
}
