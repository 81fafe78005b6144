package installer

import (
	"cmp"
	"context"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Addon is the latest version of a published addon.
type Addon struct {
	Key             string             `json:"key"`
	Name            string             `json:"name"`
	Description     string             `json:"description,omitempty"`
	Version         string             `json:"version"`
	TenantIsolation manifest.Isolation `json:"tenant_isolation"`
	// Status is StatusEnabled, or for a shared schema StatusError or StatusMigrating.
	Status         Status                `json:"status"`
	MigrationError string                `json:"migrationError,omitempty"`
	Capabilities   []manifest.Capability `json:"capabilities"`
}

func addonOf(m manifest.Manifest) Addon {
	return Addon{
		Key: m.Key, Name: m.Name, Description: m.Description, Version: m.Version, Status: StatusEnabled,
		TenantIsolation: cmp.Or(m.TenantIsolation, manifest.IsolationShared),
		Capabilities:    append([]manifest.Capability{}, m.AllCapabilities()...),
	}
}

// Addons returns the catalogue, ordered by key.
func (i *Installer) Addons(ctx context.Context) ([]Addon, error) {
	type row struct {
		Key, Manifest, Error string
		Migrating            bool
	}
	rows, err := query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) ([]row, error) {
		return pg.Documents[row](ctx, tx, `SELECT json_build_object('Key', a.key, 'Error', s.error, 'Migrating', s.wanted IS DISTINCT FROM s.served,
				'Manifest', (SELECT manifest FROM public.metacore_bundles WHERE addon_key = a.key ORDER BY id DESC LIMIT 1))::text
			FROM public.metacore_addons a LEFT JOIN public.metacore_schemas s ON s.addon_key = a.key AND s.subject = $1 ORDER BY a.key`, uuid.Nil.String())
	})
	addons := make([]Addon, len(rows))
	for n, r := range rows {
		m, damage := registry.DecodeStored(r.Manifest)
		m.Key = r.Key
		switch addons[n] = addonOf(m); {
		case damage != nil:
			addons[n].Status, addons[n].MigrationError = StatusError, "the stored manifest is damaged"
		case r.Error != "":
			addons[n].Status, addons[n].MigrationError = StatusError, r.Error
		case r.Migrating:
			addons[n].Status = StatusMigrating
		}
	}
	return addons, err
}

// entry is what never changes about a published addon, and its latest release.
type entry struct {
	Key, FullName, Schema string
	PerTenant             bool
	Latest                int64
}

// findEntry returns nil for an addon that is not published. One that is cannot be
// purged until tx ends.
func findEntry(ctx context.Context, tx *gorm.DB, key string) (*entry, error) {
	if !utf8.ValidString(key) || strings.Contains(key, "\x00") { // no statement could hold it
		return nil, nil
	}
	found, err := pg.Documents[*entry](ctx, tx, `SELECT json_build_object('Key', key, 'FullName', full_name, 'Schema', schema_name, 'PerTenant', per_tenant,
		'Latest', (SELECT max(id) FROM public.metacore_bundles WHERE addon_key = key))::text FROM public.metacore_addons WHERE key = $1 FOR KEY SHARE`, key)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return found[0], nil
}

func requireEntry(ctx context.Context, tx *gorm.DB, key string) (*entry, error) {
	e, err := findEntry(ctx, tx, key)
	if e == nil && err == nil {
		return nil, modelbase.Errorf(modelbase.CodeNotFound, "addon %q is not in the catalogue", key)
	}
	return e, err
}

func (i *Installer) entry(ctx context.Context, key string) (*entry, error) {
	return query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) (*entry, error) { return requireEntry(ctx, tx, key) })
}

// schemaOf returns the schema that holds a tenant's rows, or nil if it has none yet.
func (e *entry) schemaOf(ctx context.Context, tx *gorm.DB, org uuid.UUID) (*deploy.Schema, error) {
	if !e.PerTenant {
		org = uuid.Nil
	}
	return deploy.ReadSchema(ctx, tx, e.Key, org)
}
