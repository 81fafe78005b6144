package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/metacore/metacore/installer"
)

func uninstallCommand() *cobra.Command {
	var org orgFlag
	var mode, output string
	cmd := &cobra.Command{
		Use:   "uninstall KEY --org UUID [--mode soft|hard|export] [--output FILE]",
		Short: "Take an addon from a tenant",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case mode != "soft" && mode != "hard" && mode != "export":
				return usagef("--mode must be soft, hard or export, not %q", mode)
			case (mode == "export") != (output != ""):
				return usagef("--mode export and --output go together")
			}
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				key := keyOf(args[0])
				installation, err := i.Installation(ctx, org.id, key)
				if err == nil && mode != "soft" {
					err = confirm(cmd, fmt.Sprintf("All data of %s in tenant %s will be destroyed, and any rows that its foreign keys cascade to.", key, org.id))
				}
				outcome := map[string]string{"soft": "kept", "hard": "destroyed", "export": "destroyed, and is in " + output}[mode]
				if err == nil && mode == "export" {
					installation, err = i.ExportAndUninstall(ctx, org.id, key, output)
				} else if err == nil {
					installation, err = i.Uninstall(ctx, org.id, key, installer.UninstallMode(mode))
				}
				if err != nil {
					return err
				}
				return show(cmd, installation, fmt.Sprintf("Uninstalled %s in %s. Its data was %s.", key, org.id, outcome))
			})
		},
	}
	cmd.Flags().StringVar(&mode, "mode", "soft", "soft keeps the data; hard destroys it; export does once it is in a file")
	cmd.Flags().StringVarP(&output, "output", "o", "", "the new .zip to export to")
	return requiring(withOrg(withYes(cmd), &org, "the tenant"), "org")
}

func purgeCommand() *cobra.Command {
	var module string
	var org orgFlag
	var options installer.PurgeOptions
	cmd := &cobra.Command{
		Use:   "purge-module --module KEY [--org UUID] [--force] [--dry-run]",
		Short: "Destroy the data of the tenants that have uninstalled an addon",
		Long: "Destroy the data of the tenants that have uninstalled an addon. If no tenant is left, " +
			"drop its schema and take it out of the catalogue.\n\n" + exitCodes,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				key, trial := keyOf(module), options
				trial.OrganizationID, trial.DryRun = org.id, true
				purged, err := i.Purge(ctx, key, trial)
				if err != nil {
					return err
				}
				if options.DryRun {
					return show(cmd, purged, describePurge(key, purged, "would be"))
				}
				if err := confirm(cmd, describePurge(key, purged, "will be")); err != nil {
					return err
				}
				// Whoever uninstalled while the question stood was not asked about.
				options.OrganizationID, options.Confirmed = org.id, &purged
				if purged, err = i.Purge(ctx, key, options); err != nil {
					return partial(fmt.Errorf("%w\n%s", err, describePurge(key, purged, "was")), purged)
				}
				return show(cmd, purged, describePurge(key, purged, "was"))
			})
		},
	}
	cmd.Flags().StringVar(&module, "module", "", "the addon's key")
	cmd.Flags().BoolVar(&options.Force, "force", false, "take in the tenants that have not uninstalled")
	cmd.Flags().BoolVar(&options.DryRun, "dry-run", false, "only say what would be destroyed")
	return requiring(withOrg(withYes(withJSON(cmd)), &org, "only this tenant's data"), "module")
}

func describePurge(key string, purged installer.Purged, verb string) string {
	text := fmt.Sprintf("The data of %s in %s %s destroyed.", key, counted(len(purged.Organizations), "tenant"), verb)
	if purged.Forced > 0 {
		text += fmt.Sprintf(" Of those, %d had not uninstalled it.", purged.Forced)
	}
	if purged.Removed {
		return text + fmt.Sprintf(" The addon %s removed from the catalogue, with its tables.", verb)
	}
	return text + fmt.Sprintf(" The addon stays in the catalogue, and in %s.", counted(purged.Kept, "other tenant"))
}
