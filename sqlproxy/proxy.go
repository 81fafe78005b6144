// Package sqlproxy runs addons' SQL, from Go and over HTTP, on their own tables, other addons' and
// those that the host exposes.
//
// There are two walls. A statement is checked on PostgreSQL's own parse tree and rewritten to name
// its tenant, and it then runs under row-level security, as a role that cannot bypass that.
//
// Put a Proxy in host.AppConfig.SQLProxy. The parser is loaded by the first statement, which takes
// a few seconds and some hundreds of megabytes.
package sqlproxy

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/sqlguard"
	"github.com/metacore/metacore/internal/store"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/security"
)

// Config configures a Proxy. Its limits are among the App's. The zero value caches nothing.
type Config struct {
	// CacheTTL turns on the read cache. A write through the kernel voids what its tenant has
	// there, so this bounds only how long any other write goes unseen.
	CacheTTL time.Duration
	// Cache is where results are kept. Default: 64 MiB in the process.
	Cache Cache
}

// Proxy is safe for concurrent use.
type Proxy struct {
	cfg      Config
	k        *wiring.Kernel
	audit    *audit.Log
	enforcer *security.Enforcer
	// off is why no statement can run, or nil.
	off     error
	plans   *cache.Cache[planKey, *sqlguard.Plan]
	slots   *slots
	results *results
	secrets *cache.Cache[string, installation]
}

const (
	maxPlanBytes = 16 << 20
	maxSecrets   = 10_000
)

// New returns a Proxy for one App.
func New(cfg Config) *Proxy {
	return &Proxy{
		cfg:     cfg,
		k:       &wiring.Kernel{},
		off:     errors.New("the SQL proxy is in no App; put it in AppConfig.SQLProxy"),
		plans:   cache.New[planKey](maxPlanBytes, 0, func(p *sqlguard.Plan) int { return 500 + len(p.SQL) + p.Bytes }),
		secrets: cache.New[string](maxSecrets, 0, func(installation) int { return 1 }),
	}
}

// Wire is for host.NewApp, and is no part of the API.
func (p *Proxy) Wire(ctx context.Context, kernel *wiring.Kernel, log *audit.Log, enforcer *security.Enforcer) error {
	switch {
	case p.k.DB != nil:
		return errors.New("the SQL proxy belongs to another App")
	case p.cfg.CacheTTL < 0, p.cfg.Cache != nil && p.cfg.CacheTTL == 0:
		return errors.New("the SQL proxy's cache needs a positive CacheTTL")
	}
	p.k, p.off, p.slots = kernel, nil, newSlots(kernel.DB.Stats().MaxOpenConnections, kernel.Limits)
	p.audit, p.enforcer = log, enforcer
	kernel.Add(wiring.Part{OpenRoutes: p.mount})
	if p.cfg.CacheTTL > 0 {
		p.results = newResults(p.cfg, kernel)
	}
	if kernel.DB.RequestRole() != "" {
		return nil
	}
	role, setup, err := store.RoleSetup(ctx, kernel.DB)
	p.off = modelbase.Errorf(modelbase.CodeUnavailable, "addon SQL is off until an administrator creates the role %s; the server's log has the statements", role)
	kernel.Logger.WarnContext(ctx, "addon SQL is off, since there is no restricted role to run it as; have an administrator run the statements, and restart",
		"role", role, "statements", setup)
	return err
}

// DB is the database as one addon has it in one tenant. It is safe for concurrent use.
//
// Calls join a transaction that their context carries. Errors are *modelbase.Error: ErrBadRequest
// for a refused or faulty statement, ErrForbidden for a missing capability, ErrNotFound for an addon
// that is not enabled, ErrConflict and ErrValidation for a broken constraint, and ErrTooLarge,
// ErrTimeout and ErrBusy for a limit.
type DB struct {
	proxy *Proxy
	installation
}

// installation is an addon in a tenant.
type installation struct {
	org   uuid.UUID
	addon string
}

// For returns an addon's database in a tenant. It does no I/O.
func (p *Proxy) For(orgID uuid.UUID, addonKey string) *DB {
	return &DB{p, installation{orgID, addonKey}}
}

// Result is what a statement gave.
type Result struct {
	// Rows have the values that package dynamic describes, and arrays as []any. A column whose name
	// is taken gets a suffix, as in id_2.
	Rows []map[string]any
	// RowCount is the number of Rows, or for a write that of the rows written.
	RowCount int64
	// Truncated means that there were more rows than the limits allow.
	Truncated bool
}

// Query runs a SELECT. An argument is anything whose JSON the HTTP API would take for its type, or a
// driver.Valuer or a time.Duration. JSON that is already text goes as a []byte.
func (db *DB) Query(ctx context.Context, sql string, args ...any) (*Result, error) {
	return db.call(ctx, statement{sql: sql, readOnly: true}, args)
}

// Exec runs a SELECT, an INSERT, an UPDATE or a DELETE. A DELETE only marks its rows, if the table
// has deleted_at.
func (db *DB) Exec(ctx context.Context, sql string, args ...any) (*Result, error) {
	return db.call(ctx, statement{sql: sql}, args)
}

// ExecHard is Exec in which a DELETE removes its rows for good, marked or not.
func (db *DB) ExecHard(ctx context.Context, sql string, args ...any) (*Result, error) {
	return db.call(ctx, statement{sql: sql, hard: true}, args)
}

func (db *DB) call(ctx context.Context, s statement, args []any) (_ *Result, err error) {
	if s.args, err = encodeArgs(args); err != nil {
		return nil, err
	}
	found, err := db.run(ctx, s)
	if err != nil {
		return nil, err
	}
	return found.native(), nil
}
