package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

func upgradeCommand() *cobra.Command {
	var org orgFlag
	return withOrg(&cobra.Command{
		Use:   "upgrade KEY|PATH [--org UUID]",
		Short: "Take every tenant to the latest version, publishing it first if a bundle is given",
		Long: "Take every tenant to the latest version, publishing it first if a bundle is given.\n\n" +
			"Tenants with schemas of their own are taken one at a time. Run it again to take up those that are left.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				key, bundle, err := keyOrBundle(ctx, i, args[0])
				if err != nil {
					return err
				}
				if bundle != nil {
					if report, err := publishForUpgrade(cmd, i, bundle, org.id); err != nil || report != nil {
						return showPublished(cmd, report, err)
					}
				}
				if org.id == uuid.Nil {
					rollout, err := i.UpgradeAll(ctx, key, progressBar(cmd, key))
					return showRollout(cmd, "Upgraded", rollout, err)
				}
				installation, err := i.Upgrade(ctx, org.id, key, "")
				if err != nil {
					return err
				}
				return show(cmd, installation, describe(installation))
			})
		},
	}, &org, "only this tenant, which has a schema of its own")
}

// publishForUpgrade returns the report if publishing was all that it took.
func publishForUpgrade(cmd *cobra.Command, i *installer.Installer, bundle *installer.Bundle, org uuid.UUID) (*installer.Report, error) {
	shared := bundle.Manifest.TenantIsolation != manifest.IsolationSchemaPerTenant
	if shared && org != uuid.Nil {
		return nil, usagef("%s has one version for all tenants, so --org does not apply", bundle.Manifest.Key)
	}
	report, err := i.Publish(cmd.Context(), bundle)
	if err != nil || shared {
		return report, err
	}
	warn(cmd, report.Warnings)
	return nil, nil
}

func progressBar(cmd *cobra.Command, key string) func(installer.Rollout) {
	var bar *progressbar.ProgressBar
	return func(rollout installer.Rollout) {
		if rollout.Total == 0 || wantsJSON(cmd) {
			return
		}
		if bar == nil {
			bar = progressbar.NewOptions(rollout.Total,
				progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetDescription(key), progressbar.OptionShowCount(),
				progressbar.OptionSetRenderBlankState(true), progressbar.OptionThrottle(100*time.Millisecond),
				progressbar.OptionOnCompletion(func() { cmd.PrintErrln() }))
		}
		_ = bar.Set(rollout.Done + len(rollout.Failed)) // nobody may be watching
	}
}

func showRollout(cmd *cobra.Command, verb string, rollout installer.Rollout, err error) error {
	summary := fmt.Sprintf("%s %d of %s", verb, rollout.Done, counted(rollout.Total, "schema"))
	if len(rollout.Skipped) > 0 {
		summary += ", without running " + strings.Join(rollout.Skipped, ", ")
	}
	switch {
	case err != nil && rollout.Total <= 1 && len(rollout.Skipped) == 0:
		return err
	case err != nil:
		err = fmt.Errorf("%s, and stopped: %w", summary, err)
	case rollout.Total == 0:
		return show(cmd, rollout, "Nothing is left to do.")
	case len(rollout.Failed) == 0:
		return show(cmd, rollout, summary+".")
	default:
		for _, failure := range rollout.Failed {
			summary += fmt.Sprintf("\n  tenant %s: %s", failure.OrganizationID, failure.Message)
		}
		err = modelbase.Errorf(modelbase.CodeMigration, "%s", summary)
	}
	return partial(err, rollout)
}
