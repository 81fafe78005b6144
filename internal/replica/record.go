// Package replica tells every process on a database that something it caches
// has changed.
//
// A writer numbers its change in metacore_changes, inside its own transaction.
// Each replica polls for numbers above the last that it saw. A message only
// makes it poll sooner, so a lost one delays a change and never loses it.
package replica

import (
	"context"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
)

// Topic is a kind of cached thing. The values are stored, and so are fixed.
type Topic string

// The topics.
const (
	Addons        Topic = "addons"
	Installations Topic = "installations"
	Grants        Topic = "grants"
	// Apps has an app for its subject, or uuid.Nil for all of them and their routes.
	Apps Topic = "apps"
)

const lock = "metacore_changes"

// Record notes a change to one tenant's topic, or with uuid.Nil to everyone's, in
// a transaction of the owning role.
func Record(ctx context.Context, db *pg.DB, tx *gorm.DB, topic Topic, org uuid.UUID) error {
	// If that is lost, polling finds the change.
	pg.AfterCommit(ctx, db.Announce)
	// The lock makes numbers visible in order. All writers share it, so it comes last.
	return pg.BeforeCommit(ctx, tx, func(ctx context.Context, tx *gorm.DB) error {
		if err := pg.Lock(ctx, tx, lock); err != nil {
			return err
		}
		return pg.Exec(ctx, tx, `INSERT INTO public.metacore_changes (topic, subject, version)
			VALUES ($1, $2, nextval('public.metacore_change_version'))
			ON CONFLICT (topic, subject) DO UPDATE SET version = excluded.version`, string(topic), org.String())
	})
}
