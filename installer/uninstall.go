package installer

import (
	"cmp"
	"context"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// UninstallMode says what becomes of a tenant's data.
type UninstallMode string

// The modes. For the third way, see ExportAndUninstall.
const (
	// UninstallSoft keeps the data, which reinstalling brings back, until it is purged.
	UninstallSoft UninstallMode = "soft"
	// UninstallHard destroys it, even after a soft uninstall.
	UninstallHard UninstallMode = "hard"
)

// Uninstall takes an addon from a tenant, and touches no other tenant's rows. It
// returns the installation as it was left, or last was. Rows of another addon that
// refer to this one's stop a hard uninstall, with modelbase.ErrConflict.
func (i *Installer) Uninstall(ctx context.Context, orgID uuid.UUID, key string, mode UninstallMode) (*Installation, error) {
	var last *Installation
	switch mode {
	case UninstallSoft:
		left, err := i.change(ctx, orgID, key, func(ctx context.Context, tx *gorm.DB, installation *Installation) error {
			last = installation
			return i.retire(ctx, tx, installation)
		})
		if err != nil || left != nil {
			return left, err
		}
	case UninstallHard:
		if err := i.erase(ctx, orgID, key, nil, func(installation *Installation) error {
			if last = installation; last == nil {
				return notInstalled(key)
			}
			return nil
		}); err != nil {
			return nil, err
		}
	default:
		return nil, modelbase.Errorf(modelbase.CodeBadRequest, "the mode must be %s or %s, not %q", UninstallSoft, UninstallHard, mode)
	}
	last.Status, last.MigrationError = StatusDeleted, ""
	return last, nil
}

// retire is a soft uninstall. One that never was completed has nothing to keep.
func (i *Installer) retire(ctx context.Context, tx *gorm.DB, installation *Installation) error {
	moments := []moment{onDisable, onUninstall}
	switch installation.chosen {
	case StatusDeleted:
		return nil
	case statusPending:
		return i.remove(ctx, tx, installation, "uninstalled")
	case StatusDisabled:
		moments = moments[1:]
	}
	if err := i.runHooks(ctx, *installation, StatusDeleted, moments...); err != nil {
		return err
	}
	return i.update(ctx, tx, installation, "uninstalled", `status = $3, deleted_at = clock_timestamp(), secret_salt = NULL, secret_hash = NULL`, string(StatusDeleted))
}

// erase destroys a tenant's installation and data, all or nothing, if allow agrees to
// the installation as it is under the lock. That may be nil: a failed install can
// leave a schema with none.
func (i *Installer) erase(ctx context.Context, org uuid.UUID, key string, exported deploy.Tally, allow func(*Installation) error) error {
	if org == uuid.Nil {
		return errNoTenant
	}
	schema, err := query(pg.WithoutTx(ctx), i, org, func(ctx context.Context, tx *gorm.DB) (*deploy.Schema, error) {
		e, err := findEntry(ctx, tx, key)
		if e == nil {
			return nil, err
		}
		return e.schemaOf(ctx, tx, org)
	})
	if err != nil || schema == nil {
		return cmp.Or(err, notInstalled(key))
	}
	return i.k.DB.Alter(ctx, org, ddl.SchemaLock(schema.Name), func(ctx context.Context, tx *gorm.DB) error {
		if _, err := schema.Fresh(ctx, tx); err != nil {
			return err
		}
		if err := lockInstallation(ctx, tx, org, key); err != nil {
			return err
		}
		installation, err := findInstallation(ctx, tx, org, key)
		if err != nil {
			return err
		}
		if err := allow(installation); err != nil {
			return err
		}
		if installation != nil {
			if err := i.forget(ctx, tx, installation); err != nil {
				return err
			}
		}
		return i.deployer.Erase(ctx, tx, schema, org, exported)
	})
}

// forget runs whichever hooks are due, and removes the installation.
func (i *Installer) forget(ctx context.Context, tx *gorm.DB, installation *Installation) error {
	if err := i.retire(ctx, tx, installation); err != nil || installation.chosen == statusPending {
		return err
	}
	if err := i.runHooks(ctx, *installation, StatusDeleted, onPurge); err != nil {
		return err
	}
	return i.remove(ctx, tx, installation, "purged")
}
