//go:build unix

// Package react tests the example app, in Chromium and against the example host.
package react

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"gorm.io/gorm"

	ui "github.com/metacore/metacore/internal/browsertest"
	"github.com/metacore/metacore/internal/pgtest"
	"github.com/metacore/metacore/internal/proctest"
)

const (
	vite = "node_modules/vite/bin/vite.js"

	// The example host's tickets, of the tenant whose token it prints.
	oven    = "The oven timer resets itself"
	invoice = "Invoice 1042 was sent twice"
	sundays = "Add a delivery slot on Sundays"
)

// app is the built page and the host behind it, which has a database of its own.
type app struct {
	url, token string
	db         *gorm.DB
}

func start(t *testing.T) app {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		pgtest.Unavailable(t, err)
	}
	if _, err := os.Stat(vite); err != nil {
		pgtest.Unavailable(t, fmt.Errorf("run `npm ci` in examples/react: %w", err))
	}
	database := pgtest.New(t, pgtest.RoleCreator)
	dependOnSources(t)
	program, dist := filepath.Join(t.TempDir(), "host"), t.TempDir()
	for _, build := range [][]string{{"go", "build", "-buildvcs=false", "-o", program, "../host"}, {"node", vite, "build", "--outDir", dist}} {
		output, err := exec.CommandContext(t.Context(), build[0], build[1:]...).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	run := func(variables []string, name string, args ...string) *proctest.Process {
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Env = proctest.Environment(variables...)
		return proctest.Start(t, cmd)
	}
	const address = `127\.0\.0\.1:\d+`
	host := run([]string{"DATABASE_URL=" + database.URL, "METACORE_DATA_DIR=" + t.TempDir(), "METACORE_LOG_LEVEL=warn"}, program)
	preview := run([]string{"METACORE_ADDR=" + host.Await(address), "NO_COLOR=1"},
		"node", vite, "preview", "--outDir", dist, "--host", "127.0.0.1", "--port", "0")
	return app{url: preview.Await("http://" + address), token: host.Await(`eyJ\S+`), db: pgtest.Open(t, database.AdminURL)}
}

// dependOnSources lists the module's folders, as Go's test cache does not see what the builds read.
func dependOnSources(t *testing.T) {
	t.Helper()
	require.NoError(t, filepath.WalkDir("../..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "node_modules" || entry.Name()[0] == '.' && entry.Name() != "..") {
			return fs.SkipDir
		}
		return err
	}))
}

// statuses returns the status of each stored ticket whose subject is like the pattern.
func (a app) statuses(t *testing.T, pattern string) (found []string) {
	t.Helper()
	require.NoError(t, a.db.Raw(`SELECT status FROM addon_helpdesk.tickets WHERE subject LIKE ? ORDER BY subject`, pattern).Scan(&found).Error)
	return found
}

// tickets opens a browser on the table of tickets.
func (a app) tickets(t *testing.T) *ui.Page {
	t.Helper()
	page := ui.New(t)
	page.Open(a.url + "/tickets#token=" + a.token)
	page.Wait(row(oven))
	return page
}

func button(name string) ui.Target { return ui.Role("button", name) }
func row(text string) ui.Target    { return ui.Holding("row", text) }

// The subtests share the host, and none depends on what another changes.
func TestThePublishedClient(t *testing.T) {
	a := start(t)
	t.Run("signs in and lists the models", a.signsIn)
	t.Run("filters by facets and exports what is left", a.filtersAndExports)
	t.Run("imports its template, filled in", a.importsTheTemplate)
	t.Run("shows what is wrong with a file", a.refusesABadFile)
	t.Run("runs a row action where the state allows it", a.solves)
}

func (a app) signsIn(t *testing.T) {
	page := ui.New(t)
	page.Open(a.url)
	page.Fill(ui.Role("textbox", "Token"), "not-a-token")
	page.Click(button("Sign in"))
	page.Wait(ui.Holding("alert", "token"))
	page.ExpectError("401.*/api/metadata/all")

	page.Fill(ui.Role("textbox", "Token"), a.token)
	page.Click(button("Sign in"))
	require.ElementsMatch(t, []string{"Tickets", "Comments", "Contacts", "Companies", "Leads", "Products", "Stock", "Customers"},
		page.Wait(ui.Holding("link", "").In(ui.Role("navigation", "Models"))))
	page.Click(ui.Role("link", "Products"))
	page.Wait(row("GL-100"))
	page.Click(ui.Role("link", "Customers"))
	page.Wait(row("Walk-in customer"))

	page.Click(button("Sign out"))
	page.Wait(button("Sign in"))
	page.Open(a.url + "/tickets#token=" + a.token)
	page.Wait(row(oven))
	require.Equal(t, a.url+"/tickets", page.URL())
	page.Screenshot("tickets")
}

