package pg

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"

	"gorm.io/gorm"

	"github.com/metacore/metacore/modelbase"
)

// carried is the transaction that a context carries. Work under that context
// joins it, which keeps it atomic and never waits for a second connection.
type carried struct {
	tx *gorm.DB
	// owner began the transaction. It is nil if the host did.
	owner *DB
	ended atomic.Bool
	// These wait for the outermost transaction, and go with a savepoint's rollback.
	beforeCommit []Work
	afterCommit  []func()
	// depth counts the open savepoints.
	depth int
}

type carriedKey struct{}

// WithTx makes work under the context join a host's transaction.
func WithTx(ctx context.Context, tx *gorm.DB) context.Context {
	return context.WithValue(ctx, carriedKey{}, &carried{tx: tx})
}

// WithoutTx hides the transaction that ctx carries.
func WithoutTx(ctx context.Context) context.Context {
	return context.WithValue(ctx, carriedKey{}, (*carried)(nil))
}

func carriedBy(ctx context.Context) *carried {
	if c, _ := ctx.Value(carriedKey{}).(*carried); c != nil && !c.ended.Load() {
		return c
	}
	return nil
}

// TxFrom returns the open transaction that ctx carries, or nil.
func TxFrom(ctx context.Context) *gorm.DB {
	if c := carriedBy(ctx); c != nil {
		return c.tx
	}
	return nil
}

// joinable skips a transaction that another kernel began on its own pool.
func (db *DB) joinable(ctx context.Context) *carried {
	if c := carriedBy(ctx); c != nil && (c.owner == nil || c.owner.pool == db.pool) {
		return c
	}
	return nil
}

// InTransaction reports whether work under ctx joins a transaction.
func (db *DB) InTransaction(ctx context.Context) bool { return db.joinable(ctx) != nil }

// AfterCommit calls do once the Transaction that ctx is inside of has committed. If the
// host began the outermost one, that is at the next Settle.
func AfterCommit(ctx context.Context, do func()) {
	if c := carriedBy(ctx); c != nil {
		c.afterCommit = append(c.afterCommit, do)
	}
}

// WhenCommitted is AfterCommit for any context. With no transaction, it calls do at once.
func (db *DB) WhenCommitted(ctx context.Context, do func()) error {
	c := db.joinable(ctx)
	if c == nil {
		do()
		return nil
	}
	c.afterCommit = append(c.afterCommit, do)
	return db.handOver(ctx, c)
}

// BeforeCommit runs work, under the role that logged in, as the last step of the
// transaction of ctx. If the host began that transaction, it runs work at once.
func BeforeCommit(ctx context.Context, tx *gorm.DB, work Work) error {
	c := carriedBy(ctx)
	if c == nil || c.owner == nil {
		return work(ctx, tx)
	}
	c.beforeCommit = append(c.beforeCommit, work)
	return nil
}

// Work is the body of a transaction. Its context carries tx.
type Work func(ctx context.Context, tx *gorm.DB) error

// Transaction runs work under the scope, and commits unless it fails or panics.
// If ctx carries a transaction, work runs in a savepoint of that one, whose own
// scope comes back afterwards.
func (db *DB) Transaction(ctx context.Context, scope Scope, work Work) error {
	if outer := db.joinable(ctx); outer != nil {
		if err := db.nest(ctx, outer, scope, work); err != nil {
			return err
		}
		return db.handOver(ctx, outer)
	}
	current := &carried{owner: db}
	if err := db.begin(context.WithValue(ctx, carriedKey{}, current), current, scope, work); err != nil {
		return err
	}
	for _, do := range current.afterCommit {
		do()
	}
	return nil
}

// On returns a GORM handle on a transaction or a connection that the caller manages.
func (db *DB) On(ctx context.Context, conn gorm.ConnPool) *gorm.DB {
	handle := db.gorm.Session(&gorm.Session{NewDB: true, Context: ctx})
	handle.Statement.ConnPool = conn
	return handle
}

