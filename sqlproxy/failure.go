package sqlproxy

import (
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// explain makes what PostgreSQL faults in a statement the addon's to read. The detail stays out,
// since it may quote closed columns.
func explain(err error, limits *modelbase.Limits) error {
	fail := func(code modelbase.Code, format string, args ...any) error {
		return &modelbase.Error{Code: code, Message: fmt.Sprintf(format, args...), Cause: err}
	}
	if _, tooLong := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); tooLong {
		return fail(modelbase.CodeTooLarge, "a row is past the limit of %d bytes for a result", limits.SQLResultBytes)
	} else if errors.Is(err, modelbase.ErrTimeout) {
		return fail(modelbase.CodeTimeout, "the statement ran past the limit of %s", limits.SQLTime)
	}
	switch sent := pg.Rejection(err); {
	case sent == nil:
		return err
	case sent.Code == pg.ForeignKeyViolation, sent.Code == pg.RestrictViolation:
		return fail(modelbase.CodeConflict, "the change breaks the foreign key %q", sent.ConstraintName)
	case sent.Code == pg.UniqueViolation, sent.Code == pg.ExclusionViolation:
		return fail(modelbase.CodeConflict, "%s", sent.Message)
	case strings.HasPrefix(sent.Code, pg.ClassIntegrity):
		return fail(modelbase.CodeValidation, "%s", sent.Message)
	default:
		return fail(modelbase.CodeBadRequest, "the statement failed: %.500s", sent.Message)
	}
}
