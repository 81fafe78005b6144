package installer

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// Status is the state of an Installation, or of an Addon.
type Status string

// The statuses. A tenant is served an addon's models only while it is enabled.
const (
	StatusEnabled  Status = registry.StatusEnabled
	StatusDisabled Status = registry.StatusDisabled
	// StatusError means that a migration failed, and has not been repaired.
	StatusError Status = "error"
	// StatusDeleted is that of a soft uninstall, whose data is kept.
	StatusDeleted Status = registry.StatusDeleted
	// StatusMigrating is an Addon's whose migrations are running, or broke off.
	StatusMigrating Status = "migrating"

	statusPending Status = registry.StatusPending
)

// Installation is an addon in one tenant.
type Installation struct {
	ID             uuid.UUID `json:"id"`
	OrganizationID uuid.UUID `json:"organization_id"`
	Key            string    `json:"key"`
	// Version is the last whose migrations all ran, if any has.
	Version        string `json:"version"`
	Status         Status `json:"status"`
	MigrationError string `json:"migrationError,omitempty"`
	// Schema holds the tenant's rows.
	Schema string `json:"schema"`
	// Settings is a JSON object, which the kernel only stores.
	Settings    json.RawMessage `json:"settings"`
	InstalledAt time.Time       `json:"installed_at"`
	DeletedAt   *time.Time      `json:"deleted_at,omitempty"`

	// chosen is the status as it is stored, which an error hides.
	chosen    Status
	hasSecret bool
}

// Installations returns a tenant's installations, ordered by key. Those that were
// uninstalled softly are among them until they are purged.
func (i *Installer) Installations(ctx context.Context, orgID uuid.UUID) ([]Installation, error) {
	return query(ctx, i, orgID, func(ctx context.Context, tx *gorm.DB) ([]Installation, error) {
		return readInstallations(ctx, tx, orgID)
	})
}

// Installation returns one of Installations, or modelbase.ErrNotFound.
func (i *Installer) Installation(ctx context.Context, orgID uuid.UUID, key string) (*Installation, error) {
	return query(ctx, i, orgID, func(ctx context.Context, tx *gorm.DB) (*Installation, error) {
		return requireInstallation(ctx, tx, orgID, key)
	})
}

func readInstallations(ctx context.Context, tx *gorm.DB, org uuid.UUID) ([]Installation, error) {
	all := []Installation{}
	err := pg.Query(ctx, tx, `SELECT i.id, i.addon_key, b.version, i.status, s.error, s.name, i.settings::text, i.created_at, i.deleted_at, i.secret_hash IS NOT NULL
		FROM public.metacore_installations i
			JOIN public.metacore_schemas s ON s.addon_key = i.addon_key AND s.subject IN ($1, $2)
			JOIN public.metacore_bundles b ON b.id = coalesce(s.served, s.wanted)
		WHERE i.organization_id = $1 ORDER BY i.addon_key`, []any{org.String(), uuid.Nil.String()}, func(rows *sql.Rows) error {
		one := Installation{OrganizationID: org}
		err := rows.Scan(&one.ID, &one.Key, &one.Version, &one.chosen, &one.MigrationError, &one.Schema,
			(*[]byte)(&one.Settings), &one.InstalledAt, &one.DeletedAt, &one.hasSecret)
		if one.InstalledAt = one.InstalledAt.UTC(); one.DeletedAt != nil {
			*one.DeletedAt = one.DeletedAt.UTC()
		}
		switch one.Status = one.chosen; {
		case one.chosen == StatusDeleted:
		case one.MigrationError != "":
			one.Status = StatusError
		case one.chosen == statusPending:
			one.Status, one.MigrationError = StatusError, "the install did not finish; install the addon again"
		}
		all = append(all, one)
		return err
	})
	return all, err
}

// findInstallation returns nil where the tenant has none.
func findInstallation(ctx context.Context, tx *gorm.DB, org uuid.UUID, key string) (*Installation, error) {
	all, err := readInstallations(ctx, tx, org)
	if n := slices.IndexFunc(all, func(one Installation) bool { return one.Key == key }); n >= 0 && err == nil {
		return &all[n], nil
	}
	return nil, err
}

func requireInstallation(ctx context.Context, tx *gorm.DB, org uuid.UUID, key string) (*Installation, error) {
	installation, err := findInstallation(ctx, tx, org, key)
	if installation == nil && err == nil {
		return nil, notInstalled(key)
	}
	return installation, err
}

func notInstalled(key string) error {
	return modelbase.Errorf(modelbase.CodeNotFound, "addon %q is not installed", key)
}

// lockInstallation keeps other changes to it waiting, whether or not it exists.
func lockInstallation(ctx context.Context, tx *gorm.DB, org uuid.UUID, key string) error {
	return pg.Lock(ctx, tx, "install:"+org.String()+":"+strconv.QuoteToASCII(key))
}

// change runs work on a tenant's installation under its lock, and returns it as it
// then is, or nil if it is gone. It joins a transaction that ctx carries.
func (i *Installer) change(ctx context.Context, org uuid.UUID, key string, work func(context.Context, *gorm.DB, *Installation) error) (*Installation, error) {
	if org == uuid.Nil {
		return nil, errNoTenant
	}
	return query(ctx, i, org, func(ctx context.Context, tx *gorm.DB) (*Installation, error) {
		if err := lockInstallation(ctx, tx, org, key); err != nil {
			return nil, err
		}
		installation, err := requireInstallation(ctx, tx, org, key)
		if err != nil {
			return nil, err
		}
		if err := work(ctx, tx, installation); err != nil {
			return nil, err
		}
		return findInstallation(ctx, tx, org, key)
	})
}

// update sets columns of an installation's row. The arguments start at $3.
func (i *Installer) update(ctx context.Context, tx *gorm.DB, installation *Installation, action, assignments string, args ...any) error {
	return i.write(ctx, tx, installation, action, `UPDATE public.metacore_installations SET updated_at = clock_timestamp(), `+assignments+`
		WHERE organization_id = $1 AND addon_key = $2`, args...)
}

func (i *Installer) remove(ctx context.Context, tx *gorm.DB, installation *Installation, action string) error {
	return i.write(ctx, tx, installation, action, `DELETE FROM public.metacore_installations WHERE organization_id = $1 AND addon_key = $2`)
}

// write runs a statement whose first arguments are the tenant and the key, and tells
// every replica. It audits the action, unless that is empty.
func (i *Installer) write(ctx context.Context, tx *gorm.DB, installation *Installation, action, statement string, args ...any) error {
	org := installation.OrganizationID
	if err := pg.Exec(ctx, tx, statement, append([]any{org.String(), installation.Key}, args...)...); err != nil {
		return err
	}
	if action != "" {
		if err := i.note(ctx, org, action, installation.Key, map[string]string{"version": installation.Version}); err != nil {
			return err
		}
	}
	pg.AfterCommit(ctx, func() { i.k.Registry.Forget(org) })
	return replica.Record(ctx, i.k.DB, tx, replica.Installations, org)
}

// tenantsOf returns the stored status of each of an addon's installations.
func tenantsOf(ctx context.Context, tx *gorm.DB, key string) (map[uuid.UUID]Status, error) {
	statuses := map[uuid.UUID]Status{}
	return statuses, pg.Query(ctx, tx, `SELECT organization_id, status FROM public.metacore_installations WHERE addon_key = $1`, []any{key}, func(rows *sql.Rows) error {
		var org uuid.UUID
		var status Status
		err := rows.Scan(&org, &status)
		statuses[org] = status
		return err
	})
}
