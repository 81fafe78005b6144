package installer

import (
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
)

// LifecycleHook runs in the transaction that changes an installation, scoped to its
// tenant, in the process that makes the change. Calls to dynamic.Service with its
// context join tx, and can use the addon's models. An error undoes the change.
type LifecycleHook func(ctx context.Context, tx *gorm.DB, installation Installation) error

// Lifecycle is what a host does as a tenant's addon comes and goes. Any may be nil.
type Lifecycle struct {
	// OnInstall runs when the tenant starts with no data: not when reinstalling
	// brings that back.
	OnInstall LifecycleHook
	// OnEnable runs after OnInstall, and whenever the addon is served again.
	OnEnable LifecycleHook
	// OnDisable runs when an enabled addon is disabled or uninstalled.
	OnDisable LifecycleHook
	// OnUninstall runs after that, in every mode.
	OnUninstall LifecycleHook
	// OnPurge runs just before the tenant's data is destroyed. If that must wait for
	// a lock, the transaction is undone and the hooks run again.
	OnPurge LifecycleHook
}

// RegisterLifecycle adds hooks for the addon with that key, after any that it has.
func (i *Installer) RegisterLifecycle(key string, lifecycle Lifecycle) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.lifecycles[key] = append(slices.Clip(i.lifecycles[key]), lifecycle)
}

// moment is one of a Lifecycle's fields.
type moment struct {
	name string
	pick func(Lifecycle) LifecycleHook
}

var (
	onInstall   = moment{"OnInstall", func(l Lifecycle) LifecycleHook { return l.OnInstall }}
	onEnable    = moment{"OnEnable", func(l Lifecycle) LifecycleHook { return l.OnEnable }}
	onDisable   = moment{"OnDisable", func(l Lifecycle) LifecycleHook { return l.OnDisable }}
	onUninstall = moment{"OnUninstall", func(l Lifecycle) LifecycleHook { return l.OnUninstall }}
	onPurge     = moment{"OnPurge", func(l Lifecycle) LifecycleHook { return l.OnPurge }}
)

// runHooks shows the hooks the installation with the status that it is about to have.
func (i *Installer) runHooks(ctx context.Context, installation Installation, status Status, moments ...moment) error {
	i.mu.RLock()
	lifecycles := i.lifecycles[installation.Key]
	i.mu.RUnlock()
	if len(lifecycles) == 0 {
		return nil
	}
	org := installation.OrganizationID
	installation.Status = status
	ctx = registry.WithPending(modelbase.WithOrganization(ctx, org), org, installation.Key)
	return i.k.DB.Transaction(ctx, pg.Tenant(org), func(ctx context.Context, tx *gorm.DB) error {
		for _, at := range moments {
			for _, lifecycle := range lifecycles {
				if hook := at.pick(lifecycle); hook != nil {
					if err := hook(ctx, tx, installation); err != nil {
						return fmt.Errorf("%s of %q: %w", at.name, installation.Key, err)
					}
				}
			}
		}
		return nil
	})
}
