package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	"github.com/metacore/metacore/internal/accesstest"
	ui "github.com/metacore/metacore/internal/browsertest"
)

func checkbox(name string) ui.Target { return ui.Role("checkbox", name) }

func TestAccess(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.install("helpdesk", "inventory")
	d.kernel.Install(accesstest.Manifest, d.org)
	d.seedTickets()
	agent := d.kernel.As(d.org)

	d.signsInByPastingAToken()
	d.buildsARole()
	d.givesRoles(agent)
	d.marksStaleRoles()
	d.managesAMachineClient()
	d.filtersTheAuditLog()
	d.hidesWhatAUserMayNotDo(agent)
}

func (d *desk) signsInByPastingAToken() {
	d.Open(d.kernel.URL + "/console#/roles")
	d.WaitFocus(textbox("Access token"))
	d.inspect("sign-in")
	d.Press("wrong" + kb.Enter)
	d.expectRefusal(http.StatusUnauthorized)
	d.Wait(ui.Holding("alert", "The token is not valid"))
	d.Fill(textbox("Access token"), "Bearer "+tokenOf(d.admin))
	d.Press(kb.Enter)
	d.Wait(row("Owner Built in"))
}

func (d *desk) buildsARole() {
	d.Click(button("New role"))
	d.Click(checkbox("helpdesk.*"))
	for _, key := range []string{"tickets.create", "tickets.delete", "tickets.solve", "comments.delete", "comments.update"} {
		d.Click(checkbox("helpdesk." + key))
	}
	d.Choose(ui.Role("combobox", "Model"), "helpdesk.tickets")
	d.Click(button("Add a rule"))
	d.Click(checkbox("Hide details"))
	d.Click(checkbox("Read-only urgent"))
	d.Fill(textbox("Only rows where urgent is"), "very")
	d.Click(button("Save role"))
	d.expectRefusal(http.StatusUnprocessableEntity)
	d.expectProblem("Name", "This is required.")
	d.WaitTrue(`document.querySelector('[aria-label="Only rows where urgent is"]').ariaInvalid`)
	d.inspect("role")

	d.Fill(textbox("Name"), markup)
	d.Fill(textbox("Only rows where urgent is"), "true")
	d.picture("role-rules")
	d.Click(button("Save role"))
	d.Wait(row(markup + " — 4 permissions 1 model"))
	roles := d.admin.Get("/roles").Body
	require.Contains(d.t, roles, `["helpdesk.comments.create","helpdesk.comments.read","helpdesk.tickets.read","helpdesk.tickets.update"]`)
	require.Contains(d.t, roles, `{"helpdesk.tickets":{"hide":["details"],"read_only":["urgent"],"rows":{"urgent":"true"}}}`)
}

func (d *desk) givesRoles(agent *hosttest.Client) {
	d.Click(link(markup))
	d.Click(button("Give to a user"))
	d.Fill(textbox("User ID"), agent.User.ID.String())
	d.submit("Give role")
	d.Wait(button("Take away " + markup))

	d.Click(button("Give a role"))
	d.Choose(ui.Role("combobox", "Role"), "Member")
	d.Click(checkbox("Inventory"))
	d.submit("Give role")
	d.Wait(row("inventory.stock read"))
	d.inspect("user")
	agent.Get("/dynamic/stock").Expect(http.StatusOK)
	d.Click(button("Take away Member"))
	d.submit("Take away")
	d.WaitGone(row("inventory.stock"))
	agent.Get("/dynamic/stock").Expect(http.StatusForbidden)
}

func (d *desk) marksStaleRoles() {
	id := d.create("/roles", `{"name": "Storekeeper", "description": "Counts the shelves", "permission_ids": ["stock.read", "hr.contacts.read"]}`)
	d.admin.Patch("/modules/inventory", `{"status": "disabled"}`).Expect(http.StatusOK)
	d.admin.Delete("/modules/hr").Expect(http.StatusOK)
	d.Click(link("Roles"))
	d.Wait(row("Storekeeper Stale permissions Module disabled"))
	d.inspect("roles")
	d.Click(link("Storekeeper"))
	d.Wait(ui.Text("Inventory Module disabled 1 of 8"))
	d.WaitGone(checkbox("hr.contacts.read"))
	d.picture("role-stale")
	d.Click(button("Remove hr.contacts.read"))
	d.Click(button("Save role"))
	d.Wait(row("Storekeeper Module disabled"))

	d.visit("/roles/" + id)
	d.Click(button("Delete"))
	d.submit("Delete")
	d.Wait(row("Owner"))
	require.NotContains(d.t, d.admin.Get("/roles").Body, id)
}

