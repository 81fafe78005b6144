package installer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/deploy"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/modelbase"
)

// PurgeOptions narrow or widen a Purge.
type PurgeOptions struct {
	// OrganizationID keeps it to one tenant, and keeps the addon in the catalogue.
	OrganizationID uuid.UUID
	// Force takes in the tenants that have not uninstalled.
	Force bool
	// DryRun only says what would go.
	DryRun bool
	// Confirmed, if set, is what a dry run said. The Purge is refused if that has changed.
	Confirmed *Purged
}

// Purged is what a Purge destroyed.
type Purged struct {
	Organizations []uuid.UUID `json:"organizations"`
	// Forced counts those of them that had not uninstalled.
	Forced int `json:"forced"`
	// Kept counts the tenants that still have the addon.
	Kept int `json:"kept"`
	// Removed means that its schema and its place in the catalogue went too.
	Removed bool `json:"removed"`
}

// Purge destroys the data of the tenants that have uninstalled an addon. If no tenant
// is left, and nothing elsewhere depends on its schema, it drops that and frees the key.
// Where it can do neither, it returns modelbase.ErrConflict. It goes on past a tenant
// that fails, so the result counts even with an error.
func (i *Installer) Purge(ctx context.Context, key string, options PurgeOptions) (Purged, error) {
	ctx = pg.WithoutTx(ctx)
	var e *entry
	planned, err := query(ctx, i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) (_ Purged, err error) {
		if e, err = requireEntry(ctx, tx, key); err != nil {
			return Purged{}, err
		}
		return planPurge(ctx, tx, e, options)
	})
	if err != nil || options.DryRun {
		return planned, err
	}
	if c := options.Confirmed; c != nil && (c.Removed != planned.Removed || !slices.Equal(c.Organizations, planned.Organizations)) {
		return Purged{}, conflict("the tenants of %q have changed since the purge was confirmed", key)
	}
	done, failures := planned, []error{}
	if e.PerTenant || !planned.Removed { // or else the schema takes every row with it
		done.Organizations = slices.DeleteFunc(slices.Clone(planned.Organizations), func(org uuid.UUID) bool {
			err := i.erase(ctx, org, key, nil, options.allow)
			if err != nil {
				failures = append(failures, fmt.Errorf("tenant %s: %w", org, err))
			}
			return err != nil
		})
	}
	if err = errors.Join(failures...); err == nil && planned.Removed {
		err = i.k.DB.Alter(ctx, uuid.Nil, ddl.SchemaLock(e.Schema), func(ctx context.Context, tx *gorm.DB) error {
			return i.unpublish(ctx, tx, e, planned.Organizations, options)
		})
		if err != nil && !e.PerTenant {
			done.Organizations = []uuid.UUID{}
		}
	}
	done.Removed = planned.Removed && err == nil
	i.k.Logger.InfoContext(ctx, "purged addon", "addon", key, "tenants", len(done.Organizations), "removed", done.Removed)
	return done, cmp.Or(err, i.k.Registry.Sync(ctx))
}

func (o PurgeOptions) allow(installation *Installation) error {
	if installation.isLive() && !o.Force {
		return conflict("%q was installed again meanwhile", installation.Key)
	}
	return nil
}

func planPurge(ctx context.Context, tx *gorm.DB, e *entry, options PurgeOptions) (Purged, error) {
	tenants, tenantsErr := tenantsOf(ctx, tx, e.Key)
	schemas, schemasErr := deploy.ReadSchemas(ctx, tx, e.Key)
	if err := cmp.Or(tenantsErr, schemasErr); err != nil {
		return Purged{}, err
	}
	for _, schema := range schemas {
		if _, installed := tenants[schema.Org]; !installed && e.PerTenant {
			tenants[schema.Org] = statusPending
		}
	}
	planned := Purged{Organizations: []uuid.UUID{}}
	for _, org := range slices.SortedFunc(maps.Keys(tenants), func(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }) {
		live := tenants[org] == StatusEnabled || tenants[org] == StatusDisabled
		if cmp.Or(options.OrganizationID, org) == org && (!live || options.Force) {
			if planned.Organizations = append(planned.Organizations, org); live {
				planned.Forced++
			}
		} else if live {
			planned.Kept++
		}
	}
	planned.Removed = planned.Kept == 0 && options.OrganizationID == uuid.Nil
	switch _, known := tenants[options.OrganizationID]; {
	case planned.Removed && !e.PerTenant:
		err := deploy.CheckDrop(ctx, tx, schemas[0])
		if errors.Is(err, modelbase.ErrConflict) && len(planned.Organizations) > 0 && !options.Force {
			planned.Removed, err = false, nil
		}
		return planned, err
	case planned.Removed, len(planned.Organizations) > 0:
		return planned, nil
	case options.OrganizationID == uuid.Nil:
		return planned, conflict("%q is still installed, in %d of the tenants; uninstall it there first, or force the purge", e.Key, planned.Kept)
	case known:
		return planned, conflict("%q is still installed in that tenant; uninstall it first, or force the purge", e.Key)
	default:
		return planned, notInstalled(e.Key)
	}
}

