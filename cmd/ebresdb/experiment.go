package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/internal/textio"
	"github.com/ebresdb/ebresdb/lab/report"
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

// resultOutput is where sim, compare and report send their results.
type resultOutput struct {
	format   *table.Format
	html     string
	timeline bool
}

func resultFlags(cmd *cobra.Command) *resultOutput {
	o := &resultOutput{format: formatFlag(cmd)}
	cmd.Flags().StringVar(&o.html, "html", "", "also write a report with charts to this file")
	cmd.Flags().BoolVar(&o.timeline, "timeline", false, "add the hit ratio over time to CSV and JSON, for report to draw")
	return o
}

// checkOutput finds out before a long run, and not after, that a file cannot or must not be written.
func checkOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if info, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
				return usagef("%s is an input, and would be overwritten", path)
			}
		}
		if info.IsDir() {
			return fmt.Errorf("%s is a directory", path)
		} else if !info.Mode().IsRegular() {
			return nil
		}
	}
	onlyTrying := errors.New("only trying")
	if err := textio.Replace(path, func(io.Writer) error { return onlyTrying }); err != onlyTrying {
		return err
	}
	return nil
}

// print writes a ranking for people, or every column for programs.
func (o *resultOutput) print(cmd *cobra.Command, full *table.Table) error {
	out := cmd.OutOrStdout()
	if *o.format != table.Aligned {
		if !o.timeline {
			full = full.Without("hit_timeline", "scan_timeline")
		}
		return full.Write(out, *o.format)
	}
	results, err := report.FromTable(full)
	if err != nil {
		return err
	}
	if err := results.Ranking().Write(out, table.Aligned); err != nil || !results.HasRivals() {
		return err
	}
	_, err = fmt.Fprintf(out, "\n%s\n", results.Verdict())
	return err
}

// writePage writes the report, if one was asked for. command may be empty.
func (o *resultOutput) writePage(full *table.Table, command string) error {
	if o.html == "" {
		return nil
	}
	results, err := report.FromTable(full)
	if err != nil {
		return err
	}
	return textio.Replace(o.html, results.Page(command).Write)
}

// commandLine is what was typed, with the defaults that a later release may
// change, and without the server's address, which may hold a password.
func commandLine(cmd *cobra.Command, args []string) string {
	words := append(strings.Fields(cmd.CommandPath()), args...)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case !flag.Changed && !slices.Contains([]string{"policies", "pools", "warehouses", "transactions"}, flag.Name):
		case flag.Name == "url":
			words = append(words, "--url", "URL")
		case strings.HasSuffix(flag.Value.Type(), "Slice"):
			words = append(words, "--"+flag.Name, strings.Trim(value, "[]"))
		case flag.NoOptDefVal == "":
			words = append(words, "--"+flag.Name, value)
		case value == flag.NoOptDefVal:
			words = append(words, "--"+flag.Name)
		default:
			words = append(words, "--"+flag.Name+"="+value)
		}
	})
	return report.ShellLine(words)
}
