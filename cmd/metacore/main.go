// Command metacore runs the kernel as a standalone server, signs tokens for it, and
// takes addons through their life.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

const environment = `Environment:
  METACORE_ADDR            where to listen (default 127.0.0.1:8080)
  DATABASE_URL             PostgreSQL 15 or later (default: a local one in the data folder)
  METACORE_DIRECT_URL      where to LISTEN and migrate, if DATABASE_URL is a transaction pooler
  METACORE_DATA_DIR        the data folder (default .metacore)
  METACORE_JWT_SECRET      32 bytes or more (default: made once, kept in the data folder)
  METACORE_SECRET_KEY      derives installations' secrets (default: the JWT secret)
  METACORE_OIDC_ISSUER     with METACORE_OIDC_AUDIENCE, an OpenID provider whose tokens are accepted
  REDIS_URL                Redis or Valkey, with which a revocation holds on every replica at once
  METACORE_ENFORCE         0 only reports what an addon has not declared (default 1)
  METACORE_FETCH_ALLOW     private networks that addons may reach, with commas between
  METACORE_WS_ORIGINS      other sites whose pages may open a WebSocket, likewise
  METACORE_QUERY_CACHE_TTL how long to keep addons' query results, as in 30s (default: not at all)
  METACORE_CITUS           1 distributes shared tables on Citus
  METACORE_RETENTION_DAYS  serve purges uninstalled addons' data after this, 30 or more (default: never)
  METACORE_LOG_LEVEL       debug, info, warn or error (default info)`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	root, understood := rootCommand(), false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateRequiredFlags()
		understood = err == nil
		return err
	}
	if cmd, err := root.ExecuteContextC(ctx); err != nil {
		if !understood {
			err = usageError{err}
		}
		os.Exit(fail(cmd, err))
	}
}

func version() string {
	if built, ok := debug.ReadBuildInfo(); ok && built.Main.Version != "" {
		return built.Main.Version
	}
	return "(devel)"
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "metacore",
		Long:          "Metacore serves addons' manifests as a multi-tenant REST API.\n\n" + environment + "\n\n" + exitCodes,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(serveCommand(), tokenCommand(), addonCommand(), migrationCommand(), purgeCommand())
	return root
}

// group returns a command that only holds others, all of which take --json.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Long: short + ".\n\n" + exitCodes, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(commands...)
	return withJSON(cmd)
}
