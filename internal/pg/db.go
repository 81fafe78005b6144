// Package pg runs statements as a tenant. It is the only code that sets the
// tenant and the role, and it sets them for one transaction only.
package pg

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"github.com/metacore/metacore/modelbase"
)

// The settings that row-level security policies read.
const (
	TenantSetting     = "app.current_org"
	AllTenantsSetting = "app.all_orgs"
)

// DB is the host's pool, with what the kernel knows of its roles. It is safe
// for concurrent use.
type DB struct {
	gorm *gorm.DB
	pool *sql.DB
	// requestRole is empty for a plain owner, who stays under the forced policy.
	requestRole string
	// loginRole is the setting "role" of a fresh connection.
	loginRole string
	timeout   time.Duration
	// timeoutSetting is timeout as statement_timeout takes it.
	timeoutSetting      string
	lockWait, lockRetry time.Duration
	// Announce tells replicas to look for recorded changes. Set it before the DB is shared.
	Announce func()
	citus    bool
	searches bool
	poolWait sharedTimeout
	awaited  awaited
}

// milliseconds spells a time limit as a setting, in which 0 would mean none.
func milliseconds(limit time.Duration) string {
	return strconv.FormatInt(max(limit.Milliseconds(), 1), 10)
}

// Open wraps a pool. The limit Statement bounds each statement of a tenant's Scope.
func Open(ctx context.Context, db *gorm.DB, limits modelbase.Limits) (*DB, error) {
	switch {
	case db == nil || db.Config == nil || db.Statement == nil:
		return nil, errors.New("the database is nil or was not opened")
	case IsTransaction(db):
		return nil, errors.New("the database is a transaction; pass the pool")
	}
	pool, err := db.DB()
	if err != nil {
		return nil, fmt.Errorf("reach GORM's pool: %w", err)
	}
	limits = limits.WithDefaults()
	d := &DB{
		gorm: db, pool: pool, timeout: limits.Statement, timeoutSetting: milliseconds(limits.Statement),
		lockWait: limits.LockWait, lockRetry: limits.LockRetry, poolWait: sharedTimeout{limit: min(limits.PoolWait, limits.Statement)}, Announce: func() {},
	}
	if err := d.withConn(ctx, func(*pgx.Conn) error { return nil }); err != nil {
		return nil, err
	}
	roles, err := ReadRoles(ctx, db)
	if err != nil {
		return nil, err
	}
	d.requestRole, d.loginRole, d.citus = roles.Usable(), roles.setting, roles.Citus
	d.searches = roles.Searches && d.requestRole != "" && !d.citus
	return d, nil
}

// RequestRole is the role that requests run as, or "" if there is none.
func (db *DB) RequestRole() string { return db.requestRole }

// Searches reports whether requests can call SearchFunction.
func (db *DB) Searches() bool { return db.searches }

// Stats describes the pool.
func (db *DB) Stats() sql.DBStats { return db.pool.Stats() }

// ConnConfig returns the settings of the pool's connections.
func (db *DB) ConnConfig(ctx context.Context) (config *pgx.ConnConfig, err error) {
	err = db.withConn(ctx, func(conn *pgx.Conn) error {
		config = conn.Config()
		return nil
	})
	return config, err
}

// acquire does not queue without end.
func (db *DB) acquire(ctx context.Context) (*sql.Conn, error) {
	waiting, cancel := db.poolWait.bound(ctx)
	defer cancel()
	conn, err := db.pool.Conn(waiting)
	if err == nil {
		return conn, nil
	}
	if stats := db.pool.Stats(); errors.Is(err, context.DeadlineExceeded) && stats.InUse == stats.MaxOpenConnections && stats.InUse > 0 {
		return nil, &modelbase.Error{Code: modelbase.CodeUnavailable, Message: fmt.Sprintf("the server is busy: no database connection came free within %s", db.poolWait.limit), Cause: err}
	}
	return nil, unreachable(err)
}

// withConn borrows a connection from the pool as the pgx connection that it is.
func (db *DB) withConn(ctx context.Context, use func(*pgx.Conn) error) error {
	conn, err := db.acquire(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // only hands it back
	return conn.Raw(func(driver any) error {
		conn, err := unwrap(driver)
		if err != nil {
			return err
		}
		return use(conn)
	})
}
