package deploy

import (
	"context"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// dependentsSQL finds what DROP SCHEMA would take with it from other schemas.
var dependentsSQL = `SELECT pg_describe_object(d.classid, d.objid, d.objsubid)
FROM (VALUES ('pg_class'::regclass, ` + ddl.InSchema("pg_class") + `), ('pg_type', ` + ddl.InSchema("pg_type") + `),
		('pg_proc', ` + ddl.InSchema("pg_proc") + `)) own (catalogue, ids)
	JOIN pg_depend d ON d.refclassid = own.catalogue AND d.refobjid = ANY (own.ids) AND d.deptype = 'n'
WHERE quote_ident($1) <> coalesce((pg_identify_object('pg_class'::regclass, CASE d.classid
		WHEN 'pg_rewrite'::regclass THEN (SELECT ev_class FROM pg_rewrite WHERE oid = d.objid)
		WHEN 'pg_trigger'::regclass THEN (SELECT tgrelid FROM pg_trigger WHERE oid = d.objid)
		WHEN 'pg_policy'::regclass THEN (SELECT polrelid FROM pg_policy WHERE oid = d.objid)
		WHEN 'pg_attrdef'::regclass THEN (SELECT adrelid FROM pg_attrdef WHERE oid = d.objid) END, 0)).schema,
	(pg_identify_object(d.classid, d.objid, 0)).schema) LIMIT 1`

// CheckDrop returns modelbase.ErrConflict if something elsewhere depends on the schema.
func CheckDrop(ctx context.Context, tx *gorm.DB, schema *Schema) error {
	dependents, err := pg.Column[string](ctx, tx, dependentsSQL, schema.Name)
	if err == nil && len(dependents) > 0 {
		return modelbase.Errorf(modelbase.CodeConflict, "the schema %s cannot go while the %s depends on it", schema.Name, dependents[0])
	}
	return err
}

// Drop removes a schema with all that is in it or known of it. The caller holds its lock.
func (d *Deployer) Drop(ctx context.Context, tx *gorm.DB, schema *Schema) error {
	if err := CheckDrop(ctx, tx, schema); err != nil {
		return err
	}
	if err := pg.Exec(ctx, tx, "DROP SCHEMA IF EXISTS "+sqltext.Ident(schema.Name)+" CASCADE"); err != nil {
		return err
	}
	if err := migrate.Forget(ctx, tx, schema.Name); err != nil {
		return err
	}
	if err := pg.Exec(ctx, tx, `DELETE FROM public.metacore_schemas WHERE name = $1`, schema.Name); err != nil {
		return err
	}
	if err := registry.Reconcile(ctx, d.DB, tx, schema.Addon); err != nil {
		return err
	}
	return d.Announce(ctx, tx, schema)
}

// Erase destroys what a tenant has in a schema: its rows in a shared one, or the
// whole of its own. If exported is not nil, that must be what goes.
func (d *Deployer) Erase(ctx context.Context, tx *gorm.DB, schema *Schema, org uuid.UUID, exported Tally) error {
	rows, err := RowsOf(ctx, tx, schema, org)
	switch {
	case err != nil:
		return err
	case schema.Org == uuid.Nil:
		return d.DB.Transaction(ctx, pg.Sweep(org), func(ctx context.Context, tx *gorm.DB) error { return rows.Delete(ctx, tx, exported) })
	case exported != nil:
		if err := rows.Hold(ctx, tx, exported); err != nil {
			return err
		}
	}
	return d.Drop(ctx, tx, schema)
}
