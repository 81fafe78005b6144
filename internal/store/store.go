// Package store prepares a database for the kernel: its roles, its own
// versioned tables and its SQL functions.
package store

import (
	"context"
	"crypto/rand"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// schema holds the kernel's tables. It is named in every statement, since the
// search path can change with the role.
const schema = "public"

// tenantTables get the same policy as an addon's. Requests only read them.
var tenantTables = []string{"metacore_installations", "permission_role_grants", "permission_user_grants"}

// privateTables get the policy too, and are closed to requests.
var privateTables = []string{
	"metacore_idempotency_keys", "metacore_roles", "metacore_user_roles", "system_api3_app", "system_api3_app_organization", "system_api3_audit_log",
}

// Owns reports whether a table is one of the kernel's.
func Owns(tableSchema, table string) bool {
	return tableSchema == schema && (strings.HasPrefix(table, "metacore_") || strings.HasPrefix(table, "system_api3_") || slices.Contains(tenantTables, table))
}

// A file's place in this folder is its version, so files are only ever added.
// A semicolon that ends a line ends a statement.
//
//go:embed migrations/*.sql
var migrations embed.FS

// Open makes or repairs what the kernel needs, and returns the pool ready for
// requests. Processes may race to do it.
func Open(ctx context.Context, db *gorm.DB, limits modelbase.Limits) (*pg.DB, error) {
	before, err := pg.Open(ctx, db, limits)
	if err != nil {
		return nil, err
	}
	err = before.Transaction(pg.WithoutTx(ctx), pg.AllTenants(), prepare)
	if sent := pg.ServerError(err); sent != nil && sent.Code == pg.NoPrivilege && before.HasCitus() {
		return nil, fmt.Errorf("on Citus the login must be a superuser, who alone can take roles to the workers: %w", err)
	} else if err != nil {
		return nil, err
	}
	return pg.Open(ctx, db, limits)
}

func prepare(ctx context.Context, tx *gorm.DB) error {
	if err := checkServer(ctx, tx); err != nil {
		return err
	}
	if err := ddl.LockSchema(ctx, tx, schema); err != nil {
		return err
	}
	requestRole, err := ensureRoles(ctx, tx)
	if err != nil {
		return err
	}
	if err := migrate(ctx, tx); err != nil {
		return fmt.Errorf("set up the kernel's tables in schema %s: %w", schema, err)
	}
	if err := ensureFunctions(ctx, tx, requestRole); err != nil {
		return fmt.Errorf("set up the kernel's functions: %w", err)
	}
	if err := ensureSearch(ctx, tx); err != nil {
		return fmt.Errorf("set up indexed search: %w", err)
	}
	var protections []ddl.Protection
	for _, table := range slices.Concat(tenantTables, privateTables) {
		protections = append(protections, ddl.Protection{Table: table, Tenant: names.Tenant, ReadOnly: true, Closed: slices.Contains(privateTables, table)})
	}
	return ddl.Protect(ctx, tx, requestRole, schema, protections...)
}

func checkServer(ctx context.Context, tx *gorm.DB) error {
	var version int
	var encoding string
	err := pg.QueryRow(ctx, tx, `SELECT current_setting('server_version_num')::int, current_setting('server_encoding')`, nil, &version, &encoding)
	switch {
	case err != nil:
		return err
	case version < 150000:
		return fmt.Errorf("the server is PostgreSQL %d; the kernel needs 15 or later", version/10000)
	case encoding != "UTF8":
		return fmt.Errorf("the database's encoding is %s; the kernel needs one made with ENCODING 'UTF8' TEMPLATE template0", encoding)
	default:
		return nil
	}
}

func migrate(ctx context.Context, tx *gorm.DB) error {
	files, err := fs.Glob(migrations, "migrations/*.sql")
	if err != nil {
		return err
	}
	err = pg.Exec(ctx, tx, `CREATE TABLE IF NOT EXISTS public.metacore_kernel_versions
		(version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`)
	if err != nil {
		return err
	}
	var applied int
	if err := pg.QueryRow(ctx, tx, `SELECT coalesce(max(version), 0) FROM public.metacore_kernel_versions`, nil, &applied); err != nil {
		return err
	}
	if applied > len(files) {
		return fmt.Errorf("they are at version %d, and this build knows only %d; run a newer one", applied, len(files))
	}
	for ; applied < len(files); applied++ {
		text, err := migrations.ReadFile(files[applied])
		if err != nil {
			return err
		}
		script := strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n"))
		if err := pg.ExecAll(ctx, tx, strings.Split(script, ";\n")); err != nil {
			return err
		}
		if err := pg.Exec(ctx, tx, `INSERT INTO public.metacore_kernel_versions (version) VALUES ($1)`, applied+1); err != nil {
			return err
		}
	}
	return nil
}

// Pin stores a setting unless it has a value already, and returns what it holds.
func Pin(ctx context.Context, db *pg.DB, name, value string) (held string, err error) {
	err = db.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if err := pg.Exec(ctx, tx, `INSERT INTO public.metacore_settings VALUES ($1, $2) ON CONFLICT DO NOTHING`, name, value); err != nil {
			return err
		}
		return pg.QueryRow(ctx, tx, `SELECT value FROM public.metacore_settings WHERE name = $1`, []any{name}, &held)
	})
	return held, err
}

// Identity tells a database from any other, and as a rule from a copy that was restored from a dump.
func Identity(ctx context.Context, db *pg.DB) (string, error) {
	name, err := Pin(ctx, db, "identity", rand.Text())
	if err != nil {
		return "", err
	}
	var oid string
	err = db.Run(ctx, pg.AllTenants(), pg.Statement{
		SQL: `SELECT oid::text FROM pg_database WHERE datname = current_database()`, Read: func(row pg.Row) error { return row.Scan(&oid) },
	})
	return name + oid, err
}
