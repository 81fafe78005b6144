package installer

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/modelbase"
)

// Retry runs an addon's migrations on from the one that failed, and reads its tables
// anew. For a shared addon orgID is uuid.Nil. Otherwise it names one tenant, or with
// uuid.Nil all that are stuck; they go to the latest version, which may hold the fix.
func (i *Installer) Retry(ctx context.Context, key string, orgID uuid.UUID) (Rollout, error) {
	return i.repair(ctx, key, orgID, func(e *entry, schema *deploy.Schema) error {
		return i.deploy(ctx, schema, func(_ context.Context, _ *gorm.DB, schema *deploy.Schema) (int64, error) {
			if schema.Error != "" {
				return max(e.Latest, schema.Wanted), nil
			}
			return schema.Wanted, nil
		})
	})
}

// ForceVersion takes the migrations up to that number for applied, without running
// them, as when the operator has done their work by hand. It then goes on with the
// rest. The tenant is chosen as in Retry.
func (i *Installer) ForceVersion(ctx context.Context, key string, orgID uuid.UUID, number int64) (Rollout, error) {
	skipped := map[string]bool{}
	rollout, err := i.repair(ctx, key, orgID, func(_ *entry, schema *deploy.Schema) error {
		// The mark stays even if what follows fails.
		err := i.k.DB.Alter(ctx, schema.Org, ddl.SchemaLock(schema.Name), func(ctx context.Context, tx *gorm.DB) error {
			if err := force(ctx, tx, schema, number, skipped); err != nil {
				return err
			}
			return i.note(ctx, schema.Org, "migration_forced", key, map[string]string{"number": strconv.FormatInt(number, 10)})
		})
		if err != nil {
			return err
		}
		return i.deploy(ctx, schema, toRelease(0))
	})
	rollout.Skipped = slices.Sorted(maps.Keys(skipped))
	return rollout, err
}

func force(ctx context.Context, tx *gorm.DB, schema *deploy.Schema, number int64, skipped map[string]bool) error {
	schema, err := schema.Fresh(ctx, tx)
	if err != nil {
		return err
	}
	release, err := deploy.ReadRelease(ctx, tx, schema.Wanted)
	if err != nil {
		return err
	}
	history, err := migrate.ReadHistory(ctx, tx, schema.Name)
	switch {
	case err != nil:
		return err
	case !slices.ContainsFunc(release.Files, func(f *sqlscript.File) bool { return f.Number == number }):
		return modelbase.Errorf(modelbase.CodeBadRequest, "%s %s has no migration numbered %d", schema.Addon, release.Manifest.Version, number)
	case len(history) > 0 && number < history[len(history)-1].Number:
		return conflict("%s is applied already, and nothing is ever rolled back", history[len(history)-1].Name)
	}
	for _, file := range release.Files {
		if file.Number > number {
			break
		}
		if len(history) == 0 || file.Number > history[len(history)-1].Number {
			skipped[file.Name] = true
		}
		if err := migrate.Record(ctx, tx, schema.Name, migrate.Applied{Number: file.Number, Name: file.Name}); err != nil {
			return err
		}
	}
	return nil
}

// repair returns the failure of the shared schema, or of the one tenant named, as its error.
func (i *Installer) repair(ctx context.Context, key string, org uuid.UUID, mend func(*entry, *deploy.Schema) error) (Rollout, error) {
	e, err := i.entry(ctx, key)
	if err != nil {
		return Rollout{}, err
	}
	if !e.PerTenant && org != uuid.Nil {
		return Rollout{}, modelbase.Errorf(modelbase.CodeBadRequest, "%q has one schema for all tenants, so it cannot be repaired for one", key)
	}
	rollout, err := i.walk(ctx, e, func(schema *deploy.Schema, _ bool) bool {
		return !e.PerTenant || schema.Org == org || org == uuid.Nil && !schema.At(schema.Wanted)
	}, nil, func(schema *deploy.Schema) error { return mend(e, schema) })
	switch {
	case err != nil, org == uuid.Nil:
		return rollout, err
	case rollout.Total == 0:
		return rollout, notInstalled(key)
	case len(rollout.Failed) > 0:
		return rollout, rollout.Failed[0].Err
	default:
		return rollout, nil
	}
}
