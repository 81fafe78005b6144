package registry

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/hostmodel"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// Register adds a host's model to this process, for every tenant.
func (r *Registry) Register(ctx context.Context, name string, parsed *hostmodel.Struct) error {
	ctx = pg.WithoutTx(ctx)
	if err := r.Sync(ctx); err != nil {
		return err
	}
	var table *plan.Table
	err := r.db.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if err := pg.Lock(ctx, tx, "host models"); err != nil {
			return err
		}
		if err := r.locate(ctx, tx, name, parsed); err != nil || parsed.OverAddon() {
			return err
		}
		model, err := parsed.Compile(ctx, tx, r.db.RequestRole(), r.log)
		if err != nil {
			return err
		}
		table = plan.NewTable(model)
		if _, err := RecordPermissions(ctx, tx, modelbase.HostAddon, permissionsOf(nil, []*modelbase.Model{model})); err != nil {
			return err
		}
		return RecordModels(ctx, tx, model)
	})
	if err != nil {
		return err
	}
	if err := r.add(name, parsed, table); err != nil {
		return err
	}
	if err := r.reload(ctx); err != nil {
		return err
	}
	if table == nil {
		r.Forget(uuid.Nil) // the struct may be over tenants' own schemas
	} else {
		r.WarnOfNamesakes(ctx, table.Model)
	}
	return nil
}

// locate takes a struct for an addon's model if it has that model's name, and a
// bare TableName that only the addon has a table for.
func (r *Registry) locate(ctx context.Context, tx *gorm.DB, name string, parsed *hostmodel.Struct) error {
	var first *listed
	for _, l := range r.catalog.Load().byName[name] {
		if l.Addon != modelbase.HostAddon && l.Model.Table == parsed.Table && (first == nil || l.firstSeen.Before(first.firstSeen)) {
			first = l
		}
	}
	if first == nil || parsed.Schema != "" {
		return nil
	}
	if _, err := ddl.Inspect(ctx, tx, "", parsed.Table); !errors.Is(err, ddl.ErrNoTable) {
		return err
	}
	if !parsed.Fits(first.Model) {
		return fmt.Errorf(`the addon %q has a table of this name, with other columns; make TableName "%s.%s" for that one, or "public.%[3]s" for one of your own`,
			first.Addon, first.Schema, parsed.Table)
	}
	parsed.Schema = first.Schema
	return nil
}

// WarnOfNamesakes logs where a host's model and an addon's share a short name,
// which the host may have meant for one model.
func (r *Registry) WarnOfNamesakes(ctx context.Context, model *modelbase.Model) {
	for _, other := range r.catalog.Load().byName[model.Name] {
		if (other.Addon == modelbase.HostAddon) != (model.Addon == modelbase.HostAddon) {
			r.log.WarnContext(ctx, "a host's model and an addon's share a name, which in each tenant goes to the first to arrive; "+
				"to make them one, give the struct the addon's schema.table as its TableName", "model", model.FullName(), "namesake", other.fullName)
		}
	}
}

func (r *Registry) add(name string, parsed *hostmodel.Struct, table *plan.Table) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	target := tableName{parsed.Schema, parsed.Table}
	switch {
	case r.sources.hosts[name] != nil, table == nil && r.sources.attached[target] != nil:
		return errors.New("it is registered already")
	case table == nil:
		r.sources.attached = maps.Clone(r.sources.attached)
		r.sources.attached[target] = parsed
	default:
		r.sources.hosts[name] = table
	}
	return nil
}
