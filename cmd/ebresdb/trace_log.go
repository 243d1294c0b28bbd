package main

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/hotcold"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/internal/textio"
	"github.com/ebresdb/ebresdb/lab/workload"
)

// accessLog is the name, as a format and as a suffix, of the binary log that classify reads.
const accessLog = "accesses"

func (o *traceOutput) wantsAccessLog() bool {
	name := strings.TrimSuffix(strings.TrimSuffix(o.path, ".gz"), ".zst")
	return o.format == accessLog || o.format == "auto" && strings.HasSuffix(name, "."+accessLog)
}

// writeAccessLog writes each request's page as a record id.
func (o *traceOutput) writeAccessLog(cmd *cobra.Command, pattern workload.Pattern, params workload.Params, requests workload.Requests) error {
	if !slices.Contains(pattern.Uses, "pages") || slices.Contains(pattern.Uses, "base") {
		return usagef("the pattern %s makes no access log: it is not limited to --pages records", pattern.Name)
	}
	write := func(out io.Writer) error {
		stream, err := textio.Compress(out, o.path)
		if err != nil {
			return err
		}
		bar := progress.Start(cmd.ErrOrStderr(), "accesses written", params.Requests)
		defer bar.Done()
		const batch = 1 << 12
		w, count := hotcold.NewWriter(stream, uint64(params.Pages-1)), 0
		for a, err := range requests {
			if count++; count%batch == 0 && err == nil {
				bar.Add(batch)
				err = cmd.Context().Err()
			}
			if err := cmp.Or(err, w.Add(a.Page.Page)); err != nil {
				return err
			}
		}
		return cmp.Or(w.Flush(), stream.Close())
	}
	if o.path == "-" {
		return write(cmd.OutOrStdout())
	}
	return textio.Replace(o.path, write)
}
