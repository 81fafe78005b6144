package hostmodel

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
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
	// before and after are snapshots on either side of the callbacks.
	before, after map[string]string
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
	in.before = in.snapshot(ctx)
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

// snapshot returns the fingerprint of each field.
func (in *instance) snapshot(ctx context.Context) map[string]string {
	prints := make(map[string]string, len(in.schema.DBNames))
	for name, field := range in.schema.FieldsByDBName {
		prints[name] = fingerprint(field.ReflectValueOf(ctx, in.value), 0)
	}
	return prints
}

// changed reports whether a callback has set the field.
func (in *instance) changed(name string) bool { return in.before[name] != in.after[name] }

// current returns a field as GORM would write it.
func (in *instance) current(ctx context.Context, name string) (value any, zero bool) {
	return in.schema.FieldsByDBName[name].ValueOf(ctx, in.value)
}

// argument is what to write for a value that no callback changed: exactly what
// was sent, unless the field has its own way to be stored.
func (in *instance) argument(ctx context.Context, value plan.Value) any {
	field := in.schema.FieldsByDBName[value.Name]
	if field == nil || value.Null || isJSON(field) {
		return value.Arg()
	}
	held, _ := in.current(ctx, value.Name)
	if _, custom := held.(driver.Valuer); custom {
		return held
	}
	return value.Arg()
}

// isJSON reports whether GORM stores the field as its JSON.
func isJSON(field *schema.Field) bool {
	_, ok := field.Serializer.(schema.JSONSerializer)
	return ok
}
