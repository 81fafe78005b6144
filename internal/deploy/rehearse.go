package deploy

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/migrate"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
	"github.com/metacore/metacore/internal/sqltext"
	"github.com/metacore/metacore/internal/tablemodel"
	"github.com/metacore/metacore/manifest"
)

// Rehearsal is what would take a schema to a release: the Early changes, the
// pending files, and then the other changes.
type Rehearsal struct {
	*ddl.Plan
	design  ddl.Design
	layout  ddl.Layout
	pending []*sqlscript.File
	// fresh means that the schema has nothing in it, if it exists at all.
	fresh bool
}

// Rehearse refuses whatever can be refused before anything changes, short of what
// Probe finds in the rows. It changes nothing.
func (d *Deployer) Rehearse(ctx context.Context, tx *gorm.DB, schema *Schema, release *Release) (*Rehearsal, error) {
	m := release.Manifest
	history, err := migrate.ReadHistory(ctx, tx, schema.Name)
	if err != nil {
		return nil, err
	}
	pending, err := history.Pending(release.Files)
	if err != nil {
		return nil, err
	}
	r := &Rehearsal{layout: tablemodel.Layout(m, schema.Name, schema.Org), pending: sqlscript.In(pending, m.Schema(), schema.Name)}
	design, err := readPast(ctx, tx, schema, release)
	if err != nil {
		return nil, err
	}
	design.Pending, design.Live = sqlscript.NewOutline(r.pending), true
	if design.Models, err = m.CompileIn(schema.Name); err != nil {
		return nil, err
	}
	if design.Trigrams, err = ddl.Trigrams(ctx, tx, d.DB); err != nil {
		return nil, err
	}
	outside, err := d.resolve(ctx, tx, release, schema.Name, design.Models)
	if err != nil {
		return nil, err
	}
	tables, err := ddl.InspectSchema(ctx, tx, schema.Name)
	if err != nil {
		return nil, err
	}
	if r.Plan, err = design.Diff(ctx, tx, tables); err != nil {
		return nil, err
	}
	r.design, r.fresh = design, len(tables) == 0 && len(history) == 0
	r.Warnings = append(r.Warnings, outside...)
	for _, gone := range history.Missing(release.Files) {
		r.Warnings = append(r.Warnings, ddl.Finding{Message: fmt.Sprintf("migration %s was applied and is not in the bundle, so a new install would not get it", gone.Name)})
	}
	for _, model := range m.Models {
		if table := model.TableName(); model.AutoAPI && tables[table] == nil && !design.Pending.Mentions(table) {
			r.Refusal = append(r.Refusal, ddl.Finding{Table: table, Message: schema.Name + "." + table + ": " + tablemodel.NoTable})
		}
	}
	return r, nil
}

// readPast fills in what a Design knows of the schema's earlier releases. One that no
// longer compiles is left out, so that it cannot block the version that mends it.
func readPast(ctx context.Context, tx *gorm.DB, schema *Schema, next *Release) (design ddl.Design, err error) {
	var servedFiles []*sqlscript.File
	if schema.Served != 0 {
		if served, err := ReadRelease(ctx, tx, schema.Served); err == nil {
			design.Previous, _ = served.Manifest.CompileIn(schema.Name)
			servedFiles = served.Files
		}
		stored, err := pg.Documents[ddl.Tables](ctx, tx, `SELECT tables FROM public.metacore_schemas WHERE name = $1`, schema.Name)
		if err != nil || len(stored) == 0 {
			return design, err
		}
		design.Served = stored[0]
	}
	if schema.Wanted == schema.Served || schema.Wanted == next.ID {
		return design, nil
	}
	abandoned, err := ReadRelease(ctx, tx, schema.Wanted)
	if err != nil {
		return design, err
	}
	design.Abandoned, _ = abandoned.Manifest.CompileIn(schema.Name)
	ran, err := migrate.Begun(ctx, tx, schema.Name, abandoned.Files)
	design.Ran = sqlscript.NewOutline(slices.DeleteFunc(ran, func(f *sqlscript.File) bool {
		return slices.ContainsFunc(servedFiles, func(old *sqlscript.File) bool { return old.Number == f.Number })
	}))
	return design, err
}

// provide makes what one statement needs of the declared tables as they now stand,
// where reading the files beforehand could not tell, as after a rename.
func (r *Rehearsal) provide(ctx context.Context, tx *gorm.DB, statement sqlscript.Statement) error {
	tables, err := ddl.InspectSchema(ctx, tx, r.layout.Schema)
	if err != nil {
		return err
	}
	design := ddl.Design{Models: r.design.Models, Previous: r.design.Previous}
	design.Pending = sqlscript.NewOutline([]*sqlscript.File{{Groups: [][]sqlscript.Statement{{statement}}}})
	plan, err := design.Diff(ctx, tx, tables)
	if err != nil {
		return err
	}
	plan.Refusal = nil // later statements may yet mend it
	return plan.Apply(ctx, tx, early)
}

func early(c ddl.Change) bool    { return c.Early }
func deferred(c ddl.Change) bool { return c.Deferred }

// Statements returns the SQL in the order that it would run. What follows a pending
// file is a forecast: it leaves out the tables and columns that the file defines.
func (d *Deployer) Statements(ctx context.Context, tx *gorm.DB, r *Rehearsal) ([]string, error) {
	roles, err := pg.ReadRoles(ctx, tx)
	statements := []string{}
	if r.fresh {
		statements = append(statements, "CREATE SCHEMA IF NOT EXISTS "+sqltext.Ident(r.layout.Schema))
	}
	statements = append(statements, r.Statements(early)...)
	for _, file := range r.pending {
		for _, s := range slices.Concat(file.Groups...) {
			statements = append(statements, fmt.Sprintf("-- %s, line %d\n%s", file.Name, s.Line, s.SQL))
		}
	}
	statements = append(statements, r.Statements(func(c ddl.Change) bool { return !c.Early && !c.Deferred })...)
	for _, model := range r.Created {
		statements = append(statements, r.layout.Preview(roles.Login, d.DB.RequestRole(), model)...)
	}
	return append(statements, r.Statements(deferred)...), err
}

// Problems places findings in the manifest.
func Problems(m manifest.Manifest, findings []ddl.Finding) (problems []manifest.Problem) {
	for _, f := range findings {
		path, _ := m.Declared(f.Table, f.Column)
		if problem := (manifest.Problem{Path: path, Message: f.Message}); !slices.Contains(problems, problem) {
			problems = append(problems, problem)
		}
	}
	return problems
}

// Located turns a ddl.Refusal into a *manifest.Error, and returns other errors as they are.
func Located(m manifest.Manifest, err error) error {
	if refusal, ok := errors.AsType[ddl.Refusal](err); ok {
		return &manifest.Error{Problems: Problems(m, refusal)}
	}
	return err
}
