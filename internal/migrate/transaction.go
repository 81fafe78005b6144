package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/sqltext"
)

// watchClient has the server end a statement whose process was killed, which would
// otherwise keep the lock until it finished. A server on Windows cannot.
const watchClient = `DO $$ BEGIN PERFORM set_config('client_connection_check_interval', '500', %t);
	EXCEPTION WHEN invalid_parameter_value THEN NULL; END $$`

func (r *run) claim(ctx context.Context, tx *gorm.DB) error {
	if err := r.db.Enter(ctx, tx, pg.Maintenance(r.Org)); err != nil {
		return err
	}
	return r.db.Claim(ctx, tx, ddl.SchemaLock(r.Schema))
}

// begin opens a transaction's work, and reports whether the file is applied already.
func (r *run) begin(ctx context.Context, tx *gorm.DB, file *sqlscript.File) (applied bool, err error) {
	// What is read after the lock must be newer than the lock.
	if err := pg.ExecAll(ctx, tx, []string{"SET TRANSACTION ISOLATION LEVEL READ COMMITTED", fmt.Sprintf(watchClient, true)}); err != nil {
		return false, err
	}
	if err := r.claim(ctx, tx); err != nil {
		return false, err
	}
	return r.applied(ctx, tx, file)
}

func (r *run) applied(ctx context.Context, tx *gorm.DB, file *sqlscript.File) (bool, error) {
	if r.Check != nil {
		if err := r.Check(ctx, tx); err != nil {
			return false, err
		}
	}
	history, err := ReadHistory(ctx, tx, r.Schema)
	if err != nil {
		return false, err
	}
	return history.has(file)
}

// whole runs a file in goose's transaction, in which goose then records it.
func (r *run) whole(ctx context.Context, tx *gorm.DB, file *sqlscript.File) error {
	if applied, err := r.begin(ctx, tx, file); applied || err != nil {
		return err
	}
	return r.runGroup(ctx, tx, file, slices.Concat(file.Groups...))
}

// runGroup runs statements, and protects what they made before anyone can see it.
func (r *run) runGroup(ctx context.Context, tx *gorm.DB, file *sqlscript.File, statements []sqlscript.Statement) error {
	var newest string
	if err := pg.QueryRow(ctx, tx, `SELECT max(oid)::text FROM pg_class`, nil, &newest); err != nil {
		return err
	}
	if err := r.runStatements(ctx, tx, file, statements); err != nil {
		return err
	}
	// Deferred checks would keep a table from being altered, and the file's own
	// settings must not outlive it on a pooler's connection.
	if err := pg.ExecAll(ctx, tx, []string{"SET CONSTRAINTS ALL IMMEDIATE", "RESET ROLE", "RESET ALL"}); err != nil {
		return explain(file, sqlscript.Statement{}, err)
	}
	if err := r.claim(ctx, tx); err != nil {
		return err
	}
	if len(statements) > 0 && !slices.ContainsFunc(statements, func(s sqlscript.Statement) bool { return !s.OnlyWritesRows() }) {
		return nil
	}
	strays, err := pg.Column[string](ctx, tx, straysSQL, r.Schema, newest)
	if err != nil {
		return err
	}
	if len(strays) > 0 {
		return file.Errorf(0, "it makes %s, and an addon's tables belong in %s, where they get the tenant policy", strays[0], r.Schema)
	}
	_, err = r.Secure(ctx, tx, r.db.RequestRole())
	if refusal, ok := errors.AsType[ddl.Refusal](err); ok {
		return file.Errorf(0, "%v", refusal)
	}
	return explain(file, sqlscript.Statement{}, err)
}

// straysSQL finds what this transaction made in another schema: it is newer than
// $2, and still locked.
const straysSQL = `SELECT format('%I.%I', n.nspname, c.relname) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.oid = ANY (ARRAY(SELECT relation FROM pg_locks WHERE pid = pg_backend_pid() AND mode = 'AccessExclusiveLock' AND relation > $2::oid))
	AND c.relkind IN ('r', 'p', 'v', 'm', 'f') AND c.relpersistence <> 't' AND n.nspname <> $1
	AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`

// runStatements takes a savepoint for each statement only once one has needed a
// second try, since thousands of them would slow the whole server.
func (r *run) runStatements(ctx context.Context, tx *gorm.DB, file *sqlscript.File, statements []sqlscript.Statement) error {
	path := searchPath{on: tx, local: true}
	if err := path.set(ctx, sqltext.Ident(r.Schema)); err != nil {
		return err
	}
	each := func(exec func(sqlscript.Statement) error) error {
		for _, s := range statements {
			if err := exec(s); err != nil {
				return explain(file, s, err)
			}
		}
		return nil
	}
	once := func(s sqlscript.Statement) error { return path.exec(ctx, s) }
	if err := inSavepoint(ctx, tx, func() error { return each(once) }); !mayPassLater(err) {
		return err
	}
	return each(func(s sqlscript.Statement) error {
		err := inSavepoint(ctx, tx, func() error { return once(s) })
		if lacksDeclared(err) && r.Provide != nil {
			if err := r.Provide(ctx, tx, s); err != nil {
				return err
			}
			err = inSavepoint(ctx, tx, func() error { return once(s) })
		}
		return path.again(ctx, s, err)
	})
}

func inSavepoint(ctx context.Context, tx *gorm.DB, work func() error) error {
	if err := pg.Exec(ctx, tx, "SAVEPOINT metacore_migration"); err != nil {
		return err
	}
	err := work()
	if err != nil && !mayPassLater(err) {
		return err
	}
	closing := []string{"ROLLBACK TO metacore_migration", "RELEASE metacore_migration"}
	if err == nil {
		closing = closing[1:]
	}
	return cmp.Or(pg.ExecAll(ctx, tx, closing), err)
}
