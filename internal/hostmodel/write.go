package hostmodel

import (
	"context"
	"database/sql/driver"
	"fmt"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// A struct cannot tell false from absent, or "" from null, and a caller's body
// can. So GORM runs the callbacks and builds the statement, and the functions
// here amend its VALUES or SET on the way out.

// session has a Config of its own, under which errors still name their
// constraint. The write already has a transaction.
func session(tx *gorm.DB, model *modelbase.Model) *gorm.DB {
	if model.Addon != modelbase.HostAddon {
		tx = pg.Unprepared(tx) // GORM reads every column, and an upgrade may add one
	}
	s := tx.Session(&gorm.Session{NewDB: true, SkipDefaultTransaction: true})
	s.TranslateError = false
	return s
}

// onTable names the schema, since the search path can change with the role.
func onTable(s *gorm.DB, model *modelbase.Model) *gorm.DB {
	return s.Table(model.Schema + "." + model.Table)
}

// amend passes the named clause of this instance's statement through change.
// Statements that callbacks run are left alone.
func (in *instance) amend(s *gorm.DB, name string, change func(*gorm.Statement, clause.Expression) clause.Expression) {
	inherited := s.ClauseBuilders[name]
	builders := map[string]clause.ClauseBuilder{}
	maps.Copy(builders, s.ClauseBuilders)
	builders[name] = func(c clause.Clause, builder clause.Builder) {
		if statement, ok := builder.(*gorm.Statement); ok && statement.Dest == any(in.pointer) {
			c.Expression = change(statement, c.Expression)
		}
		if inherited != nil {
			inherited(c, builder)
		} else {
			c.Build(builder)
		}
	}
	s.ClauseBuilders = builders
}

// unomitted returns the values that no callback or tag has left out of the statement.
func (in *instance) unomitted(statement *gorm.Statement, values []plan.Value, creating bool) []plan.Value {
	selected, restricted := statement.SelectAndOmitColumns(creating, !creating)
	return slices.DeleteFunc(slices.Clone(values), func(value plan.Value) bool {
		wanted, named := selected[value.Name]
		return named && !wanted || !named && restricted && in.schema.FieldsByDBName[value.Name] != nil
	})
}

// lacks reports whether a struct over an addon's table has a field that is no column.
func lacks(model *modelbase.Model, name string) bool {
	return model.Addon != modelbase.HostAddon && model.Column(name) == nil
}

// Create inserts through the struct, and returns the new key. A required column
// that the body lacks is a problem only if no callback fills it.
func Create(ctx context.Context, tx *gorm.DB, source *plan.Source, w *plan.Write) (string, error) {
	in, err := newInstance(tx, source.Model)
	if err != nil {
		return "", err
	}
	if in.schema.FieldsByDBName[source.Key.Name] == nil {
		return "", fmt.Errorf("the struct of %s has no field for the key %s", source.Name, source.Key.Name)
	}
	var own []plan.Value
	if source.Tenant != nil {
		own = append(own, plan.Value{Column: source.Tenant, Text: source.Org})
	}
	if key := source.KeyOfNew(); key != "" {
		own = append(own, plan.Value{Column: source.Key, Text: key})
	}
	if err := in.fill(ctx, slices.Concat(own, w.Values)); err != nil {
		return "", err
	}

	s := session(tx, source.Model)
	// GORM replaces a zero with the tag's default, which must not pass for a
	// callback's doing. The last thing that it does before that is read the clock.
	clock := s.NowFunc
	s.NowFunc = func() time.Time {
		in.after = in.snapshot(ctx)
		return clock()
	}
	in.amend(s, "VALUES", func(statement *gorm.Statement, built clause.Expression) clause.Expression {
		missing := maps.Clone(w.Problems)
		maps.DeleteFunc(missing, func(name string, _ []modelbase.FieldError) bool { return in.changed(name) })
		_ = statement.AddError(missing.Err()) // returns its argument
		row, _ := built.(clause.Values)
		return in.amendValues(ctx, source.Model, row, slices.Concat(own, in.unomitted(statement, w.Values, true)))
	})
	call := onTable(s, source.Model).Omit(clause.Associations)
	if source.Addon != modelbase.HostAddon {
		call = call.Clauses(clause.Returning{}) // the table's columns, not the struct's
	}
	if err := call.Create(in.pointer).Error; err != nil {
		return "", err
	}
	key, _ := in.current(ctx, source.Key.Name)
	stored, err := driver.DefaultParameterConverter.ConvertValue(key)
	return fmt.Sprint(stored), err
}

func (in *instance) amendValues(ctx context.Context, model *modelbase.Model, built clause.Values, sent []plan.Value) clause.Values {
	row := map[string]any{}
	for i, column := range built.Columns {
		_, zero := in.current(ctx, column.Name)
		served := model.Column(column.Name)
		if served == nil {
			served = &modelbase.Column{Name: column.Name, Type: coltype.TextType} // hidden: only its uniqueness is known
		}
		if unset := zero && zeroMisleads(model, served); !unset && !lacks(model, column.Name) {
			row[column.Name] = built.Values[0][i]
		}
	}
	for _, value := range sent {
		if value.Column == model.Tenant || !in.changed(value.Name) {
			_ = in.set(ctx, value) // undoes GORM's default; it worked in fill
			row[value.Name] = in.argument(ctx, value)
			continue
		}
		if field := in.schema.FieldsByDBName[value.Name].ReflectValueOf(ctx, in.value); fingerprint(field, 0) != in.after[value.Name] {
			field.SetZero() // a callback's zero, which GORM replaced
		}
		row[value.Name], _ = in.current(ctx, value.Name)
	}
	amended := clause.Values{Values: [][]any{nil}}
	for _, name := range slices.Sorted(maps.Keys(row)) {
		amended.Columns = append(amended.Columns, clause.Column{Name: name})
		amended.Values[0] = append(amended.Values[0], row[name])
	}
	return amended
}

// zeroMisleads reports whether a field that nobody set is better left to the
// column's default than stored as Go's zero.
func zeroMisleads(model *modelbase.Model, column *modelbase.Column) bool {
	plain := slices.Contains([]coltype.Kind{coltype.Text, coltype.Int, coltype.Decimal, coltype.Float, coltype.Bool}, column.Type.Kind)
	return column.Default.Kind != modelbase.DefaultNone || !column.NotNull && (model.IsUnique(column) || column.Ref != nil || !plain)
}

// Update writes the given values, and those that callbacks change. The caller has
// locked the row.
func Update(ctx context.Context, tx *gorm.DB, source *plan.Source, key string, values []plan.Value) error {
	in, err := load(tx, source, key)
	if err != nil {
		return err
	}
	if err := in.fill(ctx, values); err != nil {
		return err
	}
	s := session(tx, source.Model)
	in.amend(s, "SET", func(statement *gorm.Statement, built clause.Expression) clause.Expression {
		in.after = in.snapshot(ctx)
		all, _ := built.(clause.Set)
		return in.amendSet(ctx, source.Model, all, in.unomitted(statement, values, false))
	})
	return onRow(s, source, key).Model(in.pointer).Select("*").Omit(clause.Associations).Updates(in.pointer).Error
}

func (in *instance) amendSet(ctx context.Context, model *modelbase.Model, built clause.Set, sent []plan.Value) clause.Set {
	set := slices.DeleteFunc(slices.Clone(built), func(a clause.Assignment) bool {
		name := a.Column.Name
		return !in.changed(name) || lacks(model, name) || model.Tenant != nil && name == model.Tenant.Name
	})
	assign := func(name string, value any) {
		if !slices.ContainsFunc(set, func(a clause.Assignment) bool { return a.Column.Name == name }) {
			set = append(set, clause.Assignment{Column: clause.Column{Name: name}, Value: value})
		}
	}
	for _, value := range sent {
		assign(value.Name, in.argument(ctx, value))
	}
	if model.UpdatedAt != nil {
		assign(model.UpdatedAt.Name, gorm.Expr("now()"))
	}
	if len(set) == 0 {
		assign(model.Key.Name, clause.Column{Name: model.Key.Name})
	}
	return set
}

// Delete runs the planned delete between the struct's callbacks. The caller has
// locked the row.
func Delete(tx *gorm.DB, source *plan.Source, key string) error {
	in, err := load(tx, source, key)
	if err != nil {
		return err
	}
	planned := source.DeleteQuietly(key)
	call := session(tx, source.Model).Clauses(identify(source, key))
	call.Statement.SQL.WriteString(planned.SQL)
	call.Statement.Vars = planned.Args
	return call.Delete(in.pointer).Error
}

func load(tx *gorm.DB, source *plan.Source, key string) (*instance, error) {
	in, err := newInstance(tx, source.Model)
	if err != nil {
		return nil, err
	}
	return in, onRow(session(tx, source.Model), source, key).Take(in.pointer).Error
}

// onRow finds a row that is known not to be deleted.
func onRow(s *gorm.DB, source *plan.Source, key string) *gorm.DB {
	call := onTable(s, source.Model).Clauses(identify(source, key))
	call.Statement.Unscoped = source.DeletedAt == nil // the struct may have a DeletedAt that the table lacks
	return call
}

func identify(source *plan.Source, key string) clause.Where {
	where := clause.Where{Exprs: []clause.Expression{clause.Eq{Column: clause.Column{Name: source.Key.Name}, Value: key}}}
	if source.Tenant != nil {
		where.Exprs = append(where.Exprs, clause.Eq{Column: clause.Column{Name: source.Tenant.Name}, Value: source.Org})
	}
	return where
}
