package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/Masterminds/semver/v3"
	"github.com/gofiber/fiber/v2"
	"github.com/spf13/cobra"

	"github.com/metacore/metacore/console"
	"github.com/metacore/metacore/host"
	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/localpg"
	"github.com/metacore/metacore/metrics"
	"github.com/metacore/metacore/modelbase"
)

func serveCommand() *cobra.Command {
	var dirs []string
	cmd := &cobra.Command{
		Use:   "serve [--addon DIR]...",
		Short: "Serve the API",
		Long:  "Serve the API at /api, and the console at /console/, until interrupted.\n\n" + environment,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			bundles := make([]*installer.Bundle, len(dirs))
			for i, dir := range dirs {
				var err error
				if bundles[i], err = installer.Load(dir); err != nil {
					return err
				}
			}
			env, err := host.LoadEnv()
			if err != nil {
				return err
			}
			return withApp(cmd.Context(), env, localpg.Ensure, func(app *host.App) error {
				return serve(cmd.Context(), cmd.OutOrStdout(), app, env, bundles)
			})
		},
	}
	cmd.Flags().StringArrayVar(&dirs, "addon", nil, "publish the bundle in this folder or archive at start-up, for tenants to install")
	return cmd
}

func serve(ctx context.Context, out io.Writer, app *host.App, env host.Env, bundles []*installer.Bundle) error {
	for _, bundle := range bundles {
		// An addon in error, or one that was upgraded since, must not keep the others from being served.
		switch _, err := app.Installer.Publish(ctx, bundle); {
		case err == nil:
		case errors.Is(err, modelbase.ErrMigration), errors.Is(err, modelbase.ErrConflict) && isOutdated(ctx, app, bundle):
			env.AppConfig(nil).Logger.WarnContext(ctx, "a bundle was not published", "addon", bundle.Manifest.Key, "error", err)
		default:
			return fmt.Errorf("publish %s: %w", bundle.Manifest.Key, err)
		}
	}

	server := fiber.New(app.FiberConfig())
	collector := metrics.New(app)
	app.MountHealth(server)
	server.Get("/metrics", collector.Handler())
	server.Use(collector.Middleware)
	app.MountOptions(app.Mount(server.Group("/api")))
	if err := console.Mount(server, console.Config{}); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", env.Addr)
	if err != nil {
		return fmt.Errorf("%w; METACORE_ADDR chooses the address", err)
	}
	link, err := consoleLink(env, listener.Addr())
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	_, _ = fmt.Fprintf(out, "Serving http://%s/api\nConsole: %s\n", listener.Addr(), link) // nobody may be reading
	return app.Serve(ctx, server, listener)
}

func isOutdated(ctx context.Context, app *host.App, bundle *installer.Bundle) bool {
	latest, latestErr := semver.NewVersion(published(ctx, app.Installer, bundle.Manifest.Key).Version)
	own, ownErr := semver.NewVersion(bundle.Manifest.Version)
	return latestErr == nil && ownErr == nil && own.LessThan(latest)
}
