package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/metacore/metacore/manifest"
	"github.com/metacore/metacore/modelbase"
)

const exitCodes = `Exit codes:
  1  another failure     4  a migration failed, or some tenants did
  2  a wrong command     5  no such addon, installation or file
  3  refused             6  not confirmed
                         7  the database is away, or a table stayed locked`

const (
	codeUsage        modelbase.Code = "usage"
	codeNotConfirmed modelbase.Code = "not_confirmed"
)

var exitOf = map[modelbase.Code]int{
	codeUsage:                2,
	modelbase.CodeBadRequest: 3, modelbase.CodeConflict: 3, modelbase.CodeTooLarge: 3, modelbase.CodeValidation: 3,
	modelbase.CodeMigration:   4,
	modelbase.CodeNotFound:    5,
	codeNotConfirmed:          6,
	modelbase.CodeUnavailable: 7,
}

// usageError is a fault of the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// partialError is a failure that still has a result to show.
type partialError struct {
	error
	data json.RawMessage
}

func partial[T any](err error, result T) error {
	data, _ := json.Marshal(result) // results hold only numbers and text
	return partialError{err, data}
}

func (p partialError) Unwrap() error { return p.error }

func withJSON(cmd *cobra.Command) *cobra.Command {
	cmd.PersistentFlags().Bool("json", false, "print the result, or the failure, as JSON in the API's envelope")
	return cmd
}

func wantsJSON(cmd *cobra.Command) bool {
	wanted, _ := cmd.Flags().GetBool("json") // false where there is no such flag
	// A faulty flag before it keeps it from being read.
	return wanted || !cmd.Flags().Changed("json") && slices.Contains(os.Args, "--json")
}

type envelope struct {
	Success  bool               `json:"success"`
	Message  string             `json:"message,omitempty"`
	Code     modelbase.Code     `json:"code,omitempty"`
	Problems []manifest.Problem `json:"problems,omitempty"`
	Data     json.RawMessage    `json:"data,omitempty"`
}

func (e envelope) print(cmd *cobra.Command) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(e)
}

// printable keeps an addon's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// show prints a result: as JSON, or else as the text.
func show[T any](cmd *cobra.Command, data T, text string) error {
	if !wantsJSON(cmd) {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), printable(text))
		return err
	}
	encoded, err := json.Marshal(data)
	if err != nil {
		return err
	}
	return envelope{Success: true, Data: encoded}.print(cmd)
}

func warn(cmd *cobra.Command, warnings []manifest.Problem) {
	for _, warning := range warnings {
		if !wantsJSON(cmd) {
			cmd.PrintErrln("warning:", printable(warning.String()))
		}
	}
}

// fail prints an error, and returns its exit code.
func fail(cmd *cobra.Command, err error) int {
	failure := envelope{Message: err.Error(), Code: "internal"}
	if coded, ok := errors.AsType[*modelbase.Error](err); ok {
		failure.Code = coded.Code
	} else if errors.Is(err, fs.ErrNotExist) {
		failure.Code = modelbase.CodeNotFound
	}
	if errors.Is(err, context.Canceled) {
		failure.Code, failure.Message = "interrupted", strings.Replace(failure.Message, context.Canceled.Error(), "interrupted; run it again to go on", 1)
	}
	if _, ok := errors.AsType[usageError](err); ok {
		failure.Code = codeUsage
	}
	if faulty, ok := errors.AsType[*manifest.Error](err); ok {
		failure.Problems = faulty.Problems
	}
	if partial, ok := errors.AsType[partialError](err); ok {
		failure.Data = partial.data
	}
	if !wantsJSON(cmd) || failure.print(cmd) != nil {
		cmd.PrintErrln("metacore:", printable(failure.Message))
	}
	return max(exitOf[failure.Code], 1)
}

func withYes(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolP("yes", "y", false, "destroy the data without asking")
	return cmd
}

// confirm asks before data is destroyed. With nobody there to answer, that is a no.
func confirm(cmd *cobra.Command, what string) error {
	if yes, _ := cmd.Flags().GetBool("yes"); yes {
		return nil
	}
	cmd.PrintErrf("%s This cannot be undone. Go on? [y/N] ", printable(what))
	answered := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n') // what was read is all there is
		answered <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answered:
		if answer == "y" || answer == "yes" {
			return nil
		}
	case <-cmd.Context().Done():
	}
	cmd.PrintErrln()
	return modelbase.Errorf(codeNotConfirmed, "not confirmed, so nothing was destroyed; answer y, or pass --yes")
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
