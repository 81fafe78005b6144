package ddl

import (
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// deprecated is the comment on a column that has left its model.
const deprecated = "Deprecated: no longer in the model"

// change is a statement, with what to tell the author if the rows forbid it.
type change struct {
	sql     string
	column  string
	refusal string
	// adds marks a new column, index or foreign key.
	adds bool
}

// Sync brings an existing table up to its model. It never drops a column or
// changes a type, and returns modelbase.ErrBadRequest for a change that the
// table or its rows forbid. The transaction must see all tenants' rows.
func Sync(ctx context.Context, tx *gorm.DB, model *modelbase.Model) error {
	table, err := Inspect(ctx, tx, model.Schema, model.Table)
	if err != nil {
		return fmt.Errorf("%s.%s: %w", model.Schema, model.Table, err)
	}
	if err := checkShape(model, table); err != nil {
		return err
	}
	changes, err := differences(ctx, tx, model, table)
	if err != nil {
		return err
	}
	return apply(ctx, tx, model, changes)
}

// Extend is the part of Sync that adds. It suits a model that has no version,
// which an older process must not be able to take back.
func Extend(ctx context.Context, tx *gorm.DB, model *modelbase.Model, table *Table) error {
	changes, err := differences(ctx, tx, model, table)
	if err != nil {
		return err
	}
	return apply(ctx, tx, model, slices.DeleteFunc(changes, func(c change) bool { return !c.adds }))
}

func differences(ctx context.Context, tx *gorm.DB, model *modelbase.Model, table *Table) ([]change, error) {
	keys, err := foreignKeyChanges(ctx, tx, model, table)
	return slices.Concat(columnChanges(model, table), indexChanges(model, table), keys), err
}

func refuse(model *modelbase.Model, column, format string, args ...any) *modelbase.Error {
	return modelbase.Errorf(modelbase.CodeBadRequest, "column %q of %s.%s: %s", column, model.Schema, model.Table, fmt.Sprintf(format, args...))
}

func apply(ctx context.Context, tx *gorm.DB, model *modelbase.Model, changes []change) error {
	for _, c := range changes {
		err := pg.Exec(ctx, tx, c.sql)
		if sent := pg.ServerError(err); sent != nil && c.refusal != "" &&
			slices.Contains([]string{pg.NotNullViolation, pg.UniqueViolation, pg.ForeignKeyViolation, pg.ProgramLimit}, sent.Code) {
			refusal := refuse(model, c.column, "%s", c.refusal)
			refusal.Cause = err
			return refusal
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkShape refuses the differences that adding to the table cannot mend.
func checkShape(model *modelbase.Model, table *Table) error {
	if key := withTenant(model.Tenant, model.Key.Name); !slices.Equal(key, table.Primary()) {
		return modelbase.Errorf(modelbase.CodeBadRequest,
			"%s.%s has the key %v and its model needs %v; whether a table is org_scoped cannot change", model.Schema, model.Table, table.Primary(), key)
	}
	for _, column := range model.Columns {
		have := table.Column(column.Name)
		if have != nil && (have.Type != column.Type.SQL || have.Identity != column.Type.Serial) {
			return refuse(model, column.Name, "its type is %s, and cannot change to %s", describe(have.Type, have.Identity), describe(column.Type.SQL, column.Type.Serial))
		}
	}
	if name := table.deletedAt(); name != "" && model.Column(name) == nil {
		return refuse(model, name, "soft_delete cannot be switched off, since deleted rows would come back")
	}
	return nil
}

func describe(sqlType string, serial bool) string {
	if serial {
		return "serial " + sqlType
	}
	return sqlType
}

func columnChanges(model *modelbase.Model, table *Table) []change {
	var changes []change
	add := func(column, action, refusal string) {
		changes = append(changes, change{sql: "ALTER TABLE " + tableSQL(model) + " " + action, column: column, refusal: refusal})
	}
	comment := func(column, text string) {
		changes = append(changes, change{sql: "COMMENT ON COLUMN " + sqltext.Ident(model.Schema, model.Table, column) + " IS " + sqltext.Literal(text)})
	}
	for _, column := range model.Columns {
		have, alter := table.Column(column.Name), "ALTER COLUMN "+sqltext.Ident(column.Name)
		if have == nil {
			changes = append(changes, change{
				sql:    "ALTER TABLE " + tableSQL(model) + " ADD COLUMN " + columnSQL(model, column),
				column: column.Name, refusal: "it is required and has no default, but the table has rows", adds: true,
			})
			continue
		}
		if have.Comment == deprecated {
			comment(column.Name, "")
		}
		switch wanted := defaultSQL(model, column); {
		case have.Default == wanted, have.ParseDefault() == column.Default && column.Default.Kind == modelbase.DefaultLiteral:
		case wanted == "":
			add(column.Name, alter+" DROP DEFAULT", "")
		default:
			add(column.Name, alter+" SET DEFAULT "+wanted, "")
		}
		switch {
		case column.NotNull && !have.NotNull:
			add(column.Name, alter+" SET NOT NULL", "it is now required, but some rows have no value")
		case !column.NotNull && have.NotNull:
			add(column.Name, alter+" DROP NOT NULL", "")
		}
	}
	for _, have := range table.Columns {
		if model.Column(have.Name) != nil || have.Comment == deprecated {
			continue
		}
		if have.NotNull && !have.Identity {
			add(have.Name, "ALTER COLUMN "+sqltext.Ident(have.Name)+" DROP NOT NULL", "")
		}
		comment(have.Name, deprecated)
	}
	return changes
}

func indexChanges(model *modelbase.Model, table *Table) []change {
	var changes []change
	wanted, replaced := indexesOf(model), map[string]bool{}
	for _, have := range table.Indexes {
		// A uniqueness that the model gave up, or that must now skip deleted rows.
		ours := have.Unique && len(have.Columns) > 0 && have.Name == names.Index(model.Table, model.WithoutTenant(have.Columns), true)
		kept := slices.ContainsFunc(wanted, func(x modelbase.Index) bool { return x.Name == have.Name })
		if ours && (!kept || have.Whole && model.DeletedAt != nil) {
			changes = append(changes, change{sql: "DROP INDEX " + sqltext.Ident(model.Schema, have.Name)})
			replaced[have.Name] = true
		} else {
			wanted = slices.DeleteFunc(slices.Clone(wanted), func(x modelbase.Index) bool { return x.Name == have.Name })
		}
	}
	for _, index := range wanted {
		refusal := "some rows hold values too long to index"
		if index.Unique {
			refusal = "it is now unique, but some rows hold the same value, or one too long to index"
		}
		changes = append(changes, change{sql: indexSQL(model, index), column: index.Columns[0], refusal: refusal, adds: !replaced[index.Name]})
	}
	return changes
}
