package registry

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/metacore/metacore/internal/pg"
)

// The statuses that an installation is stored with.
const (
	// StatusPending is that of one that a failed migration kept from being completed.
	StatusPending  = "pending"
	StatusEnabled  = "enabled"
	StatusDisabled = "disabled"
	StatusDeleted  = "deleted"
)

type tenantKey struct {
	org   uuid.UUID
	stamp uint64
}

type installation struct {
	status     string
	since      time.Time
	secretSalt []byte
	secretHash string
}

// tenant is what one tenant has. It is immutable.
type tenant struct {
	// installed is keyed by addon, and leaves out what was uninstalled.
	installed map[string]installation
	// deleted names the addons that it has uninstalled softly.
	deleted []string
	own     *catalog
}

var nobody = &tenant{own: &catalog{}}

// weight counts a column as an installation, which is about as large.
func (t *tenant) weight() int {
	weight := 1 + len(t.installed)
	for _, l := range t.own.all {
		weight += len(l.Columns)
	}
	return weight
}

func (r *Registry) loadTenant(ctx context.Context, org uuid.UUID) (*tenant, error) {
	t := &tenant{installed: map[string]installation{}, own: nobody.own}
	own := sources{addons: addons{}, attached: r.catalog.Load().attached, firstSeen: map[string]time.Time{}}
	err := r.db.Run(ctx, pg.Owner(org), pg.Statement{
		SQL:  `SELECT addon_key, status, created_at, secret_salt, coalesce(secret_hash, '') FROM public.metacore_installations WHERE organization_id = $1`,
		Args: []any{org.String()},
		Read: func(row pg.Row) error {
			var key string
			var one installation
			err := row.Scan(&key, &one.status, &one.since, &one.secretSalt, &one.secretHash)
			if one.status == StatusDeleted {
				t.deleted = append(t.deleted, key)
			} else {
				t.installed[key] = one
			}
			return err
		},
	}, readAddons(org, nil, own.addons, r.log),
		readFirstSeen(own.firstSeen, `addon_key IN (SELECT addon_key FROM public.metacore_schemas WHERE subject = $1)`, org.String()))
	if len(own.addons) > 0 && org != uuid.Nil {
		t.own = own.build()
	}
	return t, err
}
