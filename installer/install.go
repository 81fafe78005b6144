package installer

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// Install is InstallContext with no deadline.
func (i *Installer) Install(orgID uuid.UUID, bundle *Bundle) (*Installation, []byte, error) {
	return i.InstallContext(context.Background(), orgID, bundle)
}

// InstallContext is Publish and then InstallPublished, and upgrades a tenant that has
// a schema of its own. If a migration fails, the tenant is left with an installation
// in error, which the repair completes.
func (i *Installer) InstallContext(ctx context.Context, orgID uuid.UUID, bundle *Bundle) (*Installation, []byte, error) {
	if orgID == uuid.Nil {
		return nil, nil, errNoTenant
	}
	if _, err := i.Publish(ctx, bundle); err != nil {
		if deploy.IsFault(err) {
			err = i.leavePending(ctx, orgID, bundle.Manifest.Key, err)
		}
		return nil, nil, err
	}
	return i.install(ctx, orgID, bundle.Manifest.Key, true)
}

// InstallPublished gives a tenant an addon from the catalogue, or returns
// modelbase.ErrNotFound. It makes the tenant's own schema if the addon asks for that,
// runs the hooks, and returns the installation with its secret. A repeat returns the
// same installation and no secret. After a soft uninstall the data comes back, with
// a new secret.
func (i *Installer) InstallPublished(ctx context.Context, orgID uuid.UUID, key string) (*Installation, []byte, error) {
	if orgID == uuid.Nil {
		return nil, nil, errNoTenant
	}
	return i.install(ctx, orgID, key, false)
}

func (i *Installer) install(ctx context.Context, org uuid.UUID, key string, upgrade bool) (*Installation, []byte, error) {
	if err := i.prepareSchema(ctx, org, key, upgrade); err != nil {
		return nil, nil, err
	}
	var secret []byte
	installation, err := query(ctx, i, org, func(ctx context.Context, tx *gorm.DB) (*Installation, error) {
		installation, err := i.activate(ctx, tx, org, key)
		if err == nil && !installation.hasSecret {
			secret, err = i.issueSecret(ctx, tx, installation, "")
		}
		if err != nil {
			return nil, err
		}
		return requireInstallation(ctx, tx, org, key)
	})
	if err != nil {
		return nil, nil, err
	}
	// Even after a repeat: it may be another process that installed just now.
	i.k.Registry.Forget(org)
	return installation, secret, nil
}

func (in *Installation) isLive() bool {
	return in != nil && (in.chosen == StatusEnabled || in.chosen == StatusDisabled)
}

// prepareSchema gets the schema ready that a tenant is about to use.
func (i *Installer) prepareSchema(ctx context.Context, org uuid.UUID, key string, upgrade bool) error {
	var e *entry
	var existing *Installation
	schema, err := query(ctx, i, org, func(ctx context.Context, tx *gorm.DB) (_ *deploy.Schema, err error) {
		if e, err = requireEntry(ctx, tx, key); err != nil {
			return nil, err
		}
		if existing, err = findInstallation(ctx, tx, org, key); err != nil {
			return nil, err
		}
		return e.schemaOf(ctx, tx, org)
	})
	switch {
	case err != nil:
		return err
	case existing.isLive() && (!upgrade || !e.PerTenant):
	case e.PerTenant && (schema == nil || !schema.At(e.Latest)):
		switch err := i.deployTenant(ctx, e, org, e.Latest); {
		case errors.Is(err, modelbase.ErrBadRequest) && !upgrade && existing != nil && existing.chosen == StatusDeleted:
			// Its rows forbid the latest version, so it comes back at the one that it had.
		case deploy.IsFault(err):
			return i.leavePending(ctx, org, key, err)
		case err != nil:
			return err
		}
	case schema.Served == 0 && schema.Error == "":
		// The operator's publish is under way, or broke off.
		if err := i.deploy(ctx, schema, toRelease(schema.Wanted)); err != nil {
			return err
		}
	}
	return i.k.Registry.Sync(ctx)
}

