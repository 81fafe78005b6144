package migrate

import (
	"context"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/sqlscript"
)

// searchPath runs statements under a path that holds the addon's schema alone.
// With public behind it, DROP TABLE IF EXISTS customers would find the host's.
type searchPath struct {
	on *gorm.DB
	// local settings last for the transaction, and others for the connection.
	local bool
}

func (p searchPath) set(ctx context.Context, path string) error {
	return pg.Exec(ctx, p.on, `SELECT set_config('search_path', $1, $2)`, path, p.local)
}

func (p searchPath) exec(ctx context.Context, s sqlscript.Statement) error {
	if s.Starts("create extension") {
		// An extension serves the whole database, and must not go with this schema.
		return p.under(ctx, `'public'`, s)
	}
	return pg.Exec(ctx, p.on, s.SQL)
}

// again gives a statement that lacked a function, an operator or a type a second
// try, with those of public and of extensions in sight. Otherwise it returns err.
func (p searchPath) again(ctx context.Context, s sqlscript.Statement, err error) error {
	if !lacksName(err) || s.StartsWithAny("drop", "alter") && !s.Starts("alter table") {
		return err
	}
	return p.under(ctx, `concat_ws(', ', nullif(current_setting('search_path'), ''), 'public',
		(SELECT string_agg(DISTINCT extnamespace::regnamespace::text, ', ') FROM pg_extension WHERE extnamespace <> 'pg_catalog'::regnamespace))`, s)
}

// under runs one statement with the path that an expression gives.
func (p searchPath) under(ctx context.Context, expression string, s sqlscript.Statement) error {
	var before, during string
	if err := pg.QueryRow(ctx, p.on, `SELECT current_setting('search_path'), `+expression, nil, &before, &during); err != nil {
		return err
	}
	if err := p.set(ctx, during); err != nil {
		return err
	}
	if err := pg.Exec(ctx, p.on, s.SQL); err != nil {
		return err
	}
	return p.set(ctx, before)
}
