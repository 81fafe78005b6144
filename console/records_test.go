package console_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/installer"
	ui "github.com/metacore/metacore/internal/browsertest"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

const (
	tickets = "/dynamic/tickets"
	oven    = "The oven timer resets itself"
	invoice = "Invoice 1042 was sent twice"
)

// seedTickets returns the id of the newest, which is about the oven.
func (d *desk) seedTickets() string {
	d.admin.Post(tickets+"/import", `[
		{"subject": "Flour delivery came short", "status": "solved", "details": "Two sacks were missing from the pallet."},
		{"subject": "Card reader drops its connection", "urgent": true, "due_on": "2030-03-02", "details": "Mostly at lunchtime, on the second till."},
		{"subject": "Add a delivery slot on Sundays", "status": "waiting", "due_on": "2030-04-01", "details": "Three cafés have asked for it."},
		{"subject": "Allergen labels print too small", "urgent": true, "due_on": "2030-03-05", "details": "The law asks for 1.2 mm."},
		{"subject": "Loyalty points are not added", "status": "waiting", "details": "Only for orders by phone."},
		{"subject": "Freezer door seal is worn", "status": "solved", "due_on": "2030-02-20"},
		{"subject": "Update the holiday opening hours", "due_on": "2030-04-12", "details": "Website and shop window."},
		{"subject": "New starter needs a till login", "status": "solved"},
		{"subject": "Wholesale price list is out of date", "status": "waiting", "due_on": "2030-03-18", "details": "Waiting for the mill’s new prices."},
		{"subject": "`+invoice+`", "details": "The customer paid both."}
	]`).Expect(http.StatusOK)
	return d.create(tickets, `{"subject": "`+oven+`", "urgent": true, "due_on": "2030-03-01", "details": "Deck two, after about an hour."}`)
}

func TestRecords(t *testing.T) {
	d := newDesk(t, hosttest.Config{App: host.AppConfig{Realtime: true}})
	d.install("helpdesk", "crm", "inventory")
	d.kernel.Dynamic.RegisterAction("tickets", "solve", func(ctx context.Context, action *dynamic.Action) (any, error) {
		return action.Update(ctx, map[string]any{"status": "solved"})
	})
	id := d.seedTickets()
	d.signIn(d.admin)

	d.keepsTheListInTheAddress()
	d.createsWithErrorsBesideFields()
	d.showsAStaleEdit(id)
	d.picksAReferenceByKeyboard(id)
	d.runsAnActionAndUsesTheTrash(id)
	d.importsAndExports()
	d.offersCurlLinesThatRun()
	d.loadsAndRecovers()
	d.followsWritesLive(id)
}

func (d *desk) keepsTheListInTheAddress() {
	d.Click(link("Tickets"))
	d.Wait(ui.Text("1–11 of 11"))
	d.Wait(ui.Text("Tickets Live"))
	d.inspect("records")

	d.Choose(ui.Role("combobox", "Rows per page"), "10 per page")
	d.Click(button("Subject"))
	d.Click(button("Next page"))
	d.Wait(ui.Text("11–11 of 11"))
	require.Contains(d.t, d.URL(), "#/data/tickets?per_page=10&sortBy=subject&order=asc&page=2")
	d.Wait(row("Wholesale"))

	d.Click(button("Filter"))
	d.Choose(ui.Role("combobox", "Column"), "Status")
	d.Choose(ui.Role("combobox", "Value"), "Waiting")
	d.inspect("filter")
	d.submit("Apply")
	d.Wait(ui.Text("1–3 of 3"))
	d.Press("/sunday")
	d.Wait(ui.Text("1–1 of 1"))
	d.reload()
	d.Wait(row("Add a delivery slot on Sundays Waiting No Three cafés have asked for it. Apr 1, 2030"))
	d.Wait(ui.Text("1–1 of 1"))
	d.picture("records-filtered")

	d.Fill(ui.Role("searchbox", "Search"), "oven")
	d.Wait(ui.Text("Nothing matches"))
	d.Click(button("Remove filter: Status is Waiting"))
	d.Wait(row(oven))
	d.Evaluate("history.back()", nil)
	d.Click(button("Clear search and filters"))
	d.Wait(ui.Text("1–10 of 11"))

	d.visit("/data/tickets?sortBy=" + markup)
	d.Wait(ui.Holding("alert", markup))
	d.expectFailedLoads(http.StatusBadRequest)
	d.inspect("error")
}

