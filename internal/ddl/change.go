package ddl

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// Change is one step from a table to its model.
type Change struct {
	Statements []string
	// Early changes are those that the pending migrations need.
	Early bool
	// Deferred changes are an index on a large table, to be built outside any
	// transaction so that writes go on.
	Deferred bool

	model  *modelbase.Model
	column string
	// retypes means that it changes the column's type.
	retypes bool
	// refusal is what to tell the author if the rows forbid the change. The rows
	// that probe selects do.
	refusal, probe string
}

// Finding is something to tell an author about a table, or one of its columns.
type Finding struct {
	Table, Column, Message string
}

func finding(model *modelbase.Model, column, format string, args ...any) Finding {
	subject := model.Schema + "." + model.Table
	if column != "" {
		subject = fmt.Sprintf("column %q of %s", column, subject)
	}
	return Finding{model.Table, column, subject + ": " + fmt.Sprintf(format, args...)}
}

// Refusal lists what a table or its rows forbid. It matches modelbase.ErrBadRequest.
type Refusal []Finding //nolint:errname // it reads as what it is

func (r Refusal) Error() string {
	messages := make([]string, len(r))
	for i, f := range r {
		messages[i] = f.Message
	}
	return strings.Join(messages, "; ")
}

// Unwrap gives the form that HTTP answers with.
func (r Refusal) Unwrap() error { return modelbase.Errorf(modelbase.CodeBadRequest, "%s", r.Error()) }

// Err returns nil for a Refusal that lists nothing.
func (r Refusal) Err() error {
	if len(r) == 0 {
		return nil
	}
	return r
}

// Apply runs the change, in a transaction that sees all of the table's rows.
func (c Change) Apply(ctx context.Context, tx *gorm.DB) error {
	err := pg.ExecAll(ctx, tx, c.Statements)
	switch sent := pg.Rejection(err); {
	case sent == nil:
		return err
	case c.refusal != "" && (strings.HasPrefix(sent.Code, pg.ClassIntegrity) || sent.Code == pg.ProgramLimit):
		return Refusal{finding(c.model, c.column, "%s", c.refusal)}
	case sent.Code == pg.DuplicateTable:
		return Refusal{finding(c.model, c.column, "an index, a sequence or a view already has that name")}
	default:
		return Refusal{finding(c.model, c.column, "%s", sent.Message)}
	}
}

// Plan is the way from some tables to their models.
type Plan struct {
	Changes []Change
	// Created are the models that get a new table.
	Created  []*modelbase.Model
	Refusal  Refusal
	Warnings []Finding
}

func exists(ctx context.Context, tx *gorm.DB, query string) (found bool, err error) {
	err = pg.QueryRow(ctx, tx, "SELECT EXISTS ("+query+")", nil, &found)
	return found, err
}

// Probe adds to the Refusal what the rows forbid. It blocks no request.
func (p *Plan) Probe(ctx context.Context, tx *gorm.DB) error {
	for _, c := range p.Changes {
		if c.probe == "" {
			continue
		}
		forbidden, err := exists(ctx, tx, c.probe)
		if err != nil {
			return err
		}
		if forbidden {
			p.Refusal = append(p.Refusal, finding(c.model, c.column, "%s", c.refusal))
		}
	}
	return nil
}

// Apply returns the Refusal, if there is one, or runs the changes that keep chooses.
func (p *Plan) Apply(ctx context.Context, tx *gorm.DB, keep func(Change) bool) error {
	err := p.Refusal.Err()
	for i := 0; i < len(p.Changes) && err == nil; i++ {
		if keep(p.Changes[i]) {
			err = p.Changes[i].Apply(ctx, tx)
		}
	}
	return err
}

// Statements returns those of the changes that keep chooses.
func (p *Plan) Statements(keep func(Change) bool) (statements []string) {
	for _, c := range slices.DeleteFunc(slices.Clone(p.Changes), func(c Change) bool { return !keep(c) }) {
		statements = append(statements, c.Statements...)
	}
	return statements
}
