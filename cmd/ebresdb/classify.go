package main

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/internal/textio"
	"github.com/ebresdb/ebresdb/lab/heat"
)

func init() { register(newClassifyCommand) }

type classifyFlags struct {
	heat.Config
	evaluate bool
	html     string
	format   *table.Format
}

func newClassifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "classify LOG",
		Short: "Find the hottest records of an access log",
		Long: "Print the hottest records of an access log, one id a line, hottest first.\n" +
			"A text log has one record id a line, oldest first; - is standard input.",
		Example: "  ebresdb trace gen zipf --skew 1 -o zipf.accesses\n" +
			"  ebresdb classify zipf.accesses --method backward --hot 10\n" +
			"  ebresdb classify zipf.accesses --evaluate --hot 100,1000,10000 --html heat.html",
		Args: needArgs("a log", 1, 1),
	}
	f := classifyFlags{format: formatFlag(cmd)}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.Methods, "method", nil,
		fmt.Sprintf("%s (default %s; with --evaluate a list, by default all)", strings.Join(hotcold.Methods(), ", "), hotcold.DefaultMethod))
	completeWith(cmd, "method", hotcold.Methods()...)
	flags.IntSliceVar(&f.Hot, "hot", nil, "how many records to find; with --evaluate a list")
	flags.Float64Var(&f.Options.Alpha, "alpha", hotcold.DefaultAlpha, "weight of the latest time slice")
	flags.Int64Var(&f.Options.Slice, "slice", hotcold.DefaultSlice, "accesses in a time slice, after sampling")
	flags.Float64Var(&f.Options.Sample, "sample", 1, "share of the accesses to look at")
	flags.IntVar(&f.Options.Jobs, "jobs", 0, "cores for a parallel method (default all)")
	flags.BoolVar(&f.evaluate, "evaluate", false, "compare methods on accesses that they did not see")
	flags.Float64Var(&f.Test, "test", 0.2, "with --evaluate, the share at the end of the log to test on")
	flags.StringVar(&f.html, "html", "", "with --evaluate, also write a report with charts to this file")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.checkMode(cmd); err != nil {
			return err
		}
		if err := cmp.Or(f.checkOptions(cmd), checkOutput(f.html, args)); err != nil {
			return err
		}
		bar := progress.Start(cmd.ErrOrStderr(), "reading "+args[0], 0)
		log, err := hotcold.Open(cmd.Context(), args[0])
		if bar.Done(); err != nil {
			return err
		}
		defer log.Close()
		if f.evaluate {
			return f.compare(cmd, log, commandLine(cmd, args))
		}
		return f.printHot(cmd, log)
	}
	return cmd
}

func (f *classifyFlags) checkMode(cmd *cobra.Command) error {
	if len(f.Hot) == 0 {
		return usagef("--hot is needed: how many records to find")
	}
	if f.evaluate {
		if len(f.Methods) == 0 || slices.Equal(f.Methods, []string{"all"}) {
			f.Methods = hotcold.Methods()
		}
		return nil
	}
	for _, name := range []string{"html", "test", "format"} {
		if cmd.Flags().Changed(name) {
			return usagef("--%s needs --evaluate", name)
		}
	}
	if len(f.Methods) > 1 || len(f.Hot) > 1 {
		return usagef("several methods or sizes need --evaluate")
	}
	if len(f.Methods) == 0 {
		f.Methods = []string{hotcold.DefaultMethod}
	}
	return nil
}

func (f *classifyFlags) checkOptions(cmd *cobra.Command) error {
	// In hotcold.Options, a zero would silently mean the default.
	for _, name := range []string{"alpha", "slice", "sample", "jobs"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && strings.TrimPrefix(flag.Value.String(), "-") == "0" {
			return usagef("--%s must be above 0", name)
		}
	}
	if !(f.Test > 0 && f.Test < 1) {
		return usagef("--test must be a share between 0 and 1")
	}
	f.Options.Hot = slices.Min(f.Hot)
	for _, f.Options.Method = range f.Methods {
		if err := f.Options.Check(); err != nil {
			return usagef("%w", err)
		}
	}
	return nil
}

func (f *classifyFlags) printHot(cmd *cobra.Command, log hotcold.Log) error {
	bar := progress.Start(cmd.ErrOrStderr(), "accesses read", log.Len())
	result, err := hotcold.Classify(cmd.Context(), heat.Watched(log, bar), f.Options)
	if bar.Done(); err != nil {
		return err
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	for _, record := range result.Hot {
		fmt.Fprintln(out, record.ID)
	}
	if found := len(result.Hot); found < f.Options.Hot {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: only %d records were seen, so all of them are hot\n", found)
	}
	return out.Flush()
}

func (f *classifyFlags) compare(cmd *cobra.Command, log hotcold.Log, command string) error {
	f.Progress = cmd.ErrOrStderr()
	rows, err := heat.Compare(cmd.Context(), log, f.Config)
	if err != nil {
		return err
	}
	if err := heat.Table(rows).Write(cmd.OutOrStdout(), *f.format); err != nil || f.html == "" {
		return err
	}
	return textio.Replace(f.html, heat.Page(rows, f.Config, command).Write)
}
