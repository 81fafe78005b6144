package ddl

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/modelbase"
)

// deprecated is the comment on a column that has left its model.
const deprecated = "Deprecated: no longer in the model"

// forbid says which rows stand in a change's way, unless a pending migration may mend them.
func (s *subject) forbid(c *Change, refusal, rows string, columns ...string) {
	c.refusal = refusal
	if !slices.ContainsFunc(columns, func(name string) bool { return s.Pending.Rewrites(s.model.Table, name) }) {
		c.probe = "SELECT 1 FROM " + tableSQL(s.model) + " t" + rows
	}
}

func (s *subject) addColumn(column *modelbase.Column) {
	early := s.needed()
	added := *column
	// A migration gets its turn to fill the column before that is required.
	unfilled := column.NotNull && defaultSQL(s.model, column) == "" && !column.Type.Serial
	if unfilled && early {
		added.NotNull, column = false, &added
	}
	c := s.change(column.Name, "ADD COLUMN "+columnSQL(s.model, column))
	c.Early, c.refusal = early, "it is required and has no default, but the table has rows"
	if unfilled {
		s.forbid(c, c.refusal, "", column.Name)
	}
	if unfilled && early {
		s.change(column.Name, "ALTER COLUMN "+sqltext.Ident(column.Name)+" SET NOT NULL")
	}
}

func (s *subject) comment(column, text string) {
	s.add(column, "COMMENT ON COLUMN "+sqltext.Ident(s.model.Schema, s.model.Table, column)+" IS "+sqltext.Literal(text))
}

func (s *subject) alterColumn(ctx context.Context, tx *gorm.DB, column *modelbase.Column, have *Column) error {
	var was *modelbase.Column
	if s.was != nil {
		was = s.was.Column(column.Name)
	}
	if have.Comment == deprecated {
		was = have.Model()
		s.comment(column.Name, "")
	}
	if err := s.alterType(ctx, tx, column, was, have); err != nil {
		return err
	}

	alter := "ALTER COLUMN " + sqltext.Ident(column.Name)
	unchanged := was != nil && was.Default == column.Default
	switch wanted := defaultSQL(s.model, column); {
	case have.Serial(), have.Generated, have.Default == wanted:
	case column.Default.Kind == modelbase.DefaultLiteral && have.ParseDefault() == column.Default:
	case wanted == "":
		if was != nil && !unchanged {
			s.change(column.Name, alter+" DROP DEFAULT")
		}
	case have.Default == "", !unchanged && !s.model.Managed(column):
		s.change(column.Name, alter+" SET DEFAULT "+wanted).Early = s.needed()
	}
	switch {
	case column.NotNull && !have.NotNull && !s.model.Managed(column):
		s.forbid(s.change(column.Name, alter+" SET NOT NULL"),
			"it is now required, but some rows have no value", " WHERE "+sqltext.Ident(column.Name)+" IS NULL", column.Name)
	case !column.NotNull && have.NotNull && was != nil && was.NotNull:
		s.change(column.Name, alter+" DROP NOT NULL").Early = s.needed()
	}
	return nil
}

func (s *subject) alterType(ctx context.Context, tx *gorm.DB, column, was *modelbase.Column, have *Column) error {
	actual, want := have.Model().Type, column.Type
	changed := was != nil && was.Type != want
	switch {
	case changed && was.Type.Serial != want.Serial && actual.Serial != want.Serial:
		s.refuse(column.Name, "whether it is serial cannot change")
	case changed && want.Holds(was.Type) && actual.SQL != want.SQL && want.Holds(actual),
		was == nil && actual.Kind == want.Kind && !actual.Holds(want) && want.Holds(actual):
		return s.widen(ctx, tx, column)
	case changed && !want.Holds(was.Type) && actual.SQL != want.SQL:
		s.refuse(column.Name, "its type is %s, and cannot change to %s, which would not hold every value", was.Type, want)
	case actual.Kind != want.Kind && actual.Kind != coltype.Other && (!actual.Numeric() || !want.Numeric()):
		s.refuse(column.Name, "a migration made it %s, and the manifest says %s", actual, want)
	}
	return nil
}

// deprecate frees the columns that the previous model had and this one lacks, and
// warns of any other that would make every create fail.
func (s *subject) deprecate() {
	for _, have := range s.table.Columns {
		switch left := s.was != nil && s.was.Column(have.Name) != nil; {
		case s.model.Column(have.Name) != nil, have.Comment == deprecated, s.defined(have.Name):
		case left:
			if have.NotNull && !have.Identity {
				s.change(have.Name, "ALTER COLUMN "+sqltext.Ident(have.Name)+" DROP NOT NULL").Early = s.needed()
			}
			s.comment(have.Name, deprecated)
		case have.NotNull && have.Default == "" && !have.Identity:
			s.Warnings = append(s.Warnings, finding(s.model, have.Name, "it needs a value and is not declared, so creates fail unless a trigger fills it"))
		}
	}
}
