package hostmodel

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/schema"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// instance is one struct on its way through GORM.
type instance struct {
	pointer modelbase.ModelDefiner
	value   reflect.Value
	schema  *schema.Schema
	// before holds each field as it was handed to GORM, to tell what callbacks changed.
	before map[string]snapshot
}

type snapshot struct {
	// stored is what the field's own Valuer or serializer made of it, if it has one.
	stored driver.Value
	custom bool
	zero   bool
	print  string
}

func newInstance(tx *gorm.DB, model *modelbase.Model) (*instance, error) {
	pointer := model.Factory()
	parsed, err := schemaOf(tx, pointer)
	return &instance{pointer: pointer, value: reflect.ValueOf(pointer).Elem(), schema: parsed}, err
}

// fill sets the fields, and remembers them all.
func (in *instance) fill(ctx context.Context, values []plan.Value) error {
	problems := modelbase.FieldErrors{}
	for _, value := range values {
		if err := in.set(ctx, value); err != nil {
			problems[value.Name] = []modelbase.FieldError{{Code: "invalid_type", Reason: "is not a value that this field takes"}}
		}
	}
	in.before = make(map[string]snapshot, len(in.schema.DBNames))
	for _, name := range in.schema.DBNames {
		in.before[name] = in.snapshot(ctx, name)
	}
	return problems.Err()
}

func (in *instance) set(ctx context.Context, value plan.Value) error {
	field := in.schema.FieldsByDBName[value.Name]
	if field == nil {
		return nil
	}
	target := field.ReflectValueOf(ctx, in.value)
	if target.SetZero(); value.Null {
		return nil
	}
	stored, err := asStored(value)
	if err != nil {
		return err
	}
	if field.Serializer != nil {
		return field.Serializer.Scan(ctx, field, in.value, stored)
	}
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(field.IndirectFieldType))
		target = target.Elem()
	}
	if scanner, ok := target.Addr().Interface().(sql.Scanner); ok {
		return scanner.Scan(stored)
	}
	if source := reflect.ValueOf(stored); source.Kind() == target.Kind() && source.CanConvert(target.Type()) {
		target.Set(source.Convert(target.Type()))
		return nil
	}
	if target.Kind() == reflect.String {
		target.SetString(value.Text)
		return nil
	}
	return json.Unmarshal(value.Type.JSON(value.Text), target.Addr().Interface())
}

// asStored returns the value as a driver would read it from the column.
func asStored(value plan.Value) (driver.Value, error) {
	switch value.Type.Kind {
	case coltype.JSON:
		return []byte(value.Text), nil
	case coltype.Decimal:
		return value.Text, nil
	case coltype.Date:
		return time.Parse(time.DateOnly, value.Text)
	default:
		return value.Native(), nil
	}
}

func (in *instance) snapshot(ctx context.Context, name string) snapshot {
	value, zero := in.schema.FieldsByDBName[name].ValueOf(ctx, in.value)
	s := snapshot{zero: zero}
	if _, s.custom = value.(driver.Valuer); s.custom {
		var err error
		// GORM reports a failure when it calls the Valuer itself.
		if s.stored, err = driver.DefaultParameterConverter.ConvertValue(value); err != nil {
			s.stored = value
		}
	}
	// The field itself, since a Valuer that encrypts never answers alike twice.
	content := in.schema.FieldsByDBName[name].ReflectValueOf(ctx, in.value)
	deep, _ := json.Marshal(content.Interface()) // where it fails, %v still tells
	s.print = fmt.Sprintf("%s %v", deep, reflect.Indirect(content))
	return s
}

// changed reports whether a callback has set the field since fill.
func (in *instance) changed(ctx context.Context, name string) bool {
	field := in.schema.FieldsByDBName[name]
	if field == nil {
		return false
	}
	before, now := in.before[name], in.snapshot(ctx, name)
	// GORM swaps a zero for the tag's default, which would turn false into true.
	defaulted := before.zero && field.DefaultValueInterface != nil &&
		fmt.Sprint(reflect.Indirect(field.ReflectValueOf(ctx, in.value))) == fmt.Sprint(field.DefaultValueInterface)
	return now.print != before.print && !defaulted
}

// argument is what to write for a value that no callback changed: exactly what
// was sent, unless the field has its own way to be stored.
func (in *instance) argument(value plan.Value) any {
	if before := in.before[value.Name]; before.custom && !value.Null {
		return before.stored
	}
	return value.Arg()
}
