package deploy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// resolve completes the models' references to tables outside their schema. It
// returns warnings, or a ddl.Refusal.
func (d *Deployer) resolve(ctx context.Context, tx *gorm.DB, release *Release, schema string, models []*modelbase.Model) (warnings []ddl.Finding, err error) {
	exposed, err := pg.Documents[ddl.Name](ctx, tx, `SELECT json_build_object('Schema', schema_name, 'Table', table_name)::text
		FROM public.metacore_host_tables ORDER BY schema_name <> 'public', schema_name`)
	if err != nil {
		return nil, err
	}
	var refusal ddl.Refusal
	for _, model := range models {
		for _, column := range model.Columns {
			ref := column.Ref
			if ref == nil || ref.Schema == schema {
				continue
			}
			i := slices.IndexFunc(exposed, func(n ddl.Name) bool { return n.Table == ref.Table && cmp.Or(ref.Schema, n.Schema) == n.Schema })
			if i >= 0 {
				ref.Schema = exposed[i].Schema
			} else if column == model.Tenant {
				column.Ref = nil
				warnings = append(warnings, ddl.Finding{Table: model.Table, Column: column.Name,
					Message: fmt.Sprintf("the foreign key is skipped, since the host exposes no table %q", ref.Table)})
				continue
			}
			why, err := d.checkTarget(ctx, tx, release, model, column, i >= 0)
			if err != nil {
				return nil, err
			}
			if why != "" {
				refusal = append(refusal, ddl.Finding{Table: model.Table, Column: column.Name, Message: why})
			}
		}
	}
	return warnings, refusal.Err()
}

// checkTarget says why a column cannot refer to its table, or is empty.
func (d *Deployer) checkTarget(ctx context.Context, tx *gorm.DB, release *Release, model *modelbase.Model, column *modelbase.Column, exposed bool) (string, error) {
	target, err := ddl.Inspect(ctx, tx, column.Ref.Schema, column.Ref.Table)
	if err != nil && !errors.Is(err, ddl.ErrNoTable) {
		return "", err
	}
	// Only the publishing process need know the host's models.
	if approved := exposed || release.ID != 0; target == nil || !approved && !d.Serves(target.Schema, target.Name) {
		return fmt.Sprintf("the foreign key's table %q is not in this manifest, exposed by the host, a registered model's or a published addon's; "+
			"a shared addon's is named like addon_crm.contacts", column.Ref.Table), nil
	}
	column.Ref.Schema = target.Schema
	if _, declared := release.Manifest.Declared(model.Table, column.Name); declared.ForeignKey != nil {
		if named := declared.ForeignKey.Column; named != "" && !slices.Contains(target.Primary(), named) {
			return fmt.Sprintf("the foreign key's column %q is not the key of %s.%s", named, target.Schema, target.Name), nil
		}
	}
	return "", nil
}
