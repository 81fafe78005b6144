// Command metacore runs the kernel as a standalone server, and signs tokens for it.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

const environment = `Environment:
  METACORE_ADDR         where to listen (default 127.0.0.1:8080)
  DATABASE_URL          PostgreSQL 15 or later (default: a local one in the data folder)
  METACORE_DIRECT_URL   where to LISTEN, if DATABASE_URL is a transaction pooler
  METACORE_DATA_DIR     the data folder (default .metacore)
  METACORE_JWT_SECRET   32 bytes or more (default: made once, kept in the data folder)
  METACORE_SECRET_KEY   derives installations' secrets (default: the JWT secret)
  METACORE_LOG_LEVEL    debug, info, warn or error (default info)`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	root := &cobra.Command{
		Use:           "metacore",
		Long:          "Metacore serves addons' manifests as a multi-tenant REST API.\n\n" + environment,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(serveCommand(), tokenCommand())
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "metacore:", err)
		os.Exit(1)
	}
}
