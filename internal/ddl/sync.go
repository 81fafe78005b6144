package ddl

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/modelbase"
)

// Design is what a schema's declared tables should become.
//
// A migration may have made a table, or made it stricter or wider than its model.
// So only what the models add is added, and only what they gave up since Previous
// is loosened. No column is ever dropped.
type Design struct {
	Models, Previous []*modelbase.Model
	// Pending are the migrations that will run between the Early changes and the
	// rest. What they define is not judged until they have.
	Pending sqlscript.Outline
	// Served is what the schema had when Previous was reached.
	Served Tables
	// Abandoned are the models of a version that was begun since, and Ran those of its
	// migrations that were.
	Abandoned []*modelbase.Model
	Ran       sqlscript.Outline
	// Live allows Deferred changes.
	Live bool
	// Trigrams is the operator class of search indexes. Without it none is made.
	Trigrams string

	onlyAdd bool
}

// differ builds a Plan.
type differ struct {
	Design
	Plan
	tables Tables
	// adapted holds the models as their tables have them, by table.
	adapted map[string]*modelbase.Model
}

// subject is a table with its model, and the model that it had, if any.
type subject struct {
	*differ
	model, was *modelbase.Model
	table      *Table
}

// Diff plans the changes, given what the schema has. It changes nothing.
func (design Design) Diff(ctx context.Context, tx *gorm.DB, tables Tables) (*Plan, error) {
	d := &differ{Design: design, tables: maps.Clone(tables), adapted: map[string]*modelbase.Model{}}
	d.recall()
	if err := d.abandon(ctx, tx); err != nil {
		return nil, err
	}
	d.retire()
	var subjects []subject
	for _, model := range d.Models {
		s := subject{differ: d, model: model, was: byTable(d.Previous, model.Table), table: d.tables[model.Table]}
		switch {
		case d.Pending.Creates(model.Table):
			continue
		case s.table == nil:
			change := creation(model)
			change.Early = d.Pending.Mentions(model.Table)
			d.Changes, d.Created = append(d.Changes, change), append(d.Created, model)
		case !d.onlyAdd && !s.checkShape():
			continue
		default:
			if err := s.alter(ctx, tx); err != nil {
				return nil, err
			}
		}
		subjects, d.adapted[model.Table] = append(subjects, s), s.model
	}
	// Tables may refer to each other in any order.
	for _, s := range subjects {
		if err := s.foreignKeys(ctx, tx); err != nil {
			return nil, err
		}
		if err := s.searchIndex(ctx, tx); err != nil {
			return nil, err
		}
	}
	return &d.Plan, nil
}

func byTable(models []*modelbase.Model, table string) *modelbase.Model {
	if i := slices.IndexFunc(models, func(m *modelbase.Model) bool { return m.Table == table }); i >= 0 {
		return models[i]
	}
	return nil
}

// retire drops the foreign keys of models that have left, whose rows would
// otherwise block deletes with nobody able to remove them.
func (d *differ) retire() {
	for _, was := range d.Previous {
		s := subject{differ: d, model: was, table: d.tables[was.Table]}
		if s.table == nil || byTable(d.Models, was.Table) != nil {
			continue
		}
		for _, model := range d.Models {
			if model.Name == was.Name && d.tables[model.Table] == nil && !d.Pending.Creates(model.Table) {
				d.Refusal = append(d.Refusal, finding(model, "", "the table_name cannot change, since the rows are in %q; rename the table in a migration", was.Table))
			}
		}
		for _, key := range s.table.ForeignKeys {
			if s.keyedColumn(key) != "" {
				s.dropKey(key)
			}
		}
	}
}

func (s *subject) refuse(column, format string, args ...any) {
	s.Refusal = append(s.Refusal, finding(s.model, column, format, args...))
}

// change adds an ALTER TABLE, and returns it for the caller to fill in.
func (s *subject) change(column, action string) *Change {
	return s.add(column, "ALTER TABLE "+tableSQL(s.model)+" "+action)
}

func (s *subject) add(column string, statements ...string) *Change {
	s.Changes = append(s.Changes, Change{Statements: statements, model: s.model, column: column})
	return &s.Changes[len(s.Changes)-1]
}

// checkShape adapts the model to its table, and reports whether to go on and alter that.
func (s *subject) checkShape() bool {
	declared, key := s.model, s.table.Key()
	s.model = Adapt(declared, s.table)
	switch {
	case !s.table.IsTable():
	case s.was != nil && (s.was.Tenant == nil) != (declared.Tenant == nil):
		s.refuse("", "whether a table is org_scoped cannot change; use another table, or purge the addon to start over")
	case key == nil && s.table.Primary() != nil:
		s.refuse("", "its primary key is %v, and a declared table needs one column beside the tenant", s.table.Primary())
	case declared.DeletedAt == nil && s.deletedSoftly() && !s.defined(names.DeletedAt):
		s.refuse(names.DeletedAt, "soft_delete cannot be switched off, since deleted rows would come back")
	case key == nil, s.was == nil, s.defined(declared.Key.Name):
		return true
	case s.was.Key.Name != declared.Key.Name && key.Name != declared.Key.Name:
		s.refuse(declared.Key.Name, "the key is %q, and cannot change", key.Name)
	case s.was.Key.Type.Kind != declared.Key.Type.Kind && s.model.Key.Type.Kind != declared.Key.Type.Kind:
		s.refuse(key.Name, "its type is %s, and cannot change to %s", key.Type, declared.Key.Type)
	default:
		return true
	}
	return false
}

func (s *subject) deletedSoftly() bool {
	if s.was != nil {
		return s.was.DeletedAt != nil && s.table.deletedAt() != ""
	}
	return s.Served[s.table.Name] != nil && s.table.deletedAt() != ""
}

// needed reports whether a pending file names the table, and so should find it with
// what the model adds and loosens, as it would on a new install.
func (s *subject) needed() bool { return s.Pending.Mentions(s.model.Table) }

func (s *subject) defined(column string) bool { return s.Pending.Defines(s.model.Table, column) }

func (s *subject) alter(ctx context.Context, tx *gorm.DB) error {
	for _, column := range s.model.Columns {
		switch have := s.table.Column(column.Name); {
		case s.defined(column.Name):
		case have == nil:
			s.addColumn(column)
		case !s.onlyAdd:
			if err := s.alterColumn(ctx, tx, column, have); err != nil {
				return err
			}
		}
	}
	if !s.onlyAdd {
		s.deprecate()
	}
	return s.indexes(ctx, tx)
}

// Sync brings an existing table up to its model, taking whatever the table has
// for the previous model. The transaction must see all tenants' rows.
func Sync(ctx context.Context, tx *gorm.DB, model *modelbase.Model) error {
	return syncOne(ctx, tx, model, false)
}

// Extend is the part of Sync that adds. It suits a model that has no version,
// which an older process must not be able to take back.
func Extend(ctx context.Context, tx *gorm.DB, model *modelbase.Model) error {
	return syncOne(ctx, tx, model, true)
}

func syncOne(ctx context.Context, tx *gorm.DB, model *modelbase.Model, onlyAdd bool) error {
	table, err := Inspect(ctx, tx, model.Schema, model.Table)
	if err != nil {
		return fmt.Errorf("%s.%s: %w", model.Schema, model.Table, err)
	}
	design := Design{Models: []*modelbase.Model{model}, Previous: []*modelbase.Model{table.Model()}, onlyAdd: onlyAdd}
	plan, err := design.Diff(ctx, tx, Tables{model.Table: table})
	if err != nil {
		return err
	}
	return plan.Apply(ctx, tx, func(Change) bool { return true })
}
