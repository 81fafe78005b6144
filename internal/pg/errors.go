package pg

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/modelbase"
)

// The SQLSTATE codes and classes that the kernel acts on.
const (
	ClassDataException  = "22"
	ClassIntegrity      = "23"
	RaisedException     = "P0001"
	NoPrivilege         = "42501"
	NotNullViolation    = "23502"
	ForeignKeyViolation = "23503"
	RestrictViolation   = "23001"
	UniqueViolation     = "23505"
	CheckViolation      = "23514"
	ExclusionViolation  = "23P01"
	UndefinedColumn     = "42703"
	UndefinedTable      = "42P01"
	UndefinedSchema     = "3F000"
	DuplicateTable      = "42P07"
	ProgramLimit        = "54000"
	TooComplex          = "54001"
	// OutOfReach is the kernel's own, for a write that a role's row rule forbids.
	OutOfReach = "MC001"

	featureNotSupported  = "0A000"
	noSuchStatement      = "26000"
	serializationFailure = "40001"
	deadlockDetected     = "40P01"
	lockNotAvailable     = "55P03"
	queryCanceled        = "57014"
)

// ServerError returns the error that PostgreSQL sent, or nil.
func ServerError(err error) *pgconn.PgError {
	sent, _ := errors.AsType[*pgconn.PgError](err)
	return sent
}

// Classify codes the failures that any statement can meet: a server that is
// away, a time limit, a lost race. It returns others as they are.
func Classify(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	if _, coded := errors.AsType[*modelbase.Error](err); coded {
		return err
	}
	sent := ServerError(err)
	if sent == nil {
		_, network := errors.AsType[net.Error](err)
		if network || errors.Is(err, driver.ErrBadConn) || errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.ErrUnexpectedEOF) {
			return unreachable(err)
		}
		return err
	}
	switch code := sent.Code; {
	case code == queryCanceled:
		return &modelbase.Error{Code: modelbase.CodeTimeout, Message: "the statement ran past the time limit", Cause: err}
	case code == serializationFailure, code == deadlockDetected:
		return &modelbase.Error{Code: modelbase.CodeConflict, Message: "the change collided with another; try again", Cause: err}
	case strings.HasPrefix(code, "08"), strings.HasPrefix(code, "53"), strings.HasPrefix(code, "57P"):
		return unreachable(err)
	default:
		return err
	}
}

// Rejection returns what PostgreSQL sent if it faults the statement itself, and
// not the moment: the same statement would meet it again.
func Rejection(err error) *pgconn.PgError {
	if _, coded := errors.AsType[*modelbase.Error](Classify(err)); coded || lostLock(err) {
		return nil
	}
	return ServerError(err)
}

// isStale reports that a prepared statement's table has changed, or that the
// session was reset under it.
func isStale(err error) bool {
	sent := ServerError(err)
	return sent != nil && (sent.Code == noSuchStatement || sent.Code == featureNotSupported && sent.Routine == "RevalidateCachedQuery")
}

func unreachable(cause error) error {
	if errors.Is(cause, context.Canceled) {
		return cause
	}
	return &modelbase.Error{Code: modelbase.CodeUnavailable, Message: "the database is unavailable", Cause: cause}
}
