package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/internal/textio"
	"github.com/ebresdb/ebresdb/lab/report"
)

func init() { register(newReportCommand) }

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report CSV...",
		Short: "Merge the CSV results of sim or compare into one report",
		Example: "  seq 8 | parallel 'ebresdb sim big.csv.zst --policies all --shard {}/8 --timeline --format csv > part{}.csv'\n" +
			"  ebresdb report part*.csv --html report.html",
		Args: needArgs("a CSV file of results", 1, -1),
	}
	output := resultFlags(cmd)
	svg := cmd.Flags().String("svg", "", "also draw the I/O cost against the pool size to this file")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := cmp.Or(checkOutput(output.html, paths), checkOutput(*svg, paths)); err != nil {
			return err
		}
		var results report.Results
		for _, path := range paths {
			if err := results.ReadFile(path); err != nil {
				return err
			}
		}
		if results.IsEmpty() {
			return errors.New("the files hold no results")
		}
		if holes := results.Missing(); holes > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "note: missing pairs of a policy and a pool size: %d; is a part left out?\n", holes)
		}
		if *svg != "" {
			if err := textio.Replace(*svg, results.WriteSVG); err != nil {
				return err
			}
		}
		merged := results.Table()
		return cmp.Or(output.print(cmd, merged), output.writePage(merged, ""))
	}
	return cmd
}
