// Package installer takes addons through their life. The operator publishes a
// bundle, which creates its tables; a tenant installs it, which serves its models
// there. Every step is idempotent, and safe when several processes race.
package installer

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"sync"

	"gorm.io/gorm"

	"github.com/metacore/metacore/internal/ddl"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Config wires an Installer. host.NewApp fills it in.
type Config struct {
	DB         *pg.DB
	Registry   *registry.Registry
	Permission *permission.Service
	// SecretKey derives installations' secrets.
	SecretKey []byte
	Limits    modelbase.Limits
	Logger    *slog.Logger
}

// Installer is safe for concurrent use. Its methods check no permission; its
// routes do.
type Installer struct {
	cfg Config

	mu         sync.RWMutex
	lifecycles map[string][]Lifecycle
}

// New returns an Installer, once it has checked the key against the database and
// repaired the policies and grants of the published addons. Hosts get theirs from
// host.App.
func New(ctx context.Context, cfg Config) (*Installer, error) {
	cfg.Limits, cfg.SecretKey = cfg.Limits.WithDefaults(), bytes.Clone(cfg.SecretKey)
	i := &Installer{cfg: cfg, lifecycles: map[string][]Lifecycle{}}
	if err := i.checkKey(ctx); err != nil {
		return nil, err
	}
	for _, addon := range cfg.Registry.Addons() {
		models := make([]*modelbase.Model, len(addon.Tables))
		for n, table := range addon.Tables {
			models[n] = table.Model
		}
		err := cfg.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
			return i.protect(ctx, tx, addon.Manifest.Schema(), models)
		})
		if err != nil {
			return nil, fmt.Errorf("addon %q: %w", addon.Manifest.Key, err)
		}
	}
	return i, nil
}

func (i *Installer) protect(ctx context.Context, tx *gorm.DB, schema string, models []*modelbase.Model) error {
	protections := make([]ddl.Protection, len(models))
	for n, model := range models {
		protections[n] = ddl.ProtectionOf(model)
	}
	return ddl.Protect(ctx, tx, i.cfg.DB.RequestRole(), schema, protections...)
}
