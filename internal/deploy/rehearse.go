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
	design := ddl.Design{Pending: sqlscript.NewOutline(r.pending), Live: true}
	if design.Models, err = m.CompileIn(schema.Name); err != nil {
		return nil, err
	}
	if schema.Served != 0 {
		// A manifest that no longer compiles must not block the version that mends it.
		if served, err := ReadRelease(ctx, tx, schema.Served); err == nil {
			design.Previous, _ = served.Manifest.CompileIn(schema.Name)
		}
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
	r.fresh = len(tables) == 0 && len(history) == 0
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
