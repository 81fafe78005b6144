package installer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/Masterminds/semver/v3"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/modelbase"
)

// admission is a release that may follow what is published.
type admission struct {
	// release has an ID if it is the latest already.
	release *deploy.Release
	// entry is nil for a new addon.
	entry *entry
	// sample is the shared schema, or the tenant's own that is furthest along, or nil.
	sample *deploy.Schema
}

// done reports whether publishing has nothing left to do.
func (a *admission) done() bool {
	return a.release.ID != 0 && (a.entry.PerTenant || a.sample != nil && a.sample.At(a.release.ID))
}

func conflict(format string, args ...any) error {
	return modelbase.Errorf(modelbase.CodeConflict, format, args...)
}

// admit returns modelbase.ErrConflict for a release that may not be published.
func admit(ctx context.Context, tx *gorm.DB, next *deploy.Release) (a *admission, err error) {
	m := next.Manifest
	a = &admission{release: &deploy.Release{Manifest: m, Files: next.Files}}
	if a.entry, err = findEntry(ctx, tx, m.Key); err != nil {
		return nil, err
	}
	switch e := a.entry; {
	case e == nil:
		holders, err := pg.Column[string](ctx, tx, `SELECT key FROM public.metacore_addons WHERE schema_name = $1
			UNION ALL SELECT addon_key FROM public.metacore_schemas WHERE name = $1`, m.Schema())
		if len(holders) > 0 {
			return nil, conflict("the addon %q already has the schema %s", holders[0], m.Schema())
		}
		return a, err
	case e.FullName != m.FullName():
		return nil, conflict("the key %q belongs to %s, and %s is no upgrade of that", m.Key, e.FullName, m.FullName())
	case e.Schema != m.Schema():
		return nil, conflict("the tables of %q are in %s, and this dialect of manifest would put them in %s", m.Key, e.Schema, m.Schema())
	case e.PerTenant != perTenant(m):
		return nil, conflict("the tenant_isolation of %q cannot change", m.Key)
	}
	return a, a.follow(ctx, tx)
}

func (a *admission) follow(ctx context.Context, tx *gorm.DB) error {
	latest, err := deploy.ReadRelease(ctx, tx, a.entry.Latest)
	if err != nil {
		return err
	}
	same, err := sameContent(latest, a.release)
	if same {
		a.release.ID = latest.ID
	}
	if err != nil || same && a.entry.PerTenant {
		return err // without reading every tenant's schema
	}
	schemas, err := deploy.ReadSchemas(ctx, tx, a.entry.Key)
	if err != nil {
		return err
	}
	// A version that none of the schemas has come to serve may be replaced.
	served := false
	names := make([]string, len(schemas))
	for n, schema := range schemas {
		if names[n] = schema.Name; a.sample == nil || schema.Served > a.sample.Served {
			a.sample = schema
		}
		served = served || schema.Served == latest.ID
	}
	history, err := migrate.ReadHistory(ctx, tx, names...)
	if err != nil || same {
		return err
	}
	m := a.release.Manifest
	from, fromErr := semver.NewVersion(latest.Manifest.Version)
	to, toErr := semver.NewVersion(m.Version)
	if err := errors.Join(fromErr, toErr); err != nil {
		return err
	}
	if to.LessThan(from) {
		return conflict("%s %s is published, and %s would be a downgrade", m.Key, latest.Manifest.Version, m.Version)
	}
	if _, err := history.Pending(a.release.Files); err != nil {
		return err
	}
	if to.Equal(from) && (served || len(schemas) == 0) {
		return conflict("%s %s is published with other content; raise the version", m.Key, latest.Manifest.Version)
	}
	return nil
}

func sameContent(a, b *deploy.Release) (bool, error) {
	// Both are encoded by this build, so that only their content is compared.
	aText, aErr := json.Marshal(a.Manifest)
	bText, bErr := json.Marshal(b.Manifest)
	sameFile := func(a, b *sqlscript.File) bool { return a.Number == b.Number && a.Checksum == b.Checksum }
	return bytes.Equal(aText, bText) && slices.EqualFunc(a.Files, b.Files, sameFile), errors.Join(aErr, bErr)
}

// store adds the release to the catalogue if it is new, and returns the shared
// schema, or nil where each tenant has its own.
func (a *admission) store(ctx context.Context, tx *gorm.DB) (*deploy.Schema, error) {
	m := a.release.Manifest
	if a.entry == nil {
		added, err := pg.Column[string](ctx, tx, `INSERT INTO public.metacore_addons (key, full_name, schema_name, per_tenant) VALUES ($1, $2, $3, $4)
			ON CONFLICT DO NOTHING RETURNING key`, m.Key, m.FullName(), m.Schema(), perTenant(m))
		if err != nil || len(added) == 0 {
			return nil, cmp.Or(err, conflict("another addon has just taken the key %q", m.Key))
		}
	}
	if a.release.ID == 0 {
		models, err := tablemodel.Wanted(m, m.Schema())
		if err := cmp.Or(err, a.release.Store(ctx, tx), registry.RecordModels(ctx, tx, models...)); err != nil {
			return nil, err
		}
	}
	if perTenant(m) {
		return nil, nil
	}
	return deploy.Reserve(ctx, tx, m.Key, m.Schema(), uuid.Nil, a.release.ID)
}
