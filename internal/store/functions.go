package store

import (
	"context"
	"fmt"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// collationSQL finds a collation that knows the case of every letter, which the
// database's own may not.
const collationSQL = `SELECT coalesce((SELECT c.collname::text FROM pg_collation c
	JOIN unnest(ARRAY['und-x-icu', 'pg_c_utf8', 'C.utf8', 'C.UTF-8', 'en_US.utf8', 'en_US.UTF-8']) WITH ORDINALITY wanted(name, rank)
		ON c.collname = wanted.name
	WHERE c.collnamespace = 'pg_catalog'::regnamespace AND c.collencoding IN (-1, pg_char_to_encoding('UTF8'))
	ORDER BY wanted.rank LIMIT 1), 'default')`

// Each function first takes the short way for plain ASCII.
const (
	ifNotASCII = `SELECT CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C") COLLATE "default" ELSE %s COLLATE "default" END`
	// A final sigma is the same letter as any other.
	lowered = `translate(lower($1 COLLATE %s), 'ς', 'σ')`
	// Decomposing frees most accents. The letters named after that have none to free.
	unaccented = `normalize(replace(replace(replace(translate(
regexp_replace(normalize(%s, NFD), '[' || chr(768) || '-' || chr(879) || ']', '', 'g'),
'øłđħı', 'oldhi'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), NFC)`
)

// ensureFunctions defines metacore_lower, which drops case, and metacore_fold,
// which drops accents too. Neither needs an extension or depends on the locale.
func ensureFunctions(ctx context.Context, tx *gorm.DB, requestRole string) error {
	var collation string
	if err := pg.QueryRow(ctx, tx, collationSQL, nil, &collation); err != nil {
		return err
	}
	lower := fmt.Sprintf(lowered, sqltext.Ident("pg_catalog", collation))
	for name, expression := range map[string]string{"metacore_lower": lower, "metacore_fold": fmt.Sprintf(unaccented, lower)} {
		signature, body := schema+"."+name+"(text)", fmt.Sprintf(ifNotASCII, expression)
		var current bool
		err := pg.QueryRow(ctx, tx, `SELECT EXISTS (SELECT FROM pg_proc WHERE oid = to_regprocedure($1) AND prosrc = $2
			AND has_function_privilege(coalesce(nullif($3, ''), current_user), oid, 'EXECUTE'))`, []any{signature, body, requestRole}, &current)
		if err == nil && !current {
			err = pg.ExecAll(ctx, tx, []string{
				"CREATE OR REPLACE FUNCTION " + signature + " RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS " + sqltext.Literal(body),
				"GRANT EXECUTE ON FUNCTION " + signature + " TO PUBLIC",
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
