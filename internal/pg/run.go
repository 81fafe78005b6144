package pg

import (
	"context"
	"database/sql"
	"time"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"
)

// Statement is SQL with its arguments and a reader for its rows.
type Statement struct {
	SQL  string
	Args []any
	// Read is called for each row. It may be nil.
	Read func(Row) error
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
	ctx, cancel := context.WithTimeout(ctx, db.timeout+replyMargin)
	defer cancel()
	return Classify(db.withConn(ctx, func(conn *pgx.Conn) error {
		err := db.sendBatch(ctx, conn, scope, statements)
		// A table changed under a prepared statement, which pgx has now forgotten.
		if sent := ServerError(err); sent != nil && sent.Code == featureNotSupported && sent.Routine == "RevalidateCachedQuery" {
			err = db.sendBatch(ctx, conn, scope, statements)
		}
		return err
	}))
}

// sendBatch relies on PostgreSQL running a batch as one implicit transaction,
// which is as long as the settings last.
func (db *DB) sendBatch(ctx context.Context, conn *pgx.Conn, scope Scope, statements []Statement) error {
	batch := &pgx.Batch{QueuedQueries: make([]*pgx.QueuedQuery, 0, 1+len(statements))}
	batch.Queue(enterSQL, db.settings(scope)...)
	for _, statement := range statements {
		queued := batch.Queue(statement.SQL, statement.Args...)
		if read := statement.Read; read != nil {
			queued.Query(func(rows pgx.Rows) error {
				row := &wireRow{rows: rows, types: conn.TypeMap()}
				for rows.Next() {
					if err := row.readWith(read); err != nil {
						return err
					}
				}
				return rows.Err()
			})
		}
	}
	return conn.SendBatch(ctx, batch).Close()
}

// RunIn executes statements in a transaction whose scope is already set.
func RunIn(ctx context.Context, tx *gorm.DB, statements ...Statement) error {
	for _, statement := range statements {
		err := Query(ctx, tx, statement.SQL, statement.Args, func(rows *sql.Rows) error {
			if statement.Read == nil {
				return nil
			}
			return (&driverRow{rows: rows}).readWith(statement.Read)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
