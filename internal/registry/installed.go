package registry

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Declaration is what an addon's manifest asks for. It is immutable.
type Declaration struct {
	// Schema has no tenant's suffix.
	Schema       string
	Capabilities []manifest.Capability
	Hooks        map[string]string
}

func declarationOf(m manifest.Manifest) *Declaration {
	return &Declaration{Schema: m.Schema(), Capabilities: m.AllCapabilities(), Hooks: m.Hooks}
}

// Declared returns the declaration of an addon's published version, or nil. It does no I/O.
func (r *Registry) Declared(key string) *Declaration {
	c := r.catalog.Load()
	if a := c.addons[key]; a != nil {
		return a.declared
	}
	return c.perTenant[key]
}

// readPerTenant finds the latest declaration of each addon that has no shared schema.
func readPerTenant(found map[string]*Declaration) pg.Statement {
	return pg.Statement{
		SQL: `SELECT b.addon_key, b.manifest FROM public.metacore_addons a,
			LATERAL (SELECT * FROM public.metacore_bundles WHERE addon_key = a.key ORDER BY id DESC LIMIT 1) b WHERE a.per_tenant`,
		Read: func(row pg.Row) error {
			var key, text string
			err := row.Scan(&key, &text)
			m, _ := DecodeStored(text) // what cannot be read declares nothing
			found[key] = declarationOf(m)
			return err
		},
	}
}

// Installed is an addon that a tenant has enabled.
type Installed struct {
	*Declaration
	// OwnSchema holds the tenant's rows.
	OwnSchema  string
	SecretSalt []byte
	SecretHash string
}

// Installed is false for an addon that the tenant is not served.
func (v View) Installed(key string) (Installed, bool) {
	if !v.serves(key) {
		return Installed{}, false
	}
	a, in := v.addon(key), v.installed[key]
	return Installed{Declaration: a.declared, OwnSchema: a.schema, SecretSalt: in.secretSalt, SecretHash: in.secretHash}, true
}

// Since returns when the tenant last installed an addon.
func (v View) Since(key string) time.Time { return v.installed[key].since }

// Installed finds an enabled addon, with the errors of Lookup.
func (r *Registry) Installed(ctx context.Context, org uuid.UUID, key string) (View, Installed, error) {
	view, err := r.View(ctx, org)
	if err == nil && !view.serves(key) {
		view, err = r.FreshView(ctx, org)
	}
	installed, ok := view.Installed(key)
	switch {
	case err != nil || ok:
		return view, installed, err
	case view.failed(key):
		return view, installed, InError(key)
	default:
		return view, installed, modelbase.Errorf(modelbase.CodeNotFound, "addon %q is not installed, or is disabled", key)
	}
}
