// Package deploy takes one of an addon's schemas to a release: it checks, runs the
// migrations, makes the declared tables, and notes where the schema stands.
//
// With no file to run, all of that is one transaction. Otherwise each step is one,
// and any process can take up the work from the state that the last left.
package deploy

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// Deployer is safe for concurrent use.
type Deployer struct {
	migrate.Runner
	Audit *audit.Log
	// Serves reports whether a table is a shared model's.
	Serves func(schema, table string) bool
	// Citus has shared tables distributed.
	Citus bool
}

// Choice runs first under the schema's lock, in a transaction that a refusal undoes.
// It returns what to deploy, or a nil release for nothing.
type Choice func(ctx context.Context, tx *gorm.DB) (*Schema, *Release, error)

// deployment is one Deploy under way.
type deployment struct {
	*Deployer
	schema  *Schema
	release *Release
	// next is what the last transaction left to do.
	next     *Rehearsal
	warnings []ddl.Finding
}

// Deploy takes the named schema to the chosen release, and returns any warnings.
//
// What is refused beforehand changes nothing. A fault after that puts the schema in
// error. Being cancelled, or kept from a lock, leaves it serving what it did.
func (d *Deployer) Deploy(ctx context.Context, name string, org uuid.UUID, choose Choice) ([]manifest.Problem, error) {
	run := &deployment{Deployer: d}
	err := d.DB.Alter(ctx, org, ddl.SchemaLock(name), func(ctx context.Context, tx *gorm.DB) (err error) {
		if run.schema, run.release, err = choose(ctx, tx); err != nil || run.release == nil {
			return err
		}
		return run.start(ctx, tx)
	})
	if run.release == nil {
		return nil, err
	}
	if err == nil {
		err = run.complete(ctx)
	}
	if err == nil {
		var local []ddl.Finding
		local, err = d.distribute(ctx, run.next.layout)
		run.warnings = append(run.warnings, local...)
	}
	err = Located(run.release.Manifest, err)
	if IsFault(err) {
		failed, noted := run.fail(ctx, err)
		if noted != nil {
			return nil, errors.Join(err, noted)
		} else if failed && !errors.Is(err, modelbase.ErrMigration) {
			err = afterFiles(err)
		}
	}
	return Problems(run.release.Manifest, run.warnings), err
}

// afterFiles keeps a fault that came too late from passing for a refusal, which changes nothing.
func afterFiles(fault error) error {
	failure := &modelbase.Error{Code: modelbase.CodeMigration, Cause: fault,
		Message: "the migrations have run, and the addon is in error until a new file or a mended manifest is published: " + fault.Error()}
	if refusal, ok := errors.AsType[*modelbase.Error](fault); ok {
		failure.Fields = refusal.Fields
	}
	return failure
}

// IsFault reports whether an error of Deploy's is the bundle's or the data's doing.
func IsFault(err error) bool {
	return errors.Is(err, modelbase.ErrMigration) || errors.Is(err, modelbase.ErrBadRequest)
}

func (d *deployment) start(ctx context.Context, tx *gorm.DB) (err error) {
	if d.next, err = d.Rehearse(ctx, tx, d.schema, d.release); err != nil {
		return err
	}
	if err := d.next.Probe(ctx, tx); err != nil {
		return err
	}
	if err := ddl.EnsureSchema(ctx, tx, d.schema.Name); err != nil {
		return err
	}
	if len(d.next.pending) == 0 {
		return d.finish(ctx, tx)
	}
	if err := d.next.Apply(ctx, tx, early); err != nil {
		return err
	}
	if _, err := d.next.layout.Secure(ctx, tx, d.DB.RequestRole()); err != nil {
		return err
	}
	return d.update(ctx, tx, `wanted = $2`)
}

func (d *deployment) complete(ctx context.Context) error {
	if len(d.next.pending) > 0 {
		if err := d.Apply(ctx, migrate.Job{Layout: d.next.layout, Files: d.next.pending, Check: d.stillWanted, Provide: d.next.provide}); err != nil {
			return err
		}
		if err := d.finishAlone(ctx); err != nil {
			return err
		}
	}
	indexes := d.next.Statements(deferred)
	for _, statement := range indexes {
		err := d.Build(ctx, d.next.layout, statement)
		if sent := pg.Rejection(err); sent != nil {
			// The release is being served by now, and works without it.
			d.warnings = append(d.warnings, ddl.Finding{Message: "an index could not be built, and a retry will try again: " + sent.Message})
		} else if err != nil {
			return err
		}
	}
	if len(indexes) == 0 {
		return nil
	}
	return d.finishAlone(ctx)
}

