package ddl

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// dependentsSQL lists the views over a column, each after those that it reads. A
// plain one is in the same schema, and has nothing that making it again would lose.
const dependentsSQL = `WITH RECURSIVE dependent (oid, depth) AS (
	SELECT r.ev_class, 1 FROM pg_attribute a
		JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
		JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
	WHERE a.attrelid = to_regclass($1) AND a.attname = $2
	UNION SELECT r.ev_class, depth + 1 FROM dependent
		JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = dependent.oid
		JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
	WHERE r.ev_class <> dependent.oid AND depth < 100)
SELECT json_build_object('Name', format('%I.%I', n.nspname, c.relname), 'Query', rtrim(pg_get_viewdef(c.oid), ';'),
	'Options', coalesce(array_to_string(c.reloptions, ', '), 'security_invoker = true'),
	'Plain', c.relkind = 'v' AND n.nspname = $3 AND NOT c.relhastriggers
		AND (SELECT count(*) FROM pg_rewrite WHERE ev_class = c.oid) = 1)::text
FROM (SELECT oid, max(depth) AS depth FROM dependent GROUP BY oid) v
	JOIN pg_class c ON c.oid = v.oid JOIN pg_namespace n ON n.oid = c.relnamespace ORDER BY v.depth, c.oid`

// obstaclesSQL lists what else keeps a column's type from changing.
const obstaclesSQL = `SELECT pg_describe_object(d.classid, d.objid, 0) FROM pg_attribute a
	JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
WHERE a.attrelid = to_regclass($1) AND a.attname = $2 AND d.deptype = 'n'
	AND d.classid = ANY ('{pg_trigger,pg_policy,pg_proc,pg_attrdef}'::regclass[])`

type dependent struct {
	Name, Query, Options string
	Plain                bool
}

// widen drops the views over the column and makes them again, since PostgreSQL
// changes no type under a view.
func (s *subject) widen(ctx context.Context, tx *gorm.DB, column *modelbase.Column) error {
	views, err := pg.Documents[dependent](ctx, tx, dependentsSQL, tableSQL(s.model), column.Name, s.model.Schema)
	if err != nil {
		return err
	}
	others, err := pg.Column[string](ctx, tx, obstaclesSQL, tableSQL(s.model), column.Name)
	if err != nil {
		return err
	}
	for _, other := range others {
		views = append(views, dependent{Name: "the " + other})
	}
	statements := []string{"ALTER TABLE " + tableSQL(s.model) + " ALTER COLUMN " + sqltext.Ident(column.Name) + " TYPE " + column.Type.SQL}
	for _, view := range views {
		if !view.Plain {
			s.refuse(column.Name, "it cannot become %s under %s; change its type in a migration that makes that again", column.Type, view.Name)
			return nil
		}
		statements = slices.Concat([]string{"DROP VIEW " + view.Name}, statements,
			[]string{"CREATE VIEW " + view.Name + " WITH (" + view.Options + ") AS" + view.Query})
	}
	c := s.add(column.Name, statements...)
	c.Early, c.retypes = s.needed(), true
	return nil
}
