// Package names holds the naming rules that manifests, host models and
// permissions share.
package names

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// The columns that the kernel adds to a table.
const (
	Key       = "id"
	Tenant    = "organization_id"
	CreatedAt = "created_at"
	UpdatedAt = "updated_at"
	DeletedAt = "deleted_at"
)

// TenantColumns are the names that mark a tenant column in a table that the
// kernel did not make, in order of preference.
var TenantColumns = []string{Tenant, "tenant_id", "org_id"}

// FindTenant returns the first of TenantColumns that a table has, or "".
func FindTenant(has func(column string) bool) string {
	if i := slices.IndexFunc(TenantColumns, has); i >= 0 {
		return TenantColumns[i]
	}
	return ""
}

// SplitTable reads "schema.table". The schema is empty for a bare name.
func SplitTable(qualified string) (schema, table string) {
	if schema, table, ok := strings.Cut(qualified, "."); ok {
		return schema, table
	}
	return "", qualified
}

// The prefixes of an addon's schema, which depend on its manifest's dialect.
const (
	AddonSchemaPrefix  = "addon_"
	ModuleSchemaPrefix = "module_"
)

// IsAddonSchema reports whether a schema is named as an addon's.
func IsAddonSchema(schema string) bool {
	return strings.HasPrefix(schema, AddonSchemaPrefix) || strings.HasPrefix(schema, ModuleSchemaPrefix)
}

// systemPrefixes are the first segments of the kernel's own permissions.
var systemPrefixes = []string{
	"apps", "audit", "billing", "host", "modules", "platform", "roles", "settings", "system", "tenants", "users",
}

// IsSystemPrefix reports whether permissions that start with name are the kernel's.
func IsSystemPrefix(name string) bool { return slices.Contains(systemPrefixes, name) }

// maxName is the length in bytes past which PostgreSQL cuts an identifier.
const maxName = 63

var identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

// Check reports why text cannot name a model, a table or a column.
func Check(name string) error {
	switch {
	case len(name) > maxName:
		return fmt.Errorf("must have at most %d characters", maxName)
	case !identifier.MatchString(name):
		return fmt.Errorf("%q must start with a letter and hold only letters from A to Z, digits and _", name)
	default:
		return nil
	}
}

// Humanize turns a name such as "due_at" into the label "Due at".
func Humanize(name string) string {
	words := strings.TrimSpace(strings.ReplaceAll(name, "_", " "))
	_, first := utf8.DecodeRuneInString(words)
	return strings.ToUpper(words[:first]) + words[first:]
}