// activate makes a tenant's installation live, unless it is, and returns it.
func (i *Installer) activate(ctx context.Context, tx *gorm.DB, org uuid.UUID, key string) (*Installation, error) {
	if err := lockInstallation(ctx, tx, org, key); err != nil {
		return nil, err
	}
	e, err := requireEntry(ctx, tx, key)
	if err != nil {
		return nil, err
	}
	installation, err := findInstallation(ctx, tx, org, key)
	if err != nil || installation.isLive() {
		return installation, err
	}
	moments := []moment{onInstall, onEnable}
	if installation != nil && installation.chosen == StatusDeleted {
		moments = moments[1:]
	}
	schema, err := e.schemaOf(ctx, tx, org)
	switch {
	case err != nil:
		return nil, err
	case schema == nil:
		return nil, conflict("%q was purged meanwhile; try again", key)
	case schema.Served == 0 || schema.Error != "":
		return nil, modelbase.Errorf(modelbase.CodeUnavailable, "%v: %s", registry.InError(key), schema.Error)
	case installation == nil:
		installation = &Installation{ID: uuid.New(), OrganizationID: org, Key: key, Schema: schema.Name, Settings: json.RawMessage("{}")}
		if err := pg.QueryRow(ctx, tx, `SELECT version FROM public.metacore_bundles WHERE id = $1`, []any{schema.Served}, &installation.Version); err != nil {
			return nil, err
		}
	}
	installation.MigrationError, installation.DeletedAt = "", nil
	if err := i.runHooks(ctx, *installation, StatusEnabled, moments...); err != nil {
		return nil, err
	}
	return installation, i.write(ctx, tx, installation, "installed", `INSERT INTO public.metacore_installations (organization_id, addon_key, id, status) VALUES ($1, $2, $3, $4)
		ON CONFLICT (organization_id, addon_key) DO UPDATE SET status = $4, deleted_at = NULL, created_at = clock_timestamp(), updated_at = clock_timestamp()`,
		installation.ID.String(), string(StatusEnabled))
}

// leavePending shows a tenant the error of the schema that it was to use, and
// returns the fault.
func (i *Installer) leavePending(ctx context.Context, org uuid.UUID, key string, fault error) error {
	_, err := query(pg.WithoutTx(ctx), i, org, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, error) {
		e, err := findEntry(ctx, tx, key)
		if e == nil {
			return nil, err
		}
		schema, err := e.schemaOf(ctx, tx, org)
		if schema == nil || schema.Error == "" {
			return nil, err
		}
		return schema, i.write(ctx, tx, &Installation{OrganizationID: org, Key: key}, "", `INSERT INTO public.metacore_installations (organization_id, addon_key, id, status)
			VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`, uuid.NewString(), string(statusPending))
	})
	if err != nil {
		return errors.Join(fault, err)
	}
	return fault
}

// completePending activates the installations that waited for a tenant's own schema,
// or with uuid.Nil for the shared one. Their secrets wait for the next install.
func (i *Installer) completePending(ctx context.Context, key string, org uuid.UUID) error {
	waiting, err := query(ctx, i, org, func(ctx context.Context, tx *gorm.DB) ([]uuid.UUID, error) {
		statement := `SELECT organization_id FROM public.metacore_installations WHERE addon_key = $1 AND status = $2 AND `
		if org != uuid.Nil {
			return pg.Column[uuid.UUID](ctx, tx, statement+`organization_id = $3`, key, string(statusPending), org.String())
		}
		return pg.Column[uuid.UUID](ctx, tx, statement+`(SELECT NOT per_tenant FROM public.metacore_addons WHERE key = $1)`, key, string(statusPending))
	})
	for _, org := range waiting {
		_, err := i.change(ctx, org, key, func(ctx context.Context, tx *gorm.DB, installation *Installation) (err error) {
			if installation.chosen == statusPending {
				_, err = i.activate(ctx, tx, org, key)
			}
			return err
		})
		if err != nil {
			// The schema is mended all the same, and the tenant's status says what is left to do.
			i.k.Logger.WarnContext(ctx, "an installation could not be completed", "addon", key, "organization", org, "error", err)
		}
	}
	return err
}
