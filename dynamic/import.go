package dynamic

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/changes"
	"github.com/metacore/metacore/internal/names"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
)

// importer stores the rows of one file, in one transaction.
type importer struct {
	*call
	// upsert is nil where every row is created.
	upsert  *upsert
	columns []sheet.Column
	report  importReport
	// bulk says that nothing needs to see the rows one at a time.
	bulk bool
	// waiting are for the next bulk, and early refer to a row that may come later in the file.
	waiting, early []importRow
	waitingBytes   int
}

type importRow struct {
	number int
	// key is empty unless the file gives one that would be generated.
	key string
	// body is for a create, and changes for an update.
	body, changes plan.Body
	values        *plan.Write
}

const (
	maxProblems         = 100
	bulkRows, bulkBytes = 5000, 4 << 20
)

var errRollBack = errors.New("the import is not to be kept")

// importFile stores all the rows or, if the report has errors, none.
func (c *call) importFile(ctx context.Context, content []byte, options sheet.Options, u *upsert) (importReport, error) {
	hooks := c.hooksFor(func(h *Hooks) (Hook, Hook) { return h.BeforeCreate, h.AfterCreate })
	if c.importing = true; u != nil {
		u.updating.importing = true
	}
	im := &importer{call: c, upsert: u, columns: c.importable()}
	im.bulk = u == nil && hooks.empty() && c.Factory == nil && c.withAllColumns().NewBulk() != nil && !c.service.k.DB.HasCitus()
	file, err := sheet.Open(content, im.columns, options)
	if err != nil {
		return im.report, err
	}
	defer func() { _ = file.Close() }() // it was only read
	im.report.Errors = []importProblem{}
	if im.add(file.Problems...); len(file.Problems) == 0 {
		err = c.service.k.DB.Transaction(modelbase.WithUser(ctx, c.user), c.scope(), func(ctx context.Context, _ *gorm.DB) error { return im.readAll(ctx, file) })
	}
	if err != nil && !errors.Is(err, errRollBack) {
		return im.report, err
	}
	r := &im.report
	slices.SortStableFunc(r.Errors, func(a, b importProblem) int { return cmp.Compare(a.Row, b.Row) })
	r.Valid, r.Skipped, r.Warnings = r.Created+r.Updated, file.Skipped, append([]string{}, file.Warnings...)
	r.RowCount, r.Failures = r.Valid, r.Errors
	if len(r.Errors) > 0 {
		r.Created, r.Updated = 0, 0
	}
	return *r, nil
}

// importable passes over what a body may have and is ignored there, except for the key.
func (c *call) importable() (columns []sheet.Column) {
	for _, column := range c.input.Columns {
		described := c.sheetColumn(column)
		described.Ignored = c.Managed(column) && column != c.Key || column.ReadOnly && column != c.Key
		columns = append(columns, described)
	}
	for _, key := range c.input.BesideKeys() {
		// As a header, it is also the label of its reference.
		if !slices.ContainsFunc(columns, func(c sheet.Column) bool {
			return slices.ContainsFunc(c.Labels, func(label string) bool { return strings.EqualFold(label, names.Humanize(key)) })
		}) {
			columns = append(columns, sheet.Column{Name: key, Ignored: true})
		}
	}
	return columns
}

func (im *importer) add(problems ...sheet.Problem) {
	for _, p := range problems[:min(len(problems), maxProblems-len(im.report.Errors))] {
		im.report.Errors = append(im.report.Errors, importProblem{p.Row, p.Column, p.Code, p.Message})
	}
}

func (im *importer) full() bool { return len(im.report.Errors) == maxProblems }

func (im *importer) readAll(ctx context.Context, file *sheet.File) error {
	err := file.Each(func(row sheet.Row) error {
		if im.report.Total++; im.full() {
			return nil
		}
		return im.take(ctx, row)
	})
	if err == nil {
		err = im.flush(ctx)
	}
	// An export has the newest first, so rows often come before those that they refer to.
	for progress := true; err == nil && len(im.early) > 0; {
		rows := im.early
		im.early = nil
		for i := len(rows) - 1; i >= 0 && err == nil && !im.full(); i-- {
			err = im.storeOne(ctx, rows[i], progress)
		}
		progress = len(im.early) < len(rows)
	}
	if err == nil && (im.dryRun || len(im.report.Errors) > 0) {
		return errRollBack
	}
	change := im.newChange(changes.Changed)
	if change.Count = im.report.Created + im.report.Updated; err != nil || change.Count == 0 {
		return err
	}
	return im.service.k.Changes.Publish(ctx, change)
}

// rowOf takes an empty cell for "not given", so that the default applies. In a row that has its
// key, as an exported one does, and in an update, it is a null.
func (im *importer) rowOf(cells sheet.Row) (row importRow, size int) {
	row = importRow{number: cells.Number, body: make(plan.Body, len(cells.Values))}
	if im.upsert != nil {
		row.changes = plan.Body{}
	}
	exact := !isBlank(cells.Values[slices.Index(im.input.Columns, im.Key)])
	for i, column := range im.input.Columns {
		value := cells.Values[i]
		if size += len(value); value == nil || string(value) == "null" && column.NotNull {
			continue
		}
		if exact || string(value) != "null" {
			row.body[column.Name] = value
		}
		if row.changes != nil {
			row.changes[column.Name] = value
		}
	}
	return row, size
}

func (im *importer) take(ctx context.Context, cells sheet.Row) (err error) {
	if im.add(cells.Problems...); len(cells.Problems) > 0 {
		return nil
	}
	row, size := im.rowOf(cells)
	if row.key, err = im.givenKey(row.body); err != nil {
		return im.refuse(row, err)
	}
	if !im.bulk {
		return im.storeOne(ctx, row, true)
	}
	if row.values = im.input.BindCreate(row.body); row.values.Problems != nil {
		return im.storeOne(ctx, row, false)
	}
	im.Reach.Supply(im.input, row.values)
	if im.waiting, im.waitingBytes = append(im.waiting, row), im.waitingBytes+size; len(im.waiting) < bulkRows && im.waitingBytes < bulkBytes {
		return nil
	}
	return im.flush(ctx)
}

func (im *importer) flush(ctx context.Context) error {
	rows := im.waiting
	im.waiting, im.waitingBytes = im.waiting[:0], 0
	return im.storeAll(ctx, rows)
}
