package pg

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/modelbase"
)

const lockKey = `hashtextextended('metacore:' || $1, 0)`

// Lock waits for the named lock and holds it until the transaction ends, so a
// pooler cannot strand it.
func Lock(ctx context.Context, tx *gorm.DB, name string) error {
	return Exec(ctx, tx, `SELECT pg_advisory_xact_lock(`+lockKey+`)`, name)
}

// ErrLockHeld means that another process has the named lock.
var ErrLockHeld = errors.New("another process holds the lock")

// Claim is Lock that returns ErrLockHeld rather than wait: a statement that waits
// holds a snapshot, for which the holder's CREATE INDEX CONCURRENTLY would wait in
// turn. From then on the transaction waits only briefly for any table or row.
func (db *DB) Claim(ctx context.Context, tx *gorm.DB, name string) error {
	return db.claim(ctx, tx, "pg_try_advisory_xact_lock", name, true)
}

// ClaimSession is Claim for as long as the connection lasts, as in EnterSession.
func (db *DB) ClaimSession(ctx context.Context, conn *gorm.DB, name string) error {
	return db.claim(ctx, conn, "pg_try_advisory_lock", name, false)
}

func (db *DB) claim(ctx context.Context, on *gorm.DB, function, name string, local bool) error {
	var claimed bool
	err := QueryRow(ctx, on, `SELECT `+function+`(`+lockKey+`), set_config('lock_timeout', $2, $3)`,
		[]any{name, milliseconds(db.lockWait), local}, &claimed, new(string))
	if err == nil && !claimed {
		return ErrLockHeld
	}
	return err
}

// Alter runs work under Maintenance and Claim, in a transaction of its own,
// as often as Retry takes.
func (db *DB) Alter(ctx context.Context, org uuid.UUID, lock string, work Work) error {
	return db.Retry(ctx, func() error { return db.AlterOnce(ctx, org, lock, work) })
}

// AlterOnce is one attempt of Alter.
func (db *DB) AlterOnce(ctx context.Context, org uuid.UUID, lock string, work Work) error {
	return db.Transaction(WithoutTx(ctx), Maintenance(org), func(ctx context.Context, tx *gorm.DB) error {
		if err := db.Claim(ctx, tx, lock); err != nil {
			return err
		}
		return work(ctx, tx)
	})
}

// InBatches runs batch, each time in a transaction over all tenants, until it finds nothing
// to do or another process has the named lock. It returns the sum of what batch counted.
func (db *DB) InBatches(ctx context.Context, lock string, batch func(context.Context, *gorm.DB) (int, error)) (total int, err error) {
	for n := 1; n > 0; total += n {
		err := db.AlterOnce(ctx, uuid.Nil, lock, func(ctx context.Context, tx *gorm.DB) (err error) {
			n, err = batch(ctx, tx)
			return err
		})
		if errors.Is(err, ErrLockHeld) {
			break
		} else if err != nil {
			return total, err
		}
	}
	return total, nil
}

func lostLock(err error) bool {
	sent := ServerError(err)
	return sent != nil && (sent.Code == lockNotAvailable || sent.Code == deadlockDetected)
}

// Retry repeats an attempt that could not get its locks, pausing so that requests
// pass meanwhile. It outwaits ErrLockHeld, whose holder is at work too. For a table
// it gives up after the limit LockRetry, with modelbase.ErrUnavailable.
func (db *DB) Retry(ctx context.Context, attempt func() error) error {
	var deadline time.Time
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		err := attempt()
		wait := pause
		switch {
		case errors.Is(err, ErrLockHeld):
		case !lostLock(err):
			return err
		case deadline.IsZero():
			deadline = time.Now().Add(db.lockRetry)
			fallthrough
		case time.Now().Before(deadline):
			wait += 2 * db.lockWait
		default:
			return &modelbase.Error{
				Code:    modelbase.CodeUnavailable,
				Message: fmt.Sprintf("another transaction kept a table locked for %s; try again when it has ended", db.lockRetry),
				Cause:   ServerError(err),
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait + rand.N(wait)):
		}
	}
}
