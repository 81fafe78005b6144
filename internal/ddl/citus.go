package ddl

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
)

// Undistributed returns the tables of a shared schema that Citus does not have yet, reference data
// first. Tables that foreign keys join are one group, since Citus must have all of them or none.
// In a group, a table comes after those that it refers to.
func (l Layout) Undistributed(ctx context.Context, tx *gorm.DB) (groups [][]*Table, err error) {
	tables, err := InspectSchema(ctx, tx, l.Schema)
	if err != nil {
		return nil, err
	}
	// A partition goes with its parent.
	names, err := pg.Column[string](ctx, tx, `SELECT relname::text FROM pg_class c WHERE oid = ANY (`+InSchema("pg_class")+`) AND relkind IN ('r', 'p') AND NOT relispartition
		AND NOT EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = c.oid AND (partmethod = 'h' OR repmodel = 't')) ORDER BY 1`, l.Schema)
	for _, ofTenants := range []bool{false, true} {
		waiting := Tables{}
		for _, name := range names {
			if table := tables[name]; (table.Tenant != "") == ofTenants && !l.Protection(table).Closed {
				waiting[name] = table
			}
		}
		for len(waiting) > 0 {
			groups = append(groups, TargetsFirst(waiting.takeJoined(waiting.Sorted()[0])))
		}
	}
	return groups, err
}

func (t *Table) refersTo(other *Table) bool {
	return t != other && slices.ContainsFunc(t.ForeignKeys, func(key ForeignKey) bool { return key.Schema == other.Schema && key.Table == other.Name })
}

// takeJoined removes and returns a table and all that foreign keys join to it.
func (all Tables) takeJoined(table *Table) []*Table {
	delete(all, table.Name)
	joined := []*Table{table}
	for _, other := range all.Sorted() {
		if all[other.Name] != nil && (table.refersTo(other) || other.refersTo(table)) {
			joined = append(joined, all.takeJoined(other)...)
		}
	}
	return joined
}

// TargetsFirst puts each table after those that it refers to, as far as cycles allow.
func TargetsFirst(tables []*Table) (ordered []*Table) {
	for len(tables) > 0 {
		i := max(slices.IndexFunc(tables, func(t *Table) bool { return !slices.ContainsFunc(tables, t.refersTo) }), 0)
		ordered = append(ordered, tables[i])
		tables = slices.Delete(tables, i, i+1)
	}
	return ordered
}

// Distribute hands a group to Citus with its rows. Tables that are distributed by a uuid are
// co-located by default, so each tenant's rows share a worker.
func Distribute(ctx context.Context, tx *gorm.DB, group []*Table) error {
	for _, table := range group {
		if own, err := withOwnPolicies(ctx, tx, table.Schema); err != nil {
			return err
		} else if slices.Contains(own, table.Name) {
			return &pgconn.PgError{Message: table.Name + " " + policyLost}
		}
		statement, args := `SELECT create_reference_table($1::text::regclass)`, []any{sqltext.Ident(table.Schema, table.Name)}
		if table.Tenant != "" {
			statement, args = `SELECT create_distributed_table($1::text::regclass, $2)`, append(args, table.Tenant)
		}
		if err := pg.Exec(ctx, tx, statement, args...); err != nil {
			return err
		}
	}
	// The coordinator's own copy would keep rows that a purge has destroyed.
	for _, table := range group {
		if table.Tenant == "" {
			continue
		}
		if err := pg.Exec(ctx, tx, `SELECT truncate_local_data_after_distributing_table($1::text::regclass)`, sqltext.Ident(table.Schema, table.Name)); err != nil {
			return err
		}
	}
	return nil
}

// Citus makes every policy permissive on a shard. The kernel's own mean the same either way, but
// any other would then open every tenant's rows where it was meant to close some.
const policyLost = "has a policy of its own, which Citus would make permissive"

func withOwnPolicies(ctx context.Context, tx *gorm.DB, schema string) ([]string, error) {
	return pg.Column[string](ctx, tx, `SELECT DISTINCT (SELECT relname::text FROM pg_class WHERE oid = polrelid) FROM `+ownPoliciesSQL, schema)
}

// checkPolicies gives a Refusal for a distributed table that has been given a policy.
func (l Layout) checkPolicies(ctx context.Context, tx *gorm.DB, tables Tables) error {
	own, err := withOwnPolicies(ctx, tx, l.Schema)
	if err != nil || len(own) == 0 {
		return err
	}
	if citus, err := exists(ctx, tx, `SELECT FROM pg_extension WHERE extname = 'citus'`); !citus {
		return err
	}
	distributed, err := pg.Column[string](ctx, tx, `SELECT name FROM unnest($2::text[]) name
		WHERE format('%I.%I', $1::text, name)::regclass IN (SELECT logicalrelid FROM pg_dist_partition)`, l.Schema, sqltext.Array(own))
	if len(distributed) > 0 {
		return Refusal{finding(tables[distributed[0]].Model(), "", "it is distributed, and %s", policyLost)}
	}
	return err
}
