package installer

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
)

// Status is the state of an Installation.
type Status string

// StatusEnabled means that the tenant is served the addon's models.
const StatusEnabled Status = registry.StatusEnabled

// Installation is an addon in one tenant.
type Installation struct {
	ID             uuid.UUID `json:"id"`
	OrganizationID uuid.UUID `json:"organization_id"`
	Key            string    `json:"key"`
	Version        string    `json:"version"`
	Status         Status    `json:"status"`
	InstalledAt    time.Time `json:"installed_at"`
}

// LifecycleHook runs in the installation's transaction, scoped to its tenant.
// Calls to dynamic.Service with its context join tx, and can use the addon's
// models already. An error undoes the installation.
type LifecycleHook func(ctx context.Context, tx *gorm.DB, installation Installation) error

// Lifecycle is what a host does when a tenant gets an addon. Either may be nil.
type Lifecycle struct {
	// OnInstall runs once for each tenant, in the process that installs.
	OnInstall LifecycleHook
	// OnEnable runs after OnInstall.
	OnEnable LifecycleHook
}

// RegisterLifecycle adds hooks for the addon with that key, after any that it has.
func (i *Installer) RegisterLifecycle(key string, lifecycle Lifecycle) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.lifecycles[key] = append(slices.Clip(i.lifecycles[key]), lifecycle)
}

// Install is InstallContext with no deadline.
func (i *Installer) Install(orgID uuid.UUID, bundle *Bundle) (*Installation, []byte, error) {
	return i.InstallContext(context.Background(), orgID, bundle)
}

// InstallContext is Publish and then InstallPublished.
func (i *Installer) InstallContext(ctx context.Context, orgID uuid.UUID, bundle *Bundle) (*Installation, []byte, error) {
	if orgID == uuid.Nil {
		return nil, nil, errNoTenant
	}
	if _, err := i.Publish(ctx, bundle); err != nil {
		return nil, nil, err
	}
	return i.InstallPublished(ctx, orgID, bundle.Manifest.Key)
}

var errNoTenant = modelbase.Errorf(modelbase.CodeBadRequest, "the nil UUID is not a tenant")

// InstallPublished gives a tenant an addon from the catalogue, or returns
// modelbase.ErrNotFound. It runs OnInstall and OnEnable, stores the installation,
// and returns it with its secret. A repeat returns the same installation and no
// secret.
func (i *Installer) InstallPublished(ctx context.Context, orgID uuid.UUID, key string) (installation *Installation, secret []byte, err error) {
	if orgID == uuid.Nil {
		return nil, nil, errNoTenant
	}
	addon, err := i.cfg.Registry.Addon(ctx, key)
	if err != nil {
		return nil, nil, err
	}
	key = addon.Manifest.Key
	ctx = modelbase.WithOrganization(ctx, orgID)
	err = i.cfg.DB.Transaction(ctx, pg.Owner(orgID), func(ctx context.Context, tx *gorm.DB) error {
		if err := pg.Lock(ctx, tx, "install:"+orgID.String()+":"+key); err != nil {
			return err
		}
		existing, err := readInstallations(ctx, tx, orgID)
		if err != nil {
			return err
		}
		if installation = withKey(existing, key); installation != nil {
			return nil
		}
		installation = &Installation{ID: uuid.New(), OrganizationID: orgID, Key: key, Version: addon.Manifest.Version, Status: StatusEnabled}
		if err := i.runLifecycle(ctx, *installation); err != nil {
			return err
		}
		secret, err = i.store(ctx, tx, installation)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	// Even after a repeat: it may be another process that installed just now.
	i.cfg.Registry.Forget(orgID)
	return installation, secret, nil
}

func (i *Installer) runLifecycle(ctx context.Context, installation Installation) error {
	i.mu.RLock()
	lifecycles := i.lifecycles[installation.Key]
	i.mu.RUnlock()
	if len(lifecycles) == 0 {
		return nil
	}
	org := installation.OrganizationID
	return i.cfg.DB.Transaction(registry.WithPending(ctx, org, installation.Key), pg.Tenant(org), func(ctx context.Context, tx *gorm.DB) error {
		run := func(name string, pick func(Lifecycle) LifecycleHook) error {
			for _, lifecycle := range lifecycles {
				if hook := pick(lifecycle); hook != nil {
					if err := hook(ctx, tx, installation); err != nil {
						return fmt.Errorf("%s of %q: %w", name, installation.Key, err)
					}
				}
			}
			return nil
		}
		if err := run("OnInstall", func(l Lifecycle) LifecycleHook { return l.OnInstall }); err != nil {
			return err
		}
		return run("OnEnable", func(l Lifecycle) LifecycleHook { return l.OnEnable })
	})
}

func (i *Installer) store(ctx context.Context, tx *gorm.DB, installation *Installation) ([]byte, error) {
	secret, salt, hash := i.newSecret()
	err := pg.QueryRow(ctx, tx, `INSERT INTO public.metacore_installations (organization_id, addon_key, id, status, secret_salt, secret_hash)
		VALUES ($1, $2, $3, $4, $5, $6) RETURNING created_at`,
		[]any{installation.OrganizationID.String(), installation.Key, installation.ID.String(), string(installation.Status), salt, hash},
		&installation.InstalledAt)
	if err != nil {
		return nil, err
	}
	installation.InstalledAt = installation.InstalledAt.UTC()
	pg.AfterCommit(ctx, func() { i.cfg.Registry.Forget(installation.OrganizationID) })
	return secret, replica.Record(ctx, i.cfg.DB, tx, replica.Installations, installation.OrganizationID)
}

// Installations returns a tenant's installations, ordered by key.
func (i *Installer) Installations(ctx context.Context, orgID uuid.UUID) (all []Installation, err error) {
	err = i.cfg.DB.Transaction(ctx, pg.Owner(orgID), func(ctx context.Context, tx *gorm.DB) error {
		all, err = readInstallations(ctx, tx, orgID)
		return err
	})
	return all, err
}

// withKey returns the installation of that addon, or nil.
func withKey(all []Installation, key string) *Installation {
	if n := slices.IndexFunc(all, func(one Installation) bool { return one.Key == key }); n >= 0 {
		return &all[n]
	}
	return nil
}

// A shared addon has one version, so that comes from the catalogue.
func readInstallations(ctx context.Context, tx *gorm.DB, org uuid.UUID) ([]Installation, error) {
	all := []Installation{}
	err := pg.Query(ctx, tx, `SELECT i.id, i.addon_key, a.version, i.status, i.created_at
		FROM public.metacore_installations i JOIN public.metacore_addons a ON a.key = i.addon_key
		WHERE i.organization_id = $1 ORDER BY i.addon_key`, []any{org.String()}, func(rows *sql.Rows) error {
		one := Installation{OrganizationID: org}
		err := rows.Scan(&one.ID, &one.Key, &one.Version, &one.Status, &one.InstalledAt)
		one.InstalledAt = one.InstalledAt.UTC()
		all = append(all, one)
		return err
	})
	return all, err
}
