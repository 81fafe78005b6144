package pg

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/gorm"
)

// ownTx is a transaction that the kernel began, and whose connection it therefore has.
type ownTx struct {
	*sql.Tx
	conn *sql.Conn
	pool *sql.DB
}

// GetDBConn is what GORM's DB method asks for.
func (t *ownTx) GetDBConn() (*sql.DB, error) { return t.pool, nil }

// loan is one use of a transaction's connection. Neither its error nor its panic may pass
// through database/sql, which would wait for the transaction to end so as to drop the connection.
type loan struct {
	use      func(*pgx.Conn) error
	err      error
	panicked any
}

func (l *loan) take(ctx context.Context, conn *pgx.Conn) {
	defer func() {
		if l.panicked = recover(); l.panicked != nil {
			_ = conn.Close(ctx) // it may be in the middle of an answer
		}
	}()
	// A cancelled context rolls back behind the caller, and the tenant and the role go with that.
	if l.err = sql.ErrTxDone; conn.PgConn().TxStatus() != 'I' {
		l.err = l.use(conn)
	}
}

// RewriteQuery makes a loan a pgx.QueryRewriter, the only thing to which database/sql shows the
// connection of a transaction.
func (l *loan) RewriteQuery(ctx context.Context, conn *pgx.Conn, _ string, _ []any) (string, []any, error) {
	l.take(ctx, conn)
	return "", nil, nil
}

// borrow calls use with the pgx connection under a transaction.
func borrow(ctx context.Context, tx *gorm.DB, use func(*pgx.Conn) error) (err error) {
	l := &loan{use: use}
	if own, ok := connection(tx).(*ownTx); ok {
		err = own.conn.Raw(func(driver any) error {
			conn, err := unwrap(driver)
			if err == nil {
				l.take(ctx, conn)
			}
			return err
		})
	} else {
		_, err = connection(tx).ExecContext(ctx, "", l)
	}
	if l.panicked != nil {
		panic(l.panicked)
	}
	if err = cmp.Or(l.err, err); err != nil && ServerError(err) == nil && ctx.Err() != nil {
		return Classify(ctx.Err())
	}
	return Classify(err)
}

func unwrap(driver any) (*pgx.Conn, error) {
	wrapped, ok := driver.(*stdlib.Conn)
	if !ok {
		return nil, fmt.Errorf("the database driver is %T; open it with gorm.io/driver/postgres, which uses pgx", driver)
	}
	return wrapped.Conn(), nil
}