// Enter puts the rest of a transaction under the scope.
func (db *DB) Enter(ctx context.Context, tx *gorm.DB, scope Scope) error {
	return RunIn(ctx, tx, db.entering(scope)...)
}

func (db *DB) entering(scope Scope) (statements []Statement) {
	if db.citus && scope.untimed {
		// Citus cannot mix DDL with work on several connections to one worker.
		statements = []Statement{{SQL: setLocal("citus.multi_shard_modify_mode", "sequential")}}
	}
	return append(statements, db.setting(db.settings(scope))...)
}

func (db *DB) setting(to settings) []Statement {
	if db.citus {
		return citusEntry(to)
	}
	return []Statement{{SQL: enterSQL, Args: to.args()}}
}

// EnterSession is Enter for as long as the connection lasts, which must be the
// caller's own, with no pooler in between.
func (db *DB) EnterSession(ctx context.Context, conn *gorm.DB, scope Scope) error {
	return Exec(ctx, conn, strings.ReplaceAll(enterSQL, ", true)", ", false)"), db.settings(scope).args()...)
}

func (db *DB) begin(ctx context.Context, current *carried, scope Scope, work Work) error {
	defer current.ended.Store(true)
	conn, err := db.acquire(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // only hands it back

	var options sql.TxOptions
	if scope.snapshot {
		options = sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
	} else if scope.owner {
		// The kernel's bookkeeping takes a lock and must then see what others committed.
		options.Isolation = sql.LevelReadCommitted
	}
	raw, err := conn.BeginTx(ctx, &options)
	if err != nil {
		return Classify(err)
	}
	defer func() { _ = raw.Rollback() }() // does nothing after a commit

	current.tx = db.On(ctx, &ownTx{Tx: raw, conn: conn, pool: db.pool})
	if err := db.Enter(ctx, current.tx, scope); err != nil {
		return err
	}
	if err := work(ctx, current.tx); err != nil {
		return err
	}
	for _, last := range current.beforeCommit {
		if err := db.Enter(ctx, current.tx, AllTenants()); err != nil {
			return err
		}
		if err := last(ctx, current.tx); err != nil {
			return err
		}
	}
	err = raw.Commit()
	if sent := ServerError(err); sent != nil && !scope.untimed && (strings.HasPrefix(sent.Code, ClassIntegrity) || sent.Code == RaisedException) {
		return &modelbase.Error{Code: modelbase.CodeConflict, Message: fmt.Sprintf("the change breaks the deferred rule %q", sent.ConstraintName), Cause: err}
	}
	return Classify(err)
}

func (db *DB) nest(ctx context.Context, outer *carried, scope Scope, work Work) (err error) {
	if !IsTransaction(outer.tx) {
		return errors.New("what was given to WithTx is not a transaction")
	}
	tx := outer.tx.Session(&gorm.Session{NewDB: true, Context: ctx})
	var previous settings
	current := Statement{SQL: currentSQL, Read: func(row Row) error { return row.Scan(&previous[0], &previous[1], &previous[2], &previous[3]) }}
	savepoint := "SAVEPOINT metacore_" + strconv.Itoa(outer.depth)
	release := "RELEASE " + savepoint
	err = RunIn(ctx, tx, append([]Statement{current, {SQL: savepoint}}, db.entering(scope)...)...)
	if err != nil && previous == (settings{}) { // it did not get as far as the savepoint
		return err
	}
	before, after, finished := outer.beforeCommit, outer.afterCommit, false
	outer.depth++
	defer func() {
		outer.depth--
		if !finished {
			outer.beforeCommit, outer.afterCommit = before, after
			// Rolling back also restores the settings. If it fails, so does what follows.
			_ = ExecAll(context.WithoutCancel(ctx), tx, []string{"ROLLBACK TO " + savepoint, release})
		}
	}()
	if err != nil {
		return err
	}
	if err := work(ctx, tx); err != nil {
		return err
	}
	err = RunIn(ctx, tx, append(db.setting(previous), Statement{SQL: release})...)
	finished = err == nil
	return err
}
