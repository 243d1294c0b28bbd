package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/lab/bench"
)

func init() { register(newBenchCommand) }

func newBenchCommand() *cobra.Command {
	var names []string
	for _, w := range bench.Workloads() {
		names = append(names, w.Name)
	}
	cmd := &cobra.Command{
		Use:       "bench [WORKLOAD...]",
		Short:     "Race ebresdb against PostgreSQL 15 on this machine",
		Long:      "Race ebresdb against PostgreSQL 15 on this machine.\n\nWorkloads, all by default: " + strings.Join(names, ", ") + ".",
		ValidArgs: names,
		Args:      cobra.OnlyValidArgs,
	}
	var options bench.Options
	cmd.Flags().IntVar(&options.Rounds, "rounds", 3, "measured rounds for each server")
	cmd.Flags().DurationVar(&options.Duration, "duration", 10*time.Second, "length of a round")
	cmd.Flags().Float64Var(&options.Scale, "scale", 1, "factor on the size of the data")
	cmd.Flags().StringVar(&options.Dir, "dir", "", "where the data goes (default: the temporary directory)")
	cmd.Flags().StringVar(&options.GoTPC, "go-tpc", "", "the go-tpc program (default: on PATH)")
	format := formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if options.Rounds < 1 || options.Duration < time.Second || !(options.Scale > 0 && options.Scale <= 1000) {
			return usagef("--rounds must be at least 1, --duration at least 1s, and --scale above 0 and at most 1000")
		}
		if options.Binary, err = os.Executable(); err != nil {
			return err
		}
		options.Progress = func(step string) { fmt.Fprintln(cmd.ErrOrStderr(), step) }
		chosen := slices.DeleteFunc(bench.Workloads(), func(w *bench.Workload) bool { return len(args) > 0 && !slices.Contains(args, w.Name) })

		t := table.New("workload", "unit", "ratio", "lowest", "highest", "rate", "pg_rate",
			"cpu_us", "pg_cpu_us", "written_kb", "pg_written_kb", "p99_ms", "pg_p99_ms")
		err = bench.Run(cmd.Context(), chosen, options, func(result bench.Result, unavailable error) {
			if unavailable != nil {
				options.Progress(fmt.Sprintf("skipped %s: %v", result.Workload.Name, unavailable))
			} else {
				t.Add(benchRow(result)...)
			}
		})
		return errors.Join(t.Write(cmd.OutOrStdout(), *format), err)
	}
	return cmd
}

// benchRow gives medians: rates for a second, CPU time and bytes for a unit of work.
func benchRow(r bench.Result) []table.Cell {
	middle, lowest, highest := r.Ratio()
	row := []table.Cell{
		table.Text(r.Workload.Name), table.Text(r.Workload.Unit), table.Float(middle, 2), table.Float(lowest, 2), table.Float(highest, 2),
	}
	both := func(decimals int, figure func(bench.Sample) float64) {
		row = append(row, table.Float(bench.Median(r.Ours, figure), decimals), table.Float(bench.Median(r.Theirs, figure), decimals))
	}
	both(0, bench.Sample.Rate)
	both(2, func(s bench.Sample) float64 { return s.CPU.Seconds() * 1e6 / s.Work })
	both(2, func(s bench.Sample) float64 { return float64(s.Written) / 1024 / s.Work })
	if r.Ours[0].P99 == 0 {
		return append(row, table.Blank(), table.Blank())
	}
	both(1, func(s bench.Sample) float64 { return s.P99.Seconds() * 1000 })
	return row
}
