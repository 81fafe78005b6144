package registry

import (
	"encoding/json"
	"errors"
	"log/slog"
	"sync"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/jsonx"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

// addon is what one of an addon's schemas serves. It is immutable.
type addon struct {
	key, name string
	// permissions holds the description of each.
	permissions map[string]string
	// base is the schema's name without a tenant's suffix.
	base, schema string
	declared     *Declaration
	// relations describes the tables that are open to SQL, on first use.
	relations func() map[string]*Relation
	// failed means that it is in error, or has never been ready.
	failed bool
	// names are those of its models, even if it has no tables for them yet.
	names  []string
	tables []*plan.Table
	stored ddl.Tables
}

// addons is keyed by the schema's name and the time of its last change.
type addons map[string]*addon

// readAddons fills found with a tenant's own schemas, or for uuid.Nil the shared
// ones. It compiles only those that are not known.
func readAddons(org uuid.UUID, known, found addons, log *slog.Logger) pg.Statement {
	ids := make([]string, 0, len(known))
	for id := range known {
		ids = append(ids, id)
	}
	return pg.Statement{
		SQL: `SELECT v.id, s.name, s.addon_key, s.error <> '' OR s.served IS NULL,
				CASE WHEN new THEN (SELECT manifest FROM public.metacore_bundles WHERE id = coalesce(s.served, s.wanted)) ELSE '' END,
				CASE WHEN new THEN s.tables ELSE '' END
			FROM public.metacore_schemas s, concat(s.name, '@', extract(epoch FROM s.updated_at)) v(id), LATERAL (SELECT v.id <> ALL ($2::text[]) AS new) n
			WHERE s.subject = $1`,
		Args: []any{org.String(), sqltext.Array(ids)},
		Read: func(row pg.Row) error {
			var id, schema, manifestText, tablesText string
			a := &addon{declared: &Declaration{}}
			if err := row.Scan(&id, &schema, &a.key, &a.failed, &manifestText, &tablesText); err != nil {
				return err
			}
			if found[id] = known[id]; found[id] != nil {
				return nil
			}
			layout := ddl.Layout{}
			a.schema, a.relations = schema, sync.OnceValue(func() map[string]*Relation { return a.describe(layout, id) })
			// One addon must not take down the others.
			if err := a.compile(&layout, org, manifestText, tablesText); err != nil {
				a.stored = nil
				log.Error("a stored addon cannot be served", "schema", schema, "error", err)
			}
			found[id] = a
			return nil
		},
	}
}

func (a *addon) compile(layout *ddl.Layout, org uuid.UUID, manifestText, tablesText string) error {
	m, err := DecodeStored(manifestText)
	if err := errors.Join(err, json.Unmarshal([]byte(tablesText), &a.stored)); err != nil {
		return err
	}
	wanted, err := tablemodel.Wanted(m, a.schema)
	if err != nil {
		return err
	}
	a.base, a.declared, *layout = m.Schema(), declarationOf(m), tablemodel.Layout(m, a.schema, org)
	for _, model := range wanted {
		a.names = append(a.names, model.Name, model.FullName())
	}
	var served []*modelbase.Model
	for _, model := range tablemodel.Compile(wanted, *layout, a.stored) {
		a.tables, served = append(a.tables, plan.NewTable(model)), append(served, model)
	}
	a.name, a.permissions = m.Name, permissionsOf(m.OwnPermissions(), served)
	return nil
}

// DecodeStored reads a manifest that was validated when it was published, and
// that no later rule or limit may refuse.
func DecodeStored(stored string) (m manifest.Manifest, err error) {
	if err := jsonx.CheckSyntax([]byte(stored)); err != nil {
		return m, err
	}
	jsonx.Decode([]byte(stored), &m)
	return m, nil
}