func (a app) filtersAndExports(t *testing.T) {
	page := a.tickets(t)
	// A header's two buttons, to sort and to filter, have no names.
	page.Click(button("").In(ui.Holding("columnheader", "Subject")).Last())
	page.Click(ui.Role("option", oven+" 1"))
	page.Click(ui.Role("option", invoice+" 1"))
	page.Click(ui.Holding("button", "Aplicar"))
	page.WaitGone(row(sundays))
	page.Wait(row(oven))
	page.Wait(row(invoice))

	export := func(format string, without ...string) ui.File {
		dialog := ui.Role("dialog", "Exportar Tickets")
		page.Click(button("Exportar"))
		page.Click(ui.Role("radio", format))
		page.Click(ui.Holding("button", "Columnas")) //nolint:misspell // the client speaks Spanish
		for _, column := range without {
			page.Click(ui.Role("checkbox", column))
		}
		defer page.WaitGone(dialog)
		return page.Download(button("Exportar").In(dialog))
	}
	csv := export("CSV", "Created at")
	require.Equal(t, "tickets-export.csv", csv.Name)
	lines := strings.Split(strings.TrimSpace(string(csv.Content)), "\r\n")
	require.Equal(t, "Subject,Status,Urgent,Details,Due", lines[0])
	require.ElementsMatch(t, []string{oven + ",open,false,,", invoice + ",open,false,,"}, lines[1:])

	file := export("JSON", "Created at", "Details", "Status")
	require.Equal(t, "tickets-export.json", file.Name)
	var records []map[string]any
	require.NoError(t, json.Unmarshal(file.Content, &records), "%s", file.Content)
	require.ElementsMatch(t, []map[string]any{
		{"subject": oven, "urgent": false, "due_on": nil},
		{"subject": invoice, "urgent": false, "due_on": nil},
	}, records)
}

var importDialog = ui.Role("dialog", "Importar Tickets")

func validate(page *ui.Page, file ui.File) {
	page.Upload(ui.Holding("button", "Choose file"), file)
	page.Click(button("Validar"))
}

func (a app) importsTheTemplate(t *testing.T) {
	page := a.tickets(t)
	page.Click(button("Importar"))
	template := page.Download(button("Descargar plantilla"))
	book, err := excelize.OpenReader(bytes.NewReader(template.Content))
	require.NoError(t, err)
	sheet := book.GetSheetName(0)
	rows, err := book.GetRows(sheet)
	require.NoError(t, err)
	require.Equal(t, [][]string{{"subject", "status", "urgent", "details", "due_on"}}, rows)

	require.NoError(t, book.SetSheetRow(sheet, "A2", &[]any{"Imported: a loose hinge"}))
	require.NoError(t, book.SetSheetRow(sheet, "A3", &[]any{"Imported: no flour", "waiting", true}))
	filled, err := book.WriteToBuffer()
	require.NoError(t, err)
	validate(page, ui.File{Name: template.Name, Content: filled.Bytes()})
	page.Wait(ui.Text("2 valido(s)"))
	require.Empty(t, a.statuses(t, "Imported:%"))

	page.Click(button("Importar").In(importDialog))
	page.Wait(ui.Text("2 creado(s)"))
	page.Click(button("Cerrar"))
	page.Wait(row("Imported: a loose hinge Open"))
	page.Wait(row("Imported: no flour Waiting"))
	require.Equal(t, []string{"open", "waiting"}, a.statuses(t, "Imported:%"))
}

func (a app) refusesABadFile(t *testing.T) {
	page := a.tickets(t)
	showsTheProblem := func() {
		t.Helper()
		cells := page.Wait(ui.Holding("cell", "").In(importDialog))
		require.Len(t, cells, 3)
		require.Equal(t, []string{"3", "status"}, cells[:2])
		require.Contains(t, cells[2], "open, waiting, solved")
	}
	page.Click(button("Importar"))
	validate(page, ui.File{Name: "tickets.csv", Content: []byte("Subject,Status\nRefused: good,open\nRefused: bad,lost\n")})
	page.Wait(ui.Text("1 valido(s) 1 error(es)"))
	showsTheProblem()

	// The client offers to import the valid rows, and must show why none was.
	page.Click(button("Importar").In(importDialog))
	page.ExpectError("422.*/api/dynamic/tickets/import$")
	page.Wait(ui.Text("Resultados"))
	showsTheProblem()
	page.WaitGone(ui.Text("creado(s)"))
	page.Screenshot("refusal")
	require.Empty(t, a.statuses(t, "Refused:%"))
}

func (a app) solves(t *testing.T) {
	page := a.tickets(t)
	menu := func() []string {
		page.Click(button("Abrir menú").In(row(sundays)))
		return page.Wait(ui.Holding("menuitem", ""))
	}
	require.Equal(t, []string{"View", "Edit", "Mark solved", "Delete"}, menu())
	page.Click(ui.Role("menuitem", "Mark solved"))
	page.Click(button("Mark solved"))
	page.Wait(row(sundays + " Solved"))
	require.Equal(t, []string{"solved"}, a.statuses(t, sundays))
	require.Equal(t, []string{"View", "Edit", "Delete"}, menu())
}
