package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/modelbase"
)

func addonCommand() *cobra.Command {
	return group("addon", "Check, publish, install, upgrade and remove addons",
		validateCommand(), packCommand(), schemaCommand(), planCommand(), publishCommand(), installCommand(), upgradeCommand(), listCommand(),
		statusCommand("enable", "Serve a tenant's addon again", installer.StatusEnabled),
		statusCommand("disable", "Stop serving a tenant's addon, and keep its data", installer.StatusDisabled),
		uninstallCommand())
}

// onBundle loads the bundle before the database is started for it.
func onBundle(cmd *cobra.Command, path string, work func(context.Context, *installer.Installer, *installer.Bundle) error) error {
	bundle, err := installer.Load(path)
	if err != nil {
		return err
	}
	return operate(cmd, func(ctx context.Context, i *installer.Installer) error { return work(ctx, i, bundle) })
}

func planCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "plan PATH",
		Short: "Print the SQL that publishing would run, and change nothing",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return onBundle(cmd, args[0], func(ctx context.Context, i *installer.Installer, bundle *installer.Bundle) error {
				report, err := i.Plan(ctx, bundle)
				if err != nil {
					return err
				}
				warn(cmd, report.Warnings)
				lines := []string{fmt.Sprintf("-- %s %s: %s", report.Key, report.Version, counted(len(report.Statements), "statement"))}
				for _, capability := range report.Capabilities {
					lines = append(lines, fmt.Sprintf("-- It asks for %q on %q.", capability.Kind, capability.Target))
				}
				for _, statement := range report.Statements {
					lines = append(lines, statement+";")
				}
				return show(cmd, report, strings.Join(lines, "\n"))
			})
		},
	}
}

func showPublished(cmd *cobra.Command, report *installer.Report, err error) error {
	if err != nil {
		return err
	}
	if warn(cmd, report.Warnings); report.Changed {
		return show(cmd, report, fmt.Sprintf("Published %s %s.", report.Key, report.Version))
	}
	return show(cmd, report, fmt.Sprintf("%s %s is published already.", report.Key, report.Version))
}

func publishCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "publish PATH",
		Short: "Add a bundle to the catalogue; a shared addon is upgraded for every tenant",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return onBundle(cmd, args[0], func(ctx context.Context, i *installer.Installer, bundle *installer.Bundle) error {
				report, err := i.Publish(ctx, bundle)
				return showPublished(cmd, report, err)
			})
		},
	}
}

// keyOrBundle takes a published key for that, even where a folder has the same name,
// so that nothing is published unasked. The bundle is nil for a key.
func keyOrBundle(ctx context.Context, i *installer.Installer, arg string) (string, *installer.Bundle, error) {
	addons, err := i.Addons(ctx)
	if err != nil {
		return "", nil, err
	}
	_, noFile := os.Stat(arg)
	key := keyOf(arg)
	if slices.ContainsFunc(addons, func(a installer.Addon) bool { return a.Key == key }) || noFile != nil && !strings.ContainsAny(key, `./\`) {
		return key, nil, nil
	}
	bundle, err := installer.Load(arg)
	if err != nil {
		return "", nil, err
	}
	return bundle.Manifest.Key, bundle, nil
}

func describe(installation *installer.Installation) string {
	return fmt.Sprintf("%s %s is %s in %s.", installation.Key, installation.Version, installation.Status, installation.OrganizationID)
}

func installCommand() *cobra.Command {
	var org orgFlag
	return requiring(withOrg(&cobra.Command{
		Use:   "install KEY|PATH --org UUID",
		Short: "Install an addon for a tenant, publishing it first if a bundle is given",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				key, bundle, err := keyOrBundle(ctx, i, args[0])
				var result struct {
					*installer.Installation
					Secret string `json:"secret,omitempty"`
				}
				var secret []byte
				if bundle != nil {
					warn(cmd, bundle.Manifest.Warnings())
					result.Installation, secret, err = i.InstallContext(ctx, org.id, bundle)
				} else if err == nil {
					result.Installation, secret, err = i.InstallPublished(ctx, org.id, key)
				}
				if err := inError(ctx, i, key, result.Installation, err); err != nil {
					return err
				}
				text := describe(result.Installation)
				if result.Secret = string(secret); secret != nil {
					text += "\nIts secret, shown once: " + result.Secret
				}
				return show(cmd, result, text)
			})
		},
	}, &org, "the tenant"), "org")
}

// inError gives one exit code to each way that an install can meet an addon in error.
func inError(ctx context.Context, i *installer.Installer, key string, installation *installer.Installation, err error) error {
	why := ""
	if err == nil {
		why = installation.MigrationError
	} else if errors.Is(err, modelbase.ErrUnavailable) {
		why = published(ctx, i, key).MigrationError
	}
	if why == "" {
		return err
	}
	return modelbase.Errorf(modelbase.CodeMigration, "%s is in error: %s", key, why)
}

// published returns the zero Addon where the catalogue has none, or cannot be read.
func published(ctx context.Context, i *installer.Installer, key string) installer.Addon {
	addons, _ := i.Addons(ctx)
	if n := slices.IndexFunc(addons, func(a installer.Addon) bool { return a.Key == key }); n >= 0 {
		return addons[n]
	}
	return installer.Addon{}
}

func listCommand() *cobra.Command {
	var org orgFlag
	return withOrg(&cobra.Command{
		Use:   "list [--org UUID]",
		Short: "List the catalogue, or a tenant's installations",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				if org.id == uuid.Nil {
					addons, err := i.Addons(ctx)
					return list(cmd, addons, err, "ISOLATION", func(a installer.Addon) []string {
						return []string{a.Key, a.Version, string(a.TenantIsolation), string(a.Status), a.MigrationError}
					})
				}
				installations, err := i.Installations(ctx, org.id)
				return list(cmd, installations, err, "SCHEMA", func(in installer.Installation) []string {
					return []string{in.Key, in.Version, in.Schema, string(in.Status), in.MigrationError}
				})
			})
		},
	}, &org, "the tenant (default: the catalogue)")
}

func list[T any](cmd *cobra.Command, items []T, err error, third string, cells func(T) []string) error {
	if err != nil {
		return err
	}
	rows := "KEY\tVERSION\t" + third + "\tSTATUS\tERROR\n"
	for _, item := range items {
		rows += strings.ReplaceAll(strings.Join(cells(item), "\t"), "\n", " ") + "\n"
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = table.Write([]byte(rows)) // a Builder takes everything
	_ = table.Flush()
	return show(cmd, items, strings.TrimSpace(text.String()))
}

func statusCommand(verb, short string, status installer.Status) *cobra.Command {
	var org orgFlag
	return requiring(withOrg(&cobra.Command{
		Use: verb + " KEY --org UUID", Short: short, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				installation, err := i.Configure(ctx, org.id, keyOf(args[0]), installer.Configuration{Status: status})
				if err != nil {
					return err
				}
				return show(cmd, installation, describe(installation))
			})
		},
	}, &org, "the tenant"), "org")
}
