package permission

import (
	"context"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/registry"
	"github.com/metacore/metacore/internal/relay"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
)

// Wire is for host.NewApp, and is no part of the API.
func Wire(ctx context.Context, k *wiring.Kernel, log *audit.Log, cfg Config) (*Service, *Roles, *GormStore, error) {
	if cfg.Store == nil && !cfg.AllowAll {
		cfg.Store = gormStoreOn(k.DB)
	}
	cfg.Limits, cfg.Logger = k.Limits, k.Logger
	s, err := newService(cfg)
	if err != nil {
		return nil, nil, nil, err
	}
	s.k, s.audit, k.Gate = k, log, gate{s}
	s.tell = relay.Topic(k.Relay, "permissions", s.versions.Heard)
	k.Relay.OnMissed(func() { s.versions.Heard(uuid.Nil) })
	k.Feed.Subscribe(replica.Grants, func(_ context.Context, org uuid.UUID) error {
		s.versions.Heard(org)
		return nil
	})
	s.watchStore()
	roles := &Roles{s}
	part := wiring.Part{Routes: roles.mount}
	if cfg.Counters != nil {
		part.Middleware = oncePerRequest
	}
	k.Add(part)
	grants, _ := cfg.Store.(*GormStore)
	return s, roles, grants, s.seed(ctx)
}

// oncePerRequest has Counters read once, however many checks a request makes.
func oncePerRequest(c *fiber.Ctx) error {
	c.SetUserContext(cache.WithMemo(c.UserContext()))
	return c.Next()
}

// seed stores the kernel's permissions and the host's.
func (s *Service) seed(ctx context.Context) error {
	own, hosts := map[string]string{}, map[string]string{}
	for _, permissions := range []map[Capability]string{systemPermissions, platformPermissions} {
		for key, description := range permissions {
			own[string(key)] = description
		}
	}
	for _, key := range s.cfg.Declared {
		hosts[string(key)] = describe(key)
	}
	return s.k.DB.Transaction(ctx, pg.AllTenants(), func(ctx context.Context, tx *gorm.DB) error {
		if _, err := registry.RecordPermissions(ctx, tx, systemModule, own); err != nil {
			return err
		}
		_, err := registry.RecordPermissions(ctx, tx, modelbase.HostAddon, hosts)
		return err
	})
}
