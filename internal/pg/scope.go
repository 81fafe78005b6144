package pg

import (
	"cmp"
	"time"

	"github.com/google/uuid"
)

// Scope says whose rows a statement may touch, and as which role.
type Scope struct {
	org        uuid.UUID
	owner      bool
	allTenants bool
	untimed    bool
	snapshot   bool
	readOnly   bool
	// timeout is statement_timeout, or empty for the DB's.
	timeout string
}

// Tenant is the scope of a request: one tenant, under the request role.
func Tenant(org uuid.UUID) Scope { return Scope{org: org} }

// Owner is one tenant under the role that logged in, for tables that requests
// may only read. That role may bypass policies, so statements must name the
// tenant themselves.
func Owner(org uuid.UUID) Scope { return Scope{org: org, owner: true} }

// AllTenants is every tenant's rows under the role that logged in, with no time
// limit, for DDL.
func AllTenants() Scope { return Maintenance(uuid.Nil) }

// Maintenance is Owner with no time limit, or for uuid.Nil AllTenants.
func Maintenance(org uuid.UUID) Scope {
	return Scope{org: org, owner: true, allTenants: org == uuid.Nil, untimed: true}
}

// Sweep is Maintenance of one tenant under the request role, for statements that fire
// an addon's triggers, which must stay within the tenant.
func Sweep(org uuid.UUID) Scope { return Scope{org: org, untimed: true} }

// Snapshot makes a transaction of the scope read one moment, and write nothing.
func (s Scope) Snapshot() Scope {
	s.snapshot = true
	return s
}

// Within gives each statement of a tenant's scope this long.
func (s Scope) Within(limit time.Duration) Scope {
	s.timeout = milliseconds(limit)
	return s
}

// ReadOnly has Run refuse any write, unless it joins a transaction, which could not be
// made writable again.
func (s Scope) ReadOnly() Scope {
	s.readOnly = true
	return s
}

const (
	setSQL = `set_config('` + TenantSetting + `', $1, true), set_config('` + AllTenantsSetting + `', $2, true),
set_config('role', $3, true), set_config('statement_timeout', $4, true)`

	// A condition is cheaper than a row that nobody reads.
	enterSQL         = `SELECT WHERE num_nulls(` + setSQL + `) > 0`
	enterReadOnlySQL = `SELECT WHERE num_nulls(` + setSQL + `, set_config('transaction_read_only', 'on', true)) > 0`

	currentSQL = `SELECT coalesce(current_setting('` + TenantSetting + `', true), ''), coalesce(current_setting('` + AllTenantsSetting + `', true), ''),
current_setting('role'), current_setting('statement_timeout')`
)

// settings are the arguments of enterSQL.
type settings [4]string

func (s settings) args() []any { return []any{s[0], s[1], s[2], s[3]} }

func (db *DB) settings(scope Scope) settings {
	role := db.requestRole
	if scope.owner || role == "" {
		role = db.loginRole
	}
	switch {
	case scope.allTenants:
		return settings{"", "on", role, "0"}
	case scope.untimed:
		// The walls open only for "on". Any value lifts an addon's own policies.
		return settings{scope.org.String(), "own", role, "0"}
	default:
		return settings{scope.org.String(), "", role, cmp.Or(scope.timeout, db.timeoutSetting)}
	}
}