func (d *desk) createsWithErrorsBesideFields() {
	d.visit("/data/products")
	d.Click(button("Add a record"))
	d.Fill(textbox("Price"), "-1")
	d.Fill(textbox("SKU"), strings.Repeat("x", 41))
	d.Click(button("Create"))
	d.expectRefusal(http.StatusUnprocessableEntity)
	d.expectProblem("SKU", "Must be at most 40 characters.")
	d.expectProblem("Name", "This is required.")
	d.expectProblem("Price", "Must be at least 0.")
	d.WaitFocus(textbox("SKU"))
	d.inspect("record-new")

	d.Press(kb.Escape)
	d.Wait(ui.Role("dialog", "Discard your changes?"))
	d.Press(kb.Escape)
	d.Fill(textbox("SKU"), "GL-100")
	d.WaitGone(ui.Text("Must be at most 40 characters."))
	d.Fill(textbox("Name"), markup)
	d.Fill(textbox("Price"), "7.5")
	d.submit("Create")
	d.Wait(row("GL-100 " + markup + " 7.50"))
}

func (d *desk) showsAStaleEdit(id string) {
	stored := func() map[string]any { return d.admin.Get(tickets + "/" + id).Record() }
	d.visit("/data/tickets")
	d.Click(ui.Role("cell", oven))
	d.Wait(textbox("Subject"))
	d.inspect("record")
	d.Fill(textbox("Details"), "Mine")
	d.admin.Patch(tickets+"/"+id, `{"details": "Theirs", "status": "waiting"}`).Expect(http.StatusOK)
	d.Click(button("Save"))
	d.expectRefusal(http.StatusPreconditionFailed)
	d.Wait(row("Details Theirs Mine"))
	d.Wait(row("Status Waiting Not changed"))
	d.inspect("record-conflict")
	require.Equal(d.t, "Theirs", stored()["details"])

	d.Click(button("Keep my changes"))
	d.submit("Save")
	require.Subset(d.t, stored(), map[string]any{"details": "Mine", "status": "waiting"})
}

func (d *desk) picksAReferenceByKeyboard(id string) {
	d.TabTo(link("Comments"))
	d.Press(kb.Enter)
	d.Wait(ui.Text("No records yet"))
	d.inspect("records-empty")
	d.TabTo(button("New record"))
	d.Press(kb.Enter)
	d.WaitFocus(ui.Role("combobox", "Ticket"))
	d.Press(kb.ArrowDown)
	d.Wait(ui.Role("option", invoice))
	d.inspect("picker")
	d.Press("oven")
	d.WaitGone(ui.Role("option", invoice))
	d.Press(kb.Enter + kb.Tab + "We are on it." + kb.Tab + kb.Tab + kb.Enter)
	d.Wait(row(oven + " We are on it."))
	d.WaitFocus(button("New record"))

	d.TabTo(link(oven))
	d.Press(kb.Enter)
	d.WaitFocus(textbox("Subject").In(ui.Role("dialog", oven)))
	require.Contains(d.t, d.URL(), "#/data/tickets?open="+id)
	d.Press(kb.Escape)
	d.WaitGone(dialog)
	require.NotContains(d.t, d.URL(), id)
}

func (d *desk) runsAnActionAndUsesTheTrash(id string) {
	d.Click(button("Open " + oven))
	d.Click(button("Mark solved"))
	d.Wait(ui.Text("Run this action now?"))
	d.submit("Mark solved")
	d.Wait(row(oven + " Solved"))

	d.Click(button("Open " + oven))
	d.Wait(textbox("Subject"))
	d.WaitGone(button("Mark solved"))
	d.Click(button("Delete"))
	d.Wait(ui.Text("goes to the trash"))
	d.submit("Delete")
	d.WaitGone(row(oven))
	d.Click(link("Trash"))
	d.Wait(row(oven))
	d.inspect("trash")
	d.Click(button("Restore " + oven))
	d.Wait(ui.Text("The trash is empty"))
	d.admin.Get(tickets + "/" + id).Expect(http.StatusOK)
}

