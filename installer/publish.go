package installer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Publish adds a bundle to the catalogue and creates its tables, all or nothing.
// A newer version extends the tables for every tenant. It reports whether
// anything changed.
//
// A faulty manifest gives a *manifest.Error. An older version, or other content
// under the same version, gives modelbase.ErrConflict. Publish has its own
// transaction, whatever ctx carries.
func (i *Installer) Publish(ctx context.Context, bundle *Bundle) (changed bool, err error) {
	ctx = pg.WithoutTx(ctx)
	models, err := i.compile(ctx, bundle)
	if err != nil {
		return false, err
	}
	m := bundle.Manifest
	encoded, err := json.Marshal(m)
	if err != nil {
		return false, fmt.Errorf("encode the manifest: %w", err)
	}
	err = i.cfg.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if err := ddl.EnsureSchema(ctx, tx, m.Schema()); err != nil { // also takes the schema's lock
			return err
		}
		if changed, err = supersede(ctx, tx, m, models); err != nil || !changed {
			return err
		}
		if err := i.createTables(ctx, tx, m.Schema(), models); err != nil {
			return err
		}
		err := pg.Exec(ctx, tx, `INSERT INTO public.metacore_addons (key, schema_name, version, manifest) VALUES ($1, $2, $3, $4)
			ON CONFLICT (key) DO UPDATE SET version = excluded.version, manifest = excluded.manifest, updated_at = now()`,
			m.Key, m.Schema(), m.Version, string(encoded))
		if err != nil {
			return err
		}
		return replica.Record(ctx, i.cfg.DB, tx, replica.Addons, uuid.Nil)
	})
	if err != nil {
		return false, err
	}
	if changed {
		i.cfg.Logger.InfoContext(ctx, "published addon", "addon", m.Key, "version", m.Version)
		for _, model := range models {
			i.cfg.Registry.WarnOfNamesakes(ctx, model)
		}
		for _, warning := range m.Warnings() {
			i.cfg.Logger.WarnContext(ctx, "manifest warning", "addon", m.Key, "path", warning.Path, "warning", warning.Message)
		}
	}
	return changed, i.cfg.Registry.Sync(ctx)
}

// compile refuses whatever can be refused before anything changes.
func (i *Installer) compile(ctx context.Context, bundle *Bundle) ([]*modelbase.Model, error) {
	if bundle == nil {
		return nil, errors.New("the bundle is nil")
	}
	m := bundle.Manifest
	if err := m.CheckLimits(i.cfg.Limits); err != nil {
		return nil, err
	}
	if err := m.Validate(manifest.KernelVersion); err != nil {
		return nil, err
	}
	if err := i.cfg.Registry.Sync(ctx); err != nil {
		return nil, err
	}
	models, err := m.Compile()
	if err != nil {
		return nil, err
	}
	var problems []manifest.Problem
	if m.TenantIsolation == manifest.IsolationSchemaPerTenant {
		problems = append(problems, manifest.Problem{Path: "tenant_isolation", Message: `only "shared" is supported`})
	}
	for n, definition := range m.ModelDefinitions {
		for k, declared := range definition.Columns {
			if ref := models[n].Column(declared.Name).Ref; ref != nil && ref.Key == "" && !i.cfg.Registry.Serves(ref.Schema, ref.Table) {
				problems = append(problems, manifest.Problem{
					Path:    fmt.Sprintf("model_definitions[%d].columns[%d].ref", n, k),
					Message: fmt.Sprintf("%q is neither a published addon's table nor a registered model's; an addon's is named like addon_crm.contacts", declared.Ref),
				})
			}
		}
	}
	if problems != nil {
		return nil, &manifest.Error{Problems: problems}
	}
	return models, nil
}

// createTables makes every table before it syncs any, since they may refer to
// each other in any order.
func (i *Installer) createTables(ctx context.Context, tx *gorm.DB, schema string, models []*modelbase.Model) error {
	for _, step := range []func(context.Context, *gorm.DB, *modelbase.Model) error{ddl.CreateTable, ddl.Sync} {
		for _, model := range models {
			if err := step(ctx, tx, model); err != nil {
				return err
			}
		}
	}
	if err := i.protect(ctx, tx, schema, models); err != nil {
		return err
	}
	return registry.RecordModels(ctx, tx, models...)
}
