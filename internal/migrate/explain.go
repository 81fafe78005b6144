package migrate

import (
	"slices"
	"strings"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
)

// The SQLSTATE codes that only migrations act on.
const (
	inTransaction     = "25001"
	endsTransaction   = "2D000"
	duplicateColumn   = "42701"
	undefinedObject   = "42704"
	invalidForeignKey = "42830"
	undefinedFunction = "42883"
	noConflictTarget  = "42P10"
)

var hints = map[string]string{
	inTransaction:     "give the file the line " + sqlscript.NoTransactionMarker,
	endsTransaction:   "give the file the line " + sqlscript.NoTransactionMarker,
	duplicateColumn:   "a declared table is made with all its columns, so write ADD COLUMN IF NOT EXISTS",
	pg.UndefinedTable: "a name with no schema means the addon's own",
	invalidForeignKey: "a declared table's key starts with its tenant column, so refer to both, as in " +
		"FOREIGN KEY (organization_id, ticket_id) REFERENCES tickets (organization_id, id)",
}

func hasCode(err error, codes ...string) bool {
	sent := pg.ServerError(err)
	return sent != nil && slices.Contains(codes, sent.Code)
}

func lacksName(err error) bool { return hasCode(err, undefinedFunction, undefinedObject) }

func lacksDeclared(err error) bool {
	return hasCode(err, pg.UndefinedTable, pg.UndefinedColumn, noConflictTarget)
}

func mayPassLater(err error) bool { return lacksName(err) || lacksDeclared(err) }

// doneAlready reports the errors of making or dropping an index a second time.
func doneAlready(err error) bool { return hasCode(err, pg.DuplicateTable, undefinedObject) }

// explain blames the statement for what is its fault, and returns other errors as
// they are. It leaves out PostgreSQL's detail, which quotes rows.
func explain(file *sqlscript.File, statement sqlscript.Statement, err error) error {
	sent := pg.Rejection(err)
	if sent == nil {
		return err
	}
	message := sent.Message
	if hint := hints[sent.Code]; hint != "" {
		message += "; " + hint
	}
	failure := file.Errorf(statement.LineAt(int(sent.Position)), "%s", message)
	failure.Cause = sent
	return failure
}

// Redacted returns a failure's text for every tenant to read. PostgreSQL quotes a
// value that it cannot convert, and that may be another tenant's.
func Redacted(err error) string {
	sent := pg.ServerError(err)
	if sent == nil || !strings.HasPrefix(sent.Code, pg.ClassDataException) {
		return err.Error()
	}
	if i := strings.IndexAny(sent.Message, `:"`); i >= 0 {
		return strings.Replace(err.Error(), sent.Message, strings.TrimSpace(sent.Message[:i])+" (the rest is in the operator's log)", 1)
	}
	return err.Error()
}
