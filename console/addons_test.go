package console_test

import (
	"archive/zip"
	"bytes"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/metacore/metacore/hosttest"
	ui "github.com/metacore/metacore/internal/browsertest"
)

const invoices = "/dynamic/invoices"

func TestAddons(t *testing.T) {
	d := newDesk(t, hosttest.Config{})
	d.signIn(d.kernel.As(d.org, "platform_owner"))
	d.Wait(ui.Text("The catalogue is empty"))
	d.install("helpdesk", "inventory")

	d.publishesAfterThePlan()
	d.installsAndConfigures()
	d.retriesAFailedMigration()
	d.uninstallsInThreeWays()
}

func (d *desk) publishesAfterThePlan() {
	d.Click(button("Publish"))
	d.Upload(button("Choose a file"), ui.File{Name: "manifest.json", Content: []byte(`{"key": "` + markup + `", "name": "Bad", "version": "1.0.0"}`)})
	d.expectRefusal(http.StatusBadRequest)
	d.Wait(ui.Holding("alert", "key"))

	d.Upload(button("Choose a file"), ui.File{Name: "manifest.json", Content: d.testdata("invoicing.json")})
	d.Wait(row("Read a table addon_helpdesk.tickets Bills solved tickets"))
	d.Wait(row("<i>Tells</i> the others"))
	d.Wait(ui.Text("CREATE TABLE"))
	d.inspect("publish")
	require.NotContains(d.t, d.admin.Get("/addons").Body, "invoicing")
	d.submit("Approve and publish")
	d.Wait(link("Invoicing").In(ui.Role("region", "Available")))
	d.inspect("addons")
}

func (d *desk) installsAndConfigures() {
	d.Click(link("Invoicing"))
	d.Click(button("Install"))
	d.Click(button("Install").In(dialog))
	first := d.Wait(ui.Role("figure", "Installation secret"))
	d.submit("Done")
	d.Wait(link("Invoices"))
	d.Wait(ui.Role("image", "invoices, lines. invoices.corrects_id refers to invoices. lines.invoice_id refers to invoices. lines.ticket_id refers to addon_helpdesk.tickets."))
	d.inspect("addon")

	d.Click(button("Rotate secret"))
	d.Click(button("Rotate"))
	require.NotEqual(d.t, first, d.Wait(ui.Role("figure", "Installation secret")))
	d.submit("Done")

	d.Click(button("Settings"))
	d.Fill(textbox("Settings"), `{"limit": 9007199254740993}`)
	d.submit("Save")
	require.Contains(d.t, d.admin.Get("/modules/invoicing").Body, "9007199254740993")

	d.Click(button("Disable"))
	d.Wait(button("Enable"))
	d.WaitGone(link("Invoices"))
	d.admin.Get(invoices).Expect(http.StatusNotFound)
	d.Click(button("Enable"))
	d.Wait(link("Invoices"))
}

func (d *desk) retriesAFailedMigration() {
	d.create(invoices, `{"title": "March"}`)
	d.create(invoices, `{"title": "March"}`)
	var bundle bytes.Buffer
	archive := zip.NewWriter(&bundle)
	for name, content := range map[string]string{
		"manifest.json": strings.NewReplacer("1.0.0", "1.1.0", `"capabilities": [`, `"capabilities": [{"kind": "http:fetch", "target": "*.example.com"},`).
			Replace(string(d.testdata("invoicing.json"))),
		"migrations/001_unique_titles.sql": "CREATE UNIQUE INDEX ON invoices (organization_id, title);",
	} {
		file, err := archive.Create(name)
		require.NoError(d.t, err)
		_, err = file.Write([]byte(content))
		require.NoError(d.t, err)
	}
	require.NoError(d.t, archive.Close())

	d.visit("/addons")
	d.Click(button("Publish"))
	d.Upload(button("Choose a file"), ui.File{Name: "invoicing.zip", Content: bundle.Bytes()})
	d.Wait(ui.Text("Replaces 1.0.0"))
	require.Equal(d.t, d.Wait(row("*.example.com")), d.Wait(row("New")), "only what the last version lacked is new")
	d.Click(button("Approve and publish"))
	d.expectRefusal(http.StatusUnprocessableEntity)
	d.Wait(ui.Holding("alert", "001_unique_titles.sql"))
	d.submit("Cancel")
	d.Wait(ui.Holding("listitem", "Error"))
	d.Click(link("Invoicing"))
	d.Wait(ui.Holding("alert", "001_unique_titles.sql"))
	d.inspect("addon-error")

	d.Click(button("Retry migration"))
	d.expectRefusal(http.StatusUnprocessableEntity)
	d.Click(button("Dismiss"))
	require.NoError(d.t, d.kernel.DB.Exec(`UPDATE addon_invoicing.invoices SET title = id`).Error)
	d.Click(button("Retry migration"))
	d.Wait(ui.Text("Invoicing Enabled"))
	d.WaitGone(ui.Holding("alert", ""))
}

func (d *desk) uninstallsInThreeWays() {
	reinstall := func() []map[string]any {
		d.Click(button("Install"))
		d.Click(button("Install").In(dialog))
		d.submit("Done")
		return d.admin.Get(invoices).Records()
	}
	d.Click(button("Uninstall"))
	d.submit("Uninstall")
	d.Wait(ui.Text("Uninstalled, data kept"))
	require.Len(d.t, reinstall(), 2)

	d.Click(button("Uninstall"))
	d.Click(ui.Role("radio", "Export the data"))
	file := d.Download(button("Uninstall").In(dialog))
	require.Equal(d.t, "invoicing-export.zip", file.Name)
	require.Contains(d.t, string(file.Content), "invoices.json")
	require.Len(d.t, reinstall(), 2)

	d.Click(button("Uninstall"))
	d.Click(ui.Role("radio", "Destroy the data"))
	d.Click(button("Uninstall").In(dialog))
	d.expectProblem("Type “invoicing” to confirm", "This is not the addon’s key.")
	d.inspect("uninstall")
	d.Fill(textbox("Type “invoicing” to confirm"), "invoicing")
	d.submit("Uninstall")
	d.Wait(ui.Text("Not installed"))
	require.Empty(d.t, reinstall())
}
