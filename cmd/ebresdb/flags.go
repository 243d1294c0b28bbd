package main

import (
	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/internal/table"
)

// formatFlag adds --format to a command that prints a table.
func formatFlag(cmd *cobra.Command) *table.Format {
	format := table.Aligned
	cmd.Flags().Var(&format, "format", "output format: table, csv or json")
	completeWith(cmd, "format", string(table.Aligned), string(table.CSV), string(table.JSON))
	return &format
}

// completeWith offers a flag's choices to shell completion.
func completeWith(cmd *cobra.Command, flag string, choices ...string) {
	complete := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(err) // the flag is not declared
	}
}

// needArgs accepts from least to most arguments, or any more if most is negative.
// what says which is missing.
func needArgs(what string, least, most int) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < least {
			return usagef("%s is needed", what)
		} else if most >= 0 && len(args) > most {
			return usagef("unexpected argument %q", args[most])
		}
		return nil
	}
}
