package hostmodel

import (
	"context"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/schema"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Compile makes sure of the table and its policy, and returns the model of the
// columns that the struct and the table share. A field that the struct keeps out
// of its JSON stays out of the API. The transaction must be the owning role's.
func (s *Struct) Compile(ctx context.Context, tx *gorm.DB, requestRole string, log *slog.Logger) (*modelbase.Model, error) {
	table, err := s.ensureTable(ctx, tx)
	if err != nil {
		return nil, err
	}
	model := s.newModel(table.Schema)
	err = s.assemble(model, func(field *schema.Field) (*modelbase.Column, error) {
		return compileColumn(field, table)
	}, isServed)
	if err != nil {
		return nil, err
	}
	switch tenant := table.Tenant; {
	case model.Tenant == nil && tenant != "":
		return nil, fmt.Errorf("the table has the tenant column %s, so it is not reference data", tenant)
	case model.Tenant != nil && model.Tenant.Type.Kind != coltype.UUID:
		return nil, fmt.Errorf("the tenant column %s is %s, and must be uuid", model.Tenant.Name, model.Tenant.Type)
	}
	if model.Key.Type.Kind == coltype.UUID && model.Key.Default.Kind == modelbase.DefaultNone {
		model.Key.Default.Kind = modelbase.DefaultRandomUUID
	}
	model.SearchIndexed = table.Searched
	for _, index := range table.Indexes {
		if index.Unique && !index.Primary && model.Tenant != nil && !slices.Contains(index.Columns, model.Tenant.Name) {
			log.WarnContext(ctx, "a unique index spans tenants, so one tenant's values block another's; start it with the tenant column",
				"table", table.Schema+"."+table.Name, "index", index.Name)
		}
		model.Indexes = append(model.Indexes, modelbase.Index{Name: index.Name, Columns: model.WithoutTenant(index.Columns), Unique: index.Unique})
	}
	if err := s.findReferences(ctx, tx, model, table); err != nil {
		return nil, err
	}
	model = s.Attach(model)
	if hints := model.TableHints; hints != nil {
		for _, name := range hints.SearchColumns {
			if model.Column(name) == nil {
				return nil, fmt.Errorf("DefineTable searches %q, which is not a served column", name)
			}
		}
	}
	protection := ddl.ProtectionOf(model)
	switch {
	case s.options.ForcePolicy:
		protection.Reach = ddl.HostForced
	case table.Comment == ddl.Managed:
		protection.Reach = ddl.TenantTransactions
	default:
		protection.Reach = ddl.RequestRole
		ddl.WarnIfUnscoped(ctx, log, requestRole, table)
	}
	return model, ddl.Protect(ctx, tx, requestRole, model.Schema, protection)
}

// isServed looks for json:"-" on the field and on each struct that embeds it.
func isServed(field *schema.Field) bool {
	owner := field.Schema.ModelType
	for _, name := range field.BindNames {
		step, found := owner.FieldByName(name)
		if !found || step.Tag.Get("json") == "-" {
			return false
		}
		if owner = step.Type; owner.Kind() == reflect.Pointer {
			owner = owner.Elem()
		}
	}
	return field.Readable
}

func compileColumn(field *schema.Field, table *ddl.Table) (*modelbase.Column, error) {
	stored := table.Column(field.DBName)
	if stored == nil {
		return nil, fmt.Errorf("the table %s.%s has no column %s for the field %s; migrate it first", table.Schema, table.Name, field.DBName, field.Name)
	}
	column := &modelbase.Column{
		Name:       stored.Name,
		Label:      names.Humanize(stored.Name),
		Type:       coltype.FromSQL(stored.Type),
		NotNull:    stored.NotNull,
		Default:    stored.ParseDefault(),
		ReadOnly:   stored.Generated || !field.Creatable && !field.Updatable || field.AutoCreateTime > 0 || field.AutoUpdateTime > 0,
		CreateOnly: !field.Updatable,
	}
	if column.Default.Kind == modelbase.DefaultNone && field.DefaultValueInterface != nil {
		column.Default.Kind = modelbase.DefaultOpaque
	}
	if column.Type.Kind == coltype.Int {
		column.Min, column.Max = bounds(field.IndirectFieldType)
	}
	return column, nil
}

// bounds keeps out the integers that the column could hold and the field cannot.
func bounds(t reflect.Type) (least, most string) {
	switch zero := reflect.Zero(t); {
	case zero.CanUint() && t.Bits() == 64:
		return "0", ""
	case zero.CanUint():
		return "0", strconv.FormatInt(1<<t.Bits()-1, 10)
	case zero.CanInt() && t.Bits() < 64:
		return strconv.FormatInt(-1<<(t.Bits()-1), 10), strconv.FormatInt(1<<(t.Bits()-1)-1, 10)
	default:
		return "", ""
	}
}

// findReferences takes the struct's relations, and then the table's foreign keys.
func (s *Struct) findReferences(ctx context.Context, tx *gorm.DB, model *modelbase.Model, table *ddl.Table) error {
	refer := func(column *modelbase.Column, ref *modelbase.Ref, _ *ddl.Table) {
		column.Ref, column.Label = ref, names.Humanize(strings.TrimSuffix(column.Name, "_id"))
	}
	if err := s.eachBelongsTo(ctx, tx, model, refer); err != nil {
		return err
	}
	for _, key := range table.ForeignKeys {
		own := model.WithoutTenant(key.Columns)
		if len(own) != 1 || model.Column(own[0]) == nil {
			continue
		}
		target, err := ddl.Inspect(ctx, tx, key.Schema, key.Table)
		if err != nil {
			return err
		}
		refer(model.Column(own[0]), target.AsTarget(key.Targets[slices.Index(key.Columns, own[0])], key.Name), target)
	}
	return nil
}
