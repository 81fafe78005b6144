package installer

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// target picks the release for a schema as it stands under its lock, or 0 for none.
type target func(ctx context.Context, tx *gorm.DB, schema *deploy.Schema) (int64, error)

// toRelease leaves alone a schema that is there, and follows one that has gone further.
func toRelease(id int64) target {
	return func(_ context.Context, _ *gorm.DB, schema *deploy.Schema) (int64, error) {
		if id := max(id, schema.Wanted); !schema.At(id) {
			return id, nil
		}
		return 0, nil
	}
}

func (i *Installer) deploy(ctx context.Context, schema *deploy.Schema, pick target) error {
	ctx = pg.WithoutTx(ctx)
	_, err := i.deployer.Deploy(ctx, schema.Name, schema.Org, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, *deploy.Release, error) {
		fresh, err := schema.Fresh(ctx, tx)
		if err != nil {
			return nil, nil, err
		}
		id, err := pick(ctx, tx, fresh)
		if err != nil || id == 0 {
			return nil, nil, err
		}
		release, err := deploy.ReadRelease(ctx, tx, id)
		return fresh, release, err
	})
	return i.afterDeploy(ctx, schema.Addon, schema.Org, err)
}

// deployTenant takes a tenant's own schema to a release, making it if need be.
func (i *Installer) deployTenant(ctx context.Context, e *entry, org uuid.UUID, id int64) error {
	schema, err := query(pg.WithoutTx(ctx), i, org, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, error) {
		if _, err := requireEntry(ctx, tx, e.Key); err != nil {
			return nil, err
		}
		return deploy.Reserve(ctx, tx, e.Key, e.Schema, org, id)
	})
	if err != nil {
		return err
	}
	return i.deploy(ctx, schema, toRelease(id))
}

// Upgrade takes a tenant's own schema to a published version, or with "" to the
// latest, with the errors of Publish. A shared addon has one version, which only
// Publish changes.
func (i *Installer) Upgrade(ctx context.Context, orgID uuid.UUID, key, version string) (*Installation, error) {
	var e *entry
	var id int64
	schema, err := query(ctx, i, orgID, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, error) {
		installation, err := requireInstallation(ctx, tx, orgID, key)
		if err != nil || installation.chosen == StatusDeleted {
			return nil, cmp.Or(err, notInstalled(key))
		}
		if e, err = requireEntry(ctx, tx, key); err != nil {
			return nil, err
		}
		if id, err = e.release(ctx, tx, version); err != nil {
			return nil, err
		}
		return e.schemaOf(ctx, tx, orgID)
	})
	switch {
	case err != nil:
	case !e.PerTenant && id != schema.Served:
		err = modelbase.Errorf(modelbase.CodeBadRequest, "%q has one version for all tenants, which the operator changes by publishing", key)
	case !e.PerTenant:
	case id < schema.Wanted:
		err = conflict("%s %s would be a downgrade", key, version)
	default:
		err = i.deploy(ctx, schema, toRelease(id))
	}
	if err != nil {
		return nil, err
	}
	return i.Installation(ctx, orgID, key)
}

// release finds a version among the addon's bundles.
func (e *entry) release(ctx context.Context, tx *gorm.DB, version string) (int64, error) {
	if version == "" {
		return e.Latest, nil
	}
	type bundle struct {
		ID      int64
		Version string
	}
	bundles, err := pg.Documents[bundle](ctx, tx, `SELECT json_build_object('ID', id, 'Version', version)::text
		FROM public.metacore_bundles WHERE addon_key = $1 ORDER BY id DESC`, e.Key)
	if n := slices.IndexFunc(bundles, func(b bundle) bool { return b.Version == version }); n >= 0 {
		return bundles[n].ID, nil
	}
	return 0, cmp.Or[error](err, modelbase.Errorf(modelbase.CodeNotFound, "version %q of %q is not in the catalogue", version, e.Key))
}

// Rollout is how far a walk over an addon's schemas has come.
type Rollout struct {
	// Total counts the schemas that had something left to do.
	Total  int              `json:"total"`
	Done   int              `json:"done"`
	Failed []RolloutFailure `json:"failed"`
	// Skipped names the files that ForceVersion took for applied.
	Skipped []string `json:"skipped,omitempty"`
}

// RolloutFailure is one tenant's schema that did not get there.
type RolloutFailure struct {
	OrganizationID uuid.UUID `json:"organization_id"`
	Message        string    `json:"message"`
	Err            error     `json:"-"`
}

// UpgradeAll takes each tenant's own schema to the latest version, one at a time. It
// goes on past a tenant that fails, and calls progress, which may be nil, at the start
// and after each. Another call takes up only the tenants that are left. One that has
// uninstalled catches up when it comes back.
func (i *Installer) UpgradeAll(ctx context.Context, key string, progress func(Rollout)) (Rollout, error) {
	e, err := i.entry(ctx, key)
	if err != nil {
		return Rollout{}, err
	}
	return i.walk(ctx, e, func(schema *deploy.Schema, deleted bool) bool { return !deleted && !schema.At(e.Latest) }, progress,
		func(schema *deploy.Schema) error { return i.deploy(ctx, schema, toRelease(e.Latest)) })
}

// walk visits the schemas that are due, which is told whether the tenant has
// uninstalled. A shared schema's failure is its error.
func (i *Installer) walk(ctx context.Context, e *entry, due func(schema *deploy.Schema, deleted bool) bool, progress func(Rollout), visit func(*deploy.Schema) error) (Rollout, error) {
	schemas, err := query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) ([]*deploy.Schema, error) {
		all, schemasErr := deploy.ReadSchemas(ctx, tx, e.Key)
		tenants, tenantsErr := tenantsOf(ctx, tx, e.Key)
		return slices.DeleteFunc(all, func(schema *deploy.Schema) bool {
			status, installed := tenants[schema.Org]
			return !due(schema, status == StatusDeleted) || e.PerTenant && !installed
		}), cmp.Or(schemasErr, tenantsErr)
	})
	rollout := Rollout{Total: len(schemas), Failed: []RolloutFailure{}}
	if progress == nil {
		progress = func(Rollout) {}
	}
	if err != nil {
		return rollout, err
	}
	progress(rollout)
	for _, schema := range schemas {
		switch err := visit(schema); {
		case err == nil:
			rollout.Done++
		case ctx.Err() != nil, !e.PerTenant:
			return rollout, err
		default:
			rollout.Failed = append(rollout.Failed, RolloutFailure{schema.Org, err.Error(), err})
		}
		progress(rollout)
	}
	return rollout, nil
}
