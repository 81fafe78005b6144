// Package machine lets programs call the API. An app has a secret, which it trades for tokens by
// OAuth 2's client credentials grant. It holds permissions in the tenants that it is allowed, and
// reaches only the routes in the route map.
package machine

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"log/slog"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
)

// Config wires a Service. host.NewApp fills it in.
type Config struct {
	DB         *pg.DB
	Feed       *replica.Feed
	Auth       *auth.Authenticator
	Permission *permission.Service
	Audit      *audit.Log
	// CacheTTL and Counters are as in permission.Config.
	CacheTTL time.Duration
	Counters permission.Counters
	Limits   modelbase.Limits
	Logger   *slog.Logger
}

// Service is safe for concurrent use.
type Service struct {
	cfg Config
	// versions is by app.
	versions cache.Versions
	sessions *cache.Cache[sessionKey, *session]
	routes   *cache.Cache[cache.Version, map[string]Route]
	failures failures
	routers  routers
}

// New returns a Service, once it has seeded the route map. Hosts get theirs from host.App.
func New(ctx context.Context, cfg Config) (*Service, error) {
	cfg.Limits = cfg.Limits.WithDefaults()
	ttl := cmp.Or(cfg.CacheTTL, time.Minute)
	s := &Service{
		cfg:      cfg,
		versions: cache.Versions{Shared: cfg.Counters, Log: cfg.Logger},
		sessions: cache.New[sessionKey](200_000, ttl, (*session).weight),
		routes:   cache.New[cache.Version](8, ttl, func(map[string]Route) int { return 1 }),
	}
	cfg.Feed.Subscribe(replica.Apps, func(_ context.Context, app uuid.UUID) error {
		s.versions.Heard(app)
		return nil
	})
	if err := s.mapRoutes(ctx, kernelRoutes()...); err != nil {
		return nil, fmt.Errorf("seed the route map: %w", err)
	}
	return s, nil
}

// inTransaction sees every tenant's apps, since an app comes before its tenant is known.
func (s *Service) inTransaction(ctx context.Context, work pg.Work) error {
	return s.cfg.DB.Transaction(ctx, pg.AllTenants(), work)
}

// announce has a change to an app, or with uuid.Nil to the routes, hold from its commit on.
func (s *Service) announce(ctx context.Context, tx *gorm.DB, app uuid.UUID) error {
	pg.AfterCommit(ctx, func() { s.versions.Raise(app) })
	return replica.Record(ctx, s.cfg.DB, tx, replica.Apps, app)
}

// The prefixes tell a secret from a token, and let a scanner find either where it has leaked.
const (
	clientPrefix = "mci_"
	secretPrefix = "mcs_"
	tokenPrefix  = "mct_"
)

// random has 256 bits and more.
func random() string { return rand.Text() + rand.Text() }

// hash needs no salt or stretching, since what it gets is random.
func hash(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
