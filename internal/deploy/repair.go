package deploy

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/tablemodel"
)

// There may be thousands of tenants' schemas, so of those only the ones that show
// damage, or that were granted to another database's role, are looked into.
const suspectsSQL = schemasSQL + ` WHERE served IS NOT NULL AND (subject = '00000000-0000-0000-0000-000000000000'
	OR name IN (SELECT n.nspname FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid
		WHERE c.relkind IN ('r', 'p') AND NOT (c.relrowsecurity AND c.relforcerowsecurity AND (SELECT count(*) > 2 FROM pg_policy WHERE polrelid = c.oid)
			AND has_schema_privilege(coalesce(nullif($1, ''), current_user), n.oid, 'USAGE'))))`

// Repair mends the policies and grants of the schemas that are served, as after a restore.
func (d *Deployer) Repair(ctx context.Context, log *slog.Logger) error {
	var suspects []*Schema
	err := d.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) (err error) {
		suspects, err = pg.Documents[*Schema](ctx, tx, suspectsSQL, d.DB.RequestRole())
		return err
	})
	for i := 0; i < len(suspects) && err == nil; i++ {
		schema := suspects[i]
		if schema.Wanted != schema.Served {
			log.WarnContext(ctx, "an upgrade has not finished; if none is under way, publish it again or retry it", "schema", schema.Name, "error", schema.Error)
		}
		if err = d.DB.Retry(ctx, func() error { return d.repair(ctx, schema, log) }); err != nil {
			err = fmt.Errorf("addon %q: %w", schema.Addon, err)
		}
	}
	if err != nil {
		return err
	}
	return d.distributeAll(ctx, suspects, log)
}

func (d *Deployer) repair(ctx context.Context, schema *Schema, log *slog.Logger) error {
	// One damaged addon must not keep the others from starting.
	var damage error
	err := d.DB.AlterOnce(ctx, schema.Org, ddl.SchemaLock(schema.Name), func(ctx context.Context, tx *gorm.DB) error {
		fresh, err := ReadSchema(ctx, tx, schema.Addon, schema.Org)
		if fresh == nil {
			return err
		}
		release, err := ReadRelease(ctx, tx, fresh.Wanted)
		if damage = err; err == nil {
			_, err = tablemodel.Layout(release.Manifest, fresh.Name, fresh.Org).Secure(ctx, tx, d.DB.RequestRole())
		}
		return err
	})
	switch _, refused := errors.AsType[ddl.Refusal](err); {
	case errors.Is(err, pg.ErrLockHeld): // its holder secures the schema at every step
	case refused, damage != nil:
		log.ErrorContext(ctx, "an addon's policies cannot be repaired", "schema", schema.Name, "error", err)
	default:
		return err
	}
	return nil
}
