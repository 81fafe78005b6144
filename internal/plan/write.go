package plan

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/coltype"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// Insert plans a create. It returns the record, or no row if a guard fails.
func (s *Source) Insert(w *Write) pg.Statement {
	b := s.build()
	columns, values := b.stamps()
	set := func(c *modelbase.Column, value string) {
		columns, values = append(columns, s.quoted(c)), append(values, value)
	}
	if key := s.KeyOfNew(); key != "" {
		set(s.Key, b.written(Value{Column: s.Key, Text: key}))
	}
	for _, value := range w.Values {
		set(value.Column, b.written(value))
	}
	b.write("INSERT INTO ", s.name, " AS t ")
	guards := b.guards(w, false)
	switch {
	case len(columns) == 0:
		b.write("DEFAULT VALUES")
	case len(guards) == 0:
		b.write("(", strings.Join(columns, ", "), ") VALUES (", strings.Join(values, ", "), ")")
	default:
		b.write("(", strings.Join(columns, ", "), ") SELECT ", strings.Join(values, ", "))
	}
	separator := " WHERE "
	for _, g := range guards {
		b.write(separator, g.condition)
		separator = " AND "
	}
	return b.returning().statement()
}

// stamps returns the columns that every insert sets, and their values.
func (b *builder) stamps() (columns, values []string) {
	columns, values = make([]string, 0, len(b.Columns)), make([]string, 0, len(b.Columns))
	if b.Tenant != nil {
		columns, values = append(columns, b.quoted(b.Tenant)), append(values, b.tenantParam())
	}
	for _, stamp := range [...]*modelbase.Column{b.CreatedAt, b.UpdatedAt} {
		if stamp != nil && stamp.Default.Kind == modelbase.DefaultNone {
			columns, values = append(columns, b.quoted(stamp)), append(values, "now()")
		}
	}
	return columns, values
}

// returning undoes the write if it has put the row out of the caller's reach. Only
// here are its defaults and its triggers' work known.
func (b *builder) returning() *builder {
	return b.write(" RETURNING ").record().staysInReach()
}

func (b *builder) staysInReach() *builder {
	if b.Reach != nil && !b.Unchecked {
		b.write(", CASE WHEN ", b.within(b.Reach, "t"), " THEN true ELSE public.metacore_refuse() END")
	}
	return b
}

// written sends an integer as a bigint, so that a statement prepared before its
// column was widened still takes every value.
func (b *builder) written(value Value) string {
	return b.param(value.Arg()) + comparisonCast(value.Column)
}

// KeyOfNew returns the key for a create, or "" where the body or the database gives it.
func (s *Source) KeyOfNew() string {
	if s.GivenKey == "" && s.Key.Type.Kind == coltype.UUID && s.Key.Default.Kind == modelbase.DefaultRandomUUID {
		return NewKey().String()
	}
	return s.GivenKey
}

// NewKey returns a time-ordered UUID. Such keys stay together in an index, and
// order the rows of one transaction, which share their created_at.
func NewKey() uuid.UUID {
	return uuid.Must(uuid.NewV7()) // its only error is crypto/rand's, which has none
}

// Update plans an update of the given values alone. It returns the record, or
// no row if there is none or a guard fails.
func (s *Source) Update(key string, w *Write) pg.Statement {
	b := s.build()
	assignments := make([]string, len(w.Values), len(w.Values)+1)
	for i, value := range w.Values {
		assignments[i] = s.quoted(value.Column) + " = " + b.written(value)
	}
	if s.Trashed == modelbase.TrashedOnly {
		assignments = append(assignments, s.quoted(s.DeletedAt)+" = NULL")
	}
	idle := len(assignments) == 0 && s.UpdatedAt == nil
	if idle {
		b.write("SELECT ").record().write(" FROM ", s.name, " t")
	} else {
		b.update(assignments)
	}
	b.whereKey(key)
	for _, g := range b.guards(w, true) {
		b.write(" AND ", g.condition)
	}
	if idle {
		return b.statement()
	}
	return b.returning().statement()
}

func (b *builder) update(assignments []string) {
	if b.UpdatedAt != nil {
		assignments = append(assignments, b.quoted(b.UpdatedAt)+" = now()")
	}
	b.write("UPDATE ", b.name, " t SET ", strings.Join(assignments, ", "))
}

// Delete plans a soft delete if the model has one, or else a hard one. It
// returns the record, if it found one.
func (s *Source) Delete(key string) pg.Statement {
	return s.delete(key).write(" RETURNING ").record().statement()
}

// DeleteQuietly returns nothing, so an upgrade cannot make it stale where GORM has prepared it.
func (s *Source) DeleteQuietly(key string) pg.Statement { return s.delete(key).statement() }

func (s *Source) delete(key string) *builder {
	b := s.build()
	if s.DeletedAt == nil {
		b.write("DELETE FROM ", s.name, " t")
	} else {
		b.update([]string{s.quoted(s.DeletedAt) + " = now()"})
	}
	return b.whereKey(key)
}

// guard is a rule of a write that only the database can check.
type guard struct {
	field     string
	problem   modelbase.FieldError
	condition string
}

// MissingReference is the problem of a reference to a row that the tenant lacks.
var MissingReference = modelbase.FieldError{Code: "not_found", Reason: "refers to a record that does not exist"}

// guards checks references itself, since a foreign key accepts a deleted row,
// and a host's may accept another tenant's.
func (b *builder) guards(w *Write, updating bool) []guard {
	var guards []guard
	for _, link := range b.Links {
		i := slices.IndexFunc(w.Values, func(v Value) bool { return v.Column == link.Column })
		if i < 0 || w.Values[i].Null {
			continue
		}
		value := w.Values[i]
		condition := "EXISTS (SELECT " + b.referenced(link, b.param(value.Text)+comparisonCast(value.Column)) + ")"
		if updating {
			// A record may be sent back as it came, though its target has since been deleted.
			condition = "(" + b.unchanged(value) + " OR " + condition + ")"
		}
		guards = append(guards, guard{value.Name, MissingReference, condition})
	}
	for _, value := range w.Unchanged {
		guards = append(guards, guard{value.Name, readOnly, b.unchanged(value)})
	}
	return guards
}

func (b *builder) unchanged(value Value) string {
	return b.comparable(value.Column) + " IS NOT DISTINCT FROM " + b.param(value.Arg())
}

// Check plans a test of a write's guards, or returns false if it has none. The
// key is nil for a create. Reading the statement adds each failed guard to
// w.Problems and sets found, which for an update means that the record exists.
func (s *Source) Check(key *string, w *Write, found *bool) (pg.Statement, bool) {
	b := s.build()
	guards := b.guards(w, key != nil)
	if len(guards) == 0 {
		return pg.Statement{}, false
	}
	passed := make([]bool, len(guards))
	dest := make([]any, len(guards))
	separator := "SELECT "
	for i, g := range guards {
		b.write(separator, g.condition)
		separator, dest[i] = ", ", &passed[i]
	}
	if key != nil {
		b.write(" FROM ", s.name, " t").whereKey(*key)
	}
	statement := b.statement()
	statement.Read = func(row pg.Row) error {
		if err := row.Scan(dest...); err != nil {
			return err
		}
		*found = true
		for i, g := range guards {
			if !passed[i] {
				w.refuse(g.field, g.problem)
			}
		}
		return nil
	}
	return statement, true
}
