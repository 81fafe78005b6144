package pg

import (
	"context"
	"database/sql"
	"errors"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// RequestRolePrefix starts the name of every database's request role.
const RequestRolePrefix = "metacore_request_"

// SearchRolePrefix starts the name of the role that owns SearchFunction, and is used for nothing else.
const SearchRolePrefix = "metacore_search_"

// SearchFunction is the signature of the function that lets a search use an index.
const SearchFunction = "public.metacore_search(regclass, text, text[], text[], integer)"

// mayBecome is the privilege that SET ROLE takes.
const mayBecome = `CASE WHEN current_setting('server_version_num')::int >= 160000 THEN 'SET' ELSE 'MEMBER' END`

// Roles belong to the whole cluster. A name made from the database and its
// owner keeps a member of one database's role out of every other.
const requestRoleSQL = `SELECT wanted.name, r.oid,
	coalesce(r.rolcanlogin, false) AS logs_in,
	coalesce(r.rolsuper OR r.rolbypassrls, false) AS unsafe,
	coalesce(pg_has_role(session_user, r.oid, ` + mayBecome + `), false) AS member
FROM pg_database d,
	LATERAL (SELECT '` + RequestRolePrefix + `' ||
		left(encode(sha256(convert_to(d.datname || '/' || pg_get_userbyid(d.datdba), 'UTF8')), 'hex'), 12) AS name) wanted
	LEFT JOIN pg_roles r ON r.rolname = wanted.name::name
WHERE d.datname = current_database()`

// HasCitusSQL is the condition that the extension is installed.
const HasCitusSQL = `EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')`

// Roles is the state of the request role, and of the role that is asking.
type Roles struct {
	Database string
	// Request is the request role's name, whether or not it Exists.
	Request string
	Exists  bool
	// Unsafe means that the request role bypasses row-level security.
	Unsafe bool
	// Member means that the login may become the request role.
	Member bool
	// Inherits means that the request role's policy binds the login too.
	Inherits bool
	// Link stands between the login and the request role. A policy binds whoever
	// inherits from its role; through a NOINHERIT link, the login can become the
	// request role without that.
	Link       string
	LinkExists bool
	// Search is the search role's name. SearchMember means that the login may become it, and Searches
	// that it owns SearchFunction.
	Search                               string
	SearchExists, SearchMember, Searches bool

	Login                          string
	Superuser, Bypasses, MayCreate bool

	// Citus means that the extension is installed. It connects to workers as the request role, which
	// must therefore be one that LogsIn.
	Citus, LogsIn bool

	setting string
}

// Usable returns the request role, or "" if requests cannot run as it.
func (r Roles) Usable() string {
	if r.Member && !r.Unsafe {
		return r.Request
	}
	return ""
}

// ReadRoles reads the catalogue.
func ReadRoles(ctx context.Context, db *gorm.DB) (Roles, error) {
	var r Roles
	err := QueryRow(ctx, db, `SELECT current_database(), request.name, request.oid IS NOT NULL, request.unsafe, request.member,
		NOT me.rolsuper AND coalesce(pg_has_role(request.oid, 'USAGE'), false), link, to_regrole(link) IS NOT NULL,
		me.rolname, me.rolsuper, me.rolsuper OR me.rolbypassrls, me.rolsuper OR me.rolcreaterole, current_setting('role'), request.logs_in, `+HasCitusSQL+`,
		searcher, to_regrole(searcher) IS NOT NULL, coalesce(pg_has_role(session_user, to_regrole(searcher), `+mayBecome+`), false),
		EXISTS (SELECT FROM pg_proc WHERE oid = to_regprocedure('`+SearchFunction+`') AND proowner = to_regrole(searcher))
		FROM (`+requestRoleSQL+`) request, replace(request.name, '_request_', '_link_') link, replace(request.name, '_request_', '_search_') searcher, pg_roles me
		WHERE me.rolname = current_user`, nil,
		&r.Database, &r.Request, &r.Exists, &r.Unsafe, &r.Member, &r.Inherits, &r.Link, &r.LinkExists,
		&r.Login, &r.Superuser, &r.Bypasses, &r.MayCreate, &r.setting, &r.LogsIn, &r.Citus,
		&r.Search, &r.SearchExists, &r.SearchMember, &r.Searches)
	return r, err
}

// IsTransaction reports whether db is a transaction and not a pool.
func IsTransaction(db *gorm.DB) bool {
	if db == nil || db.Statement == nil {
		return false
	}
	_, ok := db.Statement.ConnPool.(gorm.TxCommitter)
	return ok
}

var errNoTransaction = errors.New("needs a transaction, since the setting lasts for one only")

// SetTenant scopes the rest of a host's transaction to one tenant, and drops to
// the request role if there is one.
func SetTenant(tx *gorm.DB, org uuid.UUID) error {
	if !IsTransaction(tx) {
		return errNoTransaction
	}
	var dropped, ignored sql.NullString
	var bypasses, citus bool
	err := QueryRow(tx.Statement.Context, tx, `SELECT
		(SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE rolname = current_user),
		set_config('`+TenantSetting+`', $1, true) || set_config('`+AllTenantsSetting+`', '', true),
		CASE WHEN member AND NOT unsafe THEN set_config('role', name, true) END, `+HasCitusSQL+`
		FROM (`+requestRoleSQL+`) request`, []any{org.String()}, &bypasses, &ignored, &dropped, &citus)
	if err == nil && bypasses && !dropped.Valid {
		return errors.New("this login bypasses row-level security, and there is no request role to drop to; start the kernel on this database first")
	}
	if err == nil && citus {
		return ExecAll(tx.Statement.Context, tx, []string{propagate, setLocal(TenantSetting, org.String()), setLocal(AllTenantsSetting, "")})
	}
	return err
}

// SetAllTenants opens every tenant's rows for the rest of a host's transaction.
func SetAllTenants(tx *gorm.DB) error {
	if !IsTransaction(tx) {
		return errNoTransaction
	}
	var opened sql.NullString
	var citus bool
	err := QueryRow(tx.Statement.Context, tx, `SELECT CASE WHEN coalesce(current_setting('`+TenantSetting+`', true), '') = ''
		THEN set_config('`+AllTenantsSetting+`', 'on', true) END, `+HasCitusSQL, nil, &opened, &citus)
	if err == nil && !opened.Valid {
		return errors.New("the transaction already belongs to one tenant")
	}
	if err == nil && citus {
		return ExecAll(tx.Statement.Context, tx, []string{propagate, setLocal(AllTenantsSetting, "on")})
	}
	return err
}
