package ddl

import (
	"context"
	"errors"
	"fmt"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// Retire drops the foreign keys of a model that is no longer served, whose rows
// would otherwise block deletes with nobody able to remove them.
func Retire(ctx context.Context, tx *gorm.DB, model *modelbase.Model) error {
	for _, column := range model.Columns {
		if column.Ref == nil {
			continue
		}
		if err := pg.Exec(ctx, tx, "ALTER TABLE IF EXISTS "+tableSQL(model)+" DROP CONSTRAINT IF EXISTS "+sqltext.Ident(column.Ref.Constraint)); err != nil {
			return err
		}
	}
	return nil
}

// foreignKeyChanges makes the kernel's foreign keys match the model's references.
func foreignKeyChanges(ctx context.Context, tx *gorm.DB, model *modelbase.Model, table *Table) ([]change, error) {
	var changes []change
	present, dropped := map[string]bool{}, map[string]bool{}
	for _, have := range table.ForeignKeys {
		own := model.WithoutTenant(have.Columns)
		if len(own) != 1 || have.Name != names.ForeignKey(model.Table, own[0]) {
			continue // not the kernel's
		}
		if column := model.Column(own[0]); column != nil && column.Ref != nil && column.Ref.Schema == have.Schema && column.Ref.Table == have.Table {
			present[have.Name] = true
		} else {
			changes = append(changes, change{sql: "ALTER TABLE " + tableSQL(model) + " DROP CONSTRAINT " + sqltext.Ident(have.Name)})
			dropped[have.Name] = true
		}
	}
	for _, column := range model.Columns {
		if column.Ref == nil || present[column.Ref.Constraint] {
			continue
		}
		statement, err := foreignKeySQL(ctx, tx, model, column)
		if err != nil {
			return nil, err
		}
		changes = append(changes, change{sql: statement, column: column.Name, refusal: "some rows refer to a row that does not exist", adds: !dropped[column.Ref.Constraint]})
	}
	return changes, nil
}

func foreignKeySQL(ctx context.Context, tx *gorm.DB, model *modelbase.Model, column *modelbase.Column) (string, error) {
	ref := column.Ref
	name := ref.Schema + "." + ref.Table
	target, err := Inspect(ctx, tx, ref.Schema, ref.Table)
	if errors.Is(err, ErrNoTable) {
		return "", refuse(model, column.Name, "it refers to %s, which does not exist", name)
	} else if err != nil {
		return "", err
	}
	key := target.Key()
	if key == nil {
		return "", refuse(model, column.Name, "it refers to %s, which has no key of one column", name)
	}
	own, theirs := []string{column.Name}, []string{key.Name}
	if tenant := target.Tenant(); tenant != "" {
		if model.Tenant == nil {
			return "", refuse(model, column.Name, "rows that all tenants share cannot refer to %s, which belongs to tenants", name)
		}
		own, theirs = withTenant(model.Tenant, own...), []string{tenant, key.Name}
	}
	if !target.UniqueOn(theirs) {
		return "", refuse(model, column.Name, "it refers to %s, which needs a unique index on (%s) for that", name, sqltext.Idents(theirs))
	}
	if coltype.FromSQL(key.Type).Kind != column.Type.Kind {
		return "", refuse(model, column.Name, "its type must match the key of %s, which is %s", name, key.Type)
	}
	return fmt.Sprintf("ALTER TABLE %s ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)", tableSQL(model),
		sqltext.Ident(ref.Constraint), sqltext.Idents(own), sqltext.Ident(ref.Schema, ref.Table), sqltext.Idents(theirs)), nil
}
