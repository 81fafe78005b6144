package pg

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/internal/sqltext"
)

// Citus takes a SET LOCAL inside BEGIN to its workers, and not what set_config does. So wherever
// the extension is installed, that is how a scope is entered.

// HasCitus reports whether the database had the extension when it was opened.
func (db *DB) HasCitus() bool { return db.citus }

const propagate = "SET LOCAL citus.propagate_set_commands = 'local'"

func setLocal(name string, value string) string {
	return "SET LOCAL " + name + " = " + sqltext.Literal(value)
}

// citusEntry is enterSQL with its arguments, as statements.
func citusEntry(settings settings) []Statement {
	statements := []Statement{{SQL: propagate}}
	for i, name := range []string{TenantSetting, AllTenantsSetting, "role", "statement_timeout"} {
		statements = append(statements, Statement{SQL: setLocal(name, settings[i])})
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
	err := senderOf(conn).send(ctx, nil, slices.Concat(all, citusEntry(db.settings(scope)), statements, []Statement{{SQL: "COMMIT"}}))
	if raw := conn.PgConn(); !raw.IsClosed() && raw.TxStatus() != 'I' && raw.Exec(ctx, "ROLLBACK").Close() != nil {
		_ = raw.Close(ctx) // it must not go back to the pool with its tenant
	}
	return err
}

var (
	quotedName  = regexp.MustCompile(`(constraint|table|relation|column) "([^"]+)"`)
	shardSuffix = regexp.MustCompile(`_\d{6,}$`)
)

// Unsharded gives a broken constraint the names that it would have without Citus. A worker's error
// has them only in its message, and with the shard's number. Its schema is taken to be this one.
func (db *DB) Unsharded(sent *pgconn.PgError, schema string) *pgconn.PgError {
	if !db.citus || !strings.HasPrefix(sent.Code, ClassIntegrity) {
		return sent
	}
	named := *sent
	named.SchemaName = cmp.Or(sent.SchemaName, schema)
	for _, match := range quotedName.FindAllStringSubmatch(sent.Message, -1) {
		switch name := shardSuffix.ReplaceAllString(match[2], ""); match[1] {
		case "constraint":
			named.ConstraintName = name
		case "column":
			named.ColumnName = match[2]
		default:
			named.TableName = name
		}
	}
	return &named
}
