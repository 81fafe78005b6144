// Package hostmodel serves a host's GORM struct: it compiles the struct and its
// table into a model, and writes through the struct so that its callbacks run.
package hostmodel

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/schema"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/modelbase"
)

// Struct is a host's model before it has met its table.
type Struct struct {
	name    string
	factory func() modelbase.ModelDefiner
	gorm    *schema.Schema
	options modelbase.ModelOptions
	// Schema is empty where the search path decides.
	Schema, Table string
}

// Parse reads the struct that factory makes. It does no I/O.
func Parse(db *gorm.DB, name string, factory func() modelbase.ModelDefiner) (*Struct, error) {
	if err := names.Check(name); err != nil {
		return nil, fmt.Errorf("the key %w", err)
	}
	if factory == nil {
		return nil, errors.New("the factory is nil")
	}
	sample := factory()
	if err := checkSample(sample, factory()); err != nil {
		return nil, err
	}
	parsed, err := schemaOf(db, sample)
	if err != nil {
		return nil, err
	}
	s := &Struct{name: name, factory: factory, gorm: parsed}
	if s.Schema, s.Table = names.SplitTable(sample.TableName()); s.Table == "" {
		return nil, errors.New("TableName returns no name")
	}
	if configured, ok := sample.(interface{ ModelOptions() modelbase.ModelOptions }); ok {
		s.options = configured.ModelOptions()
	}
	return s, nil
}

func checkSample(first, second modelbase.ModelDefiner) error {
	switch v := reflect.ValueOf(first); {
	case v.Kind() != reflect.Pointer || v.Elem().Kind() != reflect.Struct:
		return fmt.Errorf("the factory must return a pointer to a new struct, not a %T", first)
	case first == second:
		return errors.New("the factory returns the same struct each time, which tenants would then share")
	default:
		for field, value := range v.Elem().Fields() {
			if field.Anonymous && value.Kind() == reflect.Pointer && value.IsNil() {
				return fmt.Errorf("the embedded %s is nil; embed it by value", field.Type)
			}
		}
		return nil
	}
}

func schemaOf(db *gorm.DB, sample modelbase.ModelDefiner) (*schema.Schema, error) {
	statement := &gorm.Statement{DB: db}
	err := statement.Parse(sample)
	return statement.Schema, err
}

// OverAddon reports whether the struct names an addon's table. That table stays
// the manifest's, and the struct only joins its model, through Attach.
func (s *Struct) OverAddon() bool { return names.IsAddonSchema(s.Schema) }

// Fits reports whether the model has a column for each of the struct's fields,
// apart from the deleted_at that comes with BaseModel.
func (s *Struct) Fits(model *modelbase.Model) bool {
	return !slices.ContainsFunc(s.gorm.DBNames, func(name string) bool { return name != names.DeletedAt && model.Column(name) == nil })
}

// Attach returns a copy of the model that writes through the struct, and takes
// whatever metadata the struct defines.
func (s *Struct) Attach(model *modelbase.Model) *modelbase.Model {
	attached, sample := *model, s.factory()
	attached.Factory, attached.Audit = s.factory, model.Audit || s.options.Audit
	if table := sample.DefineTable(); !reflect.ValueOf(table).IsZero() {
		attached.TableHints, attached.Actions = &table, model.AllActions()
	}
	if modal := sample.DefineModal(); !reflect.ValueOf(modal).IsZero() {
		attached.ModalHints = &modal
	}
	return &attached
}

var deletedAtType = reflect.TypeFor[gorm.DeletedAt]()

// assemble gives a model the columns that keep accepts, and finds those that the
// kernel manages, which are always kept.
func (s *Struct) assemble(model *modelbase.Model, column func(*schema.Field) (*modelbase.Column, error), keep func(*schema.Field) bool) error {
	tenant := names.FindTenant(func(name string) bool { return s.gorm.FieldsByDBName[name] != nil })
	for _, name := range s.gorm.DBNames {
		field := s.gorm.FieldsByDBName[name]
		c, err := column(field)
		if err != nil {
			return err
		}
		isTime := field.GORMDataType == schema.Time
		switch {
		case name == tenant:
			model.Tenant = c
		case field.PrimaryKey && model.Key != nil:
			return errors.New("the primary key must be one column, beside the tenant")
		case field.PrimaryKey:
			model.Key = c
		case field.IndirectFieldType == deletedAtType:
			model.DeletedAt = c
		case isTime && field.AutoUpdateTime > 0 && model.UpdatedAt == nil:
			model.UpdatedAt = c
		case isTime && field.AutoCreateTime > 0 && model.CreatedAt == nil:
			model.CreatedAt = c
		case !keep(field):
			continue
		}
		model.Columns = append(model.Columns, c)
	}
	switch {
	case model.Key == nil:
		return errors.New("the struct has no primary key; embed modelbase.BaseModel")
	case model.Tenant == nil && !s.options.ReferenceData:
		return fmt.Errorf("the struct has no tenant column (%s); embed modelbase.BaseModel, or set ReferenceData in its ModelOptions", strings.Join(names.TenantColumns, ", "))
	case model.Tenant != nil && s.options.ReferenceData:
		return fmt.Errorf("reference data cannot have the tenant column %s", tenant)
	case model.DeletedAt == nil && len(s.gorm.QueryClauses) > 0:
		return errors.New("a field of the struct hides rows from queries; of those, only gorm.DeletedAt is understood")
	default:
		return nil
	}
}

func (s *Struct) newModel(schema string) *modelbase.Model {
	model := &modelbase.Model{Addon: modelbase.HostAddon, Name: s.name, Label: names.Humanize(s.name), Schema: schema, Table: s.Table}
	if model.Audit = s.options.Audit; s.options.ReferenceData {
		model.Writers = modelbase.WrittenByOperator
	}
	return model
}
