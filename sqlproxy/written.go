package sqlproxy

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/sqlguard"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// written is what a write returns for the kernel's own use.
type written struct {
	*operation
	// keys are those of the first rows, and references the distinct values of Write.References.
	keys       []plan.Body
	references map[string]bool
}

// maxNamed is the most rows that are published one by one.
const maxNamed = 100

func (w *written) add(row pg.Row) error {
	write := w.plan.Write
	fields, _ := row.Raw()
	key := write.Target.Primary()
	own := len(key) + len(write.Referring)
	if write.Returns {
		w.found.add(row, own)
	}
	valuesOf := func(names []string, from int) plan.Body {
		values := make(plan.Body, len(names))
		for i, name := range names {
			values[name] = row.AppendUntyped(nil, from+i)
		}
		return values
	}
	if len(w.keys) < maxNamed {
		w.keys = append(w.keys, valuesOf(key, len(fields)-own))
	}
	if len(write.Referring) == 0 {
		return nil
	}
	// As PostgreSQL wrote them, so that it reads them back the same.
	_, raw := row.Raw()
	references := map[string]string{}
	for i, value := range raw[len(raw)-len(write.Referring):] {
		if value != nil {
			references[write.Referring[i]] = string(value)
		}
	}
	doc, err := json.Marshal(references)
	w.references[string(doc)] = true
	return err
}

// checkReferences refuses a row that refers to another tenant's, exactly as its foreign key refuses
// one that refers to none. The request role may be unable to read the target.
func (w *written) checkReferences(ctx context.Context) error {
	target := w.plan.Write.Target
	for _, key := range w.plan.Write.References {
		var columns, given, matches []string
		for i, name := range key.Columns {
			columns, given = append(columns, sqltext.Ident(name)+" "+target.Column(name).Type), append(given, "n."+sqltext.Ident(name)+" IS NOT NULL")
			matches = append(matches, "r."+sqltext.Ident(key.Targets[i])+" = n."+sqltext.Ident(name))
		}
		err := w.proxy.k.DB.Run(ctx, pg.Owner(w.org), pg.Statement{
			SQL: fmt.Sprintf(`SELECT 1 FROM jsonb_to_recordset($1) n(%s) WHERE %s AND NOT EXISTS (SELECT FROM %s r WHERE r.%s = $2 AND %s) LIMIT 1`, strings.Join(columns, ", "),
				strings.Join(given, " AND "), sqltext.Ident(key.Schema, key.Table), sqltext.Ident(key.TargetTenant), strings.Join(matches, " AND ")),
			Args: []any{"[" + strings.Join(slices.Collect(maps.Keys(w.references)), ",") + "]", w.org.String()},
			Read: func(pg.Row) error { return &pgconn.PgError{Code: pg.ForeignKeyViolation, ConstraintName: key.Name} },
		})
		if err != nil {
			return err
		}
	}
	return nil
}

var actions = map[sqlguard.Operation]string{sqlguard.Insert: changes.Created, sqlguard.Update: changes.Updated, sqlguard.Delete: changes.Deleted}

func (w *written) publish(ctx context.Context) error {
	write, stream := w.plan.Write, w.proxy.k.Changes
	if w.found.Count == 0 {
		return nil
	}
	change := changes.Change{Org: w.org, Addon: write.Target.Addon, Table: write.Target.Name, Action: changes.Changed, Count: int(w.found.Count), ByAddon: w.addon}
	if user := w.user(ctx); user != nil {
		change.Actor = user.GetID()
	}
	model, served := w.view.ModelOver(write.Target)
	if served {
		change.Model = model.Name
	}
	if !served || write.Upsert || change.Count > maxNamed {
		return stream.Publish(ctx, &change)
	}
	if change.Action, change.Count = actions[w.plan.Operation], 0; change.Action == changes.Updated {
		change.Fields = write.Columns
	}
	each := make([]*changes.Change, len(w.keys))
	for i, key := range w.keys {
		each[i] = new(change)
		each[i].ID = model.IDOf(key)
	}
	return stream.Publish(ctx, each...)
}

// user returns whom the addon is acting for, or nil.
func (db *DB) user(ctx context.Context) modelbase.AuthUser {
	user := modelbase.UserFrom(ctx)
	if _, itself := user.(addonUser); itself {
		return nil
	}
	return user
}
