package ddl

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
)

var (
	functionsSQL = `(SELECT p.oid, p.proconfig, p.prosecdef, p.proowner, p.prosqlbody, pg_get_functiondef(p.oid) AS source FROM pg_proc p
		WHERE p.oid = ANY (` + InSchema("pg_proc") + `) AND p.prokind = 'f'
			AND p.prolang IN (SELECT oid FROM pg_language WHERE lanname IN ('sql', 'plpgsql')) OFFSET 0) f`

	ownPoliciesSQL = `(SELECT polname, polrelid, polpermissive, pg_get_expr(polqual, polrelid) AS qual, pg_get_expr(polwithcheck, polrelid) AS checked
		FROM pg_policy WHERE polrelid = ANY (` + InSchema("pg_class") + `) AND NOT starts_with(polname, '` + policyPrefix + `')) p`
)

// taming gives the statements that make an addon's own objects safe under the policy.
var taming = []string{
	// Unqualified names in a function must mean the addon's tables in a request too.
	`SELECT format('ALTER FUNCTION %s SET search_path = %I, public', oid::regprocedure, $1::text) FROM ` + functionsSQL + `
	WHERE prosqlbody IS NULL AND NOT EXISTS (SELECT FROM unnest(proconfig) setting WHERE starts_with(setting, 'search_path='))`,

	// As a superuser, a function would reach every tenant's rows.
	`SELECT format('ALTER FUNCTION %s SECURITY INVOKER', oid::regprocedure) FROM ` + functionsSQL + `
	WHERE prosecdef AND (SELECT rolsuper OR rolbypassrls FROM pg_roles WHERE oid = proowner)
		AND EXISTS (SELECT FROM pg_class c WHERE c.oid = ANY (` + InSchema("pg_class") + `) AND (c.relrowsecurity OR c.relkind = 'v')
			AND lower(c.relname) = ANY (regexp_split_to_array(lower(source), '\W+')))`,

	`SELECT format('GRANT USAGE ON SEQUENCE %s TO %I', oid::regclass, $2::text) FROM pg_class WHERE oid = ANY (` + InSchema("pg_class") + `)
		AND CASE WHEN relkind = 'S' AND $2 <> '' THEN NOT has_sequence_privilege($2::name, oid, 'USAGE') END`,

	// A permissive policy can add nothing, yet could still raise an error. A restrictive
	// one would hide rows from migrations, exports and purges, which would then pass
	// them over in silence.
	`SELECT format('ALTER POLICY %I ON %s', polname, polrelid::regclass) || concat(' USING (' || tamed[1] || ')', ' WITH CHECK (' || tamed[2] || ')')
	FROM ` + ownPoliciesSQL + `, LATERAL (SELECT array_agg(CASE WHEN condition IS NULL THEN NULL WHEN polpermissive THEN 'false'
			WHEN strpos(condition, '` + pg.AllTenantsSetting + `') > 0 THEN condition
			ELSE format('CASE WHEN current_setting(%L, true) <> %L THEN true ELSE %s END', '` + pg.AllTenantsSetting + `', '', condition) END ORDER BY n) AS tamed
		FROM unnest(ARRAY[qual, checked]) WITH ORDINALITY c(condition, n)) t
	WHERE tamed IS DISTINCT FROM ARRAY[qual, checked]`,
}

func (l Layout) tame(ctx context.Context, tx *gorm.DB, requestRole string) error {
	statements, err := pg.Column[string](ctx, tx, strings.Join(taming, "\nUNION ALL "), l.Schema, requestRole)
	if err != nil {
		return err
	}
	return pg.ExecAll(ctx, tx, statements)
}

// Cautions returns what an addon's own functions and policies will not do as their
// author may think.
func (l Layout) Cautions(ctx context.Context, tx *gorm.DB, tables Tables) ([]Finding, error) {
	cautions, err := pg.Documents[Finding](ctx, tx, `SELECT json_build_object('Message',
		format('the policy %s on %s is permissive, and so has no effect; make it AS RESTRICTIVE', polname, polrelid::regclass))::text
		FROM `+ownPoliciesSQL+` WHERE polpermissive`, l.Schema)
	if err != nil {
		return nil, err
	}
	type function struct{ Name, Source string }
	functions, err := pg.Documents[function](ctx, tx, `SELECT json_build_object('Name', oid::regproc, 'Source', source)::text
		FROM `+functionsSQL+` WHERE NOT prosecdef`, l.Schema)
	for _, table := range tables.Sorted() {
		mention := regexp.MustCompile(`(?i)\b(?:from|join|into|update)\s+(?:\S+\.)?"?` + regexp.QuoteMeta(table.Name) + `\b`)
		for _, f := range functions {
			if l.Protection(table).Closed && mention.MatchString(f.Source) {
				cautions = append(cautions, Finding{Message: fmt.Sprintf(
					"the function %s uses %s, which is closed to requests; give that a tenant column", f.Name, table.Name)})
			}
		}
	}
	return cautions, err
}
