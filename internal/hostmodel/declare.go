package hostmodel

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/google/uuid"
	"gorm.io/gorm"
	"gorm.io/gorm/schema"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// ensureTable creates the table if there is none, and extends one that the
// kernel created. A table of the host's own making is left as it is.
//
// GORM's migrator would do, but its keys and unique indexes span all tenants.
func (s *Struct) ensureTable(ctx context.Context, tx *gorm.DB) (*ddl.Table, error) {
	table, err := ddl.Inspect(ctx, tx, s.Schema, s.Table)
	home := s.Schema
	switch {
	case err == nil && table.Comment != ddl.Managed:
		return table, nil
	case err == nil:
		home = table.Schema
	case !errors.Is(err, ddl.ErrNoTable):
		return nil, err
	case home == "":
		if err := pg.QueryRow(ctx, tx, `SELECT coalesce(current_schema(), 'public')`, nil, &home); err != nil {
			return nil, err
		}
	}
	model, err := s.declare(tx, home)
	if err != nil {
		return nil, err
	}
	if err := ddl.EnsureSchema(ctx, tx, home); err != nil {
		return nil, err
	}
	if err := ddl.CreateTable(ctx, tx, model); err != nil {
		return nil, err
	}
	if err := s.declareReferences(ctx, tx, model); err != nil {
		return nil, err
	}
	if err := ddl.Extend(ctx, tx, model); err != nil {
		return nil, err
	}
	return ddl.Inspect(ctx, tx, home, s.Table)
}

var errBeyondUs = errors.New("the kernel cannot create that; create the table with your own migration")

// declare turns the struct's tags into the model of the table to create.
func (s *Struct) declare(tx *gorm.DB, home string) (*modelbase.Model, error) {
	model := s.newModel(home)
	err := s.assemble(model, func(field *schema.Field) (*modelbase.Column, error) {
		return declareColumn(tx, field)
	}, func(*schema.Field) bool { return true })
	if err != nil {
		return nil, err
	}
	if model.Tenant != nil {
		model.Tenant.Type, model.Tenant.NotNull = coltype.UUIDType, true
	}
	for _, stamp := range []*modelbase.Column{model.CreatedAt, model.UpdatedAt} {
		if stamp != nil {
			stamp.NotNull, stamp.Default = true, modelbase.Default{Kind: modelbase.DefaultNow}
		}
	}
	return model, s.declareIndexes(model)
}

func declareColumn(tx *gorm.DB, field *schema.Field) (*modelbase.Column, error) {
	if field.TagSettings["CHECK"] != "" {
		return nil, fmt.Errorf("%s has a check constraint: %w", field.Name, errBeyondUs)
	}
	bare := *field
	bare.NotNull, bare.HasDefaultValue = false, false
	spelling := tx.Migrator().FullDataTypeOf(&bare).SQL
	column := &modelbase.Column{Name: field.DBName, NotNull: field.NotNull || field.PrimaryKey}
	var unknown error
	switch column.Type, unknown = coltype.Named(spelling); {
	case field.IndirectFieldType == reflect.TypeFor[uuid.UUID]() && field.TagSettings["TYPE"] == "":
		column.Type = coltype.UUIDType
	case isJSON(field) && field.TagSettings["TYPE"] == "":
		column.Type = coltype.FromSQL("jsonb")
	case unknown != nil:
		column.Type = coltype.FromSQL(spelling)
	}
	switch literal := field.DefaultValueInterface; {
	case literal != nil && column.Type.Kind != coltype.Timestamp:
		column.Default = modelbase.Default{Kind: modelbase.DefaultLiteral, Value: fmt.Sprint(literal)}
	case literal != nil:
		column.Default = modelbase.Default{Kind: modelbase.DefaultLiteral, Value: strings.Trim(field.DefaultValue, "'")}
	case field.DefaultValue != "" && field.DefaultValue != "(-)":
		column.Default = modelbase.Default{Kind: modelbase.DefaultOpaque, Value: field.DefaultValue}
	}
	return column, nil
}

func (s *Struct) declareIndexes(model *modelbase.Model) error {
	add := func(columns []string, unique bool) {
		columns = model.WithoutTenant(columns)
		index := modelbase.Index{Name: names.Index(model.Table, columns, unique), Columns: columns, Unique: unique}
		if len(columns) > 0 && !slices.ContainsFunc(model.Indexes, func(x modelbase.Index) bool { return x.Name == index.Name }) {
			model.Indexes = append(model.Indexes, index)
		}
	}
	for _, column := range model.Columns {
		if s.gorm.FieldsByDBName[column.Name].Unique {
			add([]string{column.Name}, true)
		}
	}
	for _, index := range s.gorm.ParseIndexes() {
		var columns []string
		for _, part := range index.Fields {
			if part.Expression != "" || index.Where != "" || index.Type != "" {
				return fmt.Errorf("the index %s has an expression, a condition or a type: %w", index.Name, errBeyondUs)
			}
			columns = append(columns, part.DBName)
		}
		add(columns, index.Class == "UNIQUE")
	}
	return nil
}

// declareReferences asks for a foreign key wherever the target can take one.
func (s *Struct) declareReferences(ctx context.Context, tx *gorm.DB, model *modelbase.Model) error {
	return s.eachBelongsTo(ctx, tx, model, func(column *modelbase.Column, ref *modelbase.Ref, target *ddl.Table) {
		if target == nil || target.Key() == nil || target.Key().Name != ref.Key {
			return
		}
		if ref.Tenant == "" || target.UniqueOn([]string{ref.Tenant, ref.Key}) {
			column.Ref = ref
		}
	})
}

// eachBelongsTo visits the model's columns that the struct relates to another
// table. The target is nil where that table does not exist yet.
func (s *Struct) eachBelongsTo(ctx context.Context, tx *gorm.DB, model *modelbase.Model, visit func(*modelbase.Column, *modelbase.Ref, *ddl.Table)) error {
	for _, relation := range s.gorm.Relationships.BelongsTo {
		for _, pair := range relation.References {
			column := model.Column(pair.ForeignKey.DBName)
			if column == nil || column == model.Tenant || pair.PrimaryKey == nil {
				continue
			}
			constraint := names.ForeignKey(model.Table, column.Name)
			schema, name := names.SplitTable(relation.FieldSchema.Table)
			switch target, err := ddl.Inspect(ctx, tx, schema, name); {
			case err == nil:
				visit(column, target.AsTarget(pair.PrimaryKey.DBName, constraint), target)
			case !errors.Is(err, ddl.ErrNoTable):
				return err
			case schema == "":
				visit(column, &modelbase.Ref{Schema: model.Schema, Table: name}, nil)
			default:
				visit(column, &modelbase.Ref{Schema: schema, Table: name}, nil)
			}
		}
	}
	return nil
}
