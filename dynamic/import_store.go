package dynamic

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/internal/sheet"
	"github.com/metacore/metacore/modelbase"
)

// storeAll halves what fails until it has the rows at fault, which an ordinary create explains.
func (im *importer) storeAll(ctx context.Context, rows []importRow) error {
	switch {
	case len(rows) == 0 || im.full():
		return nil
	case len(rows) == 1:
		return im.storeOne(ctx, rows[0], true)
	}
	err := im.service.k.DB.Transaction(ctx, im.scope(), func(ctx context.Context, tx *gorm.DB) error { return im.insert(ctx, tx, rows) })
	if err == nil {
		im.report.Created += len(rows)
		return nil
	} else if !errors.Is(err, errRollBack) && pg.Rejection(err) == nil {
		return err
	}
	if err := im.storeAll(ctx, rows[:len(rows)/2]); err != nil {
		return err
	}
	return im.storeAll(ctx, rows[len(rows)/2:])
}

func (im *importer) insert(ctx context.Context, tx *gorm.DB, rows []importRow) error {
	whole := *im.withAllColumns()
	bulk := whole.NewBulk()
	for _, row := range rows {
		whole.GivenKey = row.key
		bulk.Add(whole.KeyOfNew(), row.values)
	}
	var entries []audit.Entry
	stored, statements := 0, bulk.Statements(im.Audit)
	for i := range statements {
		statements[i].Read = func(row pg.Row) error {
			if !im.Audit {
				var n int
				err := row.Scan(&n)
				stored += n
				return err
			}
			entry, err := whole.auditEntry("record.created", nil, whole.AppendRecord(nil, row))
			stored, entries = stored+1, append(entries, entry)
			return err
		}
	}
	switch err := pg.RunIn(ctx, tx, statements...); {
	case err != nil:
		return err
	case stored != len(rows):
		return errRollBack
	case im.Audit:
		return im.service.audit.Record(ctx, im.org, entries...)
	default:
		return nil
	}
}

// storeOne puts off a row whose parent is missing, if it may.
func (im *importer) storeOne(ctx context.Context, row importRow, mayWait bool) (err error) {
	by := im.call
	if im.upsert != nil {
		_, by, err = im.upsert.run(ctx, nil, row.key, row.body, row.changes)
	} else {
		im.GivenKey = row.key
		_, err = im.create(ctx, nil, row.body)
	}
	switch {
	case err == nil && by == im.call:
		im.report.Created++
	case err == nil:
		im.report.Updated++
	case mayWait && im.lacksOnlyParent(err):
		im.early = append(im.early, row)
	default:
		return im.refuse(row, err)
	}
	return nil
}

func (im *importer) lacksOnlyParent(err error) bool {
	coded, ok := errors.AsType[*modelbase.Error](err)
	if !ok || len(coded.Fields) == 0 {
		return false
	}
	for name, problems := range coded.Fields {
		column := im.input.Column(name)
		if column == nil || column.Ref == nil || column.Ref.Schema != im.Schema || column.Ref.Table != im.Model.Table || problems[0].Code != plan.MissingReference.Code {
			return false
		}
	}
	return true
}

// refuse notes what is wrong with a row. It returns an error that is not the row's fault.
func (im *importer) refuse(row importRow, err error) error {
	coded, ok := errors.AsType[*modelbase.Error](err)
	if !ok || coded.Code == modelbase.CodeUnavailable || coded.Code == modelbase.CodeTimeout {
		return err
	}
	if len(coded.Fields) == 0 {
		im.add(sheet.Problem{Row: row.number, Code: string(coded.Code), Message: coded.Message})
	}
	for _, name := range slices.Sorted(maps.Keys(coded.Fields)) {
		for _, problem := range coded.Fields[name] {
			if problem.Code == "duplicate" && im.upsert == nil {
				problem.Reason += "; to update such a record, pass on_conflict=" + strings.Join(slices.Sorted(maps.Keys(coded.Fields)), ",")
			}
			im.add(sheet.Problem{Row: row.number, Column: name, Code: problem.Code, Message: problem.Reason})
		}
	}
	return nil
}
