package main

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/metacore/metacore/internal/promises"
)

func TestCommandsFlagsAndVariablesAreKept(t *testing.T) {
	features := regexp.MustCompile(`\w+_[A-Z_]+`).FindAllString(environment, -1)
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		features = append(features, cmd.CommandPath())
		for _, flags := range []*pflag.FlagSet{cmd.LocalFlags(), cmd.InheritedFlags()} {
			flags.VisitAll(func(f *pflag.Flag) {
				features = append(features, fmt.Sprintf("%s --%s %s, default %q", cmd.CommandPath(), f.Name, f.Value.Type(), f.DefValue))
				if f.Shorthand != "" {
					features = append(features, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
				}
			})
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	root := rootCommand()
	root.InitDefaultVersionFlag()
	visit(root)
	promises.Keep(t, "../../internal/promises/testdata/commands.txt", features)
}
