package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/bufmgr/policy"
	"github.com/ebresdb/ebresdb/bufmgr/trace"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/internal/textio"
	"github.com/ebresdb/ebresdb/lab/workload"
)

func init() { register(newTraceCommand) }

func newTraceCommand() *cobra.Command {
	cmd := newGroup("trace", "Make, describe and convert traces of page requests")
	cmd.AddCommand(newTraceGenCommand(), newTraceStatsCommand(), newTraceConvertCommand())
	return cmd
}

// traceInputFlags adds the flags of a command that reads traces, and checks them before it runs.
func traceInputFlags(cmd *cobra.Command) *trace.Options {
	var options trace.Options
	cmd.Flags().StringVar((*string)(&options.Format), "trace-format", "auto", "format of the input: auto, native, csv, msr, lis, plain or oracleGeneral")
	cmd.Flags().StringVar(&options.Columns, "columns", "", "what a CSV trace's columns mean, by name or position: page=lbn,op=3")
	completeWith(cmd, "trace-format", "auto", "native", "csv", "msr", "lis", "plain", "oracleGeneral")
	cmd.PreRunE = func(*cobra.Command, []string) error { return options.Check() }
	return &options
}

func newTraceStatsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stats TRACE...",
		Short: "Describe traces: size, writes, scans and skew",
		Args:  needArgs("a trace", 1, -1),
	}
	options, format := traceInputFlags(cmd), formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		t := table.New("trace", "format", "requests", "pages", "files", "writes", "written_pages",
			"scan_requests", "sequential", "once_pages", "top_1pct", "top_20pct")
		for _, path := range paths {
			s, found, err := describeTrace(cmd.Context(), path, *options)
			if err != nil {
				return err
			}
			t.Add(table.Text(path), table.Text(string(found)), table.Int(s.Requests), table.Int(s.Pages), table.Int(s.Files),
				table.Int(s.Writes), table.Int(s.WrittenPages), table.Int(s.Scans), table.Int(s.Sequential),
				table.Int(s.OncePages), table.Float(s.TopShare(1), 3), table.Float(s.TopShare(20), 3))
		}
		return t.Write(cmd.OutOrStdout(), *format)
	}
	return cmd
}

func describeTrace(ctx context.Context, path string, options trace.Options) (workload.Stats, trace.Format, error) {
	r, err := trace.Open(path, options)
	if err != nil {
		return workload.Stats{}, "", err
	}
	defer r.Close()
	stats, err := workload.Describe(workload.FromReader(ctx, r))
	return stats, r.Format(), err
}

func newTraceConvertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "convert TRACE [OUTPUT]",
		Short:   "Write a trace in another format",
		Example: "  ebresdb trace convert OLTP.lis oltp.csv.zst\n  ebresdb trace convert run.csv.zst run.oracleGeneral.bin",
		Args:    needArgs("a trace", 1, 2),
	}
	options, output := traceInputFlags(cmd), traceOutputFlags(cmd)
	limit := cmd.Flags().Uint64("requests", 0, "keep only the first so many requests")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 2 && cmd.Flags().Changed("output") {
			return usagef("the output is given twice")
		} else if len(args) == 2 {
			output.path = args[1]
		}
		r, err := trace.Open(args[0], *options)
		if err != nil {
			return err
		}
		defer r.Close()
		requests := workload.FromReader(cmd.Context(), r)
		if *limit > 0 {
			requests = requests.Take(int64(min(*limit, math.MaxInt64)))
		}
		return output.write(cmd, requests, r.Format() == trace.Native)
	}
	return cmd
}

// traceOutput is where a command writes a trace.
type traceOutput struct {
	path, format string
}

func traceOutputFlags(cmd *cobra.Command) *traceOutput {
	var o traceOutput
	cmd.Flags().StringVarP(&o.path, "output", "o", "-", "file to write, compressed if it ends in .gz or .zst")
	cmd.Flags().StringVar(&o.format, "to", "auto", "format to write: auto (by the file's name), native, csv, lis, plain or oracleGeneral")
	completeWith(cmd, "to", "auto", "native", "csv", "lis", "plain", "oracleGeneral")
	return &o
}

// chooseFormat writes the native format's optional columns only for requests that have details.
func (o *traceOutput) chooseFormat(detailed bool) (trace.Format, error) {
	format, err := trace.ParseFormat(o.format)
	if err != nil || format == trace.MSR {
		return "", usagef("cannot write the format %q: want native, csv, lis, plain or oracleGeneral", o.format)
	} else if format != "" {
		return format, nil
	}
	suffixes := strings.Split(strings.ToLower(filepath.Base(o.path)), ".")[1:]
	for _, suffix := range slices.Backward(suffixes) {
		switch suffix {
		case "gz", "zst", "zstd":
			continue
		case "lis":
			return trace.LIS, nil
		case "trace":
			return trace.Plain, nil
		case "bin", "oraclegeneral":
			return trace.OracleGeneral, nil
		}
		break
	}
	if detailed {
		return trace.Native, nil
	}
	return trace.CSV, nil
}

// write leaves a file as it was unless the whole trace could be written.
func (o *traceOutput) write(cmd *cobra.Command, requests workload.Requests, detailed bool) error {
	format, err := o.chooseFormat(detailed)
	if err != nil {
		return err
	}
	lost := false
	write := func(out io.Writer) error {
		w, err := trace.NewWriter(out, o.path, format)
		if err != nil {
			return err
		}
		bar := progress.Start(cmd.ErrOrStderr(), "requests written", 0)
		defer bar.Done()
		for a, err := range requests {
			if err != nil {
				return err
			}
			if err := cmp.Or(w.Write([]policy.Access{a}), cmd.Context().Err()); err != nil {
				return err
			}
			lost = lost || a.Write || a.Pattern != policy.Random
			bar.Add(1)
		}
		return w.Close()
	}
	if o.path == "-" {
		err = write(cmd.OutOrStdout())
	} else {
		err = textio.Replace(o.path, write)
	}
	if err == nil && lost && format != trace.Native && format != trace.CSV {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: the %s format has no writes or hints, so every request is now a plain read\n", format)
	}
	return err
}
