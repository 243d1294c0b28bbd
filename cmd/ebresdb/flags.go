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
