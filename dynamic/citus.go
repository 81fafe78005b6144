package dynamic

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/plan"
)

// needsSteps reports whether a write has what Citus does not take in one statement: a subquery in
// an INSERT or in RETURNING, or the function with which a row rule undoes it.
func (c *call) needsSteps() bool {
	return c.service.k.DB.HasCitus() && (len(c.Links) > 0 || c.Reach != nil)
}

// inSteps is planned as a check, a bare write and a read, in one transaction.
func (w writer) inSteps(ctx context.Context, dst []byte, key *string, values *plan.Write) ([]byte, error) {
	err := w.service.k.DB.Transaction(ctx, w.scope(), func(ctx context.Context, tx *gorm.DB) error {
		w.tx = tx
		if _, err := w.check(ctx, key, values); err != nil || values.Problems != nil {
			return cmp.Or(err, values.Problems.Err())
		}
		bare := *w.call
		bare.Links, bare.Unchecked = nil, true
		var statement pg.Statement
		if key == nil {
			statement = bare.Insert(values)
		} else {
			statement = bare.Update(*key, values)
		}
		record, err := writer{call: &bare, tx: tx}.record(ctx, nil, statement)
		if err != nil {
			return w.explain(err, values)
		}
		written, err := w.ParseKey(w.IDIn(record))
		if err != nil {
			return err
		}
		reader := *w.call
		reader.Trashed = ""
		dst, err = writer{call: &reader, tx: tx}.readBack(ctx, dst, written)
		return err
	})
	return dst, err
}
