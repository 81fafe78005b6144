package store

import (
	"context"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// searchBody returns the keys of the tenant's rows that hold each word in one of the columns, as
// the text of an array, or null if there are more than most.
//
// LIKE is not leakproof, so no index serves it under a policy. This runs as the search role, whose
// policy is a constant true, and adds the request role's condition as an ordinary one. Its callers
// only narrow their own statement by the result. It makes the patterns itself, since a malformed one
// would fail or not by what other tenants' rows hold. So might a policy that is not the kernel's,
// and a table that has one is left to a scan.
const searchBody = `DECLARE wall text; patterns text[]; matches text; keys text[];
BEGIN
	SELECT pg_get_expr(polqual, polrelid) INTO wall FROM pg_policy WHERE polrelid = source AND polname = '` + ddl.RequestWall + `'
		AND has_table_privilege(polroles[1], source, 'SELECT') AND has_table_privilege(source, 'SELECT')
		AND NOT EXISTS (SELECT FROM pg_policy other WHERE other.polrelid = source AND NOT starts_with(other.polname, 'metacore_'));
	IF wall IS NULL THEN
		RETURN NULL;
	END IF;
	FOR n IN 1..cardinality(words) LOOP
		patterns[n] := '%' || replace(replace(replace(public.metacore_fold(words[n]), E'\\', E'\\\\'), '%', E'\\%'), '_', E'\\_') || '%';
		matches := concat(matches, ' AND (false');
		FOR c IN 1..cardinality(columns) LOOP
			matches := matches || format(' OR public.metacore_searched(%I) LIKE $1[%s]', columns[c], n);
		END LOOP;
		matches := matches || ')';
	END LOOP;
	EXECUTE format('SELECT ARRAY(SELECT %I FROM %s WHERE %s%s LIMIT $2 + 1)::text[]', key, source, wall, matches) INTO keys USING patterns, most;
	RETURN CASE WHEN cardinality(keys) <= most THEN keys::text END;
END`

// ensureSearch installs pg_trgm and defines pg.SearchFunction, where the login can. Without either,
// a search scans the tenant's rows.
func ensureSearch(ctx context.Context, tx *gorm.DB) error {
	roles, err := pg.ReadRoles(ctx, tx)
	if err != nil || roles.Usable() == "" || !roles.SearchMember || roles.Citus {
		return err
	}
	var installed, current bool
	err = pg.QueryRow(ctx, tx, `SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'pg_trgm'),
		EXISTS (SELECT FROM pg_proc WHERE oid = to_regprocedure($1) AND prosrc = $2
			AND has_function_privilege($3::name, oid, 'EXECUTE') AND NOT has_function_privilege('public', oid, 'EXECUTE'))`,
		[]any{pg.SearchFunction, searchBody, roles.Request}, &installed, &current)
	if err == nil && !installed {
		err = ifAllowed(ctx, tx, "CREATE EXTENSION pg_trgm SCHEMA "+schema)
	}
	if err != nil || current && roles.Searches {
		return err
	}
	search := sqltext.Ident(roles.Search)
	return ifAllowed(ctx, tx,
		"DROP FUNCTION IF EXISTS "+pg.SearchFunction,
		"GRANT USAGE, CREATE ON SCHEMA "+schema+" TO "+search,
		"SET LOCAL ROLE "+search,
		"CREATE FUNCTION "+schema+`.metacore_search(source regclass, key text, columns text[], words text[], most integer) RETURNS text
		LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS `+sqltext.Literal(searchBody),
		"REVOKE ALL ON FUNCTION "+pg.SearchFunction+" FROM PUBLIC",
		"GRANT EXECUTE ON FUNCTION "+pg.SearchFunction+" TO "+sqltext.Ident(roles.Request),
		"SET LOCAL ROLE "+sqltext.Ident(roles.Login),
		"REVOKE CREATE ON SCHEMA "+schema+" FROM "+search)
}

// ifAllowed runs all the statements, or none if the server refuses one.
func ifAllowed(ctx context.Context, tx *gorm.DB, statements ...string) error {
	err := pg.ExecAll(ctx, tx, append([]string{"SAVEPOINT metacore_optional"}, statements...))
	if pg.ServerError(err) != nil {
		return pg.Exec(ctx, tx, "ROLLBACK TO metacore_optional")
	}
	return err
}
