// Package migrate runs an addon's SQL files in its schema, through goose.
//
// Each step takes the schema's advisory lock, reads how far the schema has come,
// and notes its own progress in the same transaction. So processes may race, or
// die at any point, and no lock outlasts a transaction on a pooler's connection.
package migrate

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
)

// Runner runs migrations on connections of their own, which end with the run
// along with whatever a file left on them.
type Runner struct {
	DB *pg.DB
	// Direct is where to connect. Nil means where DB does.
	Direct *pgx.ConnConfig
}

// Job is the files for one schema, which exists.
type Job struct {
	ddl.Layout
	Files []*sqlscript.File
	// Check, if set, runs under the lock before each step, and can call the job off.
	Check pg.Work
	// Provide, if set, gets a turn to make the table, column or unique index that a
	// statement has failed for want of.
	Provide func(context.Context, *gorm.DB, sqlscript.Statement) error
}

// run is a Job under way.
type run struct {
	Job
	db   *pg.DB
	pool *sql.DB
}

func (r Runner) open(ctx context.Context, job Job, use func(*run) error) (err error) {
	config := r.Direct
	if config == nil {
		if config, err = r.DB.ConnConfig(ctx); err != nil {
			return err
		}
	}
	config = config.Copy()
	config.DefaultQueryExecMode, config.OnNotification = pgx.QueryExecModeExec, nil
	pool := stdlib.OpenDB(*config)
	pool.SetMaxIdleConns(0)
	defer func() { err = errors.Join(err, pool.Close()) }()
	return r.DB.Retry(ctx, func() error { return use(&run{Job: job, db: r.DB, pool: pool}) })
}

// Apply runs the files that the schema has not had. A file that fails gives a
// modelbase.ErrMigration, and those before it stay.
func (r Runner) Apply(ctx context.Context, job Job) error {
	if len(job.Files) == 0 {
		return nil
	}
	return r.open(ctx, job, func(run *run) error { return run.up(ctx) })
}

func (r *run) up(ctx context.Context) error {
	migrations := make([]*goose.Migration, len(r.Files))
	for i, file := range r.Files {
		up := &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error { return r.whole(ctx, r.db.On(ctx, tx), file) }}
		if file.NoTransaction {
			up = &goose.GoFunc{RunDB: func(ctx context.Context, _ *sql.DB) error { return r.piecemeal(ctx, file) }}
		}
		migrations[i] = goose.NewGoMigration(gooseVersion(file.Number), up, nil)
	}
	provider, err := goose.NewProvider(goose.DialectCustom, r.pool, nil,
		goose.WithStore(history{r}), goose.WithGoMigrations(migrations...), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	if partial, ok := errors.AsType[*goose.PartialError](err); ok {
		err = partial.Err
	}
	if ctx.Err() != nil && err != nil {
		return ctx.Err() // the rollback's own complaint says nothing more
	}
	return pg.Classify(err)
}

// Build runs a CREATE INDEX CONCURRENTLY, unless another process has.
func (r Runner) Build(ctx context.Context, layout ddl.Layout, statement string) error {
	return r.open(ctx, Job{Layout: layout}, func(run *run) error {
		return run.alone(ctx, func(s session) error {
			if err := s.exec(ctx, sqlscript.Statement{SQL: statement}); !doneAlready(err) {
				return err
			}
			return nil
		})
	})
}
