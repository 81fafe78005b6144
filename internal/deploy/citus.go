package deploy

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/tablemodel"
)

// distributeAll converts what was published without Citus. It goes on for as long as that helps,
// since one addon's tables may wait for another's.
func (d *Deployer) distributeAll(ctx context.Context, schemas []*Schema, log *slog.Logger) error {
	if !d.Citus {
		return nil
	}
	var layouts []ddl.Layout
	err := d.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		for _, schema := range schemas {
			// Repair has told of one that cannot be read.
			if release, err := ReadRelease(ctx, tx, schema.Served); err == nil {
				layouts = append(layouts, tablemodel.Layout(release.Manifest, schema.Name, schema.Org))
			}
		}
		return nil
	})
	for before := -1; err == nil; {
		var local []ddl.Finding
		for _, layout := range layouts {
			found, err := d.distribute(ctx, layout)
			if local = append(local, found...); err != nil {
				return fmt.Errorf("distribute %s: %w", layout.Schema, err)
			}
		}
		if len(local) == before || len(local) == 0 {
			for _, finding := range local {
				log.WarnContext(ctx, finding.Message)
			}
			break
		}
		before = len(local)
	}
	return err
}

// distribute returns a finding for each group of tables that Citus refuses. Those stay on the
// coordinator, where they are served as before.
func (d *Deployer) distribute(ctx context.Context, layout ddl.Layout) (local []ddl.Finding, err error) {
	if !d.Citus || layout.Org != uuid.Nil {
		return nil, nil
	}
	for tried := map[string]bool{}; ; {
		var group []*ddl.Table
		err := d.DB.Alter(ctx, uuid.Nil, ddl.SchemaLock(layout.Schema), func(ctx context.Context, tx *gorm.DB) error {
			groups, err := layout.Undistributed(ctx, tx)
			i := slices.IndexFunc(groups, func(group []*ddl.Table) bool { return !tried[group[0].Name] })
			if group = nil; i < 0 {
				return err
			}
			group = groups[i]
			return ddl.Distribute(ctx, tx, group)
		})
		sent := pg.Rejection(err)
		if group == nil || err != nil && sent == nil {
			return local, err
		}
		var names []string
		for _, table := range group {
			tried[table.Name], names = true, append(names, table.Schema+"."+table.Name)
		}
		if sent != nil {
			local = append(local, ddl.Finding{Message: fmt.Sprintf("Citus leaves %s on the coordinator: %s", strings.Join(names, ", "), strings.TrimSpace(sent.Message+". "+sent.Detail))})
		}
	}
}
