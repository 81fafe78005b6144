package dynamic

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/modelbase"
)

// These are the installer's steps, for a host that wants
// the tables without installing. All are idempotent and safe to race. The db is
// the pool, and the models come from manifest.Manifest.Compile.

// EnsureSchema creates a schema, such as manifest.Manifest.Schema, if it is missing.
func EnsureSchema(ctx context.Context, db *gorm.DB, schema string) error {
	return alter(ctx, db, schema, func(ctx context.Context, tx *gorm.DB, _ string) error {
		return ddl.EnsureSchema(ctx, tx, schema)
	})
}

// Migration is a SQL file, plain or in goose's format, as it was saved. Its Name
// has no folder, and starts with its number.
type Migration = sqlscript.Source

// Apply runs the migrations that a schema has not had, in numeric order, each in a
// transaction that also puts its new tables under the tenant policy. A file that
// fails gives modelbase.ErrMigration, and those before it stay. One that has changed
// since it was applied gives modelbase.ErrConflict before any runs.
func Apply(ctx context.Context, db *gorm.DB, schema string, migrations []Migration) error {
	files, err := sqlscript.ParseAll(migrations)
	if err != nil {
		return err
	}
	// Everything in the schema is taken for the addon's, and opened or closed to requests.
	if !names.IsAddonSchema(schema) {
		return modelbase.Errorf(modelbase.CodeBadRequest, "%q is not an addon's schema, which starts with %s or %s", schema, names.AddonSchemaPrefix, names.ModuleSchemaPrefix)
	}
	opened, err := store.Open(ctx, db, modelbase.Limits{})
	if err != nil {
		return err
	}
	job := migrate.Job{Layout: ddl.Layout{Schema: schema}, Files: files}
	err = opened.Alter(ctx, uuid.Nil, ddl.SchemaLock(schema), func(ctx context.Context, tx *gorm.DB) (err error) {
		if job.Reference, err = ddl.ReadOnlyTables(ctx, tx, opened.RequestRole(), schema); err != nil {
			return err
		}
		return ddl.EnsureSchema(ctx, tx, schema)
	})
	if err != nil {
		return err
	}
	return migrate.Runner{DB: opened}.Apply(ctx, job)
}

// CreateTable creates a model's table and indexes if the table is missing, and
// puts it under the tenant policy. Foreign keys come with SyncSchema.
func CreateTable(ctx context.Context, db *gorm.DB, model *modelbase.Model) error {
	return alterTable(ctx, db, model, ddl.CreateTable)
}

// SyncSchema adds the columns, indexes and foreign keys that a model's table
// lacks, and widens types. A column that the model lacks keeps its data and stops
// being required. A narrowing is refused with modelbase.ErrBadRequest.
func SyncSchema(ctx context.Context, db *gorm.DB, model *modelbase.Model) error {
	return alterTable(ctx, db, model, ddl.Sync)
}

func alterTable(ctx context.Context, db *gorm.DB, model *modelbase.Model, step func(context.Context, *gorm.DB, *modelbase.Model) error) error {
	if model == nil || model.Key == nil {
		return errors.New("the model is nil or was not compiled")
	}
	return alter(ctx, db, model.Schema, func(ctx context.Context, tx *gorm.DB, requestRole string) error {
		if err := step(ctx, tx, model); err != nil {
			return err
		}
		return ddl.Protect(ctx, tx, requestRole, model.Schema, ddl.ProtectionOf(model))
	})
}

func alter(ctx context.Context, db *gorm.DB, schema string, step func(ctx context.Context, tx *gorm.DB, requestRole string) error) error {
	opened, err := store.Open(ctx, db, modelbase.Limits{})
	if err != nil {
		return err
	}
	return opened.Alter(ctx, uuid.Nil, ddl.SchemaLock(schema), func(ctx context.Context, tx *gorm.DB) error {
		return step(ctx, tx, opened.RequestRole())
	})
}
