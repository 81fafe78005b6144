package pg

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/metacore/metacore/internal/sqltext"
)

// Citus takes a SET LOCAL inside BEGIN to its workers, and not what set_config does. So wherever
// the extension is installed, that is how a scope is entered.

// HasCitus reports whether the database had the extension when it was opened.
func (db *DB) HasCitus() bool { return db.citus }

const propagate = "SET LOCAL citus.propagate_set_commands = 'local'"

func setLocal(name string, value any) string {
	return "SET LOCAL " + name + " = " + sqltext.Literal(fmt.Sprint(value))
}

// citusEntry is enterSQL with its arguments, as statements.
func citusEntry(settings []any) []string {
	statements := []string{propagate}
	for i, name := range []string{TenantSetting, AllTenantsSetting, "role", "statement_timeout"} {
		statements = append(statements, setLocal(name, settings[i]))
	}
	return statements
}

// runOnCitus is still one round trip. The settings would fill any cache of prepared statements, so
// nothing is prepared.
func (db *DB) runOnCitus(ctx context.Context, conn *pgx.Conn, scope Scope, statements []Statement) error {
	all := []Statement{{SQL: "BEGIN"}}
	if scope.readOnly {
		all[0].SQL += " READ ONLY"
	}
	for _, setting := range citusEntry(db.settings(scope)) {
		all = append(all, Statement{SQL: setting})
	}
	err := senderOf(conn).send(ctx, nil, append(append(all, statements...), Statement{SQL: "COMMIT"}))
	if raw := conn.PgConn(); !raw.IsClosed() && raw.TxStatus() != 'I' && raw.Exec(ctx, "ROLLBACK").Close() != nil {
		_ = raw.Close(ctx) // it must not go back to the pool with its tenant
	}
	return err
}
