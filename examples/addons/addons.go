// Package addons holds an example addon in each dialect of manifest.
package addons

import "embed"

// Files has a folder for each: helpdesk declares its tables in manifest.json, crm
// makes them in migrations that module.manifest.json names, and inventory declares
// them in manifest.yaml, with a schema for each tenant.
//
//go:embed helpdesk crm inventory
var Files embed.FS