// unpublish drops a shared schema together with the installations of the given tenants.
func (i *Installer) unpublish(ctx context.Context, tx *gorm.DB, e *entry, orgs []uuid.UUID, options PurgeOptions) error {
	// An install holds the row, and one that comes later will not find it.
	if err := pg.Exec(ctx, tx, `SELECT FROM public.metacore_addons WHERE key = $1 FOR UPDATE`, e.Key); err != nil {
		return err
	}
	tenants, tenantsErr := tenantsOf(ctx, tx, e.Key)
	schemas, schemasErr := deploy.ReadSchemas(ctx, tx, e.Key)
	if err := cmp.Or(tenantsErr, schemasErr); err != nil {
		return err
	}
	for _, org := range orgs {
		if _, installed := tenants[org]; !installed || e.PerTenant {
			continue
		}
		delete(tenants, org)
		installation, err := requireInstallation(ctx, tx, org, e.Key)
		if err == nil {
			err = options.allow(installation)
		}
		if err == nil {
			err = i.forget(ctx, tx, installation)
		}
		if err != nil {
			return fmt.Errorf("tenant %s: %w", org, err)
		}
	}
	if len(tenants) > 0 || e.PerTenant && len(schemas) > 0 {
		return conflict("%q was installed again meanwhile", e.Key)
	}
	for _, shared := range schemas {
		if err := i.deployer.Drop(ctx, tx, shared); err != nil {
			return err
		}
	}
	if err := i.note(ctx, uuid.Nil, "removed", e.Key, nil); err != nil {
		return err
	}
	return pg.Exec(ctx, tx, `WITH models AS (DELETE FROM public.metacore_models WHERE addon_key = $1) DELETE FROM public.metacore_addons WHERE key = $1`, e.Key)
}

// MinRetention is the least that a soft uninstall keeps data, short of a Purge.
const MinRetention = 30 * 24 * time.Hour

// PurgeExpired destroys the data of every soft uninstall that is older than the
// retention, and returns how many there were. It goes on past one that fails.
func (i *Installer) PurgeExpired(ctx context.Context, retention time.Duration) (purged int, err error) {
	if retention < MinRetention {
		return 0, modelbase.Errorf(modelbase.CodeBadRequest, "the retention must be 30 days or more")
	}
	expired, err := query(pg.WithoutTx(ctx), i, uuid.Nil, func(ctx context.Context, tx *gorm.DB) ([]Installation, error) {
		return pg.Documents[Installation](ctx, tx, `SELECT json_build_object('organization_id', organization_id, 'key', addon_key, 'deleted_at', deleted_at)::text
			FROM public.metacore_installations WHERE deleted_at < now() - make_interval(secs => $1)`, retention.Seconds())
	})
	for _, old := range expired {
		failure := i.erase(ctx, old.OrganizationID, old.Key, nil, func(now *Installation) error {
			if now == nil || now.DeletedAt == nil || !now.DeletedAt.Equal(*old.DeletedAt) {
				return notInstalled(old.Key) // another replica came first, or the tenant came back
			}
			return nil
		})
		if failure == nil {
			purged++
			i.k.Logger.InfoContext(ctx, "purged an uninstalled addon's data after its retention", "addon", old.Key, "organization", old.OrganizationID)
		} else if !errors.Is(failure, modelbase.ErrNotFound) {
			err = errors.Join(err, fmt.Errorf("%s in tenant %s: %w", old.Key, old.OrganizationID, failure))
		}
	}
	return purged, err
}
