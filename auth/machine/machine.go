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
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/internal/cache"
	"github.com/metacore/metacore/internal/pg"
	"github.com/metacore/metacore/internal/replica"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/permission"
)

// Service is safe for concurrent use.
type Service struct {
	k     *wiring.Kernel
	audit *audit.Log
	// versions is by app.
	versions cache.Versions
	sessions *cache.Cache[sessionKey, *session]
	routes   *cache.Cache[cache.Version, map[string]Route]
	failures failures
	routers  routers
}

// Wire is for host.NewApp, and is no part of the API.
func Wire(ctx context.Context, k *wiring.Kernel, log *audit.Log, cacheTTL time.Duration, counters permission.Counters) (*Service, error) {
	ttl := cmp.Or(cacheTTL, time.Minute)
	s := &Service{
		k: k, audit: log,
		versions: cache.Versions{Shared: counters, Log: k.Logger},
		sessions: cache.New[sessionKey](200_000, ttl, (*session).weight),
		routes:   cache.New[cache.Version](8, ttl, func(map[string]Route) int { return 1 }),
	}
	k.Authenticate = s.middleware
	k.Add(wiring.Part{OpenRoutes: s.mountOAuth, Routes: s.mount})
	k.Feed.Subscribe(replica.Apps, func(_ context.Context, app uuid.UUID) error {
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
	return s.k.DB.Transaction(ctx, pg.AllTenants(), work)
}

// announce has a change to an app, or with uuid.Nil to the routes, hold from its commit on.
func (s *Service) announce(ctx context.Context, tx *gorm.DB, app uuid.UUID) error {
	pg.AfterCommit(ctx, func() { s.versions.Raise(app) })
	return replica.Record(ctx, s.k.DB, tx, replica.Apps, app)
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
