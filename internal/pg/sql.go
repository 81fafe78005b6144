package pg

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"gorm.io/gorm"
)

// connection returns what lies under a GORM handle. Going around GORM keeps it
// from reading ? and @ in a statement, and users' values out of its log.
func connection(db *gorm.DB) gorm.ConnPool {
	switch pool := db.Statement.ConnPool.(type) {
	case *gorm.PreparedStmtTX:
		return pool.Tx
	case *gorm.PreparedStmtDB:
		return pool.ConnPool
	default:
		return pool
	}
}

// Exec runs a statement on a pool or a transaction.
func Exec(ctx context.Context, db *gorm.DB, statement string, args ...any) error {
	_, err := connection(db).ExecContext(ctx, statement, args...)
	return Classify(err)
}

// ExecAll runs statements that have no parameters, until one fails.
func ExecAll(ctx context.Context, db *gorm.DB, statements []string) error {
	for _, statement := range statements {
		if err := Exec(ctx, db, statement); err != nil {
			return err
		}
	}
	return nil
}

// QueryRow scans a statement's one row, or returns sql.ErrNoRows.
func QueryRow(ctx context.Context, db *gorm.DB, statement string, args []any, dest ...any) error {
	return Classify(connection(db).QueryRowContext(ctx, statement, args...).Scan(dest...))
}

// Query calls each for every row of a statement.
func Query(ctx context.Context, db *gorm.DB, statement string, args []any, each func(*sql.Rows) error) (err error) {
	rows, err := connection(db).QueryContext(ctx, statement, args...)
	if err != nil {
		return Classify(err)
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return Classify(rows.Err())
}

// Column returns the one column of a statement's rows.
func Column[T any](ctx context.Context, db *gorm.DB, statement string, args ...any) (values []T, err error) {
	err = Query(ctx, db, statement, args, func(rows *sql.Rows) error {
		var value T
		err := rows.Scan(&value)
		values = append(values, value)
		return err
	})
	return values, err
}

// Documents is Column for JSON, which it decodes.
func Documents[T any](ctx context.Context, db *gorm.DB, statement string, args ...any) ([]T, error) {
	docs, err := Column[[]byte](ctx, db, statement, args...)
	values := make([]T, len(docs))
	for i := 0; i < len(docs) && err == nil; i++ {
		err = json.Unmarshal(docs[i], &values[i])
	}
	return values, err
}
