package dynamic

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/modelbase"
)

// Model returns the compiled model that a name means in the user's tenant. It
// checks no permission.
func (s *Service) Model(ctx context.Context, model string, user modelbase.AuthUser) (*modelbase.Model, error) {
	c, err := s.find(ctx, model, user)
	if err != nil {
		return nil, err
	}
	return c.Model, nil
}

// BuildStructType returns a GORM struct with a field for each column: due_at is
// DueAt, and ticket_id TicketID. A column that may be null or has a default is a
// pointer, so that GORM stores false and 0. The type cannot have methods, so name
// its table with tx.Table(model.Schema + "." + model.Table).
func BuildStructType(model *modelbase.Model) reflect.Type {
	fields := make([]reflect.StructField, len(model.Columns))
	taken := map[string]bool{}
	for i, column := range model.Columns {
		name := fieldName(column.Name)
		for taken[name] {
			name += "_"
		}
		taken[name] = true
		fields[i] = reflect.StructField{Name: name, Type: fieldType(model, column), Tag: fieldTag(model, column)}
	}
	return reflect.StructOf(fields)
}

func fieldName(column string) string {
	var name strings.Builder
	for word := range strings.FieldsFuncSeq(column, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9')
	}) {
		if word == "id" {
			word = "ID"
		}
		name.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	if name.Len() == 0 || name.String()[0] <= '9' {
		return "Column" + name.String()
	}
	return name.String()
}

func fieldType(model *modelbase.Model, column *modelbase.Column) reflect.Type {
	plain := column.Type.FieldType()
	switch {
	case column == model.DeletedAt:
		return reflect.TypeFor[gorm.DeletedAt]()
	case model.Managed(column), column.NotNull && column.Default.Kind == modelbase.DefaultNone:
		return plain
	default:
		return reflect.PointerTo(plain)
	}
}

func fieldTag(model *modelbase.Model, column *modelbase.Column) reflect.StructTag {
	settings := []string{"column:" + column.Name, "type:" + column.Type.SQL}
	if column == model.Key {
		settings = append(settings, "primaryKey")
	}
	// "(-)" leaves a field that is not set to the column's own default.
	if column.Default.Kind != modelbase.DefaultNone || column == model.Tenant {
		settings = append(settings, "default:(-)")
	}
	if column.ReadOnly && !model.Managed(column) {
		settings = append(settings, "->")
	}
	return reflect.StructTag(fmt.Sprintf("gorm:%q json:%q", strings.Join(settings, ";"), column.Name))
}
