package registry

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Relation is a table or a view that addons' SQL can name. It is immutable, and is the same
// pointer for as long as it is unchanged.
type Relation struct {
	*ddl.Table
	// Shape has its key, tenant column and timestamps.
	Shape *modelbase.Model
	// Addon is its owner's key, or modelbase.HostAddon.
	Addon string
	// Target is its name in a capability, which has no tenant's suffix.
	Target string
	// Open names the columns that may be used. Restricted means that there may be others.
	Open       []string
	Restricted bool
	Writable   bool
	// Revision changes with its addon's version.
	Revision string
}

func newRelation(table *ddl.Table, addon, schema string) *Relation {
	r := &Relation{Table: table, Shape: table.Model(), Addon: addon, Target: schema + "." + table.Name}
	for _, column := range table.Columns {
		r.Open = append(r.Open, column.Name)
	}
	return r
}

func (a *addon) describe(layout ddl.Layout, revision string) map[string]*Relation {
	relations := make(map[string]*Relation, len(a.stored))
	for name, table := range a.stored {
		if protection := layout.Protection(table); !protection.Closed {
			r := newRelation(table, a.key, a.base)
			r.Writable, r.Revision, relations[name] = !protection.ReadOnly, revision, r
		}
	}
	return relations
}

// Access is what addons' SQL may do with a host's table. The values are stored.
type Access string

// The kinds of access.
const (
	AccessNone  Access = ""
	AccessRead  Access = "read"
	AccessWrite Access = "write"
)

// Expose remembers a host's table, and tells every replica if that is news.
func Expose(ctx context.Context, db *pg.DB, tx *gorm.DB, table *ddl.Table, access Access, columns []string) error {
	description, err := json.Marshal(table)
	if err != nil {
		return err
	}
	changed, err := pg.Column[bool](ctx, tx, `INSERT INTO public.metacore_host_tables AS t (schema_name, table_name, tenant_column, access, columns, description)
		VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (schema_name, table_name) DO UPDATE SET tenant_column = $3, access = $4, columns = $5, description = $6
		WHERE t IS DISTINCT FROM excluded RETURNING true`, table.Schema, table.Name, table.Tenant, string(access), sqltext.Array(columns), string(description))
	if err != nil || len(changed) == 0 {
		return err
	}
	return replica.Record(ctx, db, tx, replica.Addons, uuid.Nil)
}

// readExposed appends the tables that are open to SQL, those of the schema public first.
func readExposed(exposed *[]*Relation) pg.Statement {
	return pg.Statement{
		SQL: `SELECT description, access, to_json(columns)::text FROM public.metacore_host_tables WHERE access <> ''
			ORDER BY schema_name <> 'public', schema_name, table_name`,
		Read: func(row pg.Row) error {
			var description, columns []byte
			var access Access
			var table ddl.Table
			var open []string
			if err := row.Scan(&description, &access, &columns); err != nil {
				return err
			}
			if err := cmp.Or(json.Unmarshal(description, &table), json.Unmarshal(columns, &open)); err != nil {
				return err
			}
			r := newRelation(&table, modelbase.HostAddon, table.Schema)
			if r.Writable, r.Restricted = access == AccessWrite, len(open) > 0; r.Restricted {
				r.Open = open
			}
			*exposed = append(*exposed, r)
			return nil
		},
	}
}

// Relation returns what a name means in an addon's SQL in this tenant, or nil. With no schema it
// is the addon's own table, or else the host's.
func (v View) Relation(addon, schema, name string) *Relation {
	if own := v.addon(addon); schema == "" && own != nil && own.stored[name] != nil {
		return own.relations()[name]
	}
	if i := slices.IndexFunc(v.shared.exposed, func(r *Relation) bool { return r.Name == name && cmp.Or(schema, r.Schema) == r.Schema }); i >= 0 {
		return v.shared.exposed[i]
	}
	for key := range v.installed {
		if a := v.addon(key); v.serves(key) && strings.HasPrefix(schema, a.base) && (schema == a.base || schema == a.schema) {
			return a.relations()[name]
		}
	}
	return nil
}

// ModelOver returns the model that serves a relation in this tenant, if one does.
func (v View) ModelOver(r *Relation) (Entry, bool) {
	return v.Target(&modelbase.Ref{Schema: r.Schema, Table: r.Name})
}