func (d *desk) managesAMachineClient() {
	shown := func(name string) string {
		return strings.TrimSpace(d.Wait(ui.Holding("code", "").In(ui.Role("figure", name)))[0])
	}
	signsIn := func(client accesstest.Client) bool {
		return client.OAuth(d.kernel, "token", "grant_type=client_credentials").Status == http.StatusOK
	}
	d.Click(link("Machine clients"))
	d.Wait(ui.Text("No machine clients yet"))
	d.Click(button("New client"))
	d.Fill(textbox("Name"), "Nightly sync")
	d.Click(checkbox("helpdesk.tickets.read"))
	d.inspect("client-new")
	d.Click(button("Create"))
	client := accesstest.Client{ID: shown("Client ID"), Secret: shown("Client secret")}
	d.inspect("client-secret")
	d.submit("Done")
	d.Wait(ui.Text("Nightly sync Active"))
	d.WaitGone(ui.Text(client.Secret))
	d.inspect("clients")
	require.True(d.t, signsIn(client))

	d.Click(button("Rotate secret: Nightly sync"))
	d.Choose(ui.Role("combobox", "The old secret"), "Stops now, with all its tokens")
	d.Click(button("Rotate"))
	rotated := accesstest.Client{ID: client.ID, Secret: shown("Client secret")}
	d.submit("Done")
	require.False(d.t, signsIn(client))

	d.Click(button("Suspend: Nightly sync"))
	d.Wait(ui.Text("Nightly sync Suspended"))
	require.False(d.t, signsIn(rotated))
	d.Click(button("Resume: Nightly sync"))
	d.Wait(ui.Text("Nightly sync Active"))
	require.True(d.t, signsIn(rotated))

	d.Click(button("Edit: Nightly sync"))
	d.Click(checkbox("helpdesk.comments.read"))
	d.submit("Save")
	d.Wait(ui.Text("2 permissions"))
	d.Click(button("Revoke: Nightly sync"))
	d.submit("Revoke")
	d.WaitGone(button("Edit: Nightly sync"))
	require.False(d.t, signsIn(rotated))
}

func (d *desk) filtersTheAuditLog() {
	d.Click(link("Audit log"))
	d.Wait(row("app.revoked You"))
	d.inspect("audit")
	d.Click(button("Filter"))
	d.Fill(textbox("Value"), "role.upd")
	d.submit("Apply")
	d.Wait(ui.Text("1–1 of 1"))
	d.Click(button("Open role.updated"))
	d.Wait(row("permission_ids hr.contacts.read inventory.stock.read inventory.stock.read"))
	d.inspect("audit-entry")
	d.submit("Close")

	d.Click(button("Export"))
	exported := string(d.Download(button("Download")).Content)
	require.Contains(d.t, exported, "role.updated")
	require.NotContains(d.t, exported, "app.revoked")
	d.Click(link("Platform"))
	d.Wait(row("addon.published"))
}

// Any call that the server refused would fail the test, as an error in the browser.
func (d *desk) hidesWhatAUserMayNotDo(agent *hosttest.Client) {
	d.signIn(agent)
	require.Equal(d.t, d.kernel.URL+"/console/#/data/comments", d.URL(), "the token leaves the address")
	require.Equal(d.t, []string{"Comments", "Tickets"}, d.Wait(ui.Holding("link", "").In(ui.Role("navigation", "Main"))))

	d.Resize(360, 740)
	d.WaitGone(link("Tickets"))
	d.Click(button("Menu"))
	d.picture("menu-phone")
	d.Click(link("Tickets"))
	d.Wait(ui.Text("1–3 of 3"))
	for _, hidden := range []ui.Target{button("New record"), button("Import"), link("Trash"), button("Details")} {
		d.WaitGone(hidden)
	}
	d.Click(button("Open " + oven))
	d.Wait(textbox("Subject"))
	for _, hidden := range []ui.Target{button("Delete"), button("Mark solved"), textbox("Details"), checkbox("Urgent")} {
		d.WaitGone(hidden)
	}
	d.Resize(1280, 800)
	d.visit("/data/tickets/api")
	d.Wait(button("Copy: Change a record"))
	d.WaitGone(button("Copy: Delete a record"))
	d.visit("/roles")
	d.Wait(heading("Not found"))

	// An Admin manages addons, but neither publishes them nor reads their data.
	d.signIn(d.kernel.As(d.org, "admin"))
	d.Wait(link("Helpdesk"))
	d.WaitGone(button("Publish"))
	d.WaitGone(link("Tickets"))
	d.Click(link("Helpdesk"))
	d.Wait(ui.Text("It has none that your roles let you read."))

	// A link signs in over a session too.
	d.Evaluate(`location.hash = 'token=`+tokenOf(d.kernel.As(d.org))+`'`, nil)
	d.Wait(ui.Text("Your roles reach nothing yet"))
	require.Equal(d.t, d.kernel.URL+"/console/#/", d.URL())
	d.Click(button("Sign out"))
	d.reload()
	d.Wait(heading("Sign in"))
}
