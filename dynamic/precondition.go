package dynamic

import (
	"context"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/httpx"
	"github.com/metacore/metacore/internal/plan"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// ifMatch runs a write only while the record has one of the entity tags in an If-Match header,
// which may be empty.
func (c *call) ifMatch(ctx context.Context, key, tags string, write func(context.Context) error) error {
	if tags == "" {
		return write(ctx)
	}
	return c.service.k.DB.Transaction(ctx, c.scope(), func(ctx context.Context, tx *gorm.DB) error {
		whole := writer{call: c.withAllColumns(), tx: tx}
		record, err := whole.record(ctx, nil, whole.Lock(key))
		if err != nil {
			return c.overtaken(ctx, err)
		}
		if err := c.matchTags(ctx, record, tags); err != nil {
			return err
		}
		return write(ctx)
	})
}

// matchTags returns modelbase.ErrStale unless a record with all its columns has one of the tags.
func (c *call) matchTags(ctx context.Context, record []byte, tags string) error {
	if tags == "" {
		return nil
	}
	// The tag came with a read or with a write, and those may show different columns.
	reading, _, err := c.service.k.Gate.Rules(ctx, c.user, c.entry, permission.ActionRead)
	if err != nil {
		return err
	}
	for _, table := range []*plan.Table{c.Table, c.entry.Narrowed(reading.Hide, nil)} {
		if shown, err := (&plan.Source{Table: table}).Project(nil, c.entry.Table, record); err != nil || httpx.Matches(tags, table.Tag(shown)) {
			return err
		}
	}
	return modelbase.Errorf(modelbase.CodeStale, "the record has changed since it had the ETag in If-Match")
}
