package main

import (
	"context"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/metacore/metacore/installer"
)

func migrationCommand() *cobra.Command {
	var module string
	var org orgFlag
	var number int64
	repair := func(cmd *cobra.Command, mend func(context.Context, *installer.Installer) (installer.Rollout, error)) *cobra.Command {
		cmd.Args = cobra.NoArgs
		cmd.RunE = func(cmd *cobra.Command, _ []string) error {
			return operate(cmd, func(ctx context.Context, i *installer.Installer) error {
				rollout, err := mend(ctx, i)
				return showRollout(cmd, "Repaired", rollout, err)
			})
		}
		cmd.Flags().StringVar(&module, "module", "", "the addon's key")
		return requiring(withOrg(cmd, &org, "only this tenant's own schema (default: all that are stuck)"), "module")
	}
	retry := repair(&cobra.Command{
		Use:   "retry --module KEY [--org UUID]",
		Short: "Run the published migrations on from the one that failed; to change a file, publish again",
	}, func(ctx context.Context, i *installer.Installer) (installer.Rollout, error) {
		return i.Retry(ctx, keyOf(module), org.id)
	})
	force := repair(&cobra.Command{
		Use:   "force-version --module KEY --version N [--org UUID]",
		Short: "Take the migrations up to number N for applied, without running them, and run the rest",
	}, func(ctx context.Context, i *installer.Installer) (installer.Rollout, error) {
		return i.ForceVersion(ctx, keyOf(module), org.id, number)
	})
	// An integer flag would read 010 as octal.
	force.Flags().Func("version", "the `number` that the file's name starts with", func(text string) (err error) {
		if number, err = strconv.ParseInt(text, 10, 64); err != nil {
			return errors.New("it must be a migration's number, as in 3 for 003_add_tags.sql")
		}
		return nil
	})
	return group("migration", "Repair an addon whose migration failed", retry, requiring(force, "version"))
}
