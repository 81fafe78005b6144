package migrate

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/sqltext"
)

// errBare means that the next statement cannot run in a transaction.
var errBare = errors.New("the statement needs to run on its own")

// piecemeal runs a NO TRANSACTION file. Each statement that can still gets a
// transaction of its own, which is the same to it and lets a new table commit
// together with its policy. A later run resumes after the last that committed.
func (r *run) piecemeal(ctx context.Context, file *sqlscript.File) error {
	conn, err := r.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // the pool keeps nothing
	for finished := false; !finished && err == nil; {
		var at progress
		err = r.inTransaction(ctx, conn, func(tx *gorm.DB) (err error) {
			if finished, err = r.begin(ctx, tx, file); finished || err != nil {
				return err
			}
			if at, err = r.readProgress(ctx, tx, file); err != nil {
				return err
			}
			finished = at.done == len(file.Groups)
			return r.step(ctx, tx, file, at.done)
		})
		if errors.Is(err, errBare) {
			err = r.alone(ctx, func(s session) error { return r.bare(ctx, s, file, at.done) })
		}
	}
	return err
}

func (r *run) inTransaction(ctx context.Context, conn *sql.Conn, work func(*gorm.DB) error) error {
	tx, err := conn.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := work(r.db.On(ctx, tx)); err != nil {
		return err
	}
	return tx.Commit()
}

// settingsBefore returns the file's own SETs, which hold for the rest of it.
func settingsBefore(file *sqlscript.File, group int) []sqlscript.Statement {
	return slices.DeleteFunc(slices.Concat(file.Groups[:group]...), func(s sqlscript.Statement) bool {
		return !s.StartsWithAny("set", "reset") || s.StartsWithAny("set local", "set constraints", "set transaction")
	})
}

// step runs group n, or after the last one records the file while it has the lock.
func (r *run) step(ctx context.Context, tx *gorm.DB, file *sqlscript.File, n int) error {
	if n == len(file.Groups) {
		if err := r.runGroup(ctx, tx, file, nil); err != nil {
			return err
		}
		return Record(ctx, tx, r.Schema, Applied{file.Number, file.Name, file.Checksum})
	}
	group := file.Groups[n]
	if group[0].Concurrent() {
		return errBare
	}
	err := r.runGroup(ctx, tx, file, append(settingsBefore(file, n), group...))
	if len(group) == 1 && hasCode(err, inTransaction, endsTransaction) {
		return errBare
	} else if err != nil {
		return err
	}
	return r.saveProgress(ctx, tx, file, progress{done: n + 1})
}

// bare runs group n, which is one statement, outside any transaction.
func (r *run) bare(ctx context.Context, s session, file *sqlscript.File, n int) error {
	applied, appliedErr := r.applied(ctx, s.on, file)
	at, progressErr := r.readProgress(ctx, s.on, file)
	if err := cmp.Or(appliedErr, progressErr); err != nil || applied || at.done != n {
		return err
	}
	statement := file.Groups[n][0]
	if s.pooled && statement.Qualified(r.Schema) == "" {
		return file.Errorf(statement.Line, "this statement needs a connection to itself, and the database is behind a pooler; set DirectURL (METACORE_DIRECT_URL)")
	}
	if err := r.saveProgress(ctx, s.on, file, progress{done: n, started: true}); err != nil {
		return err
	}
	err := s.exec(ctx, statement, settingsBefore(file, n)...)
	switch {
	case err == nil, at.started && doneAlready(err):
		return r.saveProgress(ctx, s.on, file, progress{done: n + 1})
	case pg.Rejection(err) != nil:
		return cmp.Or(r.saveProgress(ctx, s.on, file, progress{done: n}), explain(file, statement, err))
	default:
		return err
	}
}

// session is a connection outside any transaction, while the schema's lock is held.
type session struct {
	searchPath
	schema string
	// pooled means that no setting can be made, since others share the server's side.
	pooled bool
}

// alone runs work under the lock. Behind a pooler only a transaction can hold a lock
// safely, so a second connection does.
func (r *run) alone(ctx context.Context, work func(session) error) error {
	conn, err := r.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // ends the session, with its settings and its lock
	s := session{searchPath: searchPath{on: r.db.On(ctx, conn)}, schema: r.Schema}
	if s.pooled, err = isPooled(ctx, conn); err != nil {
		return err
	}
	if !s.pooled {
		if err := r.db.ClaimSession(ctx, s.on, ddl.SchemaLock(r.Schema)); err != nil {
			return err
		}
		// Closing would free it too, but only after the next step has asked for it.
		defer func() { _ = pg.Exec(ctx, s.on, "SELECT pg_advisory_unlock_all()") }()
		if err := cmp.Or(r.db.EnterSession(ctx, s.on, pg.Maintenance(r.Org)), pg.Exec(ctx, s.on, fmt.Sprintf(watchClient, false))); err != nil {
			return err
		}
		return work(s)
	}
	holder, err := r.pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = holder.Close() }() // the pool keeps nothing
	return r.inTransaction(ctx, holder, func(tx *gorm.DB) error {
		if err := r.claim(ctx, tx); err != nil {
			return err
		}
		// Being a simple query, this also drops the last one's snapshot, for which
		// an index build would wait.
		if err := pg.Exec(ctx, tx, "SET LOCAL idle_in_transaction_session_timeout = 0"); err != nil {
			return err
		}
		return work(s)
	})
}

// isPooled goes by the process id, which a pooler makes up for its clients.
func isPooled(ctx context.Context, conn *sql.Conn) (pooled bool, err error) {
	var actual uint32
	if err := conn.QueryRowContext(ctx, "SELECT pg_backend_pid()").Scan(&actual); err != nil {
		return false, err
	}
	err = conn.Raw(func(driver any) error {
		own, ok := driver.(*stdlib.Conn)
		pooled = !ok || own.Conn().PgConn().PID() != actual
		return nil
	})
	return pooled, err
}

func (s session) exec(ctx context.Context, statement sqlscript.Statement, settings ...sqlscript.Statement) error {
	if !s.pooled {
		setup := []string{"SET search_path = " + sqltext.Ident(s.schema)}
		if statement.Concurrent() {
			// Its waits are for old transactions to end, and hold up no request.
			setup = append(setup, "SET lock_timeout = 0")
		}
		for _, setting := range settings {
			setup = append(setup, setting.SQL)
		}
		if err := pg.ExecAll(ctx, s.on, setup); err != nil {
			return err
		}
	}
	if err := s.dropInvalid(ctx); err != nil {
		return err
	}
	var err error
	if s.pooled {
		err = pg.Exec(ctx, s.on, statement.Qualified(s.schema))
	} else {
		err = s.again(ctx, statement, pg.Exec(ctx, s.on, statement.SQL))
	}
	if pg.Rejection(err) != nil {
		_ = s.dropInvalid(ctx) // the next try does it too
	}
	return err
}

// dropInvalid removes what a concurrent build leaves when it breaks off. Such an
// index serves no query, yet IF NOT EXISTS would take it for the real one.
func (s session) dropInvalid(ctx context.Context) error {
	drops, err := pg.Column[string](ctx, s.on, `SELECT format('DROP INDEX CONCURRENTLY %I.%I', $1::text, x.relname)
		FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid
		WHERE i.indrelid = ANY (`+ddl.InSchema("pg_class")+`) AND NOT i.indisvalid AND x.relkind = 'i'`, s.schema)
	if err != nil {
		return err
	}
	return pg.ExecAll(ctx, s.on, drops)
}
