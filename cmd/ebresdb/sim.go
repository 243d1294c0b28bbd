package main

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/lab/sweep"
)

func init() { register(newSimCommand) }

func newSimCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sim TRACE...",
		Short: "Replay traces through the server's own policy code",
		Example: "  ebresdb sim run.csv.zst --policies lru,arc,'ebres(alpha=0.25)',belady --pools 1%,10%,64MB\n" +
			"  ebresdb trace gen zipf | ebresdb sim - --policies all --html report.html",
		Args: needArgs("a trace", 1, -1),
	}
	var config sweep.Config
	flags := cmd.Flags()
	grid := gridFlags(cmd, "lru,clock-sweep,2q,arc,lirs,ebres,ebres-auto,belady", "1%,2%,5%,10%,20%")
	costFlags(cmd, &config.Costs)
	flags.IntVar(&config.Jobs, "jobs", runtime.GOMAXPROCS(0), "cores to use")
	flags.Var(&config.Shard, "shard", "run only part I of N of the sweep; report merges the parts")
	flags.StringVar(&config.Device, "device", "", "do the I/O on this scratch file, with direct I/O, and report the time")
	timed := flags.Bool("time", false, "report the time that each policy takes")
	bound := flags.Bool("belady", true, "draw Belady's line in the report, which takes 9 bytes of memory a request")
	options, output := traceInputFlags(cmd), resultFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		config.Traces, config.Options, config.Progress = paths, *options, cmd.ErrOrStderr()
		if config.Policies, config.Pools, err = grid.parse(true); err != nil {
			return err
		}
		if config.Jobs < 1 {
			return usagef("--jobs must be at least 1")
		}
		if err := cmp.Or(checkCosts(config.Costs), checkOutput(output.html, paths)); err != nil {
			return err
		}
		asked := len(config.Policies)
		if output.html != "" && *bound && config.Device == "" && config.Shard.Count == 0 {
			if config.Policies, err = policy.ParseList(grid.policies+",belady", true); err != nil {
				return err
			}
		}
		results, err := sweep.Run(cmd.Context(), config)
		if err != nil {
			return err
		}
		tabulate := func(results []sweep.Result) *table.Table {
			return sweep.Table(results, config.Costs, *timed || config.Device != "")
		}
		printed := slices.DeleteFunc(slices.Clone(results), func(r sweep.Result) bool {
			return len(config.Policies) > asked && r.Policy.String() == "belady"
		})
		return cmp.Or(output.print(cmd, tabulate(printed)), output.writePage(tabulate(results), commandLine(cmd, paths)))
	}
	return cmd
}
