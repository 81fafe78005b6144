package modelbase

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Code classifies an Error. It is the "code" of an HTTP failure, and decides
// the status.
type Code string

// The codes, with their HTTP statuses.
const (
	CodeBadRequest      Code = "bad_request"         // 400
	CodeUnauthenticated Code = "unauthenticated"     // 401
	CodeForbidden       Code = "forbidden"           // 403
	CodeNotFound        Code = "not_found"           // 404
	CodeConflict        Code = "conflict"            // 409
	CodeStale           Code = "precondition_failed" // 412
	CodeTooLarge        Code = "too_large"           // 413
	CodeValidation      Code = "validation_failed"   // 422
	CodeMigration       Code = "migration_failed"    // 422
	CodeTimeout         Code = "statement_timeout"   // 429
	CodeBusy            Code = "too_many_requests"   // 429
	CodeUnavailable     Code = "unavailable"         // 503
)

// Targets for errors.Is. Each matches every Error with its code.
var (
	ErrBadRequest      error = &Error{Code: CodeBadRequest, Message: "bad request"}
	ErrUnauthenticated error = &Error{Code: CodeUnauthenticated, Message: "authentication required"}
	ErrForbidden       error = &Error{Code: CodeForbidden, Message: "permission denied"}
	ErrNotFound        error = &Error{Code: CodeNotFound, Message: "not found"}
	ErrConflict        error = &Error{Code: CodeConflict, Message: "conflict"}
	ErrStale           error = &Error{Code: CodeStale, Message: "the record has changed"}
	ErrTooLarge        error = &Error{Code: CodeTooLarge, Message: "past a limit"}
	ErrValidation      error = &Error{Code: CodeValidation, Message: "validation failed"}
	ErrMigration       error = &Error{Code: CodeMigration, Message: "a migration failed"}
	ErrTimeout         error = &Error{Code: CodeTimeout, Message: "the statement took too long"}
	ErrBusy            error = &Error{Code: CodeBusy, Message: "too many at once"}
	ErrUnavailable     error = &Error{Code: CodeUnavailable, Message: "service unavailable"}
)

// Error is a failure that a caller may be told about. Any other error that
// reaches HTTP is logged and answered with a bare 500.
type Error struct {
	Code    Code
	Message string
	Fields  FieldErrors
	// Index is the place of the operation that failed a batch.
	Index *int
	// Data is JSON that goes with the failure, as an import's report does.
	Data json.RawMessage
	// Cause is for logs and errors.As. It is never sent to a client.
	Cause error
}

// FieldErrors holds problems by field name, or by path in a manifest.
type FieldErrors map[string][]FieldError

// FieldError is one problem with one field.
type FieldError struct {
	// Code is "required", "invalid_type", "max" and so on.
	Code string
	// Reason follows the field's name in a sentence: "must be a UUID".
	Reason string
	// Params holds "min" or "max", and "kind": "length" for text.
	Params map[string]string
}

// Errorf returns an Error whose message is safe to show to the caller.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalid refuses the value of one field, for a hook to return.
func Invalid(field, reason string) error {
	return FieldErrors{field: {{Code: "invalid", Reason: reason}}}.Err()
}

// Add notes a problem with a field.
func (f FieldErrors) Add(field, code, format string, args ...any) {
	f[field] = append(f[field], FieldError{Code: code, Reason: fmt.Sprintf(format, args...)})
}

// Err returns a validation Error, or nil if there are no problems.
func (f FieldErrors) Err() error {
	if len(f) == 0 {
		return nil
	}
	return &Error{Code: CodeValidation, Message: "validation failed", Fields: f}
}

// String lists the problems, ordered by field.
func (f FieldErrors) String() string {
	var lines []string
	for _, field := range slices.Sorted(maps.Keys(f)) {
		for _, problem := range f[field] {
			lines = append(lines, field+": "+problem.Reason)
		}
	}
	return strings.Join(lines, "; ")
}

func (e *Error) Error() string {
	switch {
	case e.Code == CodeValidation && len(e.Fields) > 0:
		return e.Message + ": " + e.Fields.String()
	case e.Code == CodeUnavailable && e.Cause != nil:
		return e.Message + ": " + e.Cause.Error()
	default:
		return e.Message
	}
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Is matches any Error with the same code.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && other.Code == e.Code
}
