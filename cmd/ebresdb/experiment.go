package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/internal/table"
)

// grid is the policies and pool sizes of sim and compare.
type grid struct {
	policies, pools string
}

func gridFlags(cmd *cobra.Command, policies, pools string) *grid {
	var g grid
	cmd.Flags().StringVar(&g.policies, "policies", policies, "policies, with parameters in parentheses, or all")
	cmd.Flags().StringVar(&g.pools, "pools", pools, "pool sizes: pages (1000), bytes (64MB) or shares of the pages (5%)")
	names := []string{"all"}
	for _, spec := range policy.All() {
		names = append(names, spec.Name)
	}
	completeWith(cmd, "policies", names...)
	return &g
}

func (g *grid) parse(offline bool) ([]policy.Choice, []poolsize.Size, error) {
	choices, err := policy.ParseList(g.policies, offline)
	if err != nil {
		return nil, nil, usagef("--policies: %w", err)
	}
	sizes, err := poolsize.ParseList(g.pools)
	if err != nil {
		return nil, nil, usagef("--pools: %w", err)
	}
	for _, size := range sizes {
		if frames, _ := size.Frames(0); frames > policy.MaxFrames {
			return nil, nil, usagef("--pools: %s is more than the limit of %d pages", size, policy.MaxFrames)
		}
	}
	return choices, sizes, nil
}

func costFlags(cmd *cobra.Command, costs *policy.Costs) {
	cmd.Flags().Float64Var(&costs.Read, "read-cost", policy.DefaultCosts().Read, "cost of reading a page")
	cmd.Flags().Float64Var(&costs.Write, "write-cost", policy.DefaultCosts().Write, "cost of writing a page")
}

func checkCosts(costs policy.Costs) error {
	invalid := func(cost float64) bool { return !(cost >= 0) || math.IsInf(cost, 0) }
	if slices.ContainsFunc([]float64{costs.Read, costs.Write}, invalid) || costs == (policy.Costs{}) {
		return usagef("--read-cost and --write-cost must be finite, not negative, and not both 0")
	}
	return nil
}

// resultOutput is where sim and compare send their results.
type resultOutput struct {
	format   *table.Format
	timeline bool
}

func resultFlags(cmd *cobra.Command) *resultOutput {
	o := &resultOutput{format: formatFlag(cmd)}
	cmd.Flags().BoolVar(&o.timeline, "timeline", false, "add the hit ratio over time to CSV and JSON, for report to draw")
	return o
}

func (o *resultOutput) check() error { return nil }

// write prints the ranking for people, or every column for programs.
func (o *resultOutput) write(cmd *cobra.Command, full, ranking *table.Table) error {
	printed := full
	if *o.format == table.Aligned {
		printed = ranking
	} else if !o.timeline {
		printed = full.Without("hit_timeline", "scan_timeline")
	}
	return printed.Write(cmd.OutOrStdout(), *o.format)
}