func (d *deployment) stillWanted(ctx context.Context, tx *gorm.DB) error {
	fresh, err := d.schema.Fresh(ctx, tx)
	if err != nil {
		return err
	}
	if d.schema = fresh; fresh.Wanted != d.release.ID {
		return modelbase.Errorf(modelbase.CodeConflict, "a later version of %q has overtaken %s", fresh.Addon, d.release.Manifest.Version)
	}
	return nil
}

func (d *deployment) finishAlone(ctx context.Context) error {
	return d.DB.Alter(ctx, d.schema.Org, ddl.SchemaLock(d.schema.Name), func(ctx context.Context, tx *gorm.DB) (err error) {
		if err := d.stillWanted(ctx, tx); err != nil {
			return err
		}
		if d.next, err = d.Rehearse(ctx, tx, d.schema, d.release); err != nil {
			return err
		}
		return d.finish(ctx, tx)
	})
}

// finish makes the declared tables right, and has the release served.
func (d *deployment) finish(ctx context.Context, tx *gorm.DB) error {
	if err := d.next.Apply(ctx, tx, func(c ddl.Change) bool { return !c.Deferred }); err != nil {
		return err
	}
	layout := d.next.layout
	tables, err := layout.Secure(ctx, tx, d.DB.RequestRole())
	if err != nil {
		return err
	}
	wanted, err := tablemodel.Wanted(d.release.Manifest, layout.Schema)
	if err != nil {
		return err
	}
	if err := tablemodel.Check(wanted, layout, tables, d.Serves).Err(); err != nil {
		return err
	}
	described, err := json.Marshal(tables)
	if err != nil {
		return err
	}
	cautions, err := layout.Cautions(ctx, tx, tables)
	if err != nil {
		return err
	}
	d.warnings = slices.Concat(d.warnings, d.next.Warnings, tablemodel.Warnings(layout, tables), cautions)
	err = d.update(ctx, tx, `wanted = $2, served = $2, error = '', tables = $3, indexing = $4`, string(described), slices.ContainsFunc(d.next.Changes, deferred))
	if err != nil || d.schema.Served == d.release.ID {
		return err
	}
	if err := registry.Reconcile(ctx, d.DB, tx, d.schema.Addon); err != nil {
		return err
	}
	return d.note(ctx, "addon.migrated", "")
}

// update sets columns of the schema's row, in which $2 is the release.
func (d *deployment) update(ctx context.Context, tx *gorm.DB, assignments string, args ...any) error {
	err := pg.Exec(ctx, tx, `UPDATE public.metacore_schemas SET updated_at = clock_timestamp(), `+assignments+` WHERE name = $1`,
		append([]any{d.schema.Name, d.release.ID}, args...)...)
	if err != nil {
		return err
	}
	return d.Announce(ctx, tx, d.schema)
}

// Announce tells every replica that the schema's state has changed.
func (d *Deployer) Announce(ctx context.Context, tx *gorm.DB, schema *Schema) error {
	if schema.Org == uuid.Nil {
		return replica.Record(ctx, d.DB, tx, replica.Addons, uuid.Nil)
	}
	return replica.Record(ctx, d.DB, tx, replica.Installations, schema.Org)
}

// fail puts the schema in error, if it has set out for the release and not arrived.
func (d *deployment) fail(ctx context.Context, fault error) (failed bool, err error) {
	message := fault.Error()
	if d.schema.Org == uuid.Nil {
		message = migrate.Redacted(fault)
	}
	err = d.DB.Transaction(pg.WithoutTx(context.WithoutCancel(ctx)), pg.Owner(d.schema.Org), func(ctx context.Context, tx *gorm.DB) error {
		names, err := pg.Column[string](ctx, tx, `UPDATE public.metacore_schemas SET updated_at = clock_timestamp(), error = $3
			WHERE name = $1 AND wanted = $2 AND served IS DISTINCT FROM $2 RETURNING name`, d.schema.Name, d.release.ID, message)
		if failed = len(names) > 0; err != nil || !failed {
			return err
		}
		return cmp.Or(d.note(ctx, "addon.migration_failed", message), d.Announce(ctx, tx, d.schema))
	})
	return failed, err
}

// note files a shared schema's entry under the tenant of whoever caused it.
func (d *deployment) note(ctx context.Context, action, message string) error {
	return d.Audit.Record(ctx, cmp.Or(d.schema.Org, modelbase.OrganizationFrom(ctx)), audit.Entry{
		Action: action, Target: "addon", TargetID: d.schema.Addon,
		Details: map[string]string{"version": d.release.Manifest.Version, "error": message},
	})
}
