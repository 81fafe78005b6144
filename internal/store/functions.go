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

// checkTenant refuses a row that refers to another tenant's, exactly as its foreign
// key refuses a row that refers to none. Its arguments name the key and the two
// tenant columns. It looks the key up as it runs, and so outlives a renaming.
const checkTenant = `DECLARE test text; missing boolean;
BEGIN
	SELECT format('SELECT %1$s AND ($3 OR ROW(($1).%2$I, %3$s) IS DISTINCT FROM ROW(($2).%2$I, %4$s))
			AND NOT EXISTS (SELECT FROM %5$s r WHERE r.%6$I = ($1).%2$I AND %7$s)',
		string_agg(format('($1).%I IS NOT NULL', own.attname), ' AND '), TG_ARGV[1],
		string_agg(format('($1).%I', own.attname), ', '), string_agg(format('($2).%I', own.attname), ', '),
		f.confrelid::regclass, TG_ARGV[2], string_agg(format('r.%I = ($1).%I', their.attname, own.attname), ' AND '))
	INTO test FROM pg_constraint f CROSS JOIN unnest(f.conkey, f.confkey) k(own, their)
		JOIN pg_attribute own ON own.attrelid = f.conrelid AND own.attnum = k.own
		JOIN pg_attribute their ON their.attrelid = f.confrelid AND their.attnum = k.their
	WHERE f.conrelid IN (TG_RELID, pg_partition_root(TG_RELID)) AND f.conname = TG_ARGV[0] GROUP BY f.oid, f.confrelid;
	IF test IS NOT NULL AND TG_OP = 'INSERT' THEN
		EXECUTE test INTO missing USING NEW, NEW, true;
	ELSIF test IS NOT NULL THEN
		EXECUTE test INTO missing USING NEW, OLD, false;
	END IF;
	IF missing THEN
		RAISE foreign_key_violation USING SCHEMA = TG_TABLE_SCHEMA, TABLE = TG_TABLE_NAME, CONSTRAINT = TG_ARGV[0],
			MESSAGE = format('insert or update on table "%s" violates foreign key constraint "%s"', TG_TABLE_NAME, TG_ARGV[0]);
	END IF;
	RETURN NULL;
END`

// ensureFunctions defines metacore_check_tenant; metacore_refuse, with which a statement
// undoes itself; metacore_lower, which drops case;
// and metacore_fold and metacore_searched, which drop accents too. The last three need no
// extension, and do not depend on the locale.
func ensureFunctions(ctx context.Context, tx *gorm.DB, requestRole string) error {
	var collation, folded string
	if err := pg.QueryRow(ctx, tx, "SELECT ("+collationSQL+"), "+folding, nil, &collation, &folded); err != nil {
		return err
	}
	lower := fmt.Sprintf(lowered, sqltext.Ident("pg_catalog", collation))
	const ofText = "text LANGUAGE sql IMMUTABLE PARALLEL SAFE"
	for _, function := range []struct{ signature, returns, body string }{
		{"metacore_lower(text)", ofText, fmt.Sprintf(ifNotASCII, lower)},
		{"metacore_fold(text)", ofText, fmt.Sprintf(ifNotASCII, fmt.Sprintf(unaccented, lower))},
		// It takes any type, so that its indexes do not keep a column's type from changing.
		{"metacore_searched(anyelement)", ofText, "SELECT public.metacore_fold($1::text)"},
		{"metacore_refuse()", "boolean LANGUAGE plpgsql", "BEGIN RAISE 'the row is out of reach' USING ERRCODE = '" + pg.OutOfReach + "'; END"},
		// The target may be a host's table that requests cannot read.
		{"metacore_check_tenant()", "trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp", checkTenant},
	} {
		signature, body := schema+"."+function.signature, function.body
		var current bool
		err := pg.QueryRow(ctx, tx, `SELECT EXISTS (SELECT FROM pg_proc WHERE oid = to_regprocedure($1) AND prosrc = $2
			AND has_function_privilege(coalesce(nullif($3, ''), current_user), oid, 'EXECUTE'))`, []any{signature, body, requestRole}, &current)
		if err == nil && !current {
			err = pg.ExecAll(ctx, tx, []string{
				"CREATE OR REPLACE FUNCTION " + signature + " RETURNS " + function.returns + " AS " + sqltext.Literal(body),
				"GRANT EXECUTE ON FUNCTION " + signature + " TO PUBLIC",
			})
		}
		if err != nil {
			return err
		}
	}
	return rebuildSearchIndexes(ctx, tx, folded)
}

// folding is the text of the functions whose results search indexes hold.
const folding = `(SELECT coalesce(string_agg(prosrc, '' ORDER BY proname), '') FROM pg_proc
	WHERE oid IN (to_regprocedure('public.metacore_fold(text)'), to_regprocedure('public.metacore_searched(anyelement)')))`

// rebuildSearchIndexes does nothing unless folding has changed, as it may with the server's collations.
func rebuildSearchIndexes(ctx context.Context, tx *gorm.DB, folded string) error {
	statements, err := pg.Column[string](ctx, tx, `SELECT DISTINCT 'REINDEX INDEX ' || c.oid::regclass FROM pg_depend d JOIN pg_class c ON c.oid = d.objid
		WHERE d.classid = 'pg_class'::regclass AND d.refobjid = to_regprocedure('public.metacore_searched(anyelement)') AND c.relkind = 'i'
			AND pg_has_role(c.relowner, 'USAGE') AND `+folding+` <> $1`, folded)
	if err != nil {
		return err
	}
	return pg.ExecAll(ctx, tx, statements)
}
