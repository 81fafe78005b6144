package dynamic

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/modelbase"
)

// These are the installer's steps, one transaction each, for a host that wants
// the tables without installing. All are idempotent and safe to race. The db is
// the pool, and the models come from manifest.Manifest.Compile.

// EnsureSchema creates a schema, such as manifest.Manifest.Schema, if it is missing.
func EnsureSchema(ctx context.Context, db *gorm.DB, schema string) error {
	return alter(ctx, db, schema, func(ctx context.Context, tx *gorm.DB, _ string) error {
		return ddl.EnsureSchema(ctx, tx, schema)
	})
}

// CreateTable creates a model's table and indexes if the table is missing, and
// puts it under the tenant policy. Foreign keys come with SyncSchema.
func CreateTable(ctx context.Context, db *gorm.DB, model *modelbase.Model) error {
	return alterTable(ctx, db, model, ddl.CreateTable)
}

// SyncSchema adds the columns, indexes and foreign keys that a model's table
// lacks. A column that the model lacks keeps its data and stops being required.
// A change of type is refused with modelbase.ErrBadRequest.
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
	opened, err := store.Open(ctx, db, modelbase.Limits{}.WithDefaults().Statement)
	if err != nil {
		return err
	}
	return opened.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if err := ddl.LockSchema(ctx, tx, schema); err != nil {
			return err
		}
		return step(ctx, tx, opened.RequestRole())
	})
}
