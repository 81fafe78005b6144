package store

import (
	"context"
	"fmt"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// ensureRoles returns the request role, having made or repaired it if the login
// may. It refuses a login under which nothing would enforce the policy.
func ensureRoles(ctx context.Context, tx *gorm.DB) (string, error) {
	roles, err := pg.ReadRoles(ctx, tx)
	if err != nil {
		return "", err
	}
	if roles.MayCreate && (roles.Usable() == "" || roles.Inherits || !roles.SearchMember || roles.Citus && !roles.LogsIn) {
		if err := pg.ExecAll(ctx, tx, roleStatements(roles)); err != nil {
			return "", fmt.Errorf("set up the role %s: %w", roles.Request, err)
		}
		if roles, err = pg.ReadRoles(ctx, tx); err != nil {
			return "", err
		}
	}
	switch {
	case roles.Inherits:
		return "", fmt.Errorf("the login %q inherits from %s, whose policy would then hide rows from schema changes; have an administrator run: %s",
			roles.Login, roles.Request, roleSetup(roles))
	case roles.Bypasses && roles.Usable() == "":
		return "", fmt.Errorf("the login %q bypasses row-level security and has no restricted role to drop to; take BYPASSRLS away, or have an administrator run: %s",
			roles.Login, roleSetup(roles))
	default:
		return roles.Usable(), nil
	}
}

// roleSetup is the script that gives a login its request role.
func roleSetup(roles pg.Roles) string {
	return strings.Join(roleStatements(roles), "; ") + ";"
}

func roleStatements(roles pg.Roles) []string {
	request, link, login := sqltext.Ident(roles.Request), sqltext.Ident(roles.Link), sqltext.Ident(roles.Login)
	create := func(role string) []string {
		return []string{
			"CREATE ROLE " + role + " NOLOGIN NOINHERIT",
			"COMMENT ON ROLE " + role + " IS " + sqltext.Literal("Metacore requests in database "+roles.Database),
		}
	}
	var statements []string
	switch {
	case !roles.Exists:
		statements = create(request)
	case roles.Unsafe:
		statements = []string{"ALTER ROLE " + request + " NOSUPERUSER NOBYPASSRLS"}
	}
	search := sqltext.Ident(roles.Search)
	if !roles.SearchExists {
		statements = append(statements, create(search)...)
	}
	if roles.Citus {
		statements = append(statements, "ALTER ROLE "+request+" LOGIN")
	}
	if roles.Superuser {
		return statements
	}
	if roles.Inherits {
		statements = append(statements, "REVOKE "+request+" FROM "+login)
	}
	if !roles.LinkExists {
		statements = append(statements, create(link)...)
	}
	return append(statements, "GRANT "+request+", "+search+" TO "+link, "GRANT "+link+" TO "+login)
}

// RoleSetup returns the request role's name, and the script that gives it to the login.
func RoleSetup(ctx context.Context, db *pg.DB) (role, script string, err error) {
	err = db.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		roles, err := pg.ReadRoles(ctx, tx)
		role, script = roles.Request, roleSetup(roles)
		return err
	})
	return role, script, err
}
