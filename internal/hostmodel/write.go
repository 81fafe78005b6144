package hostmodel

import (
	"context"
	"database/sql/driver"
	"fmt"
	"maps"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
)

// A struct cannot tell false from absent, or "" from null, and a caller's body
// can. So GORM runs the callbacks and builds the statement, and the functions
// here amend its VALUES or SET on the way out.

// amending returns a session that passes the named clause of this instance's
// statement through amend. Statements that callbacks run are left alone.
func (in *instance) amending(tx *gorm.DB, name string, amend func(*gorm.Statement, clause.Expression) clause.Expression) *gorm.DB {
	session := plainErrors(tx)
	inherited := session.ClauseBuilders[name]
	builders := map[string]clause.ClauseBuilder{}
	maps.Copy(builders, session.ClauseBuilders)
	builders[name] = func(c clause.Clause, builder clause.Builder) {
		if statement, ok := builder.(*gorm.Statement); ok && statement.Dest == any(in.pointer) {
			c.Expression = amend(statement, c.Expression)
		}
		if inherited != nil {
			inherited(c, builder)
		} else {
			c.Build(builder)
		}
	}
	session.ClauseBuilders = builders
	return session
}

// plainErrors returns a session with its own Config, whose errors still name
// their constraint. The write already has a transaction.
func plainErrors(tx *gorm.DB) *gorm.DB {
	session := tx.Session(&gorm.Session{NewDB: true, SkipDefaultTransaction: true})
	session.TranslateError = false
	return session
}

// Create inserts through the struct, and returns the new key. A required column
// that the body lacks is a problem only if no callback fills it.
func Create(ctx context.Context, tx *gorm.DB, source *plan.Source, w *plan.Write) (string, error) {
	in, err := newInstance(tx, source.Model)
	if err != nil {
		return "", err
	}
	values := slices.Clone(w.Values)
	if source.Tenant != nil {
		values = append(values, plan.Value{Column: source.Tenant, Text: source.Org})
	}
	if source.GeneratesKey() {
		values = append(values, plan.Value{Column: source.Key, Text: plan.NewKey().String()})
	}
	if err := in.fill(ctx, values); err != nil {
		return "", err
	}
	if in.schema.FieldsByDBName[source.Key.Name] == nil {
		return "", fmt.Errorf("the struct of %s has no field for the key %s", source.Name, source.Key.Name)
	}
	err = in.amending(tx, "VALUES", func(statement *gorm.Statement, built clause.Expression) clause.Expression {
		missing := maps.Clone(w.Problems)
		maps.DeleteFunc(missing, func(name string, _ []modelbase.FieldError) bool { return in.changed(ctx, name) })
		if err := missing.Err(); err != nil {
			_ = statement.AddError(err) // returns its argument
		}
		row, _ := built.(clause.Values)
		return in.amendValues(ctx, source.Model, row, values)
	}).Omit(clause.Associations).Create(in.pointer).Error
	if err != nil {
		return "", err
	}
	key, _ := in.schema.FieldsByDBName[source.Key.Name].ValueOf(ctx, in.value)
	stored, err := driver.DefaultParameterConverter.ConvertValue(key)
	return fmt.Sprint(stored), err
}

func (in *instance) amendValues(ctx context.Context, model *modelbase.Model, built clause.Values, sent []plan.Value) clause.Values {
	row := map[string]any{}
	for i, column := range built.Columns {
		served := model.Column(column.Name)
		if served == nil || !zeroMisleads(model, served) || !in.snapshot(ctx, column.Name).zero {
			row[column.Name] = built.Values[0][i]
		}
	}
	for _, value := range sent {
		if value.Column == model.Tenant || !in.changed(ctx, value.Name) {
			row[value.Name] = in.argument(value)
			_ = in.set(ctx, value) // undoes GORM's default; it worked in fill
		} else if _, kept := row[value.Name]; !kept {
			row[value.Name], _ = in.schema.FieldsByDBName[value.Name].ValueOf(ctx, in.value)
		}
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

// Update writes the values that were sent, and those that callbacks change. The
// caller has locked the row.
func Update(ctx context.Context, tx *gorm.DB, source *plan.Source, key string, w *plan.Write) error {
	in, err := load(tx, source, key)
	if err != nil {
		return err
	}
	if err := in.fill(ctx, w.Values); err != nil {
		return err
	}
	return in.amending(tx, "SET", func(_ *gorm.Statement, built clause.Expression) clause.Expression {
		all, _ := built.(clause.Set)
		set := slices.DeleteFunc(slices.Clone(all), func(a clause.Assignment) bool {
			return !in.changed(ctx, a.Column.Name) || source.Tenant != nil && a.Column.Name == source.Tenant.Name
		})
		for _, value := range w.Values {
			if !slices.ContainsFunc(set, func(a clause.Assignment) bool { return a.Column.Name == value.Name }) {
				set = append(set, clause.Assignment{Column: clause.Column{Name: value.Name}, Value: in.argument(value)})
			}
		}
		if stamp := source.UpdatedAt; stamp != nil && in.schema.FieldsByDBName[stamp.Name] == nil {
			set = append(set, clause.Assignment{Column: clause.Column{Name: stamp.Name}, Value: gorm.Expr("now()")})
		}
		if len(set) == 0 {
			return clause.Set{{Column: clause.Column{Name: source.Key.Name}, Value: clause.Column{Name: source.Key.Name}}}
		}
		return set
	}).Model(in.pointer).Clauses(identify(source, key)).Select("*").Omit(clause.Associations).Updates(in.pointer).Error
}

// Delete runs the planned delete between the struct's callbacks. The caller has
// locked the row.
func Delete(tx *gorm.DB, source *plan.Source, key string) error {
	in, err := load(tx, source, key)
	if err != nil {
		return err
	}
	planned := source.Delete(key)
	call := plainErrors(tx).Clauses(identify(source, key))
	call.Statement.SQL.WriteString(planned.SQL)
	call.Statement.Vars = planned.Args
	return call.Delete(in.pointer).Error
}

func load(tx *gorm.DB, source *plan.Source, key string) (*instance, error) {
	in, err := newInstance(tx, source.Model)
	if err != nil {
		return nil, err
	}
	return in, tx.Session(&gorm.Session{NewDB: true}).Clauses(identify(source, key)).Take(in.pointer).Error
}

func identify(source *plan.Source, key string) clause.Where {
	where := clause.Where{Exprs: []clause.Expression{clause.Eq{Column: clause.Column{Name: source.Key.Name}, Value: key}}}
	if source.Tenant != nil {
		where.Exprs = append(where.Exprs, clause.Eq{Column: clause.Column{Name: source.Tenant.Name}, Value: source.Org})
	}
	return where
}
