package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/metacore/metacore/installer"
	"github.com/metacore/metacore/manifest"
)

// These commands need no database.

type checked struct {
	Key        string             `json:"key"`
	Version    string             `json:"version"`
	Migrations int                `json:"migrations"`
	File       string             `json:"file,omitempty"`
	Warnings   []manifest.Problem `json:"warnings"`
}

func check(cmd *cobra.Command, bundle *installer.Bundle) checked {
	m := bundle.Manifest
	warn(cmd, m.Warnings())
	return checked{Key: m.Key, Version: m.Version, Migrations: len(bundle.Migrations), Warnings: append([]manifest.Problem{}, m.Warnings()...)}
}

func validateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "validate PATH",
		Short: "Check a folder, an archive or a manifest, with no database",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			bundle, err := installer.Load(args[0])
			if err != nil {
				return err
			}
			result := check(cmd, bundle)
			text := fmt.Sprintf("%s %s is valid, with %s.", result.Key, result.Version, counted(result.Migrations, "migration"))
			if result.Migrations > 0 {
				text += " SQL is checked only when it runs."
			}
			return show(cmd, result, text)
		},
	}
}

func packCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "pack PATH [--output FILE]",
		Short: "Check a bundle, and write its manifest and migrations as an archive",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			format := installer.TarGz
			switch strings.ToLower(filepath.Ext(output)) {
			case ".zip":
				format = installer.Zip
			case ".gz", ".tgz":
			default:
				if output != "" {
					return usagef("--output must end in .tar.gz, .tgz or .zip")
				}
			}
			var packed bytes.Buffer
			bundle, err := installer.Loader{}.Pack(&packed, args[0], format)
			if err != nil {
				return err
			}
			result := check(cmd, bundle)
			if result.File = output; output == "" {
				result.File = result.Key + "-" + result.Version + ".tar.gz"
			}
			if err := os.WriteFile(result.File, packed.Bytes(), 0o666); err != nil {
				return err
			}
			return show(cmd, result, result.File)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "a .tar.gz or a .zip (default KEY-VERSION.tar.gz)")
	return cmd
}

func schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of manifests, for an editor",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), manifest.JSONSchema())
			return err
		},
	}
}
