package main

import (
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/ebresdb/ebresdb/internal/poolsize"
	"github.com/ebresdb/ebresdb/internal/progress"
	"github.com/ebresdb/ebresdb/internal/table"
	"github.com/ebresdb/ebresdb/lab/device"
)

func init() { register(newCalibrateCommand) }

func newCalibrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calibrate DIR",
		Short: "Measure what a read and a write cost on the device under a directory",
		Args:  needArgs("a directory", 1, 1),
	}
	size := cmd.Flags().String("size", "256MB", "size of the scratch file")
	duration := cmd.Flags().Duration("duration", 4*time.Second, "how long to measure")
	format := formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		pages, err := poolsize.Frames(*size)
		if err != nil {
			return usagef("--size: %w", err)
		} else if *duration <= 0 {
			return usagef("--duration must be positive")
		}
		bar := progress.Start(cmd.ErrOrStderr(), "measuring", 0)
		c, err := device.Calibrate(cmd.Context(), args[0], int64(pages), *duration)
		bar.Done()
		if err != nil {
			return err
		}
		read := math.Round(c.ReadCost()*1000) / 1000
		t := table.New("read_cost", "write_cost", "read_us", "write_us", "samples")
		t.Add(table.Float(read, 3), table.Float(1-read, 3),
			table.Float(c.Read.Seconds()*1e6, 1), table.Float(c.Write.Seconds()*1e6, 1), table.Int(c.Samples))
		if err := t.Write(cmd.OutOrStdout(), *format); err != nil || *format != table.Aligned {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "\nFor sim:        --read-cost %.3[1]f --write-cost %.3[2]f\n"+
			"For the server: SET buffer_read_cost = %.3[1]f; SET buffer_write_cost = %.3[2]f;\n", read, 1-read)
		return err
	}
	return cmd
}