func (d *desk) importsAndExports() {
	d.visit("/data/tickets?search=imported")
	d.Click(button("Import"))
	d.Upload(button("Choose a file"), ui.File{Name: "tickets.csv", Content: []byte("Subject,Status,Due\nImported A,open,\n,open,\nImported B,lost,soon\n")})
	d.Wait(row(`4 due_on "soon" is not a date`))
	d.Wait(ui.Text("1 of 3 rows passed."))
	d.WaitTrue(`document.querySelector('dialog .primary').disabled`)
	d.inspect("import")

	d.Upload(button("Choose a file"), ui.File{Name: "tickets.csv", Content: []byte("Subject,Due\nImported A,03/04/2030\nImported B,\n")})
	d.Wait(row("date_order"))
	d.Click(ui.Text("Options").In(dialog))
	d.Choose(ui.Role("combobox", "Dates"), "Day, month, year")
	d.Wait(ui.Text("2 rows can be imported."))
	d.picture("import-ready")
	require.Empty(d.t, d.admin.Get(tickets+"?search=imported").Records())
	d.submit("Import")
	d.Wait(row("Apr 3, 2030"))

	d.Click(button("Export"))
	file := d.Download(button("Download"))
	require.Regexp(d.t, `^tickets.*\.csv$`, file.Name)
	require.Equal(d.t, 2, strings.Count(string(file.Content), "Imported"))
	require.NotContains(d.t, string(file.Content), oven)
}

func (d *desk) offersCurlLinesThatRun() {
	d.Click(link("API"))
	d.Wait(row("subject string Required Up to 200 characters"))
	d.inspect("api")
	copied := func(label string) string {
		d.Click(button(label))
		d.WaitTrue(fmt.Sprintf(`document.querySelector('[aria-label=%q]').textContent === 'Copied'`, label))
		return d.Clipboard()
	}
	script := copied("Copy my token") + "\n" + copied("Copy: Create a record")
	if _, err := exec.LookPath("curl"); err != nil {
		require.Contains(d.t, script, "curl -X POST")
		return
	}
	shell := exec.CommandContext(d.t.Context(), "sh", "-c", script)
	shell.Env = []string{"PATH=" + os.Getenv("PATH")}
	output, err := shell.Output()
	require.NoError(d.t, err)
	require.Contains(d.t, string(output), `"subject":"Example"`)
}

func (d *desk) loadsAndRecovers() {
	blocker := d.kernel.DB.Begin()
	defer blocker.Rollback()
	require.NoError(d.t, blocker.Exec(`LOCK TABLE addon_helpdesk.comments`).Error)
	d.Click(link("Comments"))
	d.Wait(ui.Role("status", "Loading"))
	d.WaitTrue(`getComputedStyle(document.querySelector('.loading')).opacity === '1'`)
	d.picture("loading")
	require.NoError(d.t, blocker.Rollback().Error)
	d.Wait(row("We are on it."))

	d.admin.Patch("/modules/crm", `{"status": "disabled"}`).Expect(http.StatusOK)
	d.Click(link("Companies"))
	d.Wait(button("Try again"))
	d.expectFailedLoads(http.StatusNotFound)
	d.admin.Patch("/modules/crm", `{"status": "enabled"}`).Expect(http.StatusOK)
	d.Click(button("Try again"))
	d.Wait(ui.Text("No records yet"))
}

// expectFailedLoads takes both of a live list's: the first, and the one after it has subscribed.
func (d *desk) expectFailedLoads(status int) {
	d.t.Helper()
	d.expectRefusal(status)
	d.expectRefusal(status)
}

func (d *desk) followsWritesLive(id string) {
	live := ui.Text("Tickets Live")
	d.Evaluate(`window.sockets = []; window.WebSocket = class extends WebSocket { constructor(url) { super(url); sockets.push(this) } }; true`, nil)
	d.Click(link("Tickets"))
	d.Wait(live)
	d.TabTo(button("Open " + oven))
	d.admin.Patch(tickets+"/"+id, `{"details": "Changed elsewhere"}`).Expect(http.StatusOK)
	d.Wait(row("Changed elsewhere"))
	d.WaitFocus(button("Open " + oven))

	d.Evaluate(`sockets[0].close()`, nil)
	d.create(tickets, `{"subject": "Made while the socket was down"}`)
	d.Wait(row("Made while the socket was down"))
	d.Wait(live)

	// With timers that fire at once, another attempt would be seen with the close.
	d.Evaluate(`window.setTimeout = run => run(); true`, nil)
	d.kernel.Hub.Disconnect(d.admin.User.ID)
	d.WaitGone(live)
	var sockets int
	d.Evaluate(`sockets.length`, &sockets)
	require.Equal(d.t, 2, sockets, "the close code 1008 ends it")
}

