package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"time"

	"gorm.io/gorm"

	"github.com/metacore/metacore/audit"
	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/dynamic"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/wiring"
	"github.com/metacore/metacore/modelbase"
	"github.com/metacore/metacore/permission"
	"github.com/metacore/metacore/security"
)

// AppConfig configures an App. It needs DB, and JWTSecret, OpenID or Resolver.
type AppConfig struct {
	// DB is a pool on PostgreSQL 15 or later, as from OpenDB. It stays the host's
	// to close.
	DB *gorm.DB
	// DirectURL is where to run migrations and LISTEN for other replicas' changes, if
	// DB goes through a transaction pooler. Default: where DB connects.
	DirectURL string
	// Citus distributes addons' shared tables by tenant, those that exist and those to come.
	Citus bool
	// Broker, such as a redisstore.Store, carries messages between replicas in place of LISTEN and
	// NOTIFY. All replicas need the same.
	Broker Broker
	// PollInterval bounds how long a lost notification goes unnoticed. Default 500 ms.
	PollInterval time.Duration

	// JWTSecret verifies HS256 tokens. It has 32 bytes or more.
	JWTSecret []byte
	// OpenID accepts a provider's tokens too.
	OpenID *auth.OpenID
	// Resolver finds the caller in the host's own way, before any token is tried.
	Resolver auth.Resolver
	// SecretKey derives installations' secrets, and can never change for a
	// database. It has 32 bytes or more. Default: JWTSecret.
	SecretKey []byte

	// PermissionStore defaults to a permission.GormStore on DB.
	PermissionStore permission.PermissionStore
	// SuperRoles pass every check in their tenant. Nil means
	// permission.DefaultSuperRoles.
	SuperRoles []permission.Role
	// Permissions are the host's own capabilities, for tenants to put in their roles.
	Permissions []permission.Capability
	// PermissionCacheTTL is permission.Config's CacheTTL.
	PermissionCacheTTL time.Duration
	// PermissionCounters, such as a redisstore.Store, makes a revocation hold on every
	// replica at once. Without it, that takes up to PollInterval.
	PermissionCounters permission.Counters
	// DisablePermissions lets every authenticated user do everything in their own
	// tenant. Publishing addons stays the operator's.
	DisablePermissions bool

	// MetadataCacheTTL defaults to 5 minutes. A negative one keeps nothing.
	MetadataCacheTTL time.Duration
	// The resolvers replace what manifests imply for /options and /search.
	OptionsConfigResolver dynamic.OptionsConfigResolver
	SearchConfigResolver  dynamic.SearchConfigResolver

	// Workbooks, set to xlsx.Format{}, adds XLSX to the formats of import and export.
	Workbooks dynamic.Workbooks

	// Realtime lets WebSocket clients subscribe to changes to records.
	Realtime bool
	// SocketOrigins are the sites, beside the server's own, whose pages may open a WebSocket, as in
	// "https://app.example.com". "*" is any, which is unsafe if a Resolver reads cookies.
	SocketOrigins []string
	// PingInterval is how often a WebSocket is pinged. One that misses two is closed. Default 30 s.
	PingInterval time.Duration

	// Enforcement is what becomes of what an addon has not declared. Default: security.ModeFromEnv.
	Enforcement *security.Mode
	// FetchAllow names the networks that addons may reach although they are not public.
	FetchAllow []netip.Prefix
	// SQLProxy, set to one from sqlproxy.New, lets addons run SQL.
	SQLProxy SQLProxy

	// Retention is how long a soft uninstall keeps a tenant's data before the App
	// purges it. It is 30 days or more. Default: until the operator purges.
	Retention time.Duration
	// RetentionInterval is how often the App looks for such data, and for old audit
	// entries and tokens. Default 10 minutes.
	RetentionInterval time.Duration
	// ArchiveAudit gets audit entries before retention deletes them. An error keeps them.
	ArchiveAudit func(context.Context, []audit.Record) error

	Limits modelbase.Limits
	// Logger defaults to slog.Default. Requests are logged at Debug, and those
	// that fail on the server's side at Error.
	Logger *slog.Logger
}

// Broker is a broadcast channel between replicas, on which a sender hears itself too.
type Broker interface {
	// Publish sends frames in order. Each is ASCII, of under 8,000 bytes.
	Publish(ctx context.Context, channel string, frames []string) error
	// Listen calls ready once it is subscribed, and then receive with each frame, until ctx ends or
	// the connection is lost.
	Listen(ctx context.Context, channel string, ready func(), receive func(frame string)) error
}

// SQLProxy is a *sqlproxy.Proxy, whose parser is too large for every host to link. No other type implements it.
type SQLProxy interface {
	Wire(context.Context, *wiring.Kernel, *audit.Log, *security.Enforcer) error
}

func (cfg AppConfig) withDefaults() (AppConfig, error) {
	if len(cfg.SecretKey) == 0 {
		cfg.SecretKey = cfg.JWTSecret
	}
	switch {
	case cfg.DB == nil:
		return cfg, errors.New("AppConfig.DB is nil")
	case len(cfg.JWTSecret) == 0 && cfg.OpenID == nil && cfg.Resolver == nil:
		return cfg, errors.New("AppConfig needs JWTSecret or Resolver, or OpenID")
	case len(cfg.JWTSecret) > 0 && len(cfg.JWTSecret) < auth.MinSecretBytes:
		return cfg, tooShort("AppConfig.JWTSecret", cfg.JWTSecret)
	case len(cfg.SecretKey) < auth.MinSecretBytes:
		return cfg, tooShort("AppConfig.SecretKey", cfg.SecretKey)
	case cfg.PollInterval < 0:
		return cfg, errors.New("AppConfig.PollInterval is negative")
	case cfg.PingInterval < 0:
		return cfg, errors.New("AppConfig.PingInterval is negative")
	case cfg.RetentionInterval < 0:
		return cfg, errors.New("AppConfig.RetentionInterval is negative")
	case cfg.Retention != 0 && cfg.Retention < installer.MinRetention:
		return cfg, errors.New("AppConfig.Retention must be 30 days or more")
	case cfg.DisablePermissions && cfg.PermissionStore != nil:
		return cfg, errors.New("AppConfig has both DisablePermissions and a PermissionStore")
	}
	if err := cfg.Limits.Validate(); err != nil {
		return cfg, fmt.Errorf("AppConfig.Limits: %w", err)
	}
	cfg.Limits = cfg.Limits.WithDefaults()
	cfg.PollInterval = cmp.Or(cfg.PollInterval, 500*time.Millisecond)
	cfg.RetentionInterval = cmp.Or(cfg.RetentionInterval, 10*time.Minute)
	cfg.Enforcement = cmp.Or(cfg.Enforcement, new(security.ModeFromEnv()))
	cfg.Logger = cmp.Or(cfg.Logger, slog.Default())
	return cfg, nil
}

func tooShort(name string, secret []byte) error {
	return fmt.Errorf("%s has %d bytes, and needs %d or more", name, len(secret), auth.MinSecretBytes)
}
