package host

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/metacore/metacore/auth"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/internal/secretfile"
	"github.com/metacore/metacore/security"
)

// Env is the configuration that the environment gives. An empty variable counts
// as unset.
type Env struct {
	// Addr is METACORE_ADDR. Default 127.0.0.1:8080.
	Addr string
	// DatabaseURL is DATABASE_URL. Without it, see localpg.Ensure.
	DatabaseURL string
	// DirectURL is METACORE_DIRECT_URL.
	DirectURL string
	// Citus is METACORE_CITUS, 1 or 0.
	Citus bool
	// DataDir is METACORE_DATA_DIR. Default .metacore.
	DataDir string
	// JWTSecret is METACORE_JWT_SECRET. Default: one made at first use and kept in DataDir.
	JWTSecret []byte
	// SecretKey is METACORE_SECRET_KEY.
	SecretKey []byte
	// OpenID is nil unless METACORE_OIDC_ISSUER is set. Its other fields are METACORE_OIDC_
	// AUDIENCE, JWKS_URL, ALGORITHM, TENANT_CLAIM and ROLES_CLAIM.
	OpenID *auth.OpenID
	// RedisURL is REDIS_URL, which AppConfig leaves to redisstore.Open.
	RedisURL string
	// SocketOrigins is METACORE_WS_ORIGINS, with commas between.
	SocketOrigins []string
	// Retention is METACORE_RETENTION_DAYS.
	Retention time.Duration
	// Enforcement is METACORE_ENFORCE, 1 or 0. It is nil if that is unset.
	Enforcement *security.Mode
	// FetchAllow is METACORE_FETCH_ALLOW: addresses and networks, with commas between.
	FetchAllow []netip.Prefix
	// QueryCacheTTL is METACORE_QUERY_CACHE_TTL, such as 30s, which AppConfig leaves to sqlproxy.Config.
	QueryCacheTTL time.Duration
	// LogLevel is METACORE_LOG_LEVEL: debug, info, warn or error. Default info.
	LogLevel slog.Level
}

// LoadEnv reads the environment.
func LoadEnv() (Env, error) {
	env := Env{
		Addr:          cmp.Or(os.Getenv("METACORE_ADDR"), "127.0.0.1:8080"),
		DatabaseURL:   os.Getenv("DATABASE_URL"),
		DirectURL:     os.Getenv("METACORE_DIRECT_URL"),
		RedisURL:      os.Getenv("REDIS_URL"),
		SocketOrigins: listIn("METACORE_WS_ORIGINS"),
		DataDir:       cmp.Or(os.Getenv("METACORE_DATA_DIR"), ".metacore"),
		JWTSecret:     []byte(os.Getenv("METACORE_JWT_SECRET")),
		SecretKey:     []byte(os.Getenv("METACORE_SECRET_KEY")),
	}
	provider := auth.OpenID{
		Issuer: os.Getenv("METACORE_OIDC_ISSUER"), Audience: os.Getenv("METACORE_OIDC_AUDIENCE"),
		JWKSURL: os.Getenv("METACORE_OIDC_JWKS_URL"), Algorithm: os.Getenv("METACORE_OIDC_ALGORITHM"),
		TenantClaim: os.Getenv("METACORE_OIDC_TENANT_CLAIM"), RolesClaim: os.Getenv("METACORE_OIDC_ROLES_CLAIM"),
	}
	if provider != (auth.OpenID{}) {
		if env.OpenID = &provider; provider.Issuer == "" || provider.Audience == "" {
			return env, errors.New("an OpenID provider needs both METACORE_OIDC_ISSUER and METACORE_OIDC_AUDIENCE")
		}
	}
	if level := os.Getenv("METACORE_LOG_LEVEL"); level != "" && env.LogLevel.UnmarshalText([]byte(level)) != nil {
		return env, fmt.Errorf("METACORE_LOG_LEVEL is %q, and must be debug, info, warn or error", level)
	}
	if text := os.Getenv("METACORE_RETENTION_DAYS"); text != "" {
		days, err := strconv.ParseUint(text, 10, 16)
		if env.Retention = time.Duration(days) * 24 * time.Hour; err != nil || env.Retention < installer.MinRetention {
			return env, fmt.Errorf("METACORE_RETENTION_DAYS is %q, and must be a number of days, 30 or more", text)
		}
	}
	var err error
	if env.Citus, err = strconv.ParseBool(cmp.Or(os.Getenv("METACORE_CITUS"), "0")); err != nil {
		return env, errors.New("METACORE_CITUS must be 1 or 0")
	}
	if err := env.loadSandbox(); err != nil {
		return env, err
	}
	source := "METACORE_JWT_SECRET"
	if len(env.JWTSecret) == 0 {
		source = filepath.Join(env.DataDir, "jwt_secret")
		if env.JWTSecret, err = secretfile.Load(source); err != nil {
			return env, fmt.Errorf("keep a JWT secret in METACORE_DATA_DIR: %w", err)
		}
	}
	if len(env.JWTSecret) < auth.MinSecretBytes {
		return env, tooShort(source, env.JWTSecret)
	}
	if len(env.SecretKey) > 0 && len(env.SecretKey) < auth.MinSecretBytes {
		return env, tooShort("METACORE_SECRET_KEY", env.SecretKey)
	}
	return env, nil
}

func listIn(variable string) []string {
	return strings.Fields(strings.ReplaceAll(os.Getenv(variable), ",", " "))
}

func (e *Env) loadSandbox() (err error) {
	if text := os.Getenv(security.ModeVariable); text != "" {
		if _, err := strconv.ParseBool(text); err != nil {
			return fmt.Errorf("%s is %q, and must be 1 or 0", security.ModeVariable, text)
		}
		e.Enforcement = new(security.ModeFromEnv())
	}
	for _, text := range listIn("METACORE_FETCH_ALLOW") {
		network, err := netip.ParsePrefix(text)
		if address, addressErr := netip.ParseAddr(text); addressErr == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return fmt.Errorf("METACORE_FETCH_ALLOW has %q, which is no address and no network such as 10.0.0.0/8", text)
		}
		e.FetchAllow = append(e.FetchAllow, network)
	}
	text := cmp.Or(os.Getenv("METACORE_QUERY_CACHE_TTL"), "0")
	if e.QueryCacheTTL, err = time.ParseDuration(text); err != nil || e.QueryCacheTTL < 0 {
		return fmt.Errorf("METACORE_QUERY_CACHE_TTL is %q, and must be a time such as 30s", text)
	}
	return nil
}

// AppConfig returns the configuration of an App on db that logs to standard error.
func (e Env) AppConfig(db *gorm.DB) AppConfig {
	return AppConfig{
		DB: db, DirectURL: e.DirectURL, JWTSecret: e.JWTSecret, SecretKey: e.SecretKey, OpenID: e.OpenID, Retention: e.Retention,
		Enforcement: e.Enforcement, FetchAllow: e.FetchAllow, SocketOrigins: e.SocketOrigins, Citus: e.Citus,
		Logger: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: e.LogLevel})),
	}
}