func TestValuesSurviveTheConsole(t *testing.T) {
	const big, amount = "9007199254740993", "12345678901234567890.0123456789"
	d := newDesk(t, hosttest.Config{})
	parsed, err := manifest.Parse(d.testdata("ledger.json"))
	require.NoError(t, err)
	_, _, err = d.kernel.Installer.Install(d.org, &installer.Bundle{Manifest: *parsed, Migrations: []dynamic.Migration{{
		Name: "001_bins.sql", SQL: `CREATE TABLE bins (tenant_id uuid, shelf text, aisle int, name text, PRIMARY KEY (tenant_id, aisle, shelf))`,
	}}})
	require.NoError(t, err)
	sent := make(chan map[string]any, 1)
	d.kernel.Dynamic.RegisterHooks("entries", dynamic.Hooks{BeforeUpdate: func(_ context.Context, change *dynamic.Change) error {
		sent <- change.Input
		return nil
	}})
	d.kernel.Dynamic.RegisterAction("entries", "flag", func(_ context.Context, action *dynamic.Action) (any, error) {
		return nil, modelbase.Errorf(modelbase.CodeConflict, "refused: %s", action.Input["reason"])
	})
	d.kernel.Dynamic.RegisterAction("entries", "close", func(context.Context, *dynamic.Action) (any, error) { return nil, nil })
	d.create("/dynamic/bins", `{"aisle": 7, "shelf": "a,\"b\"/c", "name": "Odd key"}`)
	d.signIn(d.admin)

	// A key of several columns.
	d.Click(button("Open Odd key"))
	d.Fill(textbox("Name"), "Still found")
	d.submit("Save")
	d.Wait(row("Still found"))

	// Digits go in and come out, also inside JSON.
	d.Click(link("Entries"))
	d.Click(button("New record"))
	d.Fill(textbox("Number"), big)
	d.Fill(textbox("<b>Memo</b>"), markup)
	d.Fill(textbox("Amount"), amount)
	d.Fill(textbox("Extra"), `{"n": `)
	d.Click(button("Create"))
	d.expectProblem("Extra", "This is not valid JSON.")
	d.Fill(textbox("Extra"), `{"n": `+big+`}`)
	d.submit("Create")
	d.Wait(row(big + " " + markup + " " + amount))
	d.Wait(ui.Role("columnheader", "<b>Memo</b>"))
	stored := d.admin.Patch("/dynamic/entries/"+big, `{"booked_at": "2030-01-02T03:04:05.678901Z"}`).Expect(http.StatusOK).Record()
	require.Subset(t, stored, map[string]any{"amount": json.Number(amount), "extra": map[string]any{"n": json.Number(big)}})
	<-sent

	// Only what was changed is sent.
	d.Click(button("Open " + markup))
	d.Wait(ui.Holding("textbox", `"n": `+big))
	d.Fill(textbox("Amount"), "0.0000000001")
	d.submit("Save")
	require.Len(t, <-sent, 1)
	d.Wait(row("0.0000000001"))

	// Actions: a form, a refusal with markup in it, links, and the toolbar's.
	d.Click(button("Open " + markup))
	d.Wait(link("Website"))
	d.WaitGone(link("Script"))
	d.Click(button("Flag"))
	d.Click(button("Flag").In(ui.Role("dialog", "Flag")))
	d.expectRefusal(http.StatusUnprocessableEntity)
	d.expectProblem("Reason", "This is required.")
	d.Fill(textbox("Reason"), markup)
	d.Press(kb.Enter)
	d.expectRefusal(http.StatusConflict)
	d.Wait(ui.Holding("alert", "refused: "+markup))
	d.inspect("action")
	d.Click(button("Cancel"))
	d.submit("Cancel")
	d.Click(button("Close the books"))
	d.Wait(ui.Holding("status", "Close the books: done"))
}
