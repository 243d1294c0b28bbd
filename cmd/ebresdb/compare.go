package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/lab/compare"
	"github.com/ebresdb/ebresdb/lab/tpcc"
)

func init() { register(newCompareCommand) }

func newCompareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare",
		Short: "Run TPC-C under each policy, and rank them by I/O cost",
		Example: "  ebresdb compare\n" +
			"  ebresdb compare --policies lru,arc,ebres --pools 2%,5%,10% --scans --html report.html",
		Args: needArgs("", 0, 0),
	}
	var config compare.Config
	flags := cmd.Flags()
	grid := gridFlags(cmd, "lru,clock-sweep,arc,ebres,ebres-auto", "10%")
	costFlags(cmd, &config.Costs)
	flags.IntVar(&config.Data.Warehouses, "warehouses", 1, "warehouses to load")
	flags.Uint64Var(&config.Data.Seed, "seed", 1, "seed of the data and the transactions")
	flags.Int64Var(&config.Transactions, "transactions", 6000, "transactions to count for each policy and pool size")
	flags.Int64Var(&config.Warmup, "warmup", 0, "transactions before counting starts (default: half of --transactions)")
	flags.Int64Var(&config.CheckpointEvery, "checkpoint-every", 50_000, "counted transactions between checkpoints")
	flags.IntVar(&config.Clients, "clients", 4, "connections that run transactions")
	flags.BoolVar(&config.Scans, "scans", false, "run reporting queries beside the transactions")
	flags.StringVar(&config.URL, "url", "", "use this running ebresdb server, replacing its schema "+tpcc.Schema)
	flags.IntVar(&config.Rounds, "rounds", 2, "with --url: turns that each policy takes")
	flags.StringVar(&config.Dir, "dir", "", "without --url: where to keep the data meanwhile (default: the temporary directory)")
	bound := flags.Bool("belady", true, "without --url: draw Belady's line in the report, which takes one more run")
	output := resultFlags(cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if config.Policies, config.Pools, err = grid.parse(false); err != nil {
			return err
		}
		if !flags.Changed("warmup") {
			config.Warmup = config.Transactions / 2
		}
		if err := cmp.Or(checkCompareFlags(cmd, config), checkCosts(config.Costs), checkOutput(output.html, nil)); err != nil {
			return err
		}
		config.Progress = cmd.ErrOrStderr()
		config.Belady = *bound && output.html != "" && config.URL == "" && config.Warmup > 0
		results, err := compare.Run(cmd.Context(), config)
		if err != nil {
			return cmp.Or(cmd.Context().Err(), err) // an interrupt shows as any of many connection errors
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "the TPC-C consistency conditions hold")
		live := results[:len(config.Policies)*len(config.Pools)]
		return cmp.Or(output.print(cmd, compare.Table(live, config)), output.writePage(compare.Table(results, config), commandLine(cmd, nil)))
	}
	return cmd
}

func checkCompareFlags(cmd *cobra.Command, c compare.Config) error {
	const maxTransactions, maxClients = 1_000_000_000, 1000
	for _, limit := range []struct {
		flag               string
		value, least, most int64
	}{
		{"warehouses", int64(c.Data.Warehouses), 1, tpcc.MaxWarehouses},
		{"transactions", c.Transactions, 1, maxTransactions},
		{"warmup", c.Warmup, 0, maxTransactions},
		{"checkpoint-every", c.CheckpointEvery, 1, maxTransactions},
		{"clients", int64(c.Clients), 1, maxClients},
		{"rounds", int64(c.Rounds), 1, maxTransactions},
	} {
		if limit.value < limit.least || limit.value > limit.most {
			return usagef("--%s must be from %d to %d", limit.flag, limit.least, limit.most)
		}
	}
	for _, size := range c.Pools {
		if frames, _ := size.Frames(0); !size.IsShare() && frames < compare.MinFrames {
			return usagef("--pools: a server needs at least %d pages, and %s is less", compare.MinFrames, size)
		}
	}
	switch {
	case c.URL == "" && cmd.Flags().Changed("rounds"):
		return usagef("--rounds needs --url: a server of our own starts each policy from the same data")
	case c.URL != "" && c.Dir != "":
		return usagef("--dir and --url cannot be combined")
	}
	return nil
}
