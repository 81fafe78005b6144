package migrate

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/pressly/goose/v3/database"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Applied is a file that a schema has had. One that was forced past has no Checksum.
type Applied struct {
	Number         int64
	Name, Checksum string
}

// History is what was applied, in order.
type History []Applied

// ReadHistory returns what any of the schemas has had.
func ReadHistory(ctx context.Context, tx *gorm.DB, schemas ...string) (History, error) {
	return pg.Documents[Applied](ctx, tx, `SELECT json_build_object('Number', number, 'Name', min(name), 'Checksum', checksum)::text
		FROM public.metacore_migrations WHERE schema_name = ANY ($1::text[]) GROUP BY number, checksum ORDER BY number`, sqltext.Array(schemas))
}

// has returns modelbase.ErrConflict if the file was applied with other content.
func (h History) has(file *sqlscript.File) (found bool, err error) {
	for _, applied := range h {
		if applied.Number != file.Number {
			continue
		}
		if found = true; applied.Checksum != "" && applied.Checksum != file.Checksum {
			return true, modelbase.Errorf(modelbase.CodeConflict,
				"migration %s: its checksum differs from that of the %s that was applied; restore that, and put the change in a new file", file.Name, applied.Name)
		}
	}
	return found, nil
}

// Pending returns the files still to run. It returns modelbase.ErrConflict for one
// that changed after it was applied, or that would run out of order.
func (h History) Pending(files []*sqlscript.File) (pending []*sqlscript.File, err error) {
	for _, file := range files {
		switch found, err := h.has(file); {
		case err != nil:
			return nil, err
		case found:
		case len(h) > 0 && file.Number < h[len(h)-1].Number:
			return nil, modelbase.Errorf(modelbase.CodeConflict, "migration %s is out of order: %s is applied already, so give it a higher number", file.Name, h[len(h)-1].Name)
		default:
			pending = append(pending, file)
		}
	}
	return pending, nil
}

// Begun returns the files that the schema has had, whole or in part.
func Begun(ctx context.Context, tx *gorm.DB, schema string, files []*sqlscript.File) ([]*sqlscript.File, error) {
	numbers, err := pg.Column[int64](ctx, tx, `SELECT number FROM public.metacore_migrations WHERE schema_name = $1
		UNION SELECT number FROM public.metacore_migration_progress WHERE schema_name = $1 AND done > 0`, schema)
	return slices.DeleteFunc(slices.Clone(files), func(f *sqlscript.File) bool { return !slices.Contains(numbers, f.Number) }), err
}

// Missing returns what was applied and is not among the files.
func (h History) Missing(files []*sqlscript.File) History {
	return slices.DeleteFunc(slices.Clone(h), func(a Applied) bool {
		return slices.ContainsFunc(files, func(f *sqlscript.File) bool { return f.Number == a.Number })
	})
}

// Record notes a file as applied, unless it is. The caller holds the schema's lock.
func Record(ctx context.Context, tx *gorm.DB, schema string, applied Applied) error {
	return pg.Exec(ctx, tx, `WITH finished AS (DELETE FROM public.metacore_migration_progress WHERE schema_name = $1 AND number = $2)
		INSERT INTO public.metacore_migrations (schema_name, number, name, checksum) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
		schema, applied.Number, applied.Name, applied.Checksum)
}

// Forget drops the history of a schema that is gone.
func Forget(ctx context.Context, tx *gorm.DB, schema string) error {
	return pg.Exec(ctx, tx, `WITH unfinished AS (DELETE FROM public.metacore_migration_progress WHERE schema_name = $1)
		DELETE FROM public.metacore_migrations WHERE schema_name = $1`, schema)
}

// progress is how many groups of a NO TRANSACTION file are done.
type progress struct {
	done int
	// started means that the next may be done too.
	started bool
}

// readProgress starts over if the statements that were done have since been changed.
func (r *run) readProgress(ctx context.Context, tx *gorm.DB, file *sqlscript.File) (p progress, err error) {
	var digest string
	err = pg.QueryRow(ctx, tx, `SELECT done, started, digest FROM public.metacore_migration_progress WHERE schema_name = $1 AND number = $2`,
		[]any{r.Schema, file.Number}, &p.done, &p.started, &digest)
	if errors.Is(err, sql.ErrNoRows) || err == nil && digest != file.Prefix(p.done) {
		return progress{}, nil
	}
	return p, err
}

func (r *run) saveProgress(ctx context.Context, tx *gorm.DB, file *sqlscript.File, p progress) error {
	return pg.Exec(ctx, tx, `INSERT INTO public.metacore_migration_progress (schema_name, number, done, started, digest) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (schema_name) DO UPDATE SET number = $2, done = $3, started = $4, digest = $5`, r.Schema, file.Number, p.done, p.started, file.Prefix(p.done))
}

// gooseVersion makes room for a file numbered 0, which goose keeps for itself.
func gooseVersion(number int64) int64 { return number + 1 }

// history is goose's view of the kernel's table, which adds the schema and the
// checksum. Nothing is ever rolled back, so it cannot delete.
type history struct{ *run }

var _ database.StoreExtender = history{}

func (history) Tablename() string { return "public.metacore_migrations" }

func (history) TableExists(context.Context, database.DBTxConn) (bool, error) { return true, nil }

func (history) CreateVersionTable(context.Context, database.DBTxConn) error {
	return database.ErrNotImplemented
}

func (history) Delete(context.Context, database.DBTxConn, int64) error {
	return database.ErrNotImplemented
}

func (history) GetMigration(context.Context, database.DBTxConn, int64) (*database.GetMigrationResult, error) {
	return nil, database.ErrNotImplemented
}

// queries lends goose's connection the one method that GORM wants and never uses here.
type queries struct{ database.DBTxConn }

func (queries) PrepareContext(context.Context, string) (*sql.Stmt, error) {
	return nil, errors.ErrUnsupported
}

func (h history) Insert(ctx context.Context, db database.DBTxConn, request database.InsertRequest) error {
	file := h.Files[slices.IndexFunc(h.Files, func(f *sqlscript.File) bool { return gooseVersion(f.Number) == request.Version })]
	return Record(ctx, h.db.On(ctx, queries{db}), h.Schema, Applied{file.Number, file.Name, file.Checksum})
}

func (h history) ListMigrations(ctx context.Context, db database.DBTxConn) ([]*database.ListMigrationsResult, error) {
	applied, err := ReadHistory(ctx, h.db.On(ctx, queries{db}), h.Schema)
	if err == nil {
		_, err = applied.Pending(h.Files)
	}
	var newestFirst []*database.ListMigrationsResult
	for _, one := range slices.Backward(applied) {
		newestFirst = append(newestFirst, &database.ListMigrationsResult{Version: gooseVersion(one.Number), IsApplied: true})
	}
	return append(newestFirst, &database.ListMigrationsResult{IsApplied: true}), err
}

func (h history) GetLatestVersion(ctx context.Context, db database.DBTxConn) (int64, error) {
	all, err := h.ListMigrations(ctx, db)
	return all[0].Version, err
}
