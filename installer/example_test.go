package installer_test

import (
	"context"
	"fmt"
	"testing/fstest"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/exampletest"
)

func Example() {
	k, done := exampletest.Helpdesk(host.AppConfig{})
	defer done()

	bundle, err := installer.LoadFS(fstest.MapFS{
		"module.manifest.json":     {Data: []byte(`{"name": "@acme/notes", "version": "1.0.0", "models": [{"name": "notes", "autoApi": true}]}`)},
		"migrations/001_notes.sql": {Data: []byte(`CREATE TABLE notes (tenant_id uuid, id uuid, body text, PRIMARY KEY (tenant_id, id))`)},
	})
	exampletest.Check(err)

	installation, _, err := k.Installer.InstallContext(context.Background(), exampletest.Org, bundle)
	exampletest.Check(err)
	fmt.Println(installation.Key, installation.Version, installation.Status, installation.Schema)
	// Output: notes 1.0.0 enabled module_notes
}
