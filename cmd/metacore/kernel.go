package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/localpg"
	"github.com/metacore/metacore/redisstore"
	"github.com/metacore/metacore/security"
	"github.com/metacore/metacore/sqlproxy"
	"github.com/metacore/metacore/xlsx"
)

// withApp runs work on a kernel, on the database that reach finds or starts.
func withApp(ctx context.Context, env host.Env, reach func(context.Context, string, string) (*localpg.Server, error), work func(*host.App) error) (err error) {
	database, err := reach(ctx, env.DatabaseURL, env.DataDir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	db, err := env.OpenDB(database.URL)
	if err != nil {
		return err
	}
	cfg := env.AppConfig(db)
	cfg.Workbooks, cfg.Enforcement = xlsx.Format{}, cmp.Or(env.Enforcement, new(security.ModeEnforce))
	proxy := sqlproxy.Config{CacheTTL: env.QueryCacheTTL}
	if env.RedisURL != "" {
		counters, err := redisstore.Open(ctx, env.RedisURL)
		if err != nil {
			return fmt.Errorf("REDIS_URL: %w", err)
		}
		defer func() { _ = counters.Close() }() // nothing is left to write
		if cfg.PermissionCounters, cfg.Broker = counters, counters; proxy.CacheTTL > 0 {
			proxy.Cache = counters.Results()
		}
	}
	cfg.SQLProxy, cfg.Realtime = sqlproxy.New(proxy), true
	app, err := host.NewAppContext(ctx, cfg)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, app.Close()) }()
	return work(app)
}

// loadEnv is for a command that works beside a server, and so may have been run in the wrong folder.
func loadEnv(cmd *cobra.Command) (host.Env, error) {
	_, before := os.Stat(".metacore")
	env, err := host.LoadEnv()
	if _, after := os.Stat(".metacore"); before != nil && after == nil && os.Getenv("METACORE_DATA_DIR") == "" {
		cmd.PrintErrln("warning: made a new data folder, .metacore. To work with a server, run this in its folder, or set METACORE_DATA_DIR.")
	}
	return env, err
}

// operate runs an operator's command, beside any server that uses the same database.
func operate(cmd *cobra.Command, work func(context.Context, *installer.Installer) error) error {
	env, err := loadEnv(cmd)
	if err != nil {
		return err
	}
	// The command checks nobody's token, purges only when told to, and says what happened itself.
	if env.OpenID, env.RedisURL, env.Retention = nil, "", 0; os.Getenv("METACORE_LOG_LEVEL") == "" {
		env.LogLevel = slog.LevelError
	}
	return withApp(cmd.Context(), env, localpg.Join, func(app *host.App) error { return work(cmd.Context(), app.Installer) })
}

// orgFlag is a tenant's id as a flag.
type orgFlag struct{ id uuid.UUID }

func (*orgFlag) Type() string { return "UUID" }

func (o *orgFlag) String() string {
	if o.id == uuid.Nil {
		return ""
	}
	return o.id.String()
}

func (o *orgFlag) Set(text string) (err error) {
	if o.id, err = uuid.Parse(text); err != nil || o.id == uuid.Nil {
		return errors.New("it must be the tenant's UUID")
	}
	return nil
}

func withOrg(cmd *cobra.Command, org *orgFlag, usage string) *cobra.Command {
	cmd.Flags().Var(org, "org", usage)
	return cmd
}

func requiring(cmd *cobra.Command, flags ...string) *cobra.Command {
	for _, flag := range flags {
		cobra.CheckErr(cmd.MarkFlagRequired(flag))
	}
	return cmd
}

// keyOf also takes a module's full name, such as @acme/crm.
func keyOf(name string) string {
	if scoped, isFull := strings.CutPrefix(name, "@"); isFull {
		_, name, _ = strings.Cut(scoped, "/")
	}
	return name
}
