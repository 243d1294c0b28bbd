package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/lab/workload"
)

func newTraceGenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gen PATTERN",
		Short: "Generate a synthetic trace",
		Long:  "Generate a synthetic trace. The patterns are:\n",
		Example: "  ebresdb trace gen zipf --writes 0.8 -o zipf.csv.zst\n" +
			"  ebresdb trace gen scan --base run.csv.zst --length 5000 -o scanned.csv.zst",
		Args: needArgs("a pattern", 1, 1),
	}
	patterns := workload.Patterns()
	for _, p := range patterns {
		cmd.Long += fmt.Sprintf("\n  %-8s %s", p.Name, p.Doc)
		cmd.ValidArgs = append(cmd.ValidArgs, p.Name)
	}
	var params workload.Params
	flags := cmd.Flags()
	flags.Int64Var(&params.Requests, "requests", 1_000_000, "requests to make (acme-*: 50000; scan: all of the base, and the scan besides)")
	flags.Int64Var(&params.Pages, "pages", 100_000, "pages to choose from, or to loop over")
	flags.Float64Var(&params.Skew, "skew", 0.99, "Zipf's exponent")
	flags.Float64Var(&params.Writes, "writes", 0.2, "share of the requests that write")
	flags.Uint64Var(&params.Seed, "seed", 1, "seed of the random choices")
	base := flags.String("base", "", "trace to splice in (default: a Zipf trace)")
	flags.Int64Var(&params.Length, "length", 1100, "pages in a scan, flood or burst")
	flags.Int64Var(&params.At, "at", -1, "requests before the scan; -1 is the middle")
	flags.Int64Var(&params.Every, "every", 0, "repeat the scan, or shift, after this many requests")
	flags.BoolVar(&params.Hints, "hints", false, "mark scans and loops with the hint that the server would give")
	options, output := traceInputFlags(cmd), traceOutputFlags(cmd)
	flags.Lookup("to").Usage += "; for classify, plain or the binary accesses"

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		i := slices.Index(cmd.ValidArgs, strings.ToLower(args[0]))
		if i < 0 {
			return usagef("unknown pattern %q: want %s", args[0], strings.Join(cmd.ValidArgs, ", "))
		}
		pattern := patterns[i]
		if err := checkGenFlags(cmd, pattern, *base); err != nil {
			return err
		}
		if *base != "" {
			params.Base = workload.FromFile(cmd.Context(), *base, *options)
		}
		switch {
		case flags.Changed("requests"):
		case strings.HasPrefix(pattern.Name, "acme"):
			params.Requests = 50_000
		case *base != "":
			params.Requests = math.MaxInt64
		}
		if err := params.Check(); err != nil {
			return usagef("--%w", err)
		}
		requests, err := pattern.Make(params)
		if err != nil {
			return err
		}
		if output.wantsAccessLog() {
			return output.writeAccessLog(cmd, pattern, params, requests)
		}
		return output.write(cmd, requests, params.Hints || *base != "")
	}
	return cmd
}

// checkGenFlags refuses flags that would silently do nothing.
func checkGenFlags(cmd *cobra.Command, pattern workload.Pattern, base string) error {
	for _, name := range []string{"pages", "skew", "writes", "base", "length", "at", "every", "hints"} {
		if cmd.Flags().Changed(name) && !slices.Contains(pattern.Uses, name) {
			return usagef("--%s does not apply to the pattern %s", name, pattern.Name)
		}
	}
	if base == "" {
		return nil
	}
	for _, name := range []string{"pages", "skew", "writes"} {
		if cmd.Flags().Changed(name) {
			return usagef("--%s shapes the Zipf trace that --base replaces", name)
		}
	}
	if info, err := os.Stat(base); base == "-" || err == nil && !info.Mode().IsRegular() {
		return usagef("--base is read more than once, so it must be a file")
	}
	return nil
}
