package pg

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"
)

// Statement is SQL with its arguments and a reader for its rows.
type Statement struct {
	SQL string
	// Args are strings, int64s and nils.
	Args []any
	// Read is called for each row. It may be nil.
	Read func(Row) error
	// Foreign is set for SQL that the kernel did not plan.
	Foreign *Foreign
}

// Foreign is what it takes to run a statement of which only PostgreSQL knows the types.
type Foreign struct {
	// Bind returns the arguments, in place of Args, given the OIDs of their types.
	Bind func(types []uint32) ([]any, error)
	// RowBytes bounds a row. The connection is dropped rather than read a longer one.
	RowBytes int
	// Affected gets the number of rows that were returned or written.
	Affected int64
}

// replyMargin lets the server's own time limit speak before the client gives up.
const replyMargin = 5 * time.Second

// Run executes statements in one transaction under the scope, in one round trip.
// If ctx carries a transaction, they join that one.
//
// Rows arrive before the commit does, so use them only if Run returns nil. Every
// statement but the last may be read twice.
func (db *DB) Run(ctx context.Context, scope Scope, statements ...Statement) error {
	if db.InTransaction(ctx) {
		return db.Transaction(ctx, scope, func(ctx context.Context, tx *gorm.DB) error {
			return RunIn(ctx, tx, statements...)
		})
	}
	return Classify(db.withConn(ctx, func(conn *pgx.Conn) error {
		return within(ctx, conn, db.timeout+replyMargin, func(ctx context.Context) error { return db.runOn(ctx, conn, scope, statements) })
	}))
}

func (db *DB) runOn(ctx context.Context, conn *pgx.Conn, scope Scope, statements []Statement) error {
	if db.citus {
		return db.runOnCitus(ctx, conn, scope, statements)
	}
	s, enter := senderOf(conn), entry{enterSQL, db.settings(scope)}
	if scope.readOnly {
		enter.sql = enterReadOnlySQL
	}
	err := s.send(ctx, &enter, statements)
	if !isStale(err) {
		return err
	}
	if err := s.trim(ctx, 0); err != nil {
		return err
	}
	return s.send(ctx, &enter, statements)
}

// Document is a statement whose one column is JSON, which it appends to values.
func Document[T any](values *[]T, sql string, args ...any) Statement {
	return Statement{SQL: sql, Args: args, Read: func(row Row) error {
		var doc []byte
		if err := row.Scan(&doc); err != nil {
			return err
		}
		var value T
		err := json.Unmarshal(doc, &value)
		*values = append(*values, value)
		return err
	}}
}

// RunIn executes statements in a transaction whose scope is already set. They are
// not prepared: one made stale by an upgrade would fail the whole transaction.
func RunIn(ctx context.Context, tx *gorm.DB, statements ...Statement) error {
	return borrow(ctx, tx, func(conn *pgx.Conn) error { return senderOf(conn).send(ctx, nil, statements) })
}

// Stream is Run for a statement whose rows take long to read. The time limit is for each part
// of them, and they are all of one moment.
func (db *DB) Stream(ctx context.Context, scope Scope, statement Statement) error {
	return db.Transaction(ctx, scope, func(ctx context.Context, tx *gorm.DB) error {
		err := RunIn(ctx, tx, Statement{SQL: "DECLARE metacore_stream NO SCROLL CURSOR FOR " + statement.SQL, Args: statement.Args})
		for more := true; more && err == nil; {
			more = false
			err = RunIn(ctx, tx, Statement{SQL: "FETCH 10000 FROM metacore_stream", Read: func(row Row) error {
				more = true
				return statement.Read(row)
			}})
		}
		if err != nil {
			return err
		}
		return Exec(ctx, tx, "CLOSE metacore_stream")
	})
}

// Unprepared returns a handle on the transaction whose queries an upgrade cannot
// make stale, at the cost of a second round trip for each.
func Unprepared(tx *gorm.DB) *gorm.DB {
	raw, ok := connection(tx).(gorm.Tx)
	if !ok {
		return tx
	}
	handle := tx.Session(&gorm.Session{NewDB: true, Context: tx.Statement.Context})
	handle.Statement.ConnPool = &unprepared{raw}
	return handle
}

type unprepared struct{ gorm.Tx }

func (u *unprepared) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	return u.Tx.QueryContext(ctx, query, append([]any{pgx.QueryExecModeDescribeExec}, args...)...)
}
